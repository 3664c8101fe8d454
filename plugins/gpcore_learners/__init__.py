"""Solvers that learn programs from example plans."""

from collections.abc import Callable

import gpcore
from gpcore_learners.examples.planner import example_planner
from gpcore_learners.solvers import Cases, Subgoals


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [Cases, Subgoals]


@gpcore.hookimpl
def gpcore_warm_ups() -> list[Callable[[], None]]:
    return [example_planner]
