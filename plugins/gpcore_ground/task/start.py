"""What is known before any action: the objects, the first values, and formulas over just those."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gpcore.machine.compiling.integers import compared
from gpcore.model.expressions import (
    APART,
    DEFINED,
    Condition,
    Effect,
    Exists,
    Expression,
    Operation,
    Read,
    members,
)
from gpcore.model.instance import Array, Cells, Instance
from gpcore.model.problem import Problem
from gpcore_ground.task.tables import Relation, Table, find, offsets

LARGEST_EXACT = 2**53  # Floats hold all integers up to this one.
OPERATORS: dict[str, Callable[[Any, Any], Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "//": np.floor_divide,
    "%": np.remainder,
    "min": np.minimum,
    "max": np.maximum,
    "abs": lambda left, _: np.abs(left),
}
_COMPARISONS: dict[str, Callable[[Any, Any], Array]] = {
    "==": np.equal,
    "!=": lambda left, right: (left < right) | (left > right),
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
}
# What a comparison of an atom with 0 or 1 says of that atom.
TRUTHS: dict[tuple[str, Expression], bool] = {
    **dict.fromkeys([("!=", 0), (">", 0), ("==", 1), (">=", 1)], True),
    **dict.fromkeys([("==", 0), ("!=", 1), ("<", 1), ("<=", 0)], False),
}


class GroundingError(Exception):
    """A task cannot be ground."""


class TooLargeError(GroundingError):
    """An instance is past a limit of the analysis."""


def as_literal(condition: Condition) -> tuple[Read, bool] | None:
    """The atom and its truth, if the condition has that form. The cell must hold only 0 or 1."""
    if isinstance(condition.left, Read) and isinstance(condition.right, int):
        truth = TRUTHS.get((condition.operator, condition.right))
        return None if truth is None else (condition.left, truth)
    return None


class Start:
    """`predicates` are the variables that are only ever tested, and never calculated with.

    Numbers are the integers that cells hold, as floats, and NaN where they are undefined. It
    `is_exact` until one is rounded.
    """

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self.domain, self.instance = domain, _ = problem.domain, instance
        self.changing = {*domain.fluents, *domain.recursive}
        self.formulas = [one for a in domain.actions for one in (*a.formulas, *a.provisos)]
        self.formulas += [*instance.conditions]
        self.formulas += [one for rule in domain.recursive.values() for one in rule.conditions]
        numbers = {name for formula in self.formulas for name in _calculated(formula)}
        self.predicates = set(problem.predicates) - numbers - instance.undefined
        self.is_exact = not domain.precision
        self.row = Table(1, {}, {})  # The table that has only the declared pointers.
        for name, pointer in domain.pointers.items():
            if count := len(instance.objects[pointer.type]):
                usual = Cells.from_dict({(): pointer.first_position(count)}, 0)
                self.row = self.row.plus(name, pointer.type, instance.init.get(name, usual).values)
        self._casts: dict[tuple[str, str], Array] = {}
        self._values: dict[str, tuple[Array, Array]] = {}

    def literal(self, condition: Condition) -> tuple[Read, bool] | None:
        found = as_literal(condition)
        return found if found and found[0].variable in self.predicates else None

    def is_fixed(self, formula: Expression | Condition) -> bool:
        """Whether `value` or `holds` can work it out."""
        if isinstance(formula, Read):
            return formula.variable not in self.changing
        if isinstance(formula, Condition) and formula.operator == APART:
            return True
        if isinstance(formula, Condition) and formula.operator == DEFINED:
            assert isinstance(formula.left, Read)
            if formula.left.variable not in self.instance.undefined:
                return True
        return not isinstance(formula, Exists) and all(map(self.is_fixed, members(formula)))

    def true_atoms(self, predicate: str) -> Relation:
        types, (cells, values) = self.domain.variables[predicate], self._given(predicate)
        return Relation(types, self.instance.shape(types), cells[values != 0])

    def cast(self, positions: Array, own: str, wanted: str) -> Array:
        """The same objects among those of another type, or -1."""
        if own == wanted:
            return positions
        if (own, wanted) not in self._casts:
            ours, theirs = self.instance.objects[own], self.instance.objects[wanted]
            places: dict[object, int] = {name: k for k, name in enumerate(theirs)}
            self._casts[own, wanted] = np.array([places.get(one, -1) for one in ours], np.int32)
        cast: Array = self._casts[own, wanted][positions]
        return cast

    def positions(self, term: str | int, type: str, table: Table) -> Array | int:
        if isinstance(term, int) and term < len(self.instance.objects[type]):
            return term
        if isinstance(term, int) or term not in table.columns:
            raise GroundingError(f"it needs an object of the type {type} that is not there")
        return self.cast(table.columns[term], table.types[term], type)

    def offsets(self, read: Read, table: Table) -> Array:
        types = self.domain.variables[read.variable]
        pairs = zip(read.indices, types, strict=True)
        columns = (self.positions(term, type, table) for term, type in pairs)
        return offsets(columns, self.instance.shape(types), table.size)

    def values(self, variable: str, wanted: Array) -> Array:
        """Of some cells, by their offsets."""
        cells, values = self._given(variable)
        is_given, places = find(cells, wanted)
        found = np.full(len(wanted), np.nan if variable in self.instance.undefined else 0.0)
        found[is_given] = values[places[is_given]]
        return self.noted(found)

    def noted(self, values: Array) -> Array:
        """Numbers that have been worked out. If floats may have rounded them, that is noted."""
        is_odd = (np.abs(values) >= LARGEST_EXACT) | (values > np.floor(values))
        self.is_exact &= not (is_odd & np.isfinite(values)).any()
        return values

    def value(self, expression: Expression, table: Table) -> Array:
        """For each row, at the start."""
        match expression:
            case Read(name, goal=False):
                return self.values(name, self.offsets(expression, table))
            case Operation(sign, left, right):
                with np.errstate(all="ignore"):
                    sides = self.value(left, table), self.value(right, table)
                    return self.noted(OPERATORS[sign](*sides))
            case str() if expression in table.columns:
                return table.columns[expression].astype(float)
            case int():
                return self.noted(np.full(table.size, float(expression)))
        raise GroundingError(f"it calculates with {expression}")

    def holds(self, condition: Condition, table: Table) -> Array:
        """For each row, at the start."""
        match condition:
            case Condition(sign, cell, _) if sign == DEFINED:
                return ~np.isnan(self.value(cell, table))
            case Condition(sign, Read() as one, Read() as other) if sign == APART:
                return np.asarray(self.offsets(one, table) != self.offsets(other, table))
            case Condition(sign, str(one), str(other)) if {one, other} <= table.columns.keys():
                if type := self.domain.common_type(table.types[one], table.types[other]):
                    return _COMPARISONS[sign](
                        *(self.positions(n, type, table) for n in (one, other))
                    )
        sides = compared(condition.left, condition.right, self.domain)
        return _COMPARISONS[condition.operator](*(self.value(side, table) for side in sides))

    def _given(self, variable: str) -> tuple[Array, Array]:
        if variable not in self._values:
            types = self.domain.variables[variable]
            cells = self.instance.init.get(variable) or Cells.from_dict({}, len(types))
            own = cells.offsets(self.instance.shape(types))
            order = own.argsort()
            self._values[variable] = own[order], cells.values[order]
        return self._values[variable]


def _calculated(formula: Expression | Condition | Effect) -> Iterator[str]:
    """The variables that a formula reads, other than in literals."""
    if isinstance(formula, Read):
        yield formula.variable
    elif not (isinstance(formula, Condition) and as_literal(formula)):
        for member in members(formula)[isinstance(formula, Effect) :]:
            yield from _calculated(member)
