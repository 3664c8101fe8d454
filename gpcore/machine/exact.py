"""A state in exact fractions, to which actions are applied in plain Python.

It is far slower than the machine, and has the last word where that rounds or overflows.
"""

import copy
import operator
import sys
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, Self, TypeAlias

from gpcore.errors import InputError
from gpcore.host.watchdog import Watchdog
from gpcore.model.domain import Action, Domain
from gpcore.model.expressions import (
    APART,
    DEFINED,
    Condition,
    Exists,
    Expression,
    Operation,
    Read,
    Variables,
    definedness,
)
from gpcore.model.instance import Instance
from gpcore.model.numbers import Number, exact
from gpcore.model.wording import Wording
from gpcore.programs.binding import Stage, binding_order

MAX_DIGITS = 100_000  # Of a fraction's denominator.
_MAX_BITS = MAX_DIGITS * 10 // 3
_LARGEST = int(sys.float_info.max)
# Other conditions rule out a divisor of 0, but they may be checked later.
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda left, right: Fraction(left, right) if right else 0,
    "//": lambda left, right: left // right if right else 0,
    "%": lambda left, right: left % right if right else 0,
    "min": min,
    "max": max,
    "abs": lambda left, _: abs(left),
    "=": lambda _, right: right,
    "+=": operator.add,
    "-=": operator.sub,
    "*=": operator.mul,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


class Chosen(NamedTuple):
    """The object that a name stands for."""

    type: str
    position: int


Objects: TypeAlias = Mapping[str, Chosen]
Cell: TypeAlias = tuple[str, tuple[int, ...]]


class _NoObjectError(Exception):
    """A formula needs the object at a position that the instance lacks."""


