"""What the lines of an exported program call."""

import bisect
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from gpcore_renderers.python.runtime.example import PASSES_FOR_A_GOAL, SKIPS, TYPES, VARIABLES
from gpcore_renderers.python.runtime.goals import OPERATORS, Formula, Goal
from gpcore_renderers.python.runtime.tables import Cell, Object, Table
from gpcore_renderers.python.runtime.world import (
    Failure,
    Inapplicable,
    Objects,
    Pointer,
    Values,
    World,
)

FAR = 2**63 - 1

Step = tuple[Object, ...]  # An action's name and its objects.
Change = tuple[Any, ...]  # A variable, a cell, a sign, an amount, and in a route also a role.
Choices = Callable[[], Iterable[Cell]]  # Of objects for some pointers.


class Machine(World):
    """A world with its goal, the last result (whose sign is the flags) and the plan."""

    def __init__(
        self,
        objects: Objects,
        init: Values,
        goal: Values,
        conditions: Sequence[Formula],
        functions: Iterable[str] = (),
        counts_costs: bool = True,
        initial_cost: int = 0,
    ) -> None:
        super().__init__(objects, init, functions)
        self.goal = {name: Table(goal.get(name, {})) for name in VARIABLES}
        self.counts_costs = counts_costs
        self.goal_test = Goal(self, goal, conditions)
        self.unmet = {name: Table(self.goal_test.cells(name)) for name in VARIABLES}
        self.plan: list[Step] = []
        self.result, self.cost, self.applied = -1, initial_cost, 0
        self.skips = SKIPS
        # While a case is tried: the writes to undo, the lines that have applied, the last of
        # its pointers that may be to blame for a failure, and how far its routes may still go.
        self.trail: list[tuple[Any, Cell, int]] | None = None
        self.blamed: int | None = None
        self.lines, self.budget, self.was_too_far = 0, FAR, False
        self.first_routes: dict[Any, Any] = {}  # Of the case that is being tried.

    def attempt(self, instruction: Callable[[], None]) -> None:
        try:
            instruction()
            self.applied += 1
            self.lines += 1
        except Inapplicable:
            if not self.skips:
                raise

    def price(self, cost: int) -> int:
        return cost if self.counts_costs else 1

    def guard(self, holds: bool) -> None:
        self.require(holds)
        self.lines += 1

    def step(self, pointer: Pointer, by: int) -> None:
        def move() -> None:
            self.result = 0
            self.require(0 <= pointer.index + by < len(pointer.objects))
            self.result = pointer.index = pointer.index + by

        self.attempt(move)

    def set(self, pointer: Pointer, source: Pointer) -> None:
        def move() -> None:
            self.result = pointer.index = pointer.positions[source.object]

        self.attempt(move)

    def compare(self, difference: Callable[[], int]) -> None:
        self.attempt(lambda: setattr(self, "result", difference()))

    def act(self, action: Callable[..., None], *arguments: Any) -> None:
        self.attempt(lambda: action(self, *(getattr(a, "object", a) for a in arguments)))

    def those(
        self, type: str, patterns: Callable[[], Iterable[Any]] = list, level: int | None = None
    ) -> Iterator[Object]:
        """The objects of a type in order, but for those that some pattern rules out right now."""
        objects, positions, at = self.objects[type], self.position[type], -1
        while level is None or self.blamed is None or self.blamed >= level:
            lists = (table.matching(terms, type, positions) for table, *terms in patterns())
            shortest = min(lists, key=len, default=range(len(objects)))
            following = bisect.bisect_right(shortest, at)
            if level is not None:
                self.blamed = None
            if following == len(shortest):
                return
            at = shortest[following]
            yield objects[at]

    def each(
        self, pointers: Sequence[Pointer], choices: Choices, gap: Callable[[], int] = lambda: 0
    ) -> Iterator[bool]:
        """Put the pointers on each choice of objects, and stay while that makes a gap smaller."""
        try:
            for choice in choices():
                for pointer, object in zip(pointers, choice, strict=True):
                    pointer.index = pointer.positions[object]
                before = gap()
                yield True
                while 0 < gap() < before:
                    before = gap()
                    yield True
        except Inapplicable:
            return

    def find(self, pointers: Sequence[Pointer], choices: Choices) -> bool:
        return next(self.each(pointers, choices), False)

    def holds(self, test: Callable[[], object]) -> bool:
        """It does not if it mentions an object that is not there."""
        try:
            return bool(test())
        except Inapplicable:
            return False

    def never(self, exists: Callable[[], bool]) -> bool:
        return not self.holds(exists)

    def repeat(self) -> Iterator[None]:
        roots = [type for type, supertypes in TYPES.items() if len(supertypes) == 1]
        goals = len(self.goal_test.conditions) + sum(map(len, self.goal_test.values.values()))
        for _ in range(sum(len(self.objects[type]) for type in roots) + PASSES_FOR_A_GOAL * goals):
            before = self.applied
            yield
            if self.applied == before:
                return

    def apply(self, step: Step, effects: Iterable[Change], cost: int) -> None:
        self.change(effects)
        self.plan.append(step)
        self.cost += cost

    def change(self, effects: Iterable[Change]) -> None:
        for name, cell, sign, amount, *_ in effects:
            value = amount if sign == "=" else OPERATORS[sign[0]](self.state[name][cell], amount)
            if not -(2**63) <= value < 2**63:
                raise Failure("a value overflows 64 bits")
            self.write(name, cell, value)
            if not self.is_defined(name, cell):
                self.write((name, "defined"), cell, 1)

    def write(self, name: Any, cell: Cell, value: int) -> None:
        if self.trail is not None:
            self.trail.append((name, cell, self.state[name][cell]))
        self._store(name, cell, value)

    def mark(self) -> tuple[Any, ...]:
        pointers = [pointer.index for pointer in self.pointers.values()]
        return pointers, len(self.plan), self.cost, self.applied, self.result, self.skips

    def take_back(self, mark: tuple[Any, ...]) -> None:
        """End a trial."""
        pointers, length, self.cost, self.applied, self.result, self.skips = mark
        self.undo(0)
        del self.plan[length:]
        for pointer, index in zip(self.pointers.values(), pointers, strict=True):
            pointer.index = index
        self.trail, self.budget = None, FAR

    def undo(self, mark: int) -> None:
        while self.trail and len(self.trail) > mark:
            name, cell, old = self.trail.pop()
            self._store(name, cell, old)

    def _store(self, name: Any, cell: Cell, value: int) -> None:
        self.state[name].write(cell, value)
        if cell in self.goal_test.values.get(name, ()) and name not in self.goal_test.read:
            self.unmet[name].write(cell, value != self.goal_test.values[name][cell])
