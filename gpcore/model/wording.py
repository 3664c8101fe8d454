"""Cells and formulas in messages, written as the user's own files write them."""

import re
from collections.abc import Mapping, Sequence

from attrs import frozen

from gpcore.model.domain import Domain
from gpcore.model.expressions import DEFINED, Condition, Exists, Expression, Operation, Read
from gpcore.model.instance import Instance
from gpcore.model.logic import negation
from gpcore.model.numbers import Number


def as_written(name: str) -> str:
    """A variable's name without what has been added to make it unique."""
    return re.split("[ ;]", name)[0]


@frozen
class Wording:
    """For a domain from PDDL it gives `(up a)` and true, and for any other `up[a]` and 1."""

    domain: Domain
    instance: Instance

    def cell(self, variable: str, indices: Sequence[str | int]) -> str:
        """An index is an object's position, or a name to show as it is."""
        types = self.domain.variables.get(variable, ())
        words = tuple(map(self._object, indices, types))
        if self.domain.is_pddl:
            return f"({' '.join((variable, *words))})"
        return str(Read(variable, words))

    def plain_cell(self, variable: str, index: Sequence[int]) -> str:
        """As `up[a]` for any domain, which is how JSON names a cell."""
        objects = self.instance.object_names(self.domain.variables.get(variable, ()), index)
        return str(Read(variable, objects))

    def value(self, variable: str, value: int) -> str:
        """What a cell means that holds an integer."""
        return self.number(variable, self.domain.number(variable, value))

    def number(self, variable: str, value: Number) -> str:
        if self.is_atom(variable):
            return "true" if value else "false"
        return str(value)

    def fact(self, variable: str, indices: Sequence[str | int], value: int) -> str:
        """That a cell has a value."""
        if self.is_atom(variable):
            return self.literal(variable, indices, negated=not value)
        return f"{self.cell(variable, indices)} = {self.value(variable, value)}"

    def literal(self, variable: str, indices: Sequence[str | int], negated: bool) -> str:
        cell = self.cell(variable, indices)
        if not negated:
            return cell
        return f"(not {cell})" if self.domain.is_pddl else f"not {cell}"

    def is_atom(self, variable: str) -> bool:
        return self.domain.is_pddl and variable not in self.domain.functions.values()

    def condition(self, condition: Condition, objects: Mapping[str, str]) -> str:
        """`objects` has the objects that some names stand for."""
        match condition:
            case Condition("==" | "!=" as sign, Read(name) as read, 0) if self.is_atom(name):
                return self.fact(name, self._indices(read, objects), sign == "!=")
            case Condition("==", Exists((), (proviso,)), 0) if proviso.is_proviso:
                return f"(not {self.condition(proviso, objects)})"
            case Condition("==", Exists((), denied), 0):
                return self._joined("or", [negation([one]) for one in denied], objects)
            case Condition("==", Exists() as some, 0):
                return f"(not {self.expression(some, objects)})"
            case Condition("!=", Exists() as some, 0):
                return self.expression(some, objects)
        left = self.expression(condition.left, objects)
        if condition.operator == DEFINED:
            return f"{left} {DEFINED}"
        return f"{left} {condition.operator} {self.expression(condition.right, objects)}"

    def expression(self, expression: Expression, objects: Mapping[str, str]) -> str:
        match expression:
            case str():
                return objects.get(expression) or as_written(expression)
            case Read(name):
                return self.cell(name, self._indices(expression, objects))
            case Operation(operator, left, right):
                sides = self.expression(left, objects), self.expression(right, objects)
                return f"({Operation(operator, *sides)})"
            case Exists(variables, conditions):
                body = self._joined("and", [[one] for one in conditions], objects)
                listed = " ".join(f"{as_written(name)} - {type}" for name, type in variables)
                return f"(exists ({listed}) {body})" if variables else body
        return str(expression)

    def _joined(
        self, word: str, members: Sequence[Sequence[Condition]], objects: Mapping[str, str]
    ) -> str:
        texts = [
            self.condition(own[0], objects)
            if len(own) == 1
            else self.expression(Exists((), tuple(own)), objects)
            for own in members
        ]
        if len(texts) == 1:
            return texts[0]
        inner = " ".join([word, *texts]) if self.domain.is_pddl else f" {word} ".join(texts)
        return f"({inner})"

    def _indices(self, read: Read, objects: Mapping[str, str]) -> list[str | int]:
        return [i if isinstance(i, int) else self.expression(i, objects) for i in read.indices]

    def _object(self, index: str | int, type: str) -> str:
        objects = self.instance.objects[type]
        return str(objects[index] if isinstance(index, int) and index < len(objects) else index)
