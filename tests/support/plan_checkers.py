"""Two judges of plans that share no code with gpcore, and a shuffler of PDDL problems."""

import operator
import re
from fractions import Fraction
from functools import reduce
from itertools import product
from pathlib import Path


def unified_planning_accepts(domain_file, problem_file, plan):
    from unified_planning.engines import SequentialPlanValidator, ValidationResultStatus
    from unified_planning.io import PDDLReader

    reader = PDDLReader()
    problem = reader.parse_problem(str(domain_file), str(problem_file))
    result = SequentialPlanValidator().validate(problem, reader.parse_plan_string(problem, plan))
    return result.status == ValidationResultStatus.VALID


def parse(text):
    stack = [[]]
    for token in re.findall(r"[()]|\??[^\s()?]+", re.sub(";.*", "", text.lower())):
        if token == "(":
            stack.append([])
        else:
            item = stack.pop() if token == ")" else token
            stack[-1].append(item)
    return stack[0]


def number(word):
    value = Fraction(word)
    return value if value.denominator > 1 else int(value)


def divide(a, b):
    if b == 0:
        raise KeyError("The quotient is undefined.")
    return Fraction(a) / b


ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": divide}
CHANGES = {"increase": "+", "decrease": "-", "scale-up": "*", "scale-down": "/"}
COMPARISONS = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Checker:
    """PDDL's definition of a plan, written plainly. It is fast enough for large problems."""

    def __init__(self, domain_file, problem_file):
        """Each is a path, or the text itself."""
        texts = (
            f if "(" in str(f) else Path(f).read_text("latin-1")
            for f in (domain_file, problem_file)
        )
        domain, problem = (parse(text)[-1] for text in texts)
        self.sections = sections = {section[0]: section[1:] for section in domain[2:] + problem[2:]}
        self.actions = {
            s[1]: dict(zip(s[2::2], s[3::2], strict=True)) for s in domain[2:] if s[0] == ":action"
        }
        self.rules = [s[1:] for s in domain[2:] if s[0] == ":derived"]
        self.derived = {head[0] for head, _ in self.rules}
        self.asked = set()
        self.objects = typed_pairs(sections.get(":constants", [])) | typed_pairs(
            sections.get(":objects", [])
        )
        self.parents = typed_pairs(sections.get(":types", []))
        self.atoms = {tuple(fact) for fact in sections[":init"] if fact[0] not in ("=", "not")}
        self.numbers = {("total-cost",): 0}
        self.numbers |= {tuple(f[1]): number(f[2]) for f in sections[":init"] if f[0] == "="}

    def is_a(self, type, wanted):
        if isinstance(wanted, list):
            return any(self.is_a(type, member) for member in wanted[1:])
        return wanted in (type, "object") or (
            type != "object" and self.is_a(self.parents.get(type, "object"), wanted)
        )

    def bindings(self, variables, outer):
        types = typed_pairs(variables)
        axes = [[o for o, own in self.objects.items() if self.is_a(own, t)] for t in types.values()]
        return (outer | dict(zip(types, choice, strict=True)) for choice in product(*axes))

    def value(self, term, binding):
        if isinstance(term, str):
            name = binding.get(term, term)
            return name if name in self.objects else number(name)
        if term[0] in ARITHMETIC:
            values = [self.value(part, binding) for part in term[1:]]
            return reduce(ARITHMETIC[term[0]], [0] * (len(values) == 1) + values)
        return self.numbers[ground(term, binding)]

    def holds(self, formula, binding):
        match formula:
            case [] | ["and", *_] | ["or", *_]:
                members = [(member, binding) for member in formula[1:]]
                return self.joined(members, decisive=formula[:1] == ["or"])
            case ["not", inner]:
                return not self.holds(inner, binding)
            case ["imply", cause, result]:
                return self.holds(["or", ["not", cause], result], binding)
            case ["forall" | "exists" as word, variables, inner]:
                members = ((inner, own) for own in self.bindings(variables, binding))
                return self.joined(members, decisive=word == "exists")
            case [sign, left, right] if sign in COMPARISONS:
                return COMPARISONS[sign](self.value(left, binding), self.value(right, binding))
            case [name, *_] if name in self.derived:
                return self.is_derived(ground(formula, binding))
        return ground(formula, binding) in self.atoms

    def is_derived(self, atom):
        """No atom may lean on itself."""
        if atom in self.asked:
            return False
        self.asked.add(atom)
        try:
            return self.joined(self.bodies(*atom), decisive=True)
        finally:
            self.asked.remove(atom)

    def bodies(self, name, *arguments):
        for head, body in (rule for rule in self.rules if rule[0][0] == name):
            types = typed_pairs(head[1:])
            binding = dict(zip(types, arguments, strict=True))
            if all(self.is_a(self.objects[binding[p]], type) for p, type in types.items()):
                yield body, binding

    def joined(self, members, decisive):
        """An undefined number does no harm where another member decides the matter."""
        undefined = None
        for member, binding in members:
            try:
                if self.holds(member, binding) == decisive:
                    return decisive
            except KeyError as error:
                undefined = error
        if undefined:
            raise undefined
        return not decisive

    def changes(self, effect, binding):
        match effect:
            case [] | ["and", *_]:
                for member in effect[1:]:
                    yield from self.changes(member, binding)
            case ["forall", variables, inner]:
                for own in self.bindings(variables, binding):
                    yield from self.changes(inner, own)
            case ["when", condition, inner]:
                yield from self.changes(inner, binding) if self.holds(condition, binding) else ()
            case ["not", atom]:
                yield "not", ground(atom, binding), None
            case [word, list(cell), amount] if word in ("assign", *CHANGES):
                yield word, ground(cell, binding), self.value(amount, binding)
            case _:
                yield "true", ground(effect, binding), None

    def is_true(self, formula):
        """False also if it reads an undefined number."""
        try:
            return self.holds(formula, {})
        except KeyError:
            return False

    def tries(self, name, *arguments):
        """Apply an action, unless it is inapplicable or reads an undefined number."""
        atoms, numbers = set(self.atoms), dict(self.numbers)
        try:
            return self.apply(name, *arguments)
        except KeyError:
            self.atoms, self.numbers = atoms, numbers
            return False

    def apply(self, name, *arguments):
        action = self.actions[name]
        parameters = typed_pairs(action.get(":parameters", []))
        binding = dict(zip(parameters, arguments, strict=True))
        fits = all(self.is_a(self.objects[binding[p]], type) for p, type in parameters.items())
        if not (fits and self.holds(action.get(":precondition", []), binding)):
            return False
        for word, cell, amount in sorted(
            self.changes(action[":effect"], binding), key=lambda c: c[0]
        ):
            if word in ("not", "true"):
                (self.atoms.add if word == "true" else self.atoms.discard)(cell)
            elif word == "assign":
                self.numbers[cell] = amount
            else:
                self.numbers[cell] = ARITHMETIC[CHANGES[word]](self.numbers[cell], amount)
        return True


