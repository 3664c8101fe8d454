"""Solvers that learn programs from example plans."""

import gpcore
from gpcore_learners.solvers import Cases, Subgoals


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [Cases, Subgoals]
