"""Judging a partial program by what it does once its open loops are closed."""

import numpy as np

from gpcore import Batch, EndFor, For, Repeat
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
        closed = batch.run(_closed(batch))
        after = self._relaxation.plans(closed).lengths
        batch.charge(closed.work)
        lengths[closed.origins] = np.where(after == UNREACHABLE, halted[closed.origins], after)
        return np.where((halted == UNREACHABLE).any(axis=1), np.inf, lengths.mean(axis=1))


def _closed(batch: Batch) -> Array:
    """The programs with an `endfor` for each open loop, as far as undefined lines follow."""
    count, length = batch.programs.shape
    closers, starts = np.zeros(length, np.uint16), np.full(len(batch.instructions), length)
    for number, item in enumerate(batch.instructions):
        if isinstance(item, EndFor):
            closers[item.start], starts[number] = number, item.start
    rows, is_closed = np.arange(count), np.zeros((count, length + 1), bool)
    is_closed[rows[:, None], starts[batch.programs]] = True
    is_open = batch.holds(For, Repeat) & ~is_closed[:, :-1]
    programs, line = batch.programs.copy(), batch.lines.astype(np.int64)
    for start in reversed(np.flatnonzero(is_open.any(axis=0))):
        fits = is_open[:, start] & (programs[rows, line] == 0) & (line < length - 2)
        programs[fits, line[fits]] = closers[start]
        line += fits
    return programs
