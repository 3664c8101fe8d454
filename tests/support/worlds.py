"""Random problems with maps and movers, and random programs of cases and routes for them."""

import itertools

import gpcore
from gpcore.toolkit import Read

TYPES = {"van": ["thing"], "box": ["thing"], "thing": [], "town": []}
POINTERS = {"v": "van", "w": "van", "b": "box", "t": "thing", "p": "town", "q": "town", "r": "town"}
VARIABLES = {
    "at": ["thing", "town"],
    "inside": ["box", "van"],
    "road": ["town", "town"],
    "toll": ["town"],
    "light": ["thing"],
    "free": ["town"],
    "seen": ["town"],
    "fuel": ["van"],
    "score": [],
}


def action(parameters, preconditions, effects, **more):
    types = {"v": "van", "b": "box", "t": "thing", "p": "town", "q": "town"}
    return {
        "parameters": {name: types[name] for name in parameters},
        "preconditions": preconditions,
        "effects": effects,
        **more,
    }


def random_actions(random):
    def some(*choices):
        return [choice for choice in choices if random.random() < 0.35]

    needs, effects = ["at[v, p]", *some("road[p, q]", "road[p, q]", "light[v]")], []
    for more_needs, more_effects in some(
        (["fuel[v] > 0"], [random.choice(["fuel[v] -= 1", "if toll[q]: fuel[v] -= 1"])]),
        (["free[q]"], ["free[q] = 0", "free[p] = 1"]),
        ([], [random.choice(["seen[q] = 1", "if light[v] or toll[q] > 1: seen[q] = 1"])]),
        (["road[p, q]"], []),
    ):
        needs, effects = needs + more_needs, effects + more_effects
    cost = dict.fromkeys(some("cost"), "toll[q]")
    actions = {
        "drive": action("vpq", needs, ["at[v, p] = 0", "at[v, q] = 1", *effects], **cost),
        "load": action("bvp", ["at[v, p]", "at[b, p]"], ["at[b, p] = 0", "inside[b, v] = 1"]),
        "drop": action(
            "bvp", ["at[v, p]", "inside[b, v]"], ["inside[b, v] = 0", "at[b, p] = 1", "score += 1"]
        ),
    }
    others = {
        "blow": action(
            "tpq", ["light[t]", "at[t, p]", "road[q, p]"], ["at[t, p] = 0", "at[t, q] = 1"]
        ),
        "refuel": action("vp", ["at[v, p]", "toll[p] > 1", "fuel[v] < 3"], ["fuel[v] += 1"]),
        "cheer": action("tp", ["at[t, p]", "not free[p]"], ["score += 2"]),
    }
    return actions | {name: others[name] for name in some(*others)}


def random_world(random):
    domain = gpcore.make_domain("world", VARIABLES, random_actions(random), types=TYPES)
    instances = []
    for number in range(2):
        counts = {
            "van": random.choice([0, 1, 1, 2, 2]),
            "box": random.randint(1, 2),
            "town": random.randint(2, 4),
        }
        own = {type: [f"{type}{k}" for k in range(count)] for type, count in counts.items()}
        things, towns = own["van"] + own["box"], own["town"]

        def chosen(cells, share):
            return {cell: 1 for cell in cells if random.random() < share}

        init = {
            "at": {(thing, random.choice(towns)): 1 for thing in things},
            "road": chosen(itertools.product(towns, towns), 0.5),
            "toll": {town: random.randint(0, 3) for town in towns},
            "light": chosen(own["van"] if random.random() < 0.7 else things, 0.7),
            "free": chosen(towns, 0.8),
            "fuel": {van: random.randint(0, 4) for van in own["van"]},
        }
        goal = {
            "at": {
                (thing, random.choice(towns)): int(random.random() < 0.9)
                for thing in chosen(things, 0.6)
            },
            "seen": chosen(towns, 0.15),
        }
        conditions = random.choice(
            [[], [], ["score >= 3"], ["score < 2"], ["score + toll[0] == 4"]]
        )
        instances.append(
            gpcore.make_instance(
                domain, init, goal, objects=own, conditions=conditions, name=f"p{number}"
            )
        )
    return gpcore.Problem(domain, instances)


def random_case_program(random, domain):
    lines = []

    def fitting(type):
        return [name for name, own in POINTERS.items() if own == type or type in TYPES[own]]

    def atom(*variables, unmet=False):
        name = random.choice(variables)
        return Read(name, tuple(random.choice(fitting(t)) for t in VARIABLES[name]), unmet, unmet)

    def free(*atoms, locked=()):
        return tuple(dict.fromkeys(n for one in atoms for n in one.indices if n not in locked))

    def statement(locked):
        kind, some = random.randrange(10), atom("at", "road", "score", unmet=random.random() < 0.4)
        if kind < 4:
            return gpcore.Route(atom("at", "at", "at", "at", "seen", "free"))
        if kind == 4:
            return gpcore.Find(
                free(some, locked=locked)[: random.randint(0, 1)], some, random.random() < 0.3
            )
        if kind == 5:
            other = atom("road", "light")
            return gpcore.Unless(free(some, other)[: random.randint(0, 2)], (other, some))
        chosen = random.choice(domain.actions)
        return gpcore.Call(
            chosen.name,
            tuple(random.choice([*fitting(t), "_"]) for t in chosen.parameters.values()),
        )

    def case(locked):
        start, others = len(lines), [name for name in POINTERS if name not in locked]
        own = tuple(random.sample(others, random.randint(0, 3)))
        body = [statement((*locked, *own)) for _ in range(random.randint(0, 3))]
        if random.random() < 0.4:
            own = tuple(
                random.sample(
                    [n for n in "vbpq" if n not in locked], 4 - len(set(locked) & set("vbpq"))
                )
            )
            body = [
                gpcore.Route(Read("at", ("v", "q"))),
                gpcore.Call("load", ("b", "v", "q")),
                gpcore.Route(Read("at", ("v", "p"))),
                gpcore.Call("drop", ("b", "v", random.choice("p_"))),
            ]
        lines.extend([gpcore.Case(own, random.random() < 0.5), *body, gpcore.EndCase(start)])

    for _ in range(random.randint(1, 2)):
        start, goal = len(lines), atom("at", "at", "seen", "score", unmet=True)
        opener = random.choice([gpcore.For(free(goal), goal)] * 4 + [gpcore.Repeat(), None])
        lines += [opener] * bool(opener)
        for _ in range(random.randint(1, 3)):
            locked = getattr(opener, "pointers", ())
            case(locked) if random.random() < 0.7 else lines.append(statement(locked))
        lines += [gpcore.EndFor(start)] * bool(opener)
    return gpcore.Program([*lines, gpcore.End()], POINTERS, random.choice(["skip"] * 5 + ["fail"]))
