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


def executions() -> None:
    """What heuristics can ask about whole executions."""

    def lines_run(batch: gpcore.Batch) -> object:
        return batch.line_counts.sum(axis=(1, 2))

    gpcore.solve(_lamps(), preset="paper", lines=4, heuristics=[lines_run], jobs=1)


def sketches() -> None:
    """The search that fills a sketch with cases."""
    sketch = gpcore.parse_program(
        "0. repeat\n1. case\n2. empty\n3. endcase(1)\n4. endfor(0)\n5. end"
    )
    gpcore.solve(_lamps(), sketch=sketch, preset="paper", language="filling", jobs=1)
