"""Plans for single tasks: finding them by search, and reading and checking them."""

from collections.abc import Callable

import gpcore
from gpcore_planner.exact_plans import in_fractions
from gpcore_planner.plan_files import read_plan
from gpcore_planner.plan_validation import checked_plan, validate_plan
from gpcore_planner.planner import Atom, Planner
from gpcore_planner.planning import find_plan
from gpcore_planner.warm_up import example_planner
from gpcore_planner.whole_plans import best_first

__all__ = [
    "Atom",
    "Planner",
    "checked_plan",
    "example_planner",
    "find_plan",
    "read_plan",
    "validate_plan",
]


@gpcore.hookimpl
def gpcore_planners() -> list[Callable[..., object]]:
    return [best_first, in_fractions]


@gpcore.hookimpl
def gpcore_warm_ups() -> list[Callable[[], None]]:
    return [example_planner]
