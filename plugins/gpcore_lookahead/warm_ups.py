"""Small tasks that call every kernel which cases, routes and needs use."""

import gpcore


def lamps(count: int) -> gpcore.Problem:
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
    gpcore.run(_program(lines), lamps(2000))
    needs()


def needs() -> None:
    lines = ["for(x, y: goal linked(x, y))", "need(linked(x, y))", "endfor(0)", "end"]
    gpcore.run(_program(lines), lamps(2))
