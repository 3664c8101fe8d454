"""Guidance for programs that are written one loop at a time."""

import numpy as np

from gpcore import Batch, EndFor, For, Repeat
from gpcore.toolkit import Array, whole_rows
from gpcore_heuristics.relaxation import UNREACHABLE, Plans, Relaxation


def _depths(batch: Batch) -> Array:
    """[program, line]: how many loops are open after the line."""
    return np.cumsum(batch.holds(For, Repeat).astype(np.int8) - batch.holds(EndFor), axis=1)


def _last_loops(batch: Batch, depths: Array) -> Array:
    """The line on which each program's last outermost loop opens, or 0."""
    outermost = batch.holds(For, Repeat) & (depths == 1)
    return np.asarray((outermost * np.arange(depths.shape[1])).max(axis=1))


def stage(batch: Batch) -> Array:
    """The finished outermost loops, and the lines of the open one: a layer for `layered`."""
    depths = _depths(batch)
    finished = (batch.holds(EndFor) & (depths == 0)).sum(axis=1)
    written = np.where(depths[:, -1] > 0, batch.lines - _last_loops(batch, depths), 0)
    return np.asarray(finished * depths.shape[1] + written)


class GoalProgress:
    """The distance to the furthest goal, if every pass of an open loop does as well as its first.

    Distances are additive costs without deletes. An open loop's first pass is judged by the goal
    atom that it has brought nearest, for each predicate of the goal. `total` weighs the logarithm
    of the relaxed plan's length. With `whole`, a loop costs infinity unless it rids the relaxed
    plans of all instances of some action schema or goal predicate.
    """

    def __init__(self, *, total: float = 0.1, whole: bool = False) -> None:
        self._total, self._whole = total, whole
        self._relaxation: Relaxation | None = None

    def __call__(self, batch: Batch) -> Array:
        relaxation = self._relaxation = self._relaxation or Relaxation(batch)
        depths = _depths(batch)
        is_open = depths[:, -1] > 0
        now = relaxation.plans(batch)
        before = _plans_before(batch, _last_loops(batch, depths), relaxation)
        start = np.where(is_open[:, None, None], before.goal_costs, now.goal_costs)
        share_left = np.where(start > 0, now.goal_costs / np.maximum(start, 1), 1)
        left = np.zeros(now.lengths.shape)
        for goals in relaxation.goal_predicates:
            left += (start * goals).max(axis=2) * np.where(goals, share_left, np.inf).min(
                axis=2
            ).clip(max=1e6)
        costs = (left.mean(axis=1) + left.max(axis=1)) / 2
        costs += self._total * np.log1p(now.lengths.clip(0)).mean(axis=1)
        dead = (now.lengths == UNREACHABLE).any(axis=1)
        if self._whole:
            ends_a_kind = np.any(before.kinds.any(axis=1) & ~now.kinds.any(axis=1), axis=1)
            dead |= ~is_open & depths.any(axis=1) & ~ends_a_kind
        return np.where(dead, np.inf, costs)


def _plans_before(batch: Batch, lines: Array, relaxation: Relaxation) -> Plans:
    """The relaxed plans for the programs cut short before some of their lines."""
    prefixes = batch.programs.copy()
    prefixes[:, :-1][np.arange(prefixes.shape[1] - 1) >= lines[:, None]] = 0
    _, first, which = np.unique(whole_rows(prefixes), return_index=True, return_inverse=True)
    earlier = batch.run(prefixes[first])
    if len(earlier) < len(first):  # A jump into the loop made a prefix fail.
        return relaxation.plans(batch)
    plans = relaxation.plans(earlier)
    batch.charge(earlier.work)
    return Plans(*(part[which] for part in plans))
