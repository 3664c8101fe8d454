"""Solvers that learn programs from example plans."""

from collections.abc import Callable

import gpcore
from gpcore_learners import warm_ups
from gpcore_learners.solvers import Cases, Subgoals, best_first, in_fractions


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [Cases, Subgoals]


@gpcore.hookimpl
def gpcore_planners() -> list[Callable[..., object]]:
    return [best_first, in_fractions]


@gpcore.hookimpl
def gpcore_warm_ups() -> list[Callable[[], None]]:
    return [warm_ups.machine, warm_ups.example_planner]
