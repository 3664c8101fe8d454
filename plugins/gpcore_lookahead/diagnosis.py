"""Why a program of cases has left a goal unmet: small programs probe the state that it ended in."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from attrs import evolve

from gpcore.errors import counted
from gpcore.model.expressions import names, substitute
from gpcore.model.wording import Wording
from gpcore.programs.executions import Step
from gpcore.programs.inspection import moved
from gpcore.programs.instructions import (
    Case,
    End,
    EndCase,
    Find,
    For,
    Instruction,
    Unless,
    operand_text,
)
from gpcore.programs.program import Program

# Runs a program from the last state, and gives its steps.
Probe: TypeAlias = Callable[[Program], Sequence[Step]]


class Try(NamedTuple):
    """How far a case gets with a goal: the lines that apply, and a sentence about it."""

    goal: str
    applied: int
    account: str


def why_no_case(program: Program, probe: Probe, wording: Wording) -> str:
    """A sentence on the first unmet goal that has cases, and on its best case. It may be empty."""
    tries = list(_tries(program, probe, wording))
    if not tries:
        return ""
    best = max((one for one in tries if one.goal == tries[0].goal), key=lambda one: one.applied)
    return f"no case meets the goal {best.goal}: {best.account}"


def _tries(program: Program, probe: Probe, wording: Wording) -> Iterator[Try]:
    for start, case in enumerate(program.instructions):
        if not (isinstance(case, Case) and (chooser := _goal_chooser(program, start))):
            continue
        lead: list[Instruction | None] = [chooser]
        if (step := _after(lead, program, probe)) is None:
            continue
        goal = substitute(evolve(chooser.atom, goal=False, unmet=False), step.pointers)
        name = wording.expression(goal, {}) if wording.domain.is_pddl else operand_text(goal)
        for line in _guards_before(program, start):
            lead.append(program.instructions[line])
            if _after(lead, program, probe) is None:
                yield Try(name, -1, f"line {line}, {lead[-1]}, holds it back")
                break
        else:
            free = tuple(pointer for pointer in case.pointers if pointer not in chooser.pointers)
            yield Try(name, *_progress(program, start, Case(free), lead, probe))


def _goal_chooser(program: Program, start: int) -> Find | None:
    """A line that finds an unmet goal for a case: one of its loop, or of its own first line."""
    lines = program.instructions
    loop = next((lines[k] for k in reversed(program.blocks_around(start))), None)
    if isinstance(loop, For) and loop.atom and loop.atom.goal:
        return Find(loop.pointers, evolve(loop.atom, unmet=True))
    if isinstance(first := lines[start + 1], Find) and first.atom.unmet and not first.pointers:
        own = moved(lines[start])
        return Find(tuple(name for name in names(first.atom) if name in own), first.atom)
    return None


def _guards_before(program: Program, start: int) -> list[int]:
    """The lines between a case and the start of its loop that can end the pass."""
    around = program.blocks_around(start)
    return [
        line
        for line in range(around[-1] + 1 if around else 0, start)
        if isinstance(program.instructions[line], Find | Unless)
        and program.blocks_around(line) == around
    ]


def _progress(
    program: Program, start: int, case: Case, lead: Sequence[Instruction | None], probe: Probe
) -> tuple[int, str]:
    """How many of a case's lines apply together, after the `lead` has found the goal."""
    body, where = program.body(start), f"the best, on line {start},"

    def goes_through(lines: Sequence[Instruction | None]) -> bool:
        block = [*lead, case, *lines, EndCase(len(lead))]
        return _after(block, program, probe) is not None

    for count, line in enumerate(body):
        if not goes_through(body[: count + 1]):
            done = f"gets through {count} of its {counted(len(body), 'line')}"
            return count, f"{where} {done}, and fails at line {start + count + 1}, {line}"
    assert isinstance(lead[0], Find)
    keeping_goals = [evolve(lead[0], pointers=()), *body]  # As it reads the goal.
    if not goes_through(keeping_goals):
        return len(body), f"{where} gets through its lines, but undoes a goal that is met"
    return len(body), f"{where} applies at the end, but did not meet it when its loop got there"


def _after(lines: Sequence[Instruction | None], program: Program, probe: Probe) -> Step | None:
    """The last step of some lines, if they all run.

    An empty case follows them, so that this shows also where the last line is a guard.
    """
    marker: list[Instruction] = (
        [] if isinstance(lines[-1], EndCase) else [Case(), EndCase(len(lines))]
    )
    whole = Program([*lines, *marker, End()], program.pointers, program.rule)
    return next((step for step in probe(whole) if step.line == len(whole) - 2), None)
