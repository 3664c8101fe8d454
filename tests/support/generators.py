"""Random problems and programs, for property-based tests."""

import itertools

from hypothesis import strategies as st

import gpcore
from gpcore.toolkit import Read

randoms = st.randoms(use_true_random=True)  # Hypothesis gives the seeds.
TYPES = {"box": ["thing"], "ball": ["thing"], "thing": [], "room": []}
POINTERS = {"b": "box", "c": "box", "t": "thing", "u": "thing", "r": "room"}
VARIABLES = {
    "n": [],
    "v": ["thing"],
    "w": ["box"],
    "at": ["thing", "room"],
    "near": ["thing", "thing"],
    "cube": ["box", "room", "thing"],
}


_FORMS = 3 * ["({} + {})", "({} - {})", "({} * {})"]
_FORMS += ["({} // {})", "({} % {})", "min({}, {})", "max({}, {})", "abs({})", "({} < {})"]


def fitting(scope, type):
    return [name for name, own in scope.items() if own == type or type in TYPES[own]]


def random_read(random, scope, variables=VARIABLES):
    usable = [name for name in variables if all(fitting(scope, t) for t in VARIABLES[name])]
    name = random.choice(usable)
    return Read(name, tuple(random.choice(fitting(scope, type)) for type in VARIABLES[name]))


def random_value(random, scope, plain, depth=2):
    kind = random.randrange(2 if plain else 4)
    if kind == 3 and depth:
        left, right = (random_value(random, scope, plain, depth - 1) for _ in range(2))
        return random.choice(_FORMS).format(left, right)
    if kind == 2 and scope:
        return random.choice(list(scope))
    return str(random_read(random, scope) if kind else random.randint(-1, 2))


def random_action(random, plain):
    scope = {
        name: random.choice(["box", "thing", "room"]) for name in "xyz"[: random.randint(0, 3)]
    }

    def formulas(most, signs, variables):
        return [
            f"{random_read(random, scope, variables)} {random.choice(signs)} "
            + random_value(random, scope, plain)
            for _ in range(random.randint(0, most))
        ]

    def tests(most):
        return formulas(most, ["==", "!=", "<", "<=", ">", ">="], VARIABLES)

    effects = formulas(3, ["=", "=", "+=", "-=", *["*="] * (not plain)], ["n", "v", "at", "cube"])
    conditions = tests(2)
    if not plain and random.random() < 0.4:
        conditions += [" or ".join(some) for some in [tests(3)] if some]
        effects = [f"if {' and '.join(tests(2)) or 'true'}: {effect}" for effect in effects]
    if len(scope) > 1 and not plain and random.random() < 0.3:
        conditions.append("x != y")
    sets_flags = bool(effects) and not plain and random.random() < 0.3
    return {
        "parameters": scope,
        "preconditions": conditions,
        "effects": effects,
        "sets_flags": sets_flags,
    }


def random_problem(random, plain=False, huge=False):
    """A `plain` problem is one that every format can express."""
    actions = {name: random_action(random, plain) for name in ("act", "inc", "third")}
    rule = "skip" if plain else random.choice(["skip", "fail"])
    domain = gpcore.make_domain("random", VARIABLES, actions, types=TYPES, inapplicable=rule)
    values = [0, 0, 1, 1, 2, -1, *[2**63 - 1, -(2**63), 2**32] * huge]
    instances = []
    for number in range(2):
        own = {
            t: [f"{t}{k}" for k in range(random.choice([0, 1, 2, 2, 3]))]
            for t in ("ball", "box", "room")
        }
        objects = own | {"thing": own["ball"] + own["box"]}
        init, goal = (
            {
                name: {
                    index: random.choice(values)
                    for index in itertools.product(*(objects[type] for type in types))
                    if random.random() < density
                }
                for name, types in VARIABLES.items()
            }
            for density in (0.8, random.choice([0, 0.1]))
        )
        instances.append(gpcore.make_instance(domain, init, goal, objects=own, name=f"p{number}"))
    return gpcore.Problem(domain, instances)


def random_statement(random, domain, locked=(), open_arguments=False):
    free = [name for name in POINTERS if name not in locked] or ["none"]
    kind, pointer = random.randrange(8), random.choice(free)
    if kind < 2 and pointer in POINTERS:
        return (gpcore.Inc, gpcore.Dec)[kind](pointer)
    if kind == 2 and pointer in POINTERS:
        return gpcore.Set(pointer, random.choice(fitting(POINTERS, POINTERS[pointer])))
    if kind == 3:
        cells = [random_read(random, POINTERS) for _ in range(2)]
        return gpcore.Cmp(*random.choice([cells, random.sample("bctu", 2)]))
    if kind == 4:
        return gpcore.Test(random.choice([random_read(random, POINTERS), "t"]))
    action = random.choice(domain.actions)
    choices = [
        fitting(POINTERS, type) + ["_"] * open_arguments for type in action.parameters.values()
    ]
    return gpcore.Call(action.name, tuple(map(random.choice, choices)))


