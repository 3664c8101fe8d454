"""The conditions of a goal, which come with the problem file and so are no Python code."""

import collections
import itertools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from gpcore_renderers.python.runtime.example import VARIABLES
from gpcore_renderers.python.runtime.tables import Cell, Object
from gpcore_renderers.python.runtime.world import Values, World

Formula = Any  # Nested tuples: see `evaluate`.


def ratio(a: int, b: int) -> Any:
    """Other conditions rule out a divisor of 0."""
    return b and Fraction(a, b)


OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": ratio,
    "//": operator.floordiv,
    "%": operator.mod,
    "min": min,
    "max": max,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
NEGATIONS = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def quotient(a: int, b: int) -> int:
    """An action's own tests rule out a divisor of 0."""
    return b and a // b


def remainder(a: int, b: int) -> int:
    return b and a % b


def evaluate(formula: Formula, m: World, bound: Mapping[str, Object] = {}) -> Any:
    """The value of a goal's condition, or of a part of one, which is given as nested tuples.

    `bound` has the objects of the quantifiers' variables.
    """
    match formula:
        case ("pointer", name):
            return m.pointers[name].index
        case ("object", name):
            return m.position["object"][bound.get(name, name)]
        case ("cell", name, terms):
            return m.state[name][cell_of(name, terms, m, bound)]
        case ("all" | "any" as word, ranges, conditions):
            choices = itertools.product(*ranges.values())
            bindings = ({**bound, **dict(zip(ranges, objects, strict=True))} for objects in choices)
            if word == "all":
                return all(is_true(one, m, own) for own in bindings for one in conditions)
            return any(is_true(one, m, own) for own in bindings for one in conditions)
        case (sign, left, right):
            return OPERATORS[sign](evaluate(left, m, bound), evaluate(right, m, bound))
    return formula


def is_true(condition: Formula, m: World, bound: Mapping[str, Object]) -> bool:
    """A condition that reads an undefined cell does not hold."""
    cells = cells_read(condition, m, bound)
    return all(m.is_defined(*cell) for cell in cells) and bool(evaluate(condition, m, bound))


def holds(condition: Formula, m: World) -> bool:
    """Nor does one that divides by zero."""
    try:
        return is_true(condition, m, {})
    except ZeroDivisionError:
        return False


def gap_of(condition: Formula, m: World) -> Any:
    """How far a comparison is from holding."""
    try:
        sign, left, right = condition[0], *(evaluate(side, m) for side in condition[1:])
    except ZeroDivisionError:
        return 1
    return 0 if OPERATORS[sign](left, right) else abs(left - right) + (sign in ("<", ">", "!="))


def joined(word: str, conditions: Sequence[Formula], ranges: Mapping[str, Any] = {}) -> Formula:
    """That "all" or "any" of some conditions hold, over all objects for some variables."""
    return "!=", (word, ranges, conditions), 0


def cell_of(name: str, terms: Sequence[Any], m: World, bound: Mapping[str, Object]) -> Cell:
    """A term is a pointer, a variable, an object's name, or a position."""
    return tuple(
        m.pointers[term[1]].object
        if isinstance(term, tuple)
        else bound.get(term, term)
        if isinstance(term, str)
        else m.object(type, term)
        for term, type in zip(terms, VARIABLES[name], strict=True)
    )


def cells_read(
    formula: Formula, m: World, bound: Mapping[str, Object] = {}, inner_too: bool = False
) -> Iterator[tuple[str, Cell]]:
    """The cells that a formula is sure to read. With `inner_too`, all that it names outright."""
    match formula:
        case ("cell", name, terms) if not any(isinstance(term, tuple) for term in terms):
            cell = cell_of(name, terms, m, bound)
            if not any(str(one).startswith("?") for one in cell):
                yield name, cell
        case ("all" | "any", _, conditions) if inner_too:
            yield from (cell for one in conditions for cell in cells_read(one, m, bound, True))
        case (sign, left, right) if sign in OPERATORS:
            yield from (
                *cells_read(left, m, bound, inner_too),
                *cells_read(right, m, bound, inner_too),
            )


class Goal:
    """The values that the goal gives to cells, and its further conditions."""

    def __init__(self, m: World, values: Values, conditions: Sequence[Formula]) -> None:
        self.m, self.values, self.conditions = m, values, conditions
        self.readers: dict[tuple[str, Cell], list[Formula]] = collections.defaultdict(list)
        for condition in conditions:
            for cell in dict.fromkeys(cells_read(condition, m, inner_too=True)):
                self.readers[cell].append(condition)
        self.read = {name for name, _ in self.readers}

    def cells(self, name: str) -> dict[Cell, int]:
        """A variable's cells that may be unmet. Where no condition reads it, those that are."""
        asked = [*self.values.get(name, ()), *(cell for own, cell in self.readers if own == name)]
        return {cell: name in self.read or bool(self.gap(name, cell)) for cell in asked}

    def parts(self) -> Iterator[Formula]:
        """The values of cells in their order, and then the conditions."""
        for name, types in VARIABLES.items():
            axes, values = [self.m.position[type] for type in types], self.values.get(name, {})
            places = {cell: list(map(operator.getitem, axes, cell)) for cell in values}
            for cell in sorted(values, key=places.__getitem__):
                yield "==", ("cell", name, cell), values[cell]
        yield from self.conditions

    def gap(self, name: str, cell: Cell) -> int:
        """How far a cell is from what the goal asks of it."""
        now, total = self.m.state[name][cell], 0
        for condition in self.readers.get((name, cell), ()):
            total += sum(
                not self.m.is_defined(*read) for read in set(cells_read(condition, self.m))
            )
            total += gap_of(condition, self.m)
        return total + abs(now - self.values.get(name, {}).get(cell, now))
