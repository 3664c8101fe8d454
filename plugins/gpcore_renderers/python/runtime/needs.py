"""Meeting a need: depth first, through the ways and their objects."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gpcore_renderers.python.runtime.machine import FAR, Choices, Machine
from gpcore_renderers.python.runtime.tables import Cell
from gpcore_renderers.python.runtime.world import Inapplicable, Pointer

UNBOUNDED = 4  # The rounds before it nest 0, 1, 2 and 3 deep.

Literal = tuple[str, Cell, bool]  # The last part says whether it is negated.


class Need(NamedTuple):
    name: str
    cell: Callable[[], Cell]
    negated: bool = False
    stays_met: bool = False
    pointers: Sequence[Pointer] = ()
    choices: Choices = lambda: [()]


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
    """One use of a way: its literal, how deep it may nest, and how many others are protected."""

    literal: Literal
    depth: int
    protected: int


class Ways:
    """Its recursion stays out of generators, so that only the memory limits its depth."""

    def __init__(self, m: Machine, *ways: To) -> None:
        self.m, self.ways = m, ways
        self.kept: set[tuple[str, Cell]] = set()  # The goals that stay met.
        self.active: dict[Literal, bool] = {}  # With whether it was needed inside its own need.
        self.failed: dict[tuple[Literal, int, int], int] = {}  # The deepest round that did.
        self.failures: list[tuple[Literal, int, int]] = []  # The same keys, as they came.
        self.protected: tuple[Literal, ...] = ()
        self.digest = 0  # Of the state.
        self.trail: list[tuple[Any, Cell, int]] = []

    def need(self, need: Need) -> None:
        """A need outside the ways."""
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
        m.require(is_met or skips)
        goals = m.goal_test.values.get(need.name, {})
        if is_met and need.stays_met and goals.get(need.cell()) == m.state[need.name][need.cell()]:
            self.kept.add((need.name, need.cell()))

    def meet(self, need: Need, depth: int, rest: Callable[[], bool]) -> bool:
        """Meet a need in such a manner that the `rest` succeeds. What holds comes first."""
        met, protected = set[Literal](), self.protected
        for round in range(depth + 1):
            for _ in self.m.each(need.pointers, lambda: self.with_cell(need)):
                mark, literal = self.mark(), (need.name, need.cell(), need.negated)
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
        """Try each way to a literal that does not hold."""
        key = literal, self.digest, sum(map(hash, map(repr, self.protected)))
        if literal in self.active:
            self.active[literal] = True
        if literal in self.active or self.failed.get(key, 0) >= round:
            return False
        call = Call(literal, round if round == UNBOUNDED else round - 1, len(self.protected))
        mark, failures, is_made = self.mark(), len(self.failures), False
        self.active[literal] = False
        for way in self.ways:
            if (way.name, way.negated) == (literal[0], literal[2]):
                is_worthwhile = round == 1 or way.has_needs()
                is_made = (
                    is_worthwhile and self.opens(way, literal[1]) and self.run(way.lines, call)
                )
                if is_made:
                    break
                self.go_back(mark)
        if self.active.pop(literal) and is_made:  # What has failed for want of it may work now.
            while len(self.failures) > failures:
                self.failed.pop(self.failures.pop(), None)
        self.put_pointers(mark[0])
        if not is_made:
            self.failed[key] = round
            self.failures.append(key)
        return is_made

    def opens(self, way: To, cell: Cell) -> bool:
        for place, pointer in way.pointers.items():
            if cell[place] not in pointer.positions:
                return False
            pointer.index = pointer.positions[cell[place]]
        return not self.m.never(lambda: way.cell() == cell and way.fits())

    def run(self, lines: Sequence[Any], call: Call) -> bool:
        """Whether the rest of a way makes its literal hold."""
        if not lines:
            return self.holds(call.literal)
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
            self.digest ^= hash(repr((name, cell, int(old)))) ^ hash(repr((name, cell, int(new))))
        return all(map(self.holds, self.protected))

    def holds(self, literal: Literal) -> bool:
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
