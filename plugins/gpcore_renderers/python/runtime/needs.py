"""Meeting a need: depth first, through the ways and their objects."""

import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from gpcore_renderers.python.runtime.goals import Formula, cells_read, gap_of
from gpcore_renderers.python.runtime.machine import FAR, Choices, Machine
from gpcore_renderers.python.runtime.tables import Cell
from gpcore_renderers.python.runtime.world import Inapplicable, Pointer

UNBOUNDED = 4  # The rounds before it nest 0, 1, 2 and 3 deep.

Literal = tuple[str, Cell, bool]  # The last part says whether it is negated.


class Need(NamedTuple):
    """For a `comparison`, the name says where it stands, and the cell has its objects."""

    name: str
    cell: Callable[[], Cell]
    negated: bool = False
    stays_met: bool = False
    pointers: Sequence[Pointer] = ()
    choices: Choices = lambda: [()]
    comparison: Callable[[], Formula] | None = None


class Find(NamedTuple):
    pointers: Sequence[Pointer]
    choices: Choices


class Guard(NamedTuple):
    passes: Callable[[], bool]


class Loop(NamedTuple):
    pointers: Sequence[Pointer]
    choices: Choices
    lines: Sequence[Any]


class Do(NamedTuple):
    action: Callable[[], None]


class To(NamedTuple):
    """A way. Its `pointers` take the objects of the cell, by their places in it."""

    name: str
    cell: Callable[[], Cell]
    pointers: dict[int, Pointer]
    lines: Sequence[Any]
    negated: bool = False
    fits: Callable[[], bool] = lambda: True

    def has_needs(self) -> bool:
        lines = list(self.lines)
        while lines and not isinstance(lines[0], Need):
            lines = [*getattr(lines[0], "lines", ()), *lines[1:]]
        return bool(lines)


class Call(NamedTuple):
    """One use of a way: its test at the end, how deep it may nest, and how much is protected."""

    succeeds: Callable[[int], bool]
    depth: int
    protected: int