class ExactState:
    """An instance's start, until actions are applied. `cost` is what those have cost."""

    def __init__(self, domain: Domain, instance: Instance, watchdog: Watchdog) -> None:
        self._domain, self._instance, self._watchdog = domain, instance, watchdog
        self.cost = instance.initial_cost
        self._changes: dict[Cell, Number] = {}
        self._start, self._goal = (
            {
                (name, index): value
                for name, cells in part.items()
                for index, value in cells.numbers(domain.scale(name)).items()
            }
            for part in (instance.init, instance.goal)
        )
        self._pointers = {}
        for name, pointer in domain.pointers.items():
            first = pointer.first_position(len(instance.objects[pointer.type]))
            position = self._start.setdefault((name, ()), first)
            self._pointers[name] = Chosen(pointer.type, int(position))
        self._positions = {
            type: {name: k for k, name in enumerate(own)} for type, own in instance.objects.items()
        }
        self._orders: dict[Hashable, tuple[list[Condition], list[Stage]]] = {}

    def copy(self) -> Self:
        twin = copy.copy(self)
        twin._changes = dict(self._changes)
        return twin

    @property
    def key(self) -> Hashable:
        """It is equal for equal states of one instance."""
        return frozenset(self._changes.items())

    def choices(self, action: Action, given: Objects) -> Iterator[Objects]:
        """All objects for the other parameters with which an action is applicable."""
        unbound = tuple(pair for pair in action.parameters.items() if pair[0] not in given)
        try:
            yield from self._matches(unbound, action.preconditions, given, action.provisos)
        except _NoObjectError:
            return

    def apply(self, action: Action, objects: Objects) -> bool:
        """Apply an action, if it is applicable."""
        self._watchdog.check()
        if next(self.choices(action, objects), None) is None:
            return False
        try:
            price = self.value(action.price, objects) if self._instance.counts_costs else 1
            changes = [
                (self._cell(effect.left, own), effect.operator, self.value(effect.right, own))
                for effect in action.ordered_effects
                for own in self._matches(effect.variables, effect.conditions, objects)
            ]
        except _NoObjectError:
            return False
        self.cost = self._within_reach(self.cost + price, None)
        for cell, change, amount in changes:
            self._write(cell, _OPERATORS[change](self._read(cell), amount))
        return True

    def mismatches(self) -> Iterator[tuple[Cell, Number, Number]]:
        """Each cell that the goal wants otherwise, with the value that it wants and the present."""
        values = ((cell, wanted, self._read(cell)) for cell, wanted in self._goal.items())
        return (one for one in values if one[1] != one[2])

    def unmet(self) -> Iterator[Condition]:
        """The goal's further conditions that do not hold."""
        return (one for one in self._instance.conditions if self.find((), [one], {}) is None)

    def is_goal(self) -> bool:
        return not any(self.mismatches()) and not any(self.unmet())

    def find(
        self, variables: Variables, conditions: Sequence[Condition], objects: Objects
    ) -> Objects | None:
        """The first objects for some variables that meet the conditions, with no cell undefined."""
        defined = definedness(*(one for one in conditions if one.operator != APART))
        try:
            found = next(self._matches(variables, conditions, objects, defined), None)
        except _NoObjectError:
            return None
        return None if found is None else {name: found[name] for name, _ in variables}

    def value(self, expression: Expression, objects: Objects) -> Number:
        match expression:
            case Read(goal=True):
                return self._goal.get(self._cell(expression, objects), 0)
            case Read():
                return self._read(self._cell(expression, objects))
            case Operation(sign, left, right):
                return exact(
                    _OPERATORS[sign](self.value(left, objects), self.value(right, objects))
                )
            case Exists(variables, conditions):
                return int(next(self._matches(variables, conditions, objects), None) is not None)
            case str():
                return self._chosen(expression, objects).position
        return expression

    def _matches(
        self,
        variables: Variables,
        conditions: Sequence[Condition],
        objects: Objects,
        provisos: Sequence[Condition] = (),
    ) -> Iterator[Objects]:
        """In the machine's order."""
        ready, stages = [*conditions, *provisos], list[Stage]()
        if variables:
            key = (variables, *conditions, *provisos)
            if key not in self._orders:
                self._orders[key] = binding_order(conditions, list(dict(variables)), provisos)
            ready, stages = self._orders[key]
        if all(self._holds(condition, objects) for condition in ready):
            yield from self._bind(stages, dict(variables), objects)

    def _bind(
        self, stages: Sequence[Stage], types: Mapping[str, str], objects: Objects
    ) -> Iterator[Objects]:
        if not stages:
            yield objects
            return
        self._watchdog.check()
        name, conditions, _ = stages[0]
        for position in range(len(self._instance.objects[types[name]])):
            own = {**objects, name: Chosen(types[name], position)}
            if all(self._holds(condition, own) for condition in conditions):
                yield from self._bind(stages[1:], types, own)

    def _holds(self, condition: Condition, objects: Objects) -> bool:
        match condition:
            case Condition(sign, Read(name) as read) if sign == DEFINED:
                cell = self._cell(read, objects)
                has_value = cell in self._start or cell in self._changes
                return has_value or name not in self._instance.undefined
            case Condition(sign, Read() as one, Read() as other) if sign == APART:
                return self._cell(one, objects) != self._cell(other, objects)
            case Condition(sign, str(one), str(other)):
                pair = self._chosen(one, objects), self._chosen(other, objects)
                if type := self._domain.common_type(*(own.type for own in pair)):
                    return bool(_OPERATORS[sign](*(self._position(own, type) for own in pair)))
        sides = self.value(condition.left, objects), self.value(condition.right, objects)
        return bool(_OPERATORS[condition.operator](*sides))

    def _chosen(self, name: str, objects: Objects) -> Chosen:
        return objects.get(name) or self._pointers[name]

    def _position(self, chosen: Chosen, type: str) -> int:
        """Among the objects of a type."""
        own = self._instance.objects[chosen.type]
        if chosen.position >= len(own):
            raise _NoObjectError
        return self._positions[type][own[chosen.position]]

    def _cell(self, read: Read, objects: Objects) -> Cell:
        positions = []
        for index, type in zip(read.indices, self._domain.variables[read.variable], strict=True):
            chosen = Chosen(type, index) if isinstance(index, int) else self._chosen(index, objects)
            positions.append(self._position(chosen, type))
        return read.variable, tuple(positions)

    def _read(self, cell: Cell) -> Number:
        return self._changes[cell] if cell in self._changes else self._start.get(cell, 0)

    def _write(self, cell: Cell, value: int | Fraction) -> None:
        at_first = self._start.get(cell, None if cell[0] in self._instance.undefined else 0)
        if value == at_first:
            self._changes.pop(cell, None)
        else:
            self._changes[cell] = self._within_reach(value, cell)

    def _within_reach(self, value: int | Fraction, cell: Cell | None) -> Number:
        """Without a cell, it is the cost."""
        is_too_large = not -_LARGEST <= value <= _LARGEST
        if not is_too_large and value.denominator.bit_length() <= _MAX_BITS:
            return exact(value)
        name = Wording(self._domain, self._instance).cell(*cell) if cell else "the cost"
        limit = "10^308" if is_too_large else f"{MAX_DIGITS:,} digits"
        raise OutOfReachError(f"{name} grows past the limit of {limit}", self._instance.name)


class OutOfReachError(InputError):
    """A number is too large, or has too many digits, even for exact fractions."""
