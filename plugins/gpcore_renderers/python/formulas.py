"""The model's formulas as Python expressions, with searches for objects where they need any."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from attrs import evolve, frozen

from gpcore import Domain
from gpcore.model.expressions import APART, DEFINED
from gpcore.model.numbers import Number
from gpcore.programs.binding import binding_order, guides
from gpcore.toolkit import Condition, Exists, Expression, Operation, Read
from gpcore_renderers.python.naming import Names

INDENT = "    "
_FUNCTIONS = {"min": "min", "max": "max", "/": "ratio", "//": "quotient", "%": "remainder"}


def indented(lines: Iterable[str]) -> list[str]:
    return [INDENT + line for line in list(lines) or ["pass"]]


def number_text(number: Number) -> str:
    return str(number) if isinstance(number, int) else f"Fraction('{number}')"


def around(before: str, lines: Iterable[str], after: str) -> list[str]:
    return (before + "\n".join(lines) + after).split("\n")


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
        is_truth = isinstance(condition.left, Read | Exists) and right == "0"
        if is_truth and condition.operator in ("==", "!="):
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
                return f"bool({inner.exists(conditions, dict(variables)) or True})"
            case Operation("abs", inner_value):
                return f"abs({self.value(inner_value)})"
            case Operation(operator, left, right) if operator in _FUNCTIONS:
                return f"{_FUNCTIONS[operator]}({self.value(left)}, {self.value(right)})"
            case Operation(operator, left, right):
                return f"({self.value(left)} {operator} {self.value(right)})"
            case Read(variable) if observation := self.domain.observations.get(variable):
                types = dict(observation.variables)
                inner = self.with_names(
                    dict(zip(types, self.objects(expression), strict=True)), types
                )
                return inner.value(Exists((), observation.conditions))
            case Read(variable, unmet=True):
                return f"m.goal_test.gap({variable!a}, {self.cell(expression)})"
            case Read(variable, _, goal):
                return f"m.{'goal' if goal else 'state'}[{variable!a}][{self.index(expression)}]"
            case str():
                return self._position(expression)
        return number_text(expression)

    def index(self, read: Read) -> str:
        objects = self.objects(read)
        return ", ".join(objects) + "," * (len(objects) == 1) if objects else "()"

    def cell(self, read: Read) -> str:
        return f"({self.index(read)})" if read.indices else "()"

    def objects(self, read: Read) -> list[str]:
        pairs = zip(read.indices, self.domain.readable[read.variable], strict=True)
        return [self.object(index, type) for index, type in pairs]

    def object(self, name: str | int, type: str) -> str:
        if isinstance(name, int):
            return f"m.object({type!a}, {name})"
        return self.terms.get(name) or ascii(name)

    def candidates(
        self,
        name: str,
        conditions: Sequence[Condition],
        later: Collection[str],
        more: str = "",
        hints: Sequence[str] = (),
    ) -> str:
        """A `for` clause over the objects for a name, while the `later` names have none."""

        def pattern(atom: Read) -> str:
            table = "unmet" if atom.unmet else "goal" if atom.goal else "state"
            pairs = zip(atom.indices, self.domain.variables[atom.variable], strict=True)
            terms = [
                "HERE" if i == name else "ANY" if i in later else self.object(i, t)
                for i, t in pairs
            ]
            return f"(m.{table}[{atom.variable!a}], {', '.join(terms)})"

        atoms = (one for one in guides(name, conditions) if one.variable in self.domain.variables)
        patterns = ", ".join([*map(pattern, atoms), *hints])
        lists = f", lambda: [{patterns}]" if patterns else ""
        return f"for {self.terms[name]} in m.those({self.types[name]!a}{lists}{more})"

    def clauses(
        self,
        conditions: Sequence[Condition],
        unbound: Mapping[str, str],
        provisos: Sequence[Condition] = (),
    ) -> tuple[list[str], list[list[str]]]:
        """The tests that need no unbound name, and clauses for each independent group of those.

        They bind the names in the order in which gpcore does.
        """
        ready, stages = binding_order(conditions, list(unbound), provisos)
        groups: list[list[str]] = []
        for number, (name, own, is_independent) in enumerate(stages):
            if is_independent:
                groups.append([])
            later = [stage.name for stage in stages[number + 1 :]]
            groups[-1].append(self.candidates(name, conditions, later))
            if own:
                groups[-1].append(f"if {self.all_of(own)}")
        return list(map(self.condition, ready)), groups

    def exists(self, conditions: Sequence[Condition], unbound: Mapping[str, str]) -> str:
        """Whether some objects for the unbound names meet the conditions."""
        tests, groups = self.clauses(conditions, unbound)
        return " and ".join([*tests, *(f"any(True {' '.join(group)})" for group in groups)])

    def choices(self, names: Sequence[str], all_clauses: Sequence[str]) -> Iterator[str]:
        """The lines of a function that gives the objects for each way through some clauses."""
        listed = ", ".join(self.terms[name] for name in names) + "," * (len(names) == 1)
        if not (all_clauses and all_clauses[0].startswith("for ")):
            all_clauses = ["for _ in [None]", *all_clauses]
        yield from ("lambda: (", f"{INDENT}({listed})", *(INDENT + one for one in all_clauses), ")")

    def _position(self, name: str, type: str | None = None) -> str:
        return f"m.position[{type or self.types[name]!a}][{self.terms[name]}]"
