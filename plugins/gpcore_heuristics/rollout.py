"""Judging a partial program by what it does once its open loops are closed."""

import numpy as np

from gpcore import Batch
from gpcore.toolkit import Array
from gpcore_heuristics.relaxation import UNREACHABLE, Relaxation


def rollout(batch: Batch) -> Array:
    """The relaxed plan's length once the program's open loops are closed and run to their ends.

    It sees the worth of lines that do nothing in a loop's first pass.
    """
    relaxation = Relaxation.of(batch)
    halted = relaxation.plans(batch).lengths
    lengths = halted.copy()
    closed = batch.closed()
    after = relaxation.plans(closed).lengths
    batch.charge(closed.work)
    lengths[closed.origins] = np.where(after == UNREACHABLE, halted[closed.origins], after)
    return np.where((halted == UNREACHABLE).any(axis=1), np.inf, lengths.mean(axis=1))
