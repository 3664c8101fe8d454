"""Costs that look at where a program halts on the instances."""

from typing import Literal, TypeAlias

import numpy as np

from gpcore import Batch, component
from gpcore.toolkit import Array

Aggregate: TypeAlias = Literal["sum", "max", "mean"]


def combine(costs: Array, aggregate: Aggregate) -> Array:
    """One cost for each program, from one for each of its instances."""
    return np.asarray(getattr(np, aggregate)(costs, axis=1))


@component(aliases=["h4"])
def lines_left(batch: Batch, *, aggregate: Aggregate = "max") -> Array:
    """The number of lines, less the highest line at which an instance halts.

    `sum` and `mean` count the lines left on each instance.
    """
    lines = batch.programs.shape[1]
    if aggregate == "max":
        return np.asarray(lines - batch.lines, np.int64)
    return combine(lines - batch.halting_lines, aggregate)


@component(aliases=["h5"])
def goal_distance(batch: Batch, *, aggregate: Aggregate = "sum") -> Array:
    """The squared Euclidean distance from the halted states to the goals."""
    return batch.distance if aggregate == "sum" else combine(batch.distances, aggregate)


@component(aliases=["f6"])
def plan_length(batch: Batch, *, aggregate: Aggregate = "sum") -> Array:
    """The number of actions and pointer instructions applied."""
    return combine(batch.plan_lengths, aggregate)
