"""What a search, or one of its steps, has done."""

import math
from typing import Self

from attrs import define, field

from gpcore.machine.kernels import layout as m
from gpcore.model.instance import Array
from gpcore.search.children import WORK

# Work is counted in machine steps. These stand for Python's share, as measured.
WORK_PER_GOAL_TEST = 3_000_000
_WORK_PER_BATCH = 25_000
_WORK_PER_NODE = 50
_COUNTS = ("expanded", "evaluated", "work", "cut_by_steps", "cut_by_value", "cut_by_cost")


@define
class Statistics:
    """`cut_by_...` count the children dropped so. `best` is the program closest to the goal."""

    expanded: int = 0
    evaluated: int = 0
    work: int = 0
    cut_by_steps: int = 0
    cut_by_value: int = 0
    cut_by_cost: int = 0
    best: list[int] = field(factory=list)
    best_distance: float = math.inf

    @classmethod
    def of_batch(cls, expanded: int, evaluated: int, tally: Array) -> Self:
        """The figures of one batch, from the tally that the kernel has kept."""
        work = int(tally[WORK]) + _WORK_PER_BATCH + _WORK_PER_NODE * (expanded + evaluated)
        cuts = int(tally[m.OUT_OF_STEPS] + tally[m.OUT_OF_ROOM]), int(tally[m.OUT_OF_BOUNDS])
        return cls(expanded, evaluated, work, *cuts)

    def __add__(self, later: "Statistics") -> "Statistics":
        closer = later if later.best_distance < self.best_distance else self
        counts = {name: getattr(self, name) + getattr(later, name) for name in _COUNTS}
        return Statistics(**counts, best=closer.best, best_distance=closer.best_distance)

    def since(self, earlier: "Statistics") -> "Statistics":
        counts = {name: getattr(self, name) - getattr(earlier, name) for name in _COUNTS}
        return Statistics(**counts, best=self.best, best_distance=self.best_distance)
