"""The FF heuristic (Hoffmann and Nebel, 2001)."""

import numpy as np

from gpcore import Batch
from gpcore.toolkit import Array
from gpcore_heuristics.performance import Aggregate, combine
from gpcore_heuristics.relaxation import UNREACHABLE, Relaxation


class RelaxedPlan:
    """The actions that the goal still needs if nothing is ever deleted.

    It looks at predicates only. It is infinite where the goal is out of reach even so.
    """

    def __init__(self, *, aggregate: Aggregate = "mean") -> None:
        self._aggregate = aggregate

    def __call__(self, batch: Batch) -> Array:
        lengths = Relaxation.of(batch).plans(batch).lengths
        return combine(np.where(lengths == UNREACHABLE, np.inf, lengths), self._aggregate)
