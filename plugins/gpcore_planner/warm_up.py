"""A small task that calls the planner's kernels."""

import gpcore

_STEP = {"parameters": {"x": "step", "y": "step"}, "preconditions": ["at[x] == 1", "y == x + 1"]}


def task_planner() -> None:
    """The planner."""
    walk = _STEP | {"effects": ["at[x] = 0", "at[y] = 1"]}
    domain = gpcore.make_domain("stairs", {"at": ["step"]}, {"walk": walk})
    stairs = gpcore.make_instance(domain, {"at": [1] + [0] * 299}, {"at": {(299,): 1}})
    gpcore.plan(gpcore.Problem(domain, [stairs]), no_program=True)
