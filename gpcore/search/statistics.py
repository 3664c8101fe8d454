"""What a search has done so far."""

import math

from attrs import define, field

from gpcore.machine import layout as m
from gpcore.model.instance import Array
from gpcore.search.expansion import WORK

# Work is counted in machine steps. These stand for Python's share, as measured.
_WORK_PER_BATCH = 25_000
_WORK_PER_NODE = 50


@define
class Statistics:
    """`cut_by_...` count the children dropped so. `best` is the closest to the goal."""

    expanded: int = 0
    evaluated: int = 0
    work: int = 0
    cut_by_steps: int = 0
    cut_by_value: int = 0
    cut_by_cost: int = 0
    best: list[int] = field(factory=list)
    best_distance: float = math.inf

    def count(self, expanded: int, evaluated: int, tally: Array) -> None:
        self.expanded += expanded
        self.evaluated += evaluated
        self.work += int(tally[WORK]) + _WORK_PER_BATCH + _WORK_PER_NODE * (expanded + evaluated)
        self.cut_by_steps += int(tally[m.OUT_OF_STEPS])
        self.cut_by_value += int(tally[m.OUT_OF_BOUNDS])

    def offer(self, program: list[int], distance: float) -> None:
        if distance < self.best_distance:
            self.best, self.best_distance = program, distance

    def add(self, later: "Statistics", earlier: "Statistics") -> None:
        """Add what another search did between two moments."""
        for name in (
            "expanded",
            "evaluated",
            "work",
            "cut_by_steps",
            "cut_by_value",
            "cut_by_cost",
        ):
            setattr(self, name, getattr(self, name) + getattr(later, name) - getattr(earlier, name))
        self.offer(later.best, later.best_distance)
