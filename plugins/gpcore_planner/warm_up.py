"""A small task that calls the planner's kernels."""

import numpy as np

import gpcore
from gpcore_lookahead import warm_ups
from gpcore_planner.planner import Planner


def example_planner() -> None:
    """The planner for examples."""
    problem = warm_ups.lamps(2)
    planner = Planner(problem, problem.instances[0], np.zeros(1, np.int64))
    planner.warm_up(planner.goals[0])
    gpcore.run(gpcore.Program([gpcore.End()]), problem)
