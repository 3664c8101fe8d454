"""Partial credit: how near a program's outputs are to the wanted ones."""

import numpy as np

from gpcore import Batch, Call, Dec, For, Inc, Set, While
from gpcore.toolkit import Array

_WRONG = 8


def misfit(batch: Batch, *, credit: float = 6) -> Array:
    """How wrong the outputs are once the open blocks are closed: 0 if right, and else 8 or more.

    Up to `credit` is earned by right cells, and by values that rise and fall with the wanted ones.
    """
    firsts, groups = _alike(batch)
    some = batch.take(firsts)
    closed, costs = some.closed(), np.full(len(firsts), _WRONG + credit, float)
    if len(closed):
        goals = closed.goals
        errors = [_error(closed.variables[name], goals[name]) for name in goals]
        error = np.mean(errors, axis=0) if errors else 1
        costs[closed.origins] = np.where(closed.distance == 0, 0, _WRONG + credit * error)
    batch.charge(some.work + closed.work)
    return np.asarray(costs[groups])


def _alike(batch: Batch) -> tuple[Array, Array]:
    """Programs in a row that differ only after their last line with an effect do the same.

    Give the first row of each such group, and the group of each row. Even with an empty body, a
    `while` may never end, and a `for` may move a pointer that has a goal.
    """
    loops = (While, For) if batch.problem.domain.pointers else (While,)
    has_effect = batch.holds(Call, Inc, Dec, Set, *loops)
    matters = np.logical_or.accumulate(has_effect[:, ::-1], axis=1)[:, ::-1]
    cores = batch.programs * matters
    is_first = np.concatenate([[True], (cores[1:] != cores[:-1]).any(axis=1)])
    return np.flatnonzero(is_first), np.cumsum(is_first) - 1


def _error(values: Array, goal: Array) -> Array:
    """For one variable, from 0 to 1."""
    is_stated = ~np.ma.getmaskarray(goal)
    ours, wanted = values[:, is_stated].astype(float), np.asarray(goal)[is_stated].astype(float)
    if not wanted.size:
        return np.zeros(len(ours))
    wrong = (ours != wanted).mean(axis=1)
    ours -= ours.mean(axis=1, keepdims=True)
    wanted -= wanted.mean()
    spread = np.sqrt((ours * ours).sum(axis=1) * (wanted * wanted).sum())
    correlation = (ours * wanted).sum(axis=1) / np.maximum(spread, 1e-9)
    unexplained = 1 - correlation.clip(0, 1) ** 2
    return np.asarray((np.log2(1 + 31 * unexplained) + np.log2(1 + 7 * wrong)) / 8)
