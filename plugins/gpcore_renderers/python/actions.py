"""Actions as Python functions over objects."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen

from gpcore import Call, Domain
from gpcore.toolkit import OPEN, Action, Condition, Expression, Operation, Read, binding_order
from gpcore_renderers.python.naming import Names

INDENT = "    "


@frozen
class Translator:
    """`terms` has the Python for each name's object, and `types` the type that it counts in."""

    domain: Domain
    terms: Mapping[str, str]
    types: Mapping[str, str]

    def condition(self, condition: Condition) -> str:
        left, right = self.sides(condition.left, condition.right)
        if isinstance(condition.left, Read) and right == "0" and condition.operator in ("==", "!="):
            return left if condition.operator == "!=" else f"not {left}"
        return f"{left} {condition.operator} {right}"

    def sides(self, left: Expression, right: Expression) -> tuple[str, str]:
        if isinstance(left, str) and isinstance(right, str):
            type = self.domain.common_type(self.types[left], self.types[right])
            return self._position(left, type), self._position(right, type)
        return self.value(left), self.value(right)

    def value(self, expression: Expression) -> str:
        match expression:
            case Operation(operator, left, right):
                return f"({self.value(left)} {operator} {self.value(right)})"
            case Read(variable, _, goal):
                return f"m.{'goal' if goal else 'state'}[{variable!a}][{self.index(expression)}]"
            case str():
                return self._position(expression)
        return str(expression)

    def index(self, read: Read) -> str:
        pairs = zip(read.indices, self.domain.variables[read.variable], strict=True)
        objects = [self.object(index, type) for index, type in pairs]
        return ", ".join(objects) + "," * (len(objects) == 1) if objects else "()"

    def object(self, name: str | int, type: str) -> str:
        if isinstance(name, int):
            return f"m.object({type!a}, {name})"
        return self.terms.get(name) or ascii(name)

    def _position(self, name: str, type: str | None = None) -> str:
        return f"m.position[{type or self.types[name]!a}][{self.terms[name]}]"


def action_function(form: Call, domain: Domain, identifiers: Names) -> Iterator[str]:
    """A function that applies the action, or raises `Inapplicable`."""
    action = domain.action(form.action, form.arguments)
    own = {name: identifiers.parameters[name] for name in action.parameters}
    terms = {name: f"m.pointers[{name!a}].object" for name in domain.pointers} | own
    types = {name: pointer.type for name, pointer in domain.pointers.items()} | dict(
        action.parameters
    )
    python = Translator(domain, terms, types)
    given = [own[name] for name in form.arguments if name != OPEN]
    yield f"def {identifiers.functions[form]}({', '.join(['m', *given])}):"
    yield from (INDENT + line for line in _search(action, form, python))
    yield from (INDENT + line for line in _effects(action, python))


def _search(action: Action, form: Call, python: Translator) -> Iterator[str]:
    """Check the preconditions, and bind open arguments in the order in which gpcore does."""

    def all_of(conditions: Sequence[Condition]) -> str:
        return " and ".join(map(python.condition, conditions))

    unbound = [
        p for p, given in zip(action.parameters, form.arguments, strict=True) if given == OPEN
    ]
    ready, stages = binding_order(action.preconditions, unbound)
    for condition in ready:
        yield f"m.require({python.condition(condition)})"
    starts = [k for k, stage in enumerate(stages) if stage.independent]
    for start, stop in zip(starts, [*starts[1:], len(stages)], strict=False):
        bound = ", ".join(python.terms[stage.name] for stage in stages[start:stop])
        bound = f"({bound})" if stop - start > 1 else bound
        yield from (f"{bound} = m.first(", f"{INDENT}{bound}")
        for name, conditions, _ in stages[start:stop]:
            yield f"{INDENT}for {python.terms[name]} in m.objects[{action.parameters[name]!a}]"
            yield from [f"{INDENT}if {all_of(conditions)}"] * bool(conditions)
        yield ")"


def _effects(action: Action, python: Translator) -> Iterator[str]:
    step = ", ".join([ascii(action.name), *(python.terms[name] for name in action.parameters)])
    yield "m.apply("
    yield f"{INDENT}({step}{',' * (not action.parameters)}),"
    for effect in action.ordered_effects:
        index = f"({python.index(effect.left)})" if effect.left.indices else "()"
        cell = f"{effect.left.variable!a}, {index}"
        yield f"{INDENT}({cell}, {effect.operator!a}, {python.value(effect.right)}),"
    if action.cost is not None:
        yield f"{INDENT}cost={python.value(action.cost)},"
    yield ")"
    if action.sets_flags:
        yield f"m.result = {python.value(action.effects[-1].left)}"