class Ways:
    """Its recursion stays out of generators, so that only the memory limits its depth."""

    def __init__(self, m: Machine, *ways: To) -> None:
        self.m, self.ways = m, ways
        self.kept: set[tuple[str, Cell]] = set()  # The goals that stay met.
        self.comparisons: dict[Literal, Formula] = {}
        self.parts: list[Need] = []  # Those of the goal that `need_goal` has met.
        self.steps: list[tuple[Literal, int]] = []  # Under way for parts, each with its old gap.
        self.active: dict[object, bool] = {}  # With whether it was needed inside its own need.
        self.failed: dict[tuple[Literal, int, int], int] = {}  # The deepest round that did.
        self.failures: list[tuple[Literal, int, int]] = []  # The same keys, as they came.
        self.protected: tuple[Literal, ...] = ()
        self.digest = 0  # Of the state.
        self.trail: list[tuple[Any, Cell, int]] = []

    def need(self, need: Need) -> None:
        """A need outside the ways."""
        m, is_met = self.m, self.outermost(need)
        m.require(is_met or m.skips)
        goals = m.goal_test.values.get(need.name, {})
        if is_met and need.stays_met and goals.get(need.cell()) == m.state[need.name][need.cell()]:
            self.kept.add((need.name, need.cell()))

    def need_goal(self) -> None:
        self.parts = []
        for number, part in enumerate(self.m.goal_test.parts()):
            need = Need(f"part {number}", tuple, comparison=partial(tuple, part))
            if not self.outermost(need):
                self.m.require(self.m.skips)
                return
            self.parts.append(need)

    def outermost(self, need: Need) -> bool:
        m, limit = self.m, sys.getrecursionlimit()
        result, skips, m.skips, m.trail = m.result, m.skips, False, self.trail
        self.failed, self.failures = {}, []
        sys.setrecursionlimit(10**8)
        try:
            is_met = self.meet(need, UNBOUNDED, lambda: True)
        finally:
            sys.setrecursionlimit(limit)
        m.result, m.skips, m.trail, m.budget, self.protected = result, skips, None, FAR, ()
        self.trail.clear()
        return is_met

    def meet(self, need: Need, depth: int, rest: Callable[[], bool]) -> bool:
        """Meet a need in such a manner that the `rest` succeeds. What holds comes first."""
        met, protected = set[Literal](), self.protected
        has_one_round = need.comparison and not need.pointers  # Its steps have their own.
        for round in sorted({0, depth}) if has_one_round else range(depth + 1):
            for _ in self.m.each(need.pointers, lambda: self.with_cell(need)):
                mark, literal = self.mark(), (need.name, need.cell(), need.negated)
                if need.comparison:
                    self.comparisons[literal] = need.comparison()
                if self.holds(literal):
                    is_met = round == 0
                else:
                    is_met = round > 0 and literal not in met and self.make(literal, round)
                if is_met:
                    met.add(literal)
                    self.protected = (*protected, literal) if need.stays_met else protected
                    if rest():
                        return True
                    self.go_back(mark)
                    if not need.pointers:
                        return False
        return False

    def with_cell(self, need: Need) -> Any:
        if not need.pointers:
            need.cell()  # It fails if a pointer has no object.
        return need.choices()

    def make(self, literal: Literal, round: int) -> bool:
        """Meet a literal or a comparison that does not hold."""
        key = literal, self.digest, sum(map(hash, map(repr, self.protected)))
        if self.is_circle(literal) or self.failed.get(key, 0) >= round:
            return False
        attempt = partial(self.by_a_way, literal, round, lambda _: self.holds(literal))
        if literal in self.comparisons:
            attempt = partial(self.by_steps, literal, round)
        is_made = self.pursue(literal, attempt)
        if not is_made:
            self.failed[key] = round
            self.failures.append(key)
        return is_made

    def is_circle(self, aim: object) -> bool:
        if aim in self.active:
            self.active[aim] = True
        return aim in self.active

    def pursue(self, aim: object, attempt: Callable[[], bool]) -> bool:
        mark, failures, protected = self.mark(), len(self.failures), self.protected
        self.active[aim] = False
        is_made = attempt()
        if self.active.pop(aim) and is_made:  # What has failed for want of it may work now.
            while len(self.failures) > failures:
                self.failed.pop(self.failures.pop(), None)
        if not is_made:
            self.go_back(mark)
        self.put_pointers(mark[0])
        self.protected = protected
        return is_made

    def by_a_way(
        self, literal: Literal, round: int, succeeds: Callable[[int], bool], is_step: bool = False
    ) -> bool:
        call = Call(succeeds, round if round == UNBOUNDED else round - 1, len(self.protected))
        mark = self.mark()
        for way in self.ways:
            if (way.name, way.negated) == (literal[0], literal[2]):
                is_worthwhile = round == 1 or is_step or way.has_needs()
                if is_worthwhile and self.opens(way, literal[1]) and self.run(way.lines, call):
                    return True
                self.go_back(mark)
        return False

    def by_steps(self, comparison: Literal, depth: int) -> bool:
        while not self.holds(comparison):
            if not self.step(comparison, depth):
                return False
        return True

    def step(self, comparison: Literal, depth: int) -> bool:
        """Narrow the gap of a comparison, by the first way for the first of its levers."""
        succeeds = partial(self.has_narrowed, comparison, self.gap(comparison))
        for round, lever in itertools.product(range(1, depth + 1), self.levers(comparison)):
            attempt = partial(self.by_a_way, lever, round, succeeds, is_step=True)
            if not self.is_circle(lever[:2]) and self.pursue(lever[:2], attempt):
                return True
        return False

    def levers(self, comparison: Literal) -> Iterator[Literal]:
        """Its cells, each with a direction that has ways and is no worse than the other."""
        cells = cells_read(self.comparisons[comparison], self.m, inner_too=True)
        for (name, cell), is_down in itertools.product(dict.fromkeys(cells), (False, True)):
            if any((way.name, way.negated) == (name, is_down) for way in self.ways):
                table, gaps = self.m.state[name], []
                value = table[cell]
                for change in (-1, 1) if is_down else (1, -1):
                    table.write(cell, value + change)
                    gaps.append(self.gap(comparison))
                table.write(cell, value)
                if gaps[0] <= gaps[1]:
                    yield name, cell, is_down

    def has_narrowed(self, comparison: Literal, before: int, depth: int) -> bool:
        """A step for a part of the goal must also meet again what it has broken of earlier ones."""
        if not comparison[0].startswith("part "):
            return self.gap(comparison) < before
        self.steps.append((comparison, before))
        is_good = all(self.gap(part) < old for part, old in self.steps)
        for part in self.parts if is_good else ():
            if self.gap(own := (part.name, (), False)) and own not in self.active:
                is_good = self.meet(part, depth, lambda: True)
                break
        self.steps.pop()
        return is_good

    def gap(self, comparison: Literal) -> int:
        return gap_of(self.comparisons[comparison], self.m)  # type: ignore[no-any-return]

    def opens(self, way: To, cell: Cell) -> bool:
        for place, pointer in way.pointers.items():
            if cell[place] not in pointer.positions:
                return False
            pointer.index = pointer.positions[cell[place]]
        return not self.m.never(lambda: way.cell() == cell and way.fits())

    def run(self, lines: Sequence[Any], call: Call) -> bool:
        """Whether the rest of a way succeeds."""
        if not lines:
            return call.succeeds(call.depth)
        line, rest = lines[0], lines[1:]
        if isinstance(line, Need):
            return self.meet(line, call.depth, lambda: self.run(rest, call))
        if isinstance(line, Find):
            for _ in self.m.each(*line):
                mark = self.mark()
                if self.run(rest, call):
                    return True
                self.go_back(mark)
            return False
        if isinstance(line, Loop):
            return self.loop(line, call) and self.run(rest, call)
        passes = line.passes() if isinstance(line, Guard) else self.do(line, call)
        return passes and self.run(rest, call)

    def loop(self, loop: Loop, call: Call) -> bool:
        for _ in self.m.each(loop.pointers, loop.choices):
            for line in loop.lines:
                if isinstance(line, Guard):
                    if not line.passes():
                        break
                elif isinstance(line, Need):
                    if not self.meet(line, call.depth, lambda: True):
                        return False
                elif not (self.loop(line, call) if isinstance(line, Loop) else self.do(line, call)):
                    return False
        return True

    def do(self, line: Do, call: Call) -> bool:
        """An action or a route may use up what its own way has needed, and nothing else."""
        m, first = self.m, len(self.trail)
        try:
            line.action()
        except Inapplicable:
            return False
        self.protected = self.protected[: call.protected]
        for (name, cell), old in {(n, c): v for n, c, v in reversed(self.trail[first:])}.items():
            new = m.state[name][cell]
            if (name, cell) in self.kept and old == m.goal_test.values[name][cell] != new:
                return False
            self.digest ^= hash(f"{name} {cell} {+old}") ^ hash(f"{name} {cell} {+new}")
        return all(map(self.holds, self.protected))

    def holds(self, literal: Literal) -> bool:
        if literal in self.comparisons:
            return not self.gap(literal)
        name, cell, negated = literal
        return bool(self.m.state[name][cell]) != negated

    def mark(self) -> tuple[Any, ...]:
        m, pointers = self.m, [pointer.index for pointer in self.m.pointers.values()]
        return (
            pointers,
            len(self.trail),
            len(m.plan),
            m.cost,
            m.applied,
            self.protected,
            self.digest,
        )

    def go_back(self, mark: tuple[Any, ...]) -> None:
        m = self.m
        pointers, writes, length, m.cost, m.applied, self.protected, self.digest = mark
        m.undo(writes)
        del m.plan[length:]
        self.put_pointers(pointers)

    def put_pointers(self, indices: Sequence[int]) -> None:
        for pointer, index in zip(self.m.pointers.values(), indices, strict=True):
            pointer.index = index