def random_goto_program(random, domain):
    count = random.randint(1, 7)

    def line():
        if random.random() < 0.3:
            return gpcore.Goto(
                random.randint(0, count), random.random() < 0.5, random.random() < 0.5
            )
        return random_statement(random, domain) if random.random() < 0.97 else None

    return gpcore.Program([*(line() for _ in range(count)), gpcore.End()], POINTERS, domain.rule)


def random_block_program(random, domain, relational=True):
    lines = []

    def binder(locked):
        read = random_read(random, POINTERS)
        free = list(dict.fromkeys(name for name in read.indices if name not in locked))
        atom = Read(read.variable, read.indices, goal=random.random() < 0.2)
        return tuple(random.sample(free, random.randint(0, len(free)))), atom

    def block(locked, depth):
        for _ in range(random.randint(1, 3)):
            kind, start = random.randrange(8 if relational else 5) if depth else 0, len(lines)
            pointer, (bound, atom) = random.choice(list(POINTERS)), binder(locked)
            if kind == 3:
                lines.append(None)
                block(locked, depth - 1)
                lines[start] = gpcore.If(len(lines), random.random() < 0.5, random.random() < 0.5)
            elif kind == 5:
                lines.append(gpcore.Find(bound, atom, random.random() < 0.3))
            elif (kind == 4 and pointer not in locked) or (kind == 6 and bound) or kind == 7:
                over_type = gpcore.For((pointer,), None, random.random() < 0.5)
                lines.append({4: over_type, 6: gpcore.For(bound, atom), 7: gpcore.Repeat()}[kind])
                block((*locked, *getattr(lines[start], "pointers", ())), depth - 1)
                lines.append(gpcore.EndFor(start))
            else:
                lines.append(random_statement(random, domain, locked, relational))

    block((), 2)
    return gpcore.Program([*lines, gpcore.End()], POINTERS, domain.rule)


def random_statements(random, domain):
    """With some lines of the older languages among them."""
    lines = []

    def beside(term):
        is_moved = term != "_" and random.random() < 0.25
        return gpcore.Neighbour(term, random.choice([-1, 1])) if is_moved else term

    def side():
        cell, pointer = random_read(random, POINTERS), random.choice(list(POINTERS))
        cell = Read(cell.variable, tuple(map(beside, cell.indices)), goal=random.random() < 0.1)
        return random.choice([cell, cell, cell, beside(pointer), random.randint(-1, 2)])

    def comparison(kind):
        return kind(side(), random.choice(["==", "!=", "<", "<=", ">", ">="]), side())

    def loop(pointer):
        others = [
            name for name in POINTERS if POINTERS[name] == POINTERS[pointer] and name != pointer
        ]
        ends = [beside(others[0]) if others and random.random() < 0.5 else None for _ in range(2)]
        return gpcore.For((pointer,), None, random.random() < 0.5, *ends), (pointer, *others)

    def block(locked, depth):
        for _ in range(random.randint(0, 3)):
            kind, start = random.randrange(7) if depth else 0, len(lines)
            if kind in (2, 3):
                lines.append(comparison(gpcore.Branch))
                block(locked, depth - 1)
                if kind == 3:
                    lines.append(gpcore.Else(start))
                    block(locked, depth - 1)
                lines.append(gpcore.EndIf(start))
            elif kind == 4 or (kind > 4 and (pointer := random.choice("bctur")) not in locked):
                opener, held = (comparison(gpcore.While), ()) if kind == 4 else loop(pointer)
                lines.append(opener)
                block((*locked, *held), depth - 1)
                lines.append(gpcore.EndFor(start))
            elif random.random() < 0.1:
                lines.append(gpcore.Find((), random_read(random, POINTERS)))
            else:
                line = random_statement(random, domain, locked, open_arguments=True)
                if isinstance(line, gpcore.Call):
                    line = gpcore.Call(line.action, tuple(map(beside, line.arguments)))
                lines.append(line)

    block((), 3)
    return gpcore.Program([*lines, gpcore.End()], POINTERS, domain.rule)


def random_program(random, domain):
    kinds = [random_goto_program, random_block_program, random_statements]
    return random.choice(kinds)(random, domain)
