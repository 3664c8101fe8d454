"""Plans for single tasks: finding them by search and with programs, checking and applying them."""

from collections.abc import Callable

import gpcore
from gpcore_planner.applying import InapplicableError, apply
from gpcore_planner.best_first import best_first
from gpcore_planner.checking.plan_files import read_plan
from gpcore_planner.checking.validation import checked_plan, state_after, validate_plan
from gpcore_planner.exact_plans import in_fractions
from gpcore_planner.kernels.states import Actions, State, all_hold, holds
from gpcore_planner.kernels.states import apply as apply_ground
from gpcore_planner.planning import Wishes, find_plan
from gpcore_planner.processes import command, downward
from gpcore_planner.search import Prepared, Search, actions_of, start_of
from gpcore_planner.turns import SECOND, Step, resumable, work_per_effort
from gpcore_planner.warm_up import stairs, task_planner

__all__ = [
    "SECOND", "Actions", "InapplicableError", "Prepared", "Search", "State", "Step", "Wishes",
    "actions_of", "all_hold", "apply", "apply_ground", "checked_plan", "find_plan", "holds",
    "read_plan", "resumable", "stairs", "start_of", "state_after", "validate_plan",
    "work_per_effort",
]  # fmt: skip


@gpcore.hookimpl
def gpcore_planners() -> list[Callable[..., object]]:
    return [best_first, in_fractions, downward, command]


@gpcore.hookimpl
def gpcore_warm_ups() -> list[Callable[[], None]]:
    return [task_planner]
