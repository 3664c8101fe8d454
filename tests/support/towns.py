"""Small maps with vans and boxes, each written in a line."""

import gpcore
from helpers import program
from worlds import action

MOVE = ["at[v, p] = 0", "at[v, q] = 1"]
ACTIONS = {
    "drive": action("vpq", ["at[v, p]", "road[p, q]"], MOVE),
    "load": action("bvp", ["at[v, p]", "at[b, p]"], ["at[b, p] = 0", "inside[b, v] = 1"]),
    "drop": action("bvp", ["at[v, p]", "inside[b, v]"], ["inside[b, v] = 0", "at[b, p] = 1"]),
}


def world(roads, at, goal, actions=(), init=(), conditions=(), towns="ABCDE"):
    """Roads such as "AB BC" go both ways. Things and their towns are given as "van:A box:C"."""
    variables = {"at": ["thing", "town"], "inside": ["box", "van"], "road": ["town", "town"]}
    variables |= {"fuel": ["van"], "toll": ["town"], "score": []}
    types = {"van": ["thing"], "box": ["thing"], "thing": [], "town": []}
    domain = gpcore.make_domain("world", variables, ACTIONS | dict(actions), types=types)
    starts, ends = ({tuple(pair.split(":")): 1 for pair in text.split()} for text in (at, goal))
    objects = {type: [name for name, _ in starts if type in name] for type in ("van", "box")}
    links = {tuple(road)[::way]: 1 for road in roads.split() for way in (1, -1)}
    start = {"at": starts, "road": links, **dict(init)}
    objects["town"] = list(towns)
    made = gpcore.make_instance(domain, start, {"at": ends}, objects=objects, conditions=conditions)
    return gpcore.Problem(domain, [made])


def plan(text, problem):
    (execution,) = gpcore.run(program(text) if isinstance(text, str) else text, problem)
    assert execution.solved, execution
    return "; ".join(" ".join(step) for step in execution.plan.actions)


GO = "for(v, q: unmet at(v, q)); route(at(v, q)); endfor(0); end"
HEADER = "pointers: v: van, q: town"


def route(problem):
    (execution,) = gpcore.run(program(GO, HEADER), problem)
    return execution.plan and " ".join(step[-1] for step in execution.plan.actions)
