"""Making any valid plan cheaper: with fewer steps, in a better order, and with new stretches."""

from collections.abc import Callable

import gpcore
from gpcore_improver.improving import local_search
from gpcore_planner import stairs


def plan_improver() -> None:
    """What makes plans cheaper."""
    gpcore.plan(stairs(4), no_program=True)


@gpcore.hookimpl
def gpcore_improvers() -> list[Callable[..., object]]:
    return [local_search]


@gpcore.hookimpl
def gpcore_warm_ups() -> list[Callable[[], None]]:
    return [plan_improver]
