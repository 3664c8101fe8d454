"""Guidance for programs that are written one loop at a time."""

from typing import Literal, NamedTuple, Self

import numpy as np

from gpcore import Batch
from gpcore.search.space import whole_rows
from gpcore.toolkit import Array, kernel
from gpcore_heuristics.relaxation import UNREACHABLE, Plans, Relaxation


class Outline(NamedTuple):
    """The outermost loops of each program in a batch."""

    finished: Array  # how many are closed
    is_open: Array  # whether the last is still open
    last_start: Array  # the line on which the last opens, or 0

    @classmethod
    def of(cls, batch: Batch) -> Self:
        count = len(batch)
        outline = cls(np.zeros(count, np.int64), np.zeros(count, bool), np.zeros(count, np.int64))
        _fill_outline(batch.loop_ends, outline)
        return outline


@kernel
def _fill_outline(loop_ends: Array, outline: Outline) -> None:
    for row in range(len(loop_ends)):
        reach = 0
        for line in range(loop_ends.shape[1]):
            if loop_ends[row, line] > reach:  # An outermost loop ends after all earlier ones.
                reach, outline.last_start[row] = loop_ends[row, line], line
                outline.is_open[row] = reach == loop_ends.shape[1] - 1
                outline.finished[row] += not outline.is_open[row]


class Stage:
    """How far a program has been written. As the first cost of `layered`, it shares out the turns.

    Two programs are at the same stage if they have finished as many outermost loops, and have as
    many lines in the one that is open. With `kinds`, their finished loops must also have left the
    same action schemas and goal predicates to do.
    """

    def __init__(self, *, kinds: bool = False) -> None:
        self._by_work_left = kinds

    def __call__(self, batch: Batch) -> Array:
        finished, is_open, last_start = Outline.of(batch)
        starts = np.where(is_open, last_start, batch.lines)
        stages: Array = finished * batch.programs.shape[1] + batch.lines - starts
        if self._by_work_left:
            left = _plans_before(batch, starts, Relaxation.of(batch)).work_left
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

    def __call__(self, batch: Batch) -> Array:
        relaxation = Relaxation.of(batch)
        finished, is_open, starts = Outline.of(batch)
        now = relaxation.plans(batch)
        before = _plans_before(batch, starts, relaxation)
        left = np.zeros(now.lengths.shape)
        for goals in relaxation.goal_predicates:
            _add_distances(goals, is_open, before.goal_costs, now.goal_costs, left)
        costs = (left.mean(axis=1) + left.max(axis=1)) / 2
        costs += self._total * np.log1p(now.lengths.clip(0)).mean(axis=1)
        dead = (now.lengths == UNREACHABLE).any(axis=1)
        if self._loops != "any":
            had, has = before.work_left, now.work_left
            is_good = np.any(had & ~has, axis=1)
            if self._loops == "steady":
                gains = np.all((now.lengths < before.lengths) | (now.lengths == 0), axis=1)
                is_good |= gains & (starts > 0) & ~np.any(has & ~had, axis=1)
            dead |= ~is_open & (finished > 0) & ~is_good
        return np.where(dead, np.inf, costs)


@kernel
def _add_distances(goals: Array, is_open: Array, before: Array, now: Array, left: Array) -> None:
    """For one predicate: its furthest goal's cost, times the share left of the one best served."""
    for row in range(len(left)):
        for instance in range(len(goals)):
            furthest, share_left = 0, np.inf
            for goal in range(goals.shape[1]):
                if goals[instance, goal]:
                    cost = now[row, instance, goal]
                    start = before[row, instance, goal] if is_open[row] else cost
                    furthest = max(furthest, start)
                    share_left = min(share_left, cost / start if start else 1.0)
            if furthest:
                left[row, instance] += furthest * share_left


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
