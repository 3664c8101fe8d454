"""The choice of a case's objects."""

import contextlib
import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from gpcore_renderers.python.runtime.example import MOVERS, NEVER_TOGETHER
from gpcore_renderers.python.runtime.goals import holds
from gpcore_renderers.python.runtime.machine import FAR, Choices, Machine
from gpcore_renderers.python.runtime.tables import Cell, Object
from gpcore_renderers.python.runtime.world import Inapplicable, Pointer


class Case:
    """`culprits` has, for each of the `lines`, the last pointer that can be why it fails."""

    def __init__(
        self,
        m: Machine,
        lines: Callable[[], None],
        pointers: Sequence[Pointer],
        choices: Choices,
        culprits: Sequence[int],
        keeps_goals: bool,
    ) -> None:
        self.m, self.lines, self.pointers, self.choices = m, lines, pointers, choices
        self.culprits, self.keeps_goals = culprits, keeps_goals
        if not is_usual(m):  # The choices rest on kinds of object that never overlap.
            self.choices = lambda: itertools.product(*(p.objects for p in pointers))

    def successes(self, budget: Callable[[], int]) -> Iterator[tuple[Cell, int]]:
        """Each choice of objects that works within a budget, and the distance of its routes."""
        m = self.m
        held = [one for one in m.goal_test.conditions if self.keeps_goals and holds(one, m)]
        m.blamed, m.first_routes = None, {}
        with contextlib.suppress(Inapplicable):
            for objects in self.choices():
                before = m.mark()
                self.put_pointers(objects)
                m.trail, m.skips, m.lines, m.budget = [], False, 0, (allowed := budget())
                try:
                    self.lines()
                    m.require(not (self.keeps_goals and loses_a_goal(m)))
                    m.require(all(holds(condition, m) for condition in held))
                    distance = allowed - m.budget
                except Inapplicable:
                    distance = None
                m.take_back(before)
                m.blamed = self.culprits[m.lines]
                if distance is not None:
                    yield objects, distance

    def put_pointers(self, objects: Cell) -> None:
        for pointer, object in zip(self.pointers, objects, strict=True):
            pointer.index = pointer.positions[object]

    def run(self, objects: Cell) -> bool:
        self.put_pointers(objects)
        self.lines()
        return True


def first(case: Case) -> bool:
    """Run a case with the first objects that work, and say whether there were any."""
    found = next(case.successes(lambda: FAR), None)
    return found is not None and case.run(found[0])


def nearest(*cases: Case) -> bool:
    """Run the case with the objects whose routes cost least. Budgets double, from none."""
    m = cases[0].m
    best: Any = None  # The distance, the case and its objects.
    budget = least = 0

    def allowed() -> int:
        return best[0] - 1 if best else budget

    while True:
        m.was_too_far = False
        found = (
            (distance, one, objects)
            for one in cases
            for objects, distance in one.successes(allowed)
        )
        for best in found:
            if best[0] <= least:
                break
        if best or not m.was_too_far:
            return bool(best) and best[1].run(best[2])
        least, budget = budget + 1, 2 * budget + 1


def loses_a_goal(m: Machine) -> bool:
    """Goals on where a mover is do not count."""
    first = {(name, cell): old for name, cell, old in reversed(m.trail or [])}
    return any(
        old == m.goal_test.values.get(name, {}).get(cell) != m.state[name][cell]
        and not any(
            all(cell[k] in objects_with(m, traits) for k, traits in mover.items())
            for mover in MOVERS.get(name, ())
        )
        for (name, cell), old in first.items()
    )


@functools.lru_cache(256)
def objects_with(m: Machine, traits: tuple[tuple[str, str], ...]) -> set[Object]:
    return set.intersection(
        *(
            set(m.objects[n]) if kind == "type" else {one for (one,) in m.state[n]}
            for kind, n in traits
        )
    )


@functools.lru_cache(1)
def is_usual(m: Machine) -> bool:
    return not any(objects_with(m, traits) for traits in NEVER_TOGETHER)
