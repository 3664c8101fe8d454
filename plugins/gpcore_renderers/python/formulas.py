"""The model's formulas as Python expressions."""

from collections.abc import Mapping, Sequence

from attrs import evolve, frozen

from gpcore import Domain
from gpcore.toolkit import APART, DEFINED, Condition, Exists, Expression, Operation, Read
from gpcore_renderers.python import search
from gpcore_renderers.python.naming import Names

_FUNCTIONS = {"min": "min", "max": "max", "//": "quotient", "%": "remainder"}


@frozen
class Translator:
    """`terms` has the Python for each name's object, and `types` the type that it counts in."""

    domain: Domain
    terms: Mapping[str, str]
    types: Mapping[str, str]
    identifiers: Names

    def with_names(self, terms: Mapping[str, str], types: Mapping[str, str]) -> "Translator":
        return evolve(self, terms={**self.terms, **terms}, types={**self.types, **types})

    def with_variables(self, variables: Mapping[str, str]) -> "Translator":
        return self.with_names(
            {name: self.identifiers.local(name) for name in variables}, variables
        )

    def all_of(self, conditions: Sequence[Condition]) -> str:
        return " and ".join(map(self.condition, conditions))

    def condition(self, condition: Condition) -> str:
        match condition:
            case Condition(operator, Read() as cell) if operator == DEFINED:
                return f"m.is_defined({cell.variable!a}, {self.cell(cell)})"
            case Condition(operator, Read() as cell, Read() as other) if operator == APART:
                return f"{self.cell(cell)} != {self.cell(other)}"
        left, right = self.sides(condition.left, condition.right)
        if (
            isinstance(condition.left, Read | Exists)
            and right == "0"
            and condition.operator in ("==", "!=")
        ):
            return left if condition.operator == "!=" else f"not {left}"
        return f"{left} {condition.operator} {right}"

    def sides(self, left: Expression, right: Expression) -> tuple[str, str]:
        if isinstance(left, str) and isinstance(right, str):
            type = self.domain.common_type(self.types[left], self.types[right])
            return self._position(left, type), self._position(right, type)
        return self.value(left), self.value(right)

    def value(self, expression: Expression) -> str:
        match expression:
            case Exists(variables, conditions):
                inner = self.with_variables(dict(variables))
                return f"bool({search.exists(conditions, dict(variables), inner) or True})"
            case Operation("abs", inner_value):
                return f"abs({self.value(inner_value)})"
            case Operation(operator, left, right) if operator in _FUNCTIONS:
                return f"{_FUNCTIONS[operator]}({self.value(left)}, {self.value(right)})"
            case Operation(operator, left, right):
                return f"({self.value(left)} {operator} {self.value(right)})"
            case Read(variable, unmet=True):
                return f"m.goal_test.gap({variable!a}, {self.cell(expression)})"
            case Read(variable, _, goal):
                return f"m.{'goal' if goal else 'state'}[{variable!a}][{self.index(expression)}]"
            case str():
                return self._position(expression)
        return str(expression)

    def index(self, read: Read) -> str:
        objects = self.objects(read)
        return ", ".join(objects) + "," * (len(objects) == 1) if objects else "()"

    def cell(self, read: Read) -> str:
        return f"({self.index(read)})" if read.indices else "()"

    def objects(self, read: Read) -> list[str]:
        pairs = zip(read.indices, self.domain.variables[read.variable], strict=True)
        return [self.object(index, type) for index, type in pairs]

    def object(self, name: str | int, type: str) -> str:
        if isinstance(name, int):
            return f"m.object({type!a}, {name})"
        return self.terms.get(name) or ascii(name)

    def _position(self, name: str, type: str | None = None) -> str:
        return f"m.position[{type or self.types[name]!a}][{self.terms[name]}]"
