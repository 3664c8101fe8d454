"""Judging a partial program by what it does once its open loops are closed."""

import numpy as np

from gpcore import Batch
from gpcore.toolkit import Array
from gpcore_heuristics.relaxation import UNREACHABLE, Relaxation


class Rollout:
    """The relaxed plan's length once the program's open loops are closed and run to their ends.

    It sees the worth of lines that do nothing in a loop's first pass.
    """

    def __init__(self) -> None:
        self._relaxation: Relaxation | None = None

    def __call__(self, batch: Batch) -> Array:
        self._relaxation = self._relaxation or Relaxation(batch)
        halted = self._relaxation.plans(batch).lengths
        lengths = halted.copy()
        closed = batch.closed()
        after = self._relaxation.plans(closed).lengths
        batch.charge(closed.work)
        lengths[closed.origins] = np.where(after == UNREACHABLE, halted[closed.origins], after)
        return np.where((halted == UNREACHABLE).any(axis=1), np.inf, lengths.mean(axis=1))
