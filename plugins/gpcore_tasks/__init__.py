"""Making small tasks from given ones, and the solver that learns on those."""

import gpcore
from gpcore_tasks.coach import Practice
from gpcore_tasks.facts import object_count
from gpcore_tasks.supply import LARGE, SMALL, can_practise, first_tasks

__all__ = ["LARGE", "SMALL", "can_practise", "first_tasks", "object_count"]

runs_beside_others = True


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [Practice]
