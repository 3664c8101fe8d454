"""Small searches that call every kernel of BFGP and its built-in components."""

import gpcore


def _lamps() -> gpcore.Problem:
    actions = {"light": {"parameters": {"x": "lamp"}, "effects": ["lit[x] = 1"]}}
    domain = gpcore.make_domain("lamps", {"lit": ["lamp"]}, actions)
    return gpcore.Problem(domain, [gpcore.make_instance(domain, {"lit": [0, 0]}, {"lit": [1, 1]})])


def searches() -> None:
    """The line-by-line search, with its languages, heuristics and open lists."""
    for language, heuristics in (
        ("goto:prune=true", "landmarks,relaxed-plan"),
        ("structured:merge=true", "rollout"),
        ("relational", "stage,goal-progress"),
    ):
        gpcore.solve(
            _lamps(), preset="paper", lines=4, language=language, heuristics=heuristics, jobs=1
        )


def sketches() -> None:
    """The search that fills a sketch with cases."""
    lines = [
        gpcore.Repeat(),
        gpcore.Case(),
        None,
        gpcore.EndCase(1),
        gpcore.EndFor(0),
        gpcore.End(),
    ]
    gpcore.solve(
        _lamps(),
        sketch=gpcore.Program(lines),
        preset="paper",
        language="filling",
        heuristics="h5",
        jobs=1,
    )
