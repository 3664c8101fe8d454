"""A small task that calls the improver's kernels."""

import gpcore

_STEP = {"parameters": {"x": "step", "y": "step"}, "preconditions": ["at[x] == 1", "y == x + 1"]}


def plan_improver() -> None:
    """What makes plans cheaper."""
    walk = _STEP | {"effects": ["at[x] = 0", "at[y] = 1", "seen[y] = 1"]}
    domain = gpcore.make_domain("stairs", {"at": ["step"], "seen": ["step"]}, {"walk": walk})
    stairs = gpcore.make_instance(domain, {"at": [1, 0, 0, 0]}, {"seen": [0, 1, 1, 1]})
    gpcore.plan(gpcore.Problem(domain, [stairs]), no_program=True)
