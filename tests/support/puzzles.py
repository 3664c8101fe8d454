"""Small random PDDL tasks that may have no plan, and a plain search that tells which have one.

Nothing here shares code with gpcore. Goals and conditions have quantifiers, derived predicates
and numbers, and some predicates are read by nothing but the goal.
"""

import random
from collections import deque

from plan_checkers import Checker, parse

TYPES = ["room", "tool"]
WHOLE = ["0", "1", "2", "3"]
DECIMAL = ["0.1", "0.5", "1.05", "3", "1.4142135623730951"]
MAX_STATES = 1500


def both(formulas):
    return f"(and {' '.join(formulas)})"


def typed(variables):
    return " ".join(f"{name} - {type}" for name, type in variables.items())


class Puzzle:
    """`domain` and `problem` are the texts. A `scope` gives the type of each name that is known."""

    def __init__(self, seed):
        self.dice = dice = random.Random(seed)
        self.objects = {f"{t}{k}": t for t in TYPES for k in range(dice.randint(1, 3))}
        self.tested = self.signatures("p", dice.randint(2, 4), most=2)
        self.untested = {f"w{k}": [dice.choice(TYPES)] for k in range(dice.randint(1, 2))}
        self.functions = self.signatures("f", dice.choice([0, 0, 1, 2]), most=1)
        self.has_decimals = dice.random() < 0.3
        self.derived, self.names = {}, (f"?v{k}" for k in range(10**6))
        self.domain = self.random_domain()
        self.problem = self.random_problem()

    def signatures(self, letter, count, most):
        arities = (self.dice.randint(0, most) for _ in range(count))
        return {f"{letter}{k}": self.dice.choices(TYPES, k=n) for k, n in enumerate(arities)}

    def variables(self, types):
        return {next(self.names): type for type in types}

    def declared(self, signatures):
        return " ".join(f"({name} {typed(self.variables(t))})" for name, t in signatures.items())

    def random_domain(self):
        actions = [self.action(k) for k in range(self.dice.randint(2, 4))]
        rules = [self.rule(f"d{k}") for k in range(self.dice.choice([0, 1, 2]))]
        actions += [self.action(len(actions), self.tested | self.derived)]
        functions = f"(:functions {self.declared(self.functions)})" if self.functions else ""
        return f"""(define (domain puzzle) (:requirements :adl :fluents :derived-predicates)
          (:types {" ".join(TYPES)}) (:constants room0 - room tool0 - tool)
          (:predicates {self.declared(self.tested | self.untested | self.derived)}) {functions}
          {" ".join(rules + actions)})"""

    def scope_of(self, variables):
        return {"room0": "room", "tool0": "tool"} | variables

    def rule(self, name):
        head = self.variables(self.dice.choices(TYPES, k=self.dice.randint(0, 1)))
        body = self.formula(self.tested | self.untested | self.derived, self.scope_of(head), 2)
        self.derived[name] = list(head.values())
        return f"(:derived ({name} {typed(head)}) {body})"

    def action(self, number, readable=None):
        dice, readable = self.dice, readable or self.tested
        parameters = self.variables(dice.choices(TYPES, k=dice.randint(0, 2)))
        scope = self.scope_of(parameters)
        needs = [self.formula(readable, scope, dice.choice([0, 0, 1, 2])) for _ in range(2)]
        effects = [self.effect(readable, scope) for _ in range(dice.randint(1, 3))]
        effects += [self.change(name, scope) for name in self.functions if dice.random() < 0.5]
        return f"""(:action a{number} :parameters ({typed(parameters)})
          :precondition {both(needs[: dice.randint(0, 2)])} :effect {both(effects)})"""

    def effect(self, readable, scope):
        chance = self.dice.random()
        if chance < 0.1:
            variable = self.variables([self.dice.choice(TYPES)])
            return f"(forall ({typed(variable)}) {self.effect(readable, scope | variable)})"
        literal = self.literal(self.tested | self.untested, scope)
        return f"(when {self.formula(readable, scope, 1)} {literal})" if chance < 0.25 else literal

    def change(self, function, scope):
        cell = self.atom({function: self.functions[function]}, scope)
        word = self.dice.choice(["increase", "increase", "decrease", "assign", "scale-up"])
        return f"({word} {cell} {self.term(scope, self.dice.choice([0, 0, 1]))})"

    def atom(self, signatures, scope):
        """It takes variables rather than objects."""
        name, arguments = self.dice.choice(list(signatures)), []
        for type in signatures[name]:
            fitting = [word for word, own in scope.items() if own == type]
            weights = [6 if word.startswith("?") else 1 for word in fitting]
            arguments += self.dice.choices(fitting, weights)
        return f"({' '.join([name, *arguments])})"

    def literal(self, predicates, scope):
        atom = self.atom(predicates, scope)
        return atom if self.dice.random() < 0.65 else f"(not {atom})"

    def number(self):
        return self.dice.choice(DECIMAL if self.has_decimals else WHOLE)

    def term(self, scope, depth):
        if depth:
            sign = self.dice.choice("+-*/" if self.has_decimals else "+-*")
            divisor = self.dice.choice([self.atom(self.functions, scope), "3"])
            return (
                f"({sign} {self.term(scope, 0)} {divisor if sign == '/' else self.term(scope, 0)})"
            )
        return self.atom(self.functions, scope) if self.dice.random() < 0.3 else self.number()

    def formula(self, predicates, scope, depth):
        word = self.dice.choice(["and", "and", "or", "imply", "exists", "exists", "forall"])
        if not depth and self.functions and self.dice.random() < 0.25:
            sign, cell = (
                self.dice.choice(["<", "<=", "=", ">=", ">"]),
                self.atom(self.functions, scope),
            )
            return f"({sign} {cell} {self.term(scope, self.dice.choice([0, 0, 1]))})"
        if not depth:
            return self.literal(predicates, scope)
        if word in ("exists", "forall"):
            variable = self.variables([self.dice.choice(TYPES)])
            inner = self.formula(predicates, scope | variable, depth - 1)
            return f"({word} ({typed(variable)}) {inner})"
        members = (self.formula(predicates, scope, self.dice.randrange(depth)) for _ in range(2))
        return f"({word} {' '.join(members)})"

    def mixed_goal(self):
        """One condition reads both a named cell, and cells that only its quantifier picks."""
        name = self.dice.choice(list(self.untested))
        variables = self.variables(self.untested[name])
        members = [f"({name} {' '.join(variables)})", self.literal(self.tested, self.objects)]
        word = self.dice.choice(["exists", "forall"])
        return f"({word} ({typed(variables)}) {both(members)})"

    def random_problem(self):
        """Most goals are false at first, and many true after some random steps."""
        dice, everything = self.dice, self.tested | self.untested | self.derived
        facts = {self.atom(self.tested | self.untested, self.objects) for _ in range(4)}
        for name, types in self.functions.items():
            cells = [f"{name} {o}" for o, own in self.objects.items() if [own] == types] or [name]
            facts |= {f"(= ({cell}) {self.number()})" for cell in cells if dice.random() < 0.97}
        others = {name: type for name, type in self.objects.items() if not name.endswith("0")}
        start = f"""(define (problem p) (:domain puzzle) (:objects {typed(others)})
          (:init {" ".join(sorted(facts))})"""
        first, later = Checker(self.domain, start + ")"), Checker(self.domain, start + ")")
        for step in dice.choices(ground_actions(later), k=12):
            later.tries(*step)
        is_reached, is_mixed = dice.random() < 0.6, dice.random() < 0.4
        for _ in range(30):
            parts = [dice.choice([0, 1, 2, 3]) for _ in range(dice.randint(1, 2))]
            goal = both(self.formula(everything, self.objects, depth) for depth in parts)
            if is_mixed:
                goal = self.mixed_goal()
            if not holds(first, goal) and (holds(later, goal) or not is_reached):
                break
        return f"{start} (:goal {goal}))"


def holds(checker, formula):
    return checker.is_true(parse(formula)[0])


def ground_actions(checker):
    return [
        (name, *binding.values())
        for name, action in checker.actions.items()
        for binding in checker.bindings(action[":parameters"], {})
    ]


def shortest_plan(domain, problem):
    """By breadth-first search. None if there is none among the first MAX_STATES states."""
    checker = Checker(domain, problem)
    steps, (goal,) = ground_actions(checker), checker.sections[":goal"]

    def state():
        return frozenset(checker.atoms), frozenset(checker.numbers.items())

    plans = {state(): []}
    waiting = deque(plans)
    if checker.is_true(goal):
        return []
    while waiting and len(plans) < MAX_STATES:
        atoms, numbers = before = waiting.popleft()
        for step in steps:
            checker.atoms, checker.numbers = set(atoms), dict(numbers)
            checker.tries(*step)
            if state() not in plans:
                plans[state()] = [*plans[before], step]
                if checker.is_true(goal):
                    return plans[state()]
                parts = (n for v in checker.numbers.values() for n in v.as_integer_ratio())
                if all(abs(part) < 10**60 for part in parts):
                    waiting.append(state())
    return None
