"""Learning programs of cases and routes from example plans. Start reading at `learner.py`."""

import gpcore
from gpcore_cases.solver import Cases


@gpcore.hookimpl
def gpcore_solvers() -> list[type]:
    return [Cases]
