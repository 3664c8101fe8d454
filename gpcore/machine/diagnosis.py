"""Why a program of cases has left a goal unmet: small programs probe the state that it ended in."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from attrs import evolve

from gpcore.machine.executions import Step
from gpcore.machine.instructions import (
    Case,
    End,
    EndCase,
    Find,
    For,
    Instruction,
    Unless,
    operand_text,
)
from gpcore.machine.program import Program
from gpcore.model.expressions import substitute

# Runs a program from the last state, and gives its steps.
Probe: TypeAlias = Callable[[Program], Sequence[Step]]


class Try(NamedTuple):
    """How far a case gets with a goal: the lines that apply, and a sentence about it."""

    goal: str
    applied: int
    account: str


def why_no_case(program: Program, probe: Probe) -> str:
    """A sentence on the first unmet goal that has cases, and on its best case. It may be empty."""
    tries = list(_tries(program, probe))
    if not tries:
        return ""
    best = max((one for one in tries if one.goal == tries[0].goal), key=lambda one: one.applied)
    return f"no case meets the goal {best.goal}: {best.account}"


def _tries(program: Program, probe: Probe) -> Iterator[Try]:
    lines, ends = program.instructions, program.block_ends()
    for start, case in enumerate(lines):
        around = [lines[k] for k in program.blocks_around(start)] if isinstance(case, Case) else []
        loop = around[-1] if around else None
        if not (isinstance(case, Case) and isinstance(loop, For) and loop.atom and loop.atom.goal):
            continue
        goal = evolve(loop.atom, unmet=True)
        lead: list[Instruction | None] = [Find(loop.pointers, goal)]
        if (step := _after(lead, program, probe)) is None:
            continue
        name = operand_text(substitute(evolve(goal, goal=False, unmet=False), step.pointers))
        inside = range(program.blocks_around(start)[-1] + 1, start)
        guards = [
            k for k in inside if not any(s < k < end for s, end in ends.items() if s in inside)
        ]
        for line in (k for k in guards if isinstance(lines[k], Find | Unless)):
            lead.append(lines[line])
            if _after(lead, program, probe) is None:
                yield Try(name, -1, f"line {line}, {lines[line]}, holds it back")
                break
        else:
            yield Try(name, *_progress(program, start, lead, probe))


def _progress(
    program: Program, start: int, lead: Sequence[Instruction | None], probe: Probe
) -> tuple[int, str]:
    """How many of a case's lines apply together, after the `lead` has found the goal."""
    case, body = program.instructions[start], program.body(start)
    where = f"the best, on line {start},"

    def goes_through(lines: Sequence[Instruction | None]) -> bool:
        block = [*lead, case, *lines, EndCase(len(lead))]
        return _after(block, program, probe) is not None

    for count in range(1, len(body) + 1):
        if not goes_through(body[:count]):
            done = f"gets through {count - 1} of its {len(body)} lines"
            return (
                count - 1,
                f"{where} {done}, and fails at line {start + count}, {body[count - 1]}",
            )
    first = lead[0]
    assert isinstance(first, Find)
    if not goes_through(
        [evolve(first, pointers=()), *body]
    ):  # Reading the goal makes it keep goals.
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
