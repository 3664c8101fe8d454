"""Guidance for programs that are written one loop at a time."""

from typing import Literal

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


class Stage:
    """A layer for `layered`: the finished outermost loops, and the lines of the open one.

    With `kinds`, also which action schemas and goal predicates the finished loops have left to do.
    """

    def __init__(self, *, kinds: bool = False) -> None:
        self._kinds = kinds
        self._relaxation: Relaxation | None = None

    def __call__(self, batch: Batch) -> Array:
        depths = _depths(batch)
        finished = (batch.holds(EndFor) & (depths == 0)).sum(axis=1)
        starts = np.where(depths[:, -1] > 0, _last_loops(batch, depths), batch.lines)
        stages: Array = finished * depths.shape[1] + batch.lines - starts
        if self._kinds:
            self._relaxation = self._relaxation or Relaxation(batch)
            left = _plans_before(batch, starts, self._relaxation).kinds.any(axis=1)
            stages += left @ (1 << 16 + np.arange(left.shape[1]) % 40)
        return stages


class GoalProgress:
    """The distance to the furthest goal, if every pass of an open loop does as well as its first.

    Distances are additive costs without deletes. An open loop's first pass is judged by the goal
    atom that it has brought nearest, for each predicate of the goal. `total` weighs the logarithm
    of the relaxed plan's length.

    `loops` makes some finished loops dead ends. A `whole` loop rids the relaxed plans of all
    instances of some action schema or goal predicate. A `steady` one is whole, or it follows
    another, shortens all those plans, and brings nothing back into them.
    """

    def __init__(
        self, *, total: float = 0.1, loops: Literal["any", "steady", "whole"] = "any"
    ) -> None:
        self._total, self._loops = total, loops
        self._relaxation: Relaxation | None = None

    def __call__(self, batch: Batch) -> Array:
        relaxation = self._relaxation = self._relaxation or Relaxation(batch)
        depths = _depths(batch)
        is_open = depths[:, -1] > 0
        now = relaxation.plans(batch)
        starts = _last_loops(batch, depths)
        before = _plans_before(batch, starts, relaxation)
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
        if self._loops != "any":
            had, has = before.kinds.any(axis=1), now.kinds.any(axis=1)
            is_good = np.any(had & ~has, axis=1)
            if self._loops == "steady":
                gains = np.all((now.lengths < before.lengths) | (now.lengths == 0), axis=1)
                is_good |= gains & (starts > 0) & ~np.any(has & ~had, axis=1)
            dead |= ~is_open & depths.any(axis=1) & ~is_good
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
