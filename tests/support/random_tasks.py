"""Whole random PDDL domains, with problems whose goals a random walk has reached."""

import itertools

from plan_checkers import Checker, parse

PARENTS = {"van": "thing", "box": "thing", "thing": "object", "town": "object", "ghost": "thing"}
TYPES = ["van", "box", "thing", "town", "town"]  # No problem has a ghost.


def is_a(type, other):
    return type == other or (type != "object" and is_a(PARENTS[type], other))


def typed(names):
    return " ".join(f"{name} - {type}" for name, type in names.items())


def listed(word, members):
    return f"({' '.join([word, *members])})"


class RandomDomain:
    """Atoms have up to three arguments, which may be constants or the same. `text` is the file."""

    def __init__(self, dice):
        self.dice, self.has_work = dice, False  # Whether some goal needs an action.
        self.constants = {
            name: type for name, type in (("hub", "town"), ("ace", "van")) if self.chance(0.3)
        }
        self.changing = {f"p{k}": self.signature() for k in range(dice.randint(2, 4))}
        self.static = {f"s{k}": self.signature() for k in range(dice.randint(1, 2))}
        self.functions = {f"f{k}": self.signature()[:1] for k in range(dice.choice([0, 0, 1, 2]))}
        self.has_costs, self.is_adl = self.chance(0.2), self.chance(0.6)
        self.position = dice.choice([None, None, ["town"], ["van", "town"], ["thing", "town"]])
        actions = []
        if self.position:
            self.static["road"] = ["town", "town"]
            actions += [self.move(f"go{k}") for k in range(dice.choice([1, 1, 2]))]
        actions += [self.action(f"do{k}") for k in range(dice.randint(1, 3))]
        self.predicates = (
            self.changing | self.static | ({"at": self.position} if self.position else {})
        )
        functions = self.functions | ({"total-cost": []} if self.has_costs else {})
        self.text = f"""(define (domain random) (:types {typed(PARENTS)})
          (:constants {typed(self.constants)}) (:predicates {self.declared(self.predicates)})
          (:functions {self.declared(functions)})
          {chr(10).join(actions)})"""

    def chance(self, share):
        return self.dice.random() < share

    def signature(self):
        types = [*TYPES * 4, "ghost"]
        return self.dice.choices(types, k=self.dice.choice([0, 1, 1, 1, 2, 2, 3, 3]))

    def declared(self, signatures):
        return " ".join(
            f"({name} {typed({f'?a{k}': type for k, type in enumerate(types)})})"
            for name, types in signatures.items()
        )

    def atom(self, signatures, scope):
        """None if the scope has no terms for any of them."""
        terms = scope | self.constants
        for name in self.dice.sample(list(signatures), len(signatures)):
            axes = [[t for t in terms if is_a(terms[t], type)] for type in signatures[name]]
            if all(axes):
                tries = [list(map(self.dice.choice, axes)) for _ in range(self.dice.choice([1, 4]))]
                return listed(name, max(tries, key=lambda chosen: len(set(chosen))))
        return None

    def literal(self, scope):
        if self.chance(0.2) and (number := self.atom(self.functions, scope)):
            return f"({self.dice.choice(['<', '>', '>=', '='])} {number} {self.dice.randint(0, 3)})"
        if self.chance(0.05) and len(scope) > 1:
            return f"(not (= {' '.join(self.dice.sample(list(scope), 2))}))"
        atom = self.atom(self.changing | self.static, scope)
        return "(and)" if not atom else f"(not {atom})" if self.chance(0.25) else atom

    def quantified(self, word, scope, body):
        variable = {f"?q{len(scope)}": self.dice.choice([*TYPES, "ghost"])}
        return f"({word} ({typed(variable)}) {body(scope | variable)})"

    def condition(self, scope):
        kind = self.dice.choice(["or", "exists", "forall", *[""] * 6]) if self.is_adl else ""
        if kind == "or":
            return f"(or {self.literal(scope)} {self.literal(scope)})"
        if kind:
            word = "and" if kind == "exists" else "imply"
            return self.quantified(
                kind, scope, lambda s: f"({word} {self.literal(s)} {self.literal(s)})"
            )
        return self.literal(scope)

    def change(self, scope):
        if self.chance(0.25) and (number := self.atom(self.functions, scope)):
            word = self.dice.choice(["increase", "increase", "decrease"])
            return f"({word} {number} {self.dice.randint(1, 2)})"
        atom = self.atom(self.changing, scope)
        return "(and)" if not atom else f"(not {atom})" if self.chance(0.3) else atom

    def effect(self, scope, share=0.25):
        def conditional(own):
            return f"(when {self.literal(own)} {self.change(own)})"

        if not (self.is_adl and self.chance(share)):
            return self.change(scope)
        return (
            self.quantified("forall", scope, conditional)
            if self.chance(0.4)
            else conditional(scope)
        )

    def written(self, name, scope, conditions, effects):
        if self.has_costs:
            effects.append(f"(increase (total-cost) {self.dice.randint(0, 3)})")
        return f"""(:action {name} :parameters ({typed(scope)})
            :precondition {listed("and", conditions)} :effect {listed("and", effects)})"""

    def move(self, name):
        mover = {"?m": self.dice.choice(["van", self.position[0]])} if self.position[1:] else {}
        scope, start, end = mover | {"?from": "town", "?to": "town"}, "?from", "?to"
        if "hub" in self.constants and self.chance(0.25):
            start, end = self.dice.choice([("hub", end), (start, "hub")])
        who = ["ace"] if mover and "ace" in self.constants and self.chance(0.2) else list(mover)
        old, new = (listed("at", [*who, place]) for place in (start, end))
        roads = [f"(road {start} {end})", f"(road {end} {start})"]
        conditions = [old, self.dice.choice([roads[0], roads[0], listed("or", roads), "(and)"])]
        conditions += [self.condition(scope) for _ in range(self.dice.choice([0, 0, 1]))]
        effects = [f"(not {old})", new]
        effects += [self.effect(scope, 0.8) for _ in range(self.dice.choice([0, 0, 1, 1]))]
        if self.position[0] == "thing" and self.is_adl and self.chance(0.3):
            aboard = self.literal(scope | {"?load": "box"})
            along = f"(and (not (at ?load {start})) (at ?load {end}))"
            effects.append(
                f"(forall (?load - box) (when (and (at ?load {start}) {aboard}) {along}))"
            )
        return self.written(name, scope, conditions, effects)

    def action(self, name):
        scope = {
            f"?x{k}": self.dice.choice(TYPES) for k in range(self.dice.choice([0, 1, 2, 2, 3, 3]))
        }
        conditions = [self.condition(scope) for _ in range(self.dice.randint(0, 2))]
        effects = [self.effect(scope) for _ in range(self.dice.randint(1, 3))]
        if self.position and (place := self.atom({"at": self.position}, scope)):
            conditions += [place] * self.chance(0.7)
            effects += [self.dice.choice([place, f"(not {place})"])] * self.chance(0.15)
        return self.written(name, scope, conditions, effects)

    def problem(self, spare=0):
        """So many `spare` objects of one type are in no atom, and come first."""
        dice = self.dice
        counts = {
            "van": dice.choice([0, 1, 1, 2]),
            "box": dice.randint(0, 3),
            "town": dice.randint(1, 4),
        }
        own = {f"{type}{k}": type for type, count in counts.items() for k in range(count)}
        objects = self.constants | own

        def cells(name, types):
            axes = [[one for one in objects if is_a(objects[one], type)] for type in types]
            return [listed(name, choice) for choice in itertools.product(*axes)]

        facts = []
        for name, types in (self.changing | self.static).items():
            share = dice.choice([0, 0.2, 0.5] if name in self.changing else [0.1, 0.3, 0.6, 0.9])
            facts += [cell for cell in cells(name, types) if self.chance(share)]
        towns = [one for one in objects if objects[one] == "town"]
        for mover in cells("at", self.position[:-1]) if self.position else ():
            facts.append(f"{mover[:-1]} {dice.choice(towns)})")
        for name, types in self.functions.items():
            facts += [
                f"(= {cell} {dice.randint(0, 3)})"
                for cell in cells(name, types)
                if self.chance(0.95)
            ]
        metric = "(:metric minimize (total-cost))" * (self.has_costs and self.chance(0.8))
        type = dice.choice(list(counts))
        own = {f"spare{k}": type for k in range(spare)} | own

        def text(goal):
            return f"""(define (problem p) (:domain random) (:objects {typed(own)})
              (:init {" ".join(facts)}) (:goal {goal}) {metric})"""

        return text(self.goal(Checker(self.text, text("(and)")), objects))

    def goal(self, checker, objects):
        """Some of what holds after a random walk, and did not before."""
        dice, atoms, numbers = self.dice, set(checker.atoms), dict(checker.numbers)
        for _ in range(dice.choice([10, 30, 100])):
            name = dice.choice(list(checker.actions))
            words = checker.actions[name][":parameters"]
            axes = [[one for one in objects if is_a(objects[one], type)] for type in words[2::3]]
            if all(axes):
                checker.tries(name, *map(dice.choice, axes))
        news = [listed(name, rest) for name, *rest in sorted(checker.atoms - atoms)]
        news += [
            f"(not {listed(name, rest)})"
            for name, *rest in sorted(atoms - checker.atoms)
            if self.chance(0.3)
        ]
        for (name, *rest), value in checker.numbers.items():
            if name != "total-cost" and value != numbers[name, *rest]:
                sign = dice.choice(["=", ">=" if value > numbers[name, *rest] else "<="])
                news.append(f"({sign} {listed(name, rest)} {value})")
        goals = dice.sample(news, min(len(news), dice.randint(1, 4)))
        self.has_work |= len(goals) > 1
        if self.is_adl and goals and self.chance(0.3):
            goals[0] = f"(or {self.literal(objects)} {goals[0]})"
        for _ in range(dice.choice([0, 0, 6]) if self.is_adl else 0):
            extra = self.condition(objects)
            if checker.is_true(parse(extra)[0]):
                goals.append(extra)
        return listed("and", goals)


def random_files(dice, spare=0):
    """A domain and up to three problems. The last has the `spare` objects."""
    while True:
        domain, count = RandomDomain(dice), dice.randint(1, 3)
        problems = {f"p{k}.pddl": domain.problem(spare * (k == count - 1)) for k in range(count)}
        if domain.has_work:
            return {"domain.pddl": domain.text, **problems}
