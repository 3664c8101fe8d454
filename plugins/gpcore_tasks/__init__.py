"""Making tasks like given ones: to write them, to try programs on them, and to learn from them."""

import gpcore
from gpcore_tasks.describing import describe
from gpcore_tasks.drafting.facts import object_count
from gpcore_tasks.family import ENOUGH_TASKS, HUGE, LARGE, SMALL, can_practise, clues
from gpcore_tasks.generating import tasks_like
from gpcore_tasks.practice import Practice
from gpcore_tasks.trials import DRAFTS, Trial
from gpcore_tasks.validating import validate_on_made_tasks

__all__ = [
    "DRAFTS", "ENOUGH_TASKS", "HUGE", "LARGE", "SMALL", "Trial", "can_practise", "clues",
    "describe", "object_count", "tasks_like", "validate_on_made_tasks",
]  # fmt: skip

runs_beside_others = True


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [Practice]
