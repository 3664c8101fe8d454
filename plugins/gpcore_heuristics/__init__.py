"""Heuristics: costs for programs, lower being better."""

from collections.abc import Callable

import gpcore
from gpcore_heuristics import performance, structure
from gpcore_heuristics.goal_progress import GoalProgress, Stage
from gpcore_heuristics.landmarks import Landmarks
from gpcore_heuristics.misfit import misfit
from gpcore_heuristics.novelty import Novelty
from gpcore_heuristics.relaxed_plan import RelaxedPlan
from gpcore_heuristics.rollout import rollout
from gpcore_heuristics.setbacks import setbacks

runs_beside_others = True


@gpcore.hookimpl
def gpcore_heuristics() -> list[Callable[..., object]]:
    return [
        structure.gotos,
        structure.undefined_lines,
        structure.repeated_actions,
        performance.lines_left,
        performance.goal_distance,
        performance.plan_length,
        structure.length,
        structure.loops,
        Landmarks,
        RelaxedPlan,
        rollout,
        GoalProgress,
        Stage,
        misfit,
        setbacks,
        Novelty,
    ]
