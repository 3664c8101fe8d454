"""Small random PDDL tasks with quantifiers, disjunction and conditional effects."""

import itertools

OBJECTS = {"k": "cup", "c": "cup", "j": "jug", "v": "vessel"}
TYPES = ["cup", "vessel", "vessel", "jug", "lid"]  # There is no lid.


def objects_of(type):
    return [name for name, own in OBJECTS.items() if type in (own, "vessel")]


class Maker:
    """`p` and `q` change, and `s` and `t` do not. With `numbers`, there is a function `f`.

    In a task that `is_tricky`, variables hide others, and effects have `forall` within `forall`.
    """

    def __init__(self, dice, numbers, is_tricky=True):
        self.dice, self.numbers, self.is_tricky = dice, numbers, is_tricky

    def atom(self, terms, names="pqst"):
        name = self.dice.choice(names)
        return f"({name} {' '.join(self.dice.choices(terms, k=1 + (name in 'qt')))})"

    def variables(self, terms):
        fresh = [f"?v{len(terms) + k}" for k in range(2)]
        chosen = self.dice.sample(
            [*fresh, "?x"] if self.is_tricky else fresh, self.dice.choice([1, 1, 2])
        )
        listed = " ".join(f"{name} - {self.dice.choice(TYPES)}" for name in chosen)
        return f"({listed})", [*terms, *chosen, *chosen]

    def condition(self, terms, depth=3):
        dice = self.dice
        kind = dice.choice(["and", "or", "not", "imply", "forall", "exists", ""]) if depth else ""
        if kind in ("forall", "exists"):
            listed, inner = self.variables(terms)
            return f"({kind} {listed} {self.condition(inner, depth - 1)})"
        if kind:
            count = {"not": 1, "imply": 2}.get(kind) or dice.randint(2, 3)
            return f"({kind} {' '.join(self.condition(terms, depth - 1) for _ in range(count))})"
        others = [f"(= {dice.choice(terms)} {dice.choice(terms)})"]
        others += [f"(< {self.atom(terms, 'f')} {dice.randint(1, 3)})"] * 2 * self.numbers
        return dice.choice([self.atom(terms)] * 5 + others)

    def effect(self, terms, depth=2):
        dice = self.dice
        kind = (
            dice.choice(["when", "forall" if self.is_tricky or depth == 2 else ""]) if depth else ""
        )
        if kind == "forall":
            listed, inner = self.variables(terms)
            return f"(forall {listed} {self.effect(inner, depth - 1)})"
        if kind == "when":
            body = " ".join(self.effect(terms, 0) for _ in range(2))
            return f"(when {self.condition(terms, 1)} (and {body}))"
        atom = self.atom(terms, "pq")
        change = f"(increase {self.atom(terms, 'f')} {dice.choice(['1', self.atom(terms, 'f')])})"
        return dice.choice([atom, f"(not {atom})", *[change] * self.numbers])

    def files(self, types, goal=None, defined=1):
        dice, terms = self.dice, ["?x", "?y", "k"]
        actions = [
            f"(:action a{number} :parameters (?x - {x} ?y - {y})"
            f" :precondition {self.condition(terms, dice.choice([0, 2, 3]))}"
            f" :effect (and {' '.join(self.effect(terms) for _ in range(3))}))"
            for number, (x, y) in enumerate(types)
        ]
        functions = "(:functions (f ?a - vessel))" * self.numbers
        domain = f"""(define (domain d) (:requirements :adl {":numeric-fluents" * self.numbers})
          (:types cup jug lid - vessel vessel - object) (:constants k - cup)
          (:predicates (p ?a - vessel) (q ?a ?b - vessel) (s ?a - vessel) (t ?a ?b - vessel))
          {functions} {" ".join(actions)})"""
        init = [
            f"({name} {' '.join(objects)})"
            for name in "pqst"
            for objects in itertools.product(OBJECTS, repeat=1 + (name in "qt"))
            if dice.random() < 0.5
        ]
        if self.numbers:
            init += [
                f"(= (f {o}) {dice.randint(0, 3)})" for o in OBJECTS if dice.random() < defined
            ]
        problem = f"""(define (problem p) (:domain d) (:objects c - cup j - jug v - vessel)
          (:init {" ".join(init)}) (:goal {goal or self.condition(list(OBJECTS))}))"""
        return {"domain.pddl": domain, "p.pddl": problem}


def random_task(dice, numbers=False, is_tricky=True, defined=1):
    """The files, and some sequences of steps."""
    types = [dice.choices(TYPES[:3], k=2) for _ in range(2)]

    def step():
        number = dice.randrange(2)
        return f"a{number}", *(dice.choice(objects_of(type)) for type in types[number])

    files = Maker(dice, numbers, is_tricky).files(types, defined=defined)
    return files, [[step() for _ in range(dice.randint(0, 3))] for _ in range(6)]
