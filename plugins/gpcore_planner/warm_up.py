"""A small task that calls the planner's kernels."""

import gpcore
from gpcore.host.watchdog import Watchdog
from gpcore_ground import ground
from gpcore_planner.search import Prepared, Search
from gpcore_planner.turns import SECOND

_STEP = {"parameters": {"x": "step", "y": "step"}, "preconditions": ["at[x] == 1", "y == x + 1"]}


def task_planner() -> None:
    """The planner."""
    walk = _STEP | {"effects": ["at[x] = 0", "at[y] = 1"]}
    domain = gpcore.make_domain("stairs", {"at": ["step"]}, {"walk": walk})
    stairs = gpcore.make_instance(domain, {"at": [1] + [0] * 299}, {"at": {(299,): 1}})
    problem = gpcore.Problem(domain, [stairs])
    gpcore.plan(problem, no_program=True, optimize=0)
    # Only a search that does not look ahead outgrows its first table here.
    prepared, watchdog = Prepared(ground(problem)), Watchdog(None, None)
    Search(prepared, watchdog, looks_ahead=False, is_valid=bool).advance(SECOND)
