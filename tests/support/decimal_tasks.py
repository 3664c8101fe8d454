"""Random PDDL tasks with decimals, division and derived predicates."""

from helpers import pddl

NUMBERS = ["0", "1", "2", "3", "0.1", "0.2", "0.3", "0.5", "1.5", "-0.25", "2.50", ".75"]
OBJECTS = {"thing": ["a", "b", "j"], "jug": ["j"]}


class Maker:
    def __init__(self, random):
        self.random, self.derived = random, []

    def cell(self, terms, names=("level", "rate", "total")):
        name = self.random.choice(names)
        return "(total)" if name == "total" else f"({name} {self.random.choice(terms)})"

    def value(self, terms, depth=2):
        chance = self.random.random()
        if depth == 0 or chance < 0.55:
            return self.cell(terms) if chance < 0.3 else self.random.choice(NUMBERS)
        sign, left = self.random.choice("+-*/"), self.value(terms, depth - 1)
        right = self.value(terms, depth - 1)
        return f"({sign} {left} {'0.4' if right == '0' else right})"

    def condition(self, terms, depth=2):
        chance, pick = self.random.random(), self.random.choice
        if chance < 0.25 and self.derived:
            return f"({pick(self.derived)} {pick(terms)})"
        if chance < 0.35:
            return f"(on {pick(terms)})"
        if depth == 0 or chance < 0.7:
            sign = pick(["<", "<=", ">", ">=", "="])
            return f"({sign} (+ {self.cell(terms)} {self.value(terms, 1)}) {self.value(terms)})"
        word = pick(["not", "or", "and", "exists", "forall"])
        if word in ("exists", "forall"):
            return f"({word} (?y - thing) {self.condition([*terms, '?y'], depth - 1)})"
        members = (self.condition(terms, depth - 1) for _ in range(1 if word == "not" else 2))
        return f"({word} {' '.join(members)})"

    def change(self, cell, terms):
        word = self.random.choice(["assign", "increase", "decrease", "scale-up", "scale-down"])
        value = self.value(terms, 1)
        return f"({word} {cell} {'0.4' if value == '0' else value})"

    def action(self, number):
        terms = ["?y", "a"]  # Named like the variables of the rules.
        level = self.change("(level ?y)", terms)
        if self.random.random() < 0.3:
            level = f"(forall (?z - thing) {self.change('(level ?z)', ['?z', '?y'])})"
        other = self.random.choice(["(on ?y)", "(not (on ?y))", self.change("(total)", terms)])
        return f"""(:action act{number} :parameters (?y - thing)
          :precondition (or {self.condition(terms)} {self.condition(terms)})
          :effect (and {level} (when {self.condition(terms, 1)} {other})
                       (increase (total-cost) {self.random.choice(["0.1", "(rate ?y)", "2"])})))"""

    def files(self):
        rules = []
        for name in ("good", "fine"):
            for type in self.random.sample(list(OBJECTS), self.random.randint(1, 2)):
                rules.append(f"(:derived ({name} ?x - {type}) {self.condition(['?x', 'a'])})")
            self.derived.append(name)
        cells = [f"({name} {one})" for name in ("level", "rate") for one in OBJECTS["thing"]]
        values = [f"(= {cell} {self.random.choice(NUMBERS)})" for cell in (*cells, "(total)")]
        return pddl(
            f"""(:types jug - thing) (:constants a - thing)
            (:predicates (on ?x - thing) (good ?x - thing) (fine ?x - thing))
            (:functions (level ?x - thing) (rate ?x - thing) (total) (total-cost))
            {" ".join(rules)} {" ".join(map(self.action, range(2)))}""",
            f"""(:objects b - thing j - jug) (:init (on b) {" ".join(values)})
            (:goal {self.condition(OBJECTS["thing"])}) (:metric minimize (total-cost))""",
        )

    def plan(self):
        steps = (
            (f"act{self.random.randrange(2)}", self.random.choice(OBJECTS["thing"]))
            for _ in range(self.random.randint(0, 3))
        )
        return tuple(steps)
