"""Small tasks that call every kernel which the learners and their programs use."""

import numpy as np

import gpcore


def _lamps(count: int) -> gpcore.Problem:
    parameters = {"x": "lamp", "y": "lamp"}
    actions = {"link": {"parameters": parameters, "effects": ["linked[x, y] = 1"]}}
    domain = gpcore.make_domain("lamps", {"linked": ["lamp", "lamp"]}, actions)
    init, goal = {"linked": {(1, 0): 1}}, {"linked": {(0, 1): 1}}
    instance = gpcore.make_instance(domain, init, goal, objects={"lamp": count})
    return gpcore.Problem(domain, [instance])


def _program(lines: list[str]) -> gpcore.Program:
    return gpcore.parse_program("\n".join(f"{k}. {line}" for k, line in enumerate(lines)))


def machine() -> None:
    """The machine, with cases, routes, needs, and the indexes for large tasks."""
    lines = [
        "for(x, y: unmet linked(x, y))",
        "case()",
        "link(x, y)",
        "endcase(1)",
        "endfor(0)",
        "end",
    ]
    gpcore.run(_program(lines), _lamps(2000))
    needs()


def needs() -> None:
    lines = ["for(x, y: goal linked(x, y))", "need(linked(x, y))", "endfor(0)", "end"]
    gpcore.run(_program(lines), _lamps(2))


def example_planner() -> None:
    """The planner for examples."""
    from gpcore_learners.examples.planner import Planner

    problem = _lamps(2)
    planner = Planner(problem, problem.instances[0], np.zeros(1, np.int64))
    planner.warm_up(planner.goals[0])
    gpcore.run(gpcore.Program([gpcore.End()]), problem)
