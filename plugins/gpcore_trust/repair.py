"""Repairing a program: BFGP fills the gaps that one change leaves, then two, and so on."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count, islice
from typing import Any, NamedTuple

from attrs import evolve

from gpcore import (
    Call,
    End,
    EndFor,
    EndIf,
    Find,
    For,
    Goto,
    GotoIf,
    If,
    InputError,
    Program,
    Repeat,
)
from gpcore.programs.instructions import Closer, Jump
from gpcore.toolkit import OPEN, Member, Request, SearchSolver, fit


def repairer(request: Request) -> Member:
    """The member that suits the program under `--repair`."""
    program = request.options.repair
    assert program
    if request.options.sketch:
        raise InputError("give either --sketch or --repair")
    fit(program, request.problem.domain)
    shuffles = 2 if request.problem.is_propositional else None
    if program.has_needs:
        purpose = "Keeps the ways that are right, and learns the missing ones."
        return request.member("more-ways", purpose, "subgoals", shuffles=shuffles)
    if program.is_of_cases:
        purpose = "Keeps the cases that are right, and learns the missing ones."
        return request.member("more-cases", purpose, "cases", shuffles=shuffles)
    return request.member("fewest-changes", "The fewest changes of single lines.", FewestChanges)


class _Attempt(NamedTuple):
    """A sketch with its search, if it has gaps. `totals` are the counts of all earlier attempts."""

    number: int
    changes: int
    sketch: Program
    search: SearchSolver | None
    totals: tuple[int, ...]  # The work, and the nodes expanded and evaluated.


class FewestChanges:
    """Replaces, inserts or deletes lines of the program under `--repair`, as few as will do."""

    saves_at_any_time = True

    def __init__(self, request: Request) -> None:
        if not request.options.repair:
            raise InputError("the solver fewest-changes needs --repair PROGRAM")
        self._request, self._given = request, fit(request.options.repair, request.problem.domain)
        self._waiting = self._attempts()
        self._now = _Attempt(0, 0, self._given, None, (0, 0, 0))

    @property
    def work(self) -> int:
        return self._now.totals[0]

    @property
    def expanded(self) -> int:
        return self._now.totals[1]

    @property
    def evaluated(self) -> int:
        return self._now.totals[2]

    def step(self) -> Program | None:
        now = self._now
        if now.search and not now.search.finished:
            found = next(now.search.step(), None)
            return found and found.without_spare_pointers(but=self._given.pointers)
        totals = now.totals
        if now.search:
            own = now.search.work, now.search.expanded, now.search.evaluated
            totals = tuple(map(sum, zip(totals, own, strict=True)))
        self._now = self._begin(now.number + 1, next(self._waiting), totals)
        return None if self._now.search else self._now.sketch

    def save(self) -> dict[str, Any]:
        """A whole program that may not have been checked yet is offered again."""
        now = self._now
        if not now.search:
            return {"attempt": max(0, now.number - 1), "totals": now.totals}
        return {"attempt": now.number, "totals": now.totals, **now.search.save()}

    def load(self, state: Mapping[str, Any]) -> None:
        """The attempts always come in the same order, so their number tells the place."""
        if number := state["attempt"]:
            attempt = next(islice(self._waiting, number - 1, None))
            self._now = self._begin(number, attempt, tuple(state["totals"]))
        if self._now.search and "programs" in state:
            self._now.search.load(state)
        else:
            self._now = self._now._replace(search=None)

    def warm_up(self) -> None:
        self._search(Program([None, End()]), "goto").warm_up()

    def hint(self) -> str:
        changes = self._now.changes
        return f"No repair has fewer than {changes} changes." if changes > 1 else ""

    def _attempts(self) -> Iterator[tuple[int, Program, str]]:
        """The number of changes, the sketch that they leave, and a language to fill it in."""
        sketches, seen = [self._given], {self._given.instructions}
        for changes in count():
            for sketch in sketches:
                has_gaps = None in sketch.instructions
                for kind in languages_of(self._given, self._request) if has_gaps else [""]:
                    yield changes, sketch, kind
            changed = {new.instructions: new for one in sketches for new in self._changed(one)}
            sketches = [new for lines, new in changed.items() if lines not in seen]
            seen.update(changed)

    def _changed(self, sketch: Program) -> Iterator[Program]:
        yield from _with_one_change(sketch)
        if self._given.has_statements:
            yield from _with_one_guard(sketch)

    def _begin(
        self, number: int, attempt: tuple[int, Program, str], totals: tuple[int, ...]
    ) -> "_Attempt":
        changes, sketch, kind = attempt
        return _Attempt(
            number, changes, sketch, self._search(sketch, kind) if kind else None, totals
        )

    def _search(self, sketch: Program, kind: str) -> SearchSolver:
        options = evolve(self._request.options, sketch=sketch, lines=len(sketch), repair=None)
        defaults = {"heuristics": "h5", "open_list": "tiebreaking", "active": 4, "batch": 256}
        request = evolve(self._request, options=options)
        language = kind if kind == "statements" else f"unrestricted:like={kind}"
        return SearchSolver(request.given(language=language, **defaults))


def _with_one_change(sketch: Program) -> Iterator[Program]:
    """A line made undefined, a line deleted, or an undefined line inserted."""
    lines = sketch.instructions
    for line in (line for line in range(len(lines) - 1) if lines[line]):
        with suppress(InputError):  # The change may break a block.
            yield evolve(sketch, instructions=[*lines[:line], None, *lines[line + 1 :]])
        with suppress(InputError):
            yield sketch.spliced(line, line + 1)
    for line in range(len(lines)):
        longer = sketch.spliced(line, line, [None])
        yield longer
        # The jumps to the line that has moved down may also go to the new one.
        with suppress(InputError):
            yield evolve(
                longer,
                instructions=[
                    evolve(one, target=line)
                    if isinstance(one, Jump | If) and one.target == line + 1
                    else one
                    for one in longer.instructions
                ],
            )


def _with_one_guard(sketch: Program) -> Iterator[Program]:
    """A line or a block put under an `if` that is undefined."""
    ends = sketch.block_ends()
    for line, item in enumerate(sketch.instructions[:-1]):
        last = ends.get(line, line)
        last = ends.get(last, last)  # That may have been an `else`.
        if item and not isinstance(item, Closer):
            longer = sketch.spliced(last + 1, last + 1, [None]).spliced(line, line, [None])
            lines = list(longer.instructions)
            lines[last + 2] = EndIf(line)
            with suppress(InputError):
                yield evolve(longer, instructions=lines)


def languages_of(program: Program, request: Request) -> list[str]:
    """The languages that a program may be written in."""
    lines = program.instructions
    if program.has_statements:
        return ["statements"]
    if is_relational(program):
        return ["relational"]
    if any(isinstance(line, GotoIf) for line in lines):
        return ["controller"]
    problem = request.problem
    jumps = ["controller", "goto"] if problem.domain.observations else ["goto"]
    if any(isinstance(line, Goto) for line in lines):
        return jumps
    blocks = ["structured"]
    if problem.is_propositional and problem.domain.rule == "skip":
        blocks.append("relational")
    has_blocks = any(isinstance(line, For | If | EndFor) for line in lines)
    return blocks if has_blocks else jumps + blocks


def is_relational(program: Program) -> bool:
    return any(
        isinstance(line, Find | Repeat)
        or (isinstance(line, For) and line.atom is not None)
        or (isinstance(line, Call) and OPEN in line.arguments)
        for line in program.instructions
    )
