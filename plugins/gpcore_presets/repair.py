"""Repairing a program: BFGP fills the gaps that one change leaves, then two, and so on."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import count

from attrs import evolve

from gpcore import Call, End, EndFor, Find, For, Goto, If, InputError, Program, Repeat
from gpcore.toolkit import OPEN, Member, Request, SearchSolver, fit


def repairer(request: Request) -> Member:
    """The member that suits the program under `--repair`."""
    program = request.options.repair
    assert program
    if request.options.sketch:
        raise InputError("give either --sketch or --repair")
    fit(program, request.problem.domain)
    if program.format > 1:
        purpose = "Keeps the cases that are right, and learns the missing ones."
        shuffles = 2 if request.problem.is_propositional else None
        return request.member("more-cases", purpose, "cases", shuffles=shuffles)
    return request.member("fewest-changes", "The fewest changes of single lines.", FewestChanges)


class FewestChanges:
    """Replaces, inserts or deletes lines of the program under `--repair`, as few as will do."""

    def __init__(self, request: Request) -> None:
        if not request.options.repair:
            raise InputError("the solver fewest-changes needs --repair PROGRAM")
        self._request, self._given = request, fit(request.options.repair, request.problem.domain)
        self._course = self._searches()
        self.work = self.expanded = self.evaluated = 0
        self.changes, self.finished = 0, False

    def step(self) -> Program | None:
        if (found := next(self._course, False)) is False:
            self.finished = True
        return found if isinstance(found, Program) else None

    def warm_up(self) -> None:
        self._search(Program([None, End()]), "goto").warm_up()

    def hint(self) -> str:
        return f"No repair has fewer than {self.changes} changes." if self.changes > 1 else ""

    def _searches(self) -> Iterator[Program | None]:
        sketches, seen = [self._given], {self._given.instructions}
        for self.changes in count():
            for sketch in sketches:
                yield from self._completions(sketch)
            changed = {new.instructions: new for one in sketches for new in _with_one_change(one)}
            sketches = [new for lines, new in changed.items() if lines not in seen]
            seen.update(changed)

    def _completions(self, sketch: Program) -> Iterator[Program | None]:
        if None not in sketch.instructions:
            yield sketch
            return
        for kind in _kinds(self._given, self._request):
            search = self._search(sketch, kind)
            while not search.finished:
                found = next(search.step(), None)
                yield found and self._with_its_own_pointers(found)
            self.work += search.work
            self.expanded += search.expanded
            self.evaluated += search.evaluated

    def _search(self, sketch: Program, kind: str) -> SearchSolver:
        options = evolve(self._request.options, sketch=sketch, lines=len(sketch), repair=None)
        defaults = {"heuristics": "h5", "open_list": "tiebreaking", "active": 4, "batch": 256}
        request = evolve(self._request, options=options)
        return SearchSolver(request.given(language=f"unrestricted:like={kind}", **defaults))

    def _with_its_own_pointers(self, program: Program) -> Program:
        used = {*program.names(), *self._given.pointers}
        return evolve(program, pointers={n: t for n, t in program.pointers.items() if n in used})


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
                    if isinstance(one, Goto | If) and one.target == line + 1
                    else one
                    for one in longer.instructions
                ],
            )


def _kinds(program: Program, request: Request) -> list[str]:
    """The languages that a program may be written in."""
    lines = program.instructions
    if is_relational(program):
        return ["relational"]
    if any(isinstance(line, Goto) for line in lines):
        return ["goto"]
    problem = request.problem
    others = ["relational"] * (problem.is_propositional and problem.domain.rule == "skip")
    has_blocks = any(isinstance(line, For | If | EndFor) for line in lines)
    return ["goto"] * (not has_blocks) + ["structured", *others]


def is_relational(program: Program) -> bool:
    return any(
        isinstance(line, Find | Repeat)
        or (isinstance(line, For) and line.atom is not None)
        or (isinstance(line, Call) and OPEN in line.arguments)
        for line in program.instructions
    )