def ground(atom, binding):
    return tuple(binding.get(word, word) for word in atom)


def cost_if_valid(domain_file, problem_file, plan):
    """A valid plan's cost, which is its length unless the problem has a metric. Otherwise None."""
    checker, steps = Checker(domain_file, problem_file), parse(plan)
    try:
        is_valid = all(checker.apply(*step) for step in steps)
        is_valid = is_valid and checker.holds(checker.sections[":goal"][0], {})
    except KeyError:  # A number is undefined, or a name unknown.
        return None
    cost = checker.numbers["total-cost",] if ":metric" in checker.sections else len(steps)
    return cost if is_valid else None


def typed_pairs(words):
    found, rest = {}, iter(words)
    waiting = []
    for word in rest:
        if word.startswith("-"):
            found |= dict.fromkeys(waiting, word[1:] or next(rest))
            waiting = []
        else:
            waiting.append(word)
    return found | dict.fromkeys(waiting, "object")


def shuffled(text, random):
    """A problem with its objects, initial atoms and goal atoms in another order."""
    (problem,) = parse(text)
    for section in problem[2:]:
        if section[0] == ":objects":
            pairs = list(typed_pairs(section[1:]).items())
            section[1:] = [f"{name} - {type}" for name, type in random.sample(pairs, len(pairs))]
        listed = section[1] if section[0] == ":goal" else section
        if listed[0] in (":init", "and"):
            listed[1:] = random.sample(listed[1:], len(listed) - 1)

    def text_of(item):
        return item if isinstance(item, str) else "(" + " ".join(map(text_of, item)) + ")\n"

    return text_of(problem)
