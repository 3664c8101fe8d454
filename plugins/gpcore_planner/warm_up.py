"""A small task that calls the planner's kernels."""

import gpcore
from gpcore.host.watchdog import Watchdog
from gpcore_ground import ground
from gpcore_planner.search import Prepared, Search
from gpcore_planner.turns import SECOND


def stairs(count: int) -> gpcore.Problem:
    """So many steps, of which the last is to be seen."""
    walk = {
        "parameters": {"x": "step", "y": "step"},
        "preconditions": ["at[x] == 1", "y == x + 1"],
        "effects": ["at[x] = 0", "at[y] = 1", "seen[y] = 1"],
    }
    domain = gpcore.make_domain("stairs", {"at": ["step"], "seen": ["step"]}, {"walk": walk})
    init, goal = {"at": [1] + [0] * (count - 1)}, {"seen": {(count - 1,): 1}}
    return gpcore.Problem(domain, [gpcore.make_instance(domain, init, goal)])


def task_planner() -> None:
    """The planner."""
    gpcore.plan(problem := stairs(300), no_program=True, optimize=0)
    # Only a search that does not look ahead outgrows its first table here.
    prepared, watchdog = Prepared(ground(problem)), Watchdog(None, None)
    Search(prepared, watchdog, looks_ahead=False, is_valid=bool).advance(SECOND)
