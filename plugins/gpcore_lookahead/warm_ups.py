"""Small tasks that call every kernel which cases, routes and needs use."""

import gpcore

_CASES = """
0. for(x, y: unmet linked(x, y))
1.   case()
2.     link(x, y)
3.   endcase(1)
4. endfor(0)
5. end"""
_NEEDS = """
0. for(x, y: goal linked(x, y))
1.   need(linked(x, y))
2. endfor(0)
3. end"""


def lamps(count: int) -> gpcore.Problem:
    parameters = {"x": "lamp", "y": "lamp"}
    actions = {"link": {"parameters": parameters, "effects": ["linked[x, y] = 1"]}}
    domain = gpcore.make_domain("lamps", {"linked": ["lamp", "lamp"]}, actions)
    init, goal = {"linked": {(1, 0): 1}}, {"linked": {(0, 1): 1}}
    instance = gpcore.make_instance(domain, init, goal, objects={"lamp": count})
    return gpcore.Problem(domain, [instance])


def machine() -> None:
    """The machine, with cases, routes, needs, and the indexes for large tasks."""
    gpcore.run(gpcore.parse_program(_CASES), lamps(2000))
    needs()


def needs() -> None:
    gpcore.run(gpcore.parse_program(_NEEDS), lamps(2))
