"""Integer expressions, and the conditions and effects made of them.

An `int` is a number, or as an index the object at that position. A `str` names a parameter or a
pointer, and its value is the position of its object.
"""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeAlias, TypeVar, cast

from attrs import evolve, frozen

from gpcore.errors import InputError, ModelError

MAX_VALUE = 2**63 - 1
MAX_DEPTH = 100


@frozen
class Read:
    """A cell of a variable. With `goal`, the value that the goal asks of it, or 0.

    With `unmet` as well, how far the cell is from what the goal asks: 0 once that holds.
    """

    variable: str
    indices: tuple[str | int, ...] = ()
    goal: bool = False
    unmet: bool = False

    def __str__(self) -> str:
        indices = ", ".join(map(str, self.indices))
        return f"{self.variable}[{indices}]" if indices else self.variable


@frozen
class Operation:
    """`left` and `right` under one of `+`, `-` and `*`."""

    operator: str
    left: "Expression"
    right: "Expression"

    def __str__(self) -> str:
        left, right = (
            f"({side})" if isinstance(side, Operation) else side for side in (self.left, self.right)
        )
        return f"{left} {self.operator} {right}"


Expression: TypeAlias = int | str | Read | Operation


@frozen
class Condition:
    """`left` and `right` under one of `==`, `!=`, `<`, `<=`, `>` and `>=`.

    An action's provisos have two more: the cell `left` is `DEFINED`, or is `APART` from `right`.
    """

    operator: str
    left: Expression
    right: Expression

    def __str__(self) -> str:
        return f"{self.left} {self.operator} {self.right}"

    def negated(self) -> "Condition":
        return Condition(NEGATIONS[self.operator], self.left, self.right)


@frozen
class Effect:
    """A change of the cell `left` by `right`, under one of `=`, `+=`, `-=` and `*=`."""

    operator: str
    left: Read
    right: Expression

    def __str__(self) -> str:
        return f"{self.left} {self.operator} {self.right}"


Formula = TypeVar("Formula", bound=Expression | Condition | Effect)
DEFINED, APART = "is defined", "is not the cell"
NEGATIONS = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def parts(formula: Expression | Condition | Effect) -> Iterator[Expression | Condition | Effect]:
    """The formula and all that it is made of."""
    yield formula
    if isinstance(formula, Read):
        yield from formula.indices
    elif isinstance(formula, Operation | Condition | Effect):
        yield from parts(formula.left)
        yield from parts(formula.right)


def reads(*formulas: Expression | Condition | Effect) -> list[Read]:
    """The cells that the formulas mention."""
    return [part for formula in formulas for part in parts(formula) if isinstance(part, Read)]


def names(*formulas: Expression | Condition | Effect) -> list[str]:
    """The parameters and pointers that the formulas mention, in order of appearance."""
    found = (part for formula in formulas for part in parts(formula) if isinstance(part, str))
    return list(dict.fromkeys(found))


def definedness(*formulas: Expression | Condition | Effect) -> list[Condition]:
    """That each cell has a value which the formulas read. An assignment only writes its own."""
    read = (f.right if isinstance(f, Effect) and f.operator == "=" else f for f in formulas)
    return [Condition(DEFINED, cell, 0) for cell in dict.fromkeys(reads(*read))]


def true_atoms(conditions: Iterable[Condition]) -> Iterator[Read]:
    """The cells that some conditions need to be other than 0."""
    for condition in conditions:
        is_true = (condition.operator, condition.right) in (("!=", 0), ("==", 1), (">", 0))
        if is_true and isinstance(condition.left, Read):
            yield condition.left


def substitute(formula: Formula, renaming: Mapping[str, str]) -> Formula:
    """The formula with its parameters or pointers renamed."""
    result: object = formula
    if isinstance(formula, str):
        result = renaming.get(formula, formula)
    elif isinstance(formula, Read):
        indices = tuple(substitute(index, renaming) for index in formula.indices)
        result = Read(formula.variable, indices, formula.goal, formula.unmet)
    elif isinstance(formula, Operation | Condition | Effect):
        left, right = substitute(formula.left, renaming), substitute(formula.right, renaming)
        result = evolve(formula, left=left, right=right)  # type: ignore[arg-type]
    return cast(Formula, result)


def check_form(formula: Expression | Condition | Effect) -> None:
    """Refuse what the machine would misread. It checks no bounds, so this is done once, here."""
    operators = {
        Operation: ("+", "-", "*"),
        Condition: (*NEGATIONS, DEFINED, APART),
        Effect: ("=", "+=", "-=", "*="),
    }
    for part in parts(formula):
        if isinstance(part, Read):
            if not all(isinstance(i, str) or (type(i) is int and i >= 0) for i in part.indices):
                raise ModelError(f"in {part}, an index must be a name or a position from 0 up")
        elif isinstance(part, Operation | Condition | Effect):
            if part.operator not in operators[type(part)]:
                raise ModelError(f"{part.operator!r} cannot be the operator of {part}")
            if isinstance(part, Effect) and (not isinstance(part.left, Read) or part.left.goal):
                raise ModelError(f"an effect can only change a cell of the state: {part}")
        elif not isinstance(part, str | int) or (
            isinstance(part, int) and not -MAX_VALUE - 1 <= part <= MAX_VALUE
        ):
            raise ModelError(f"{part!r:.60} is no formula, and no integer of 64 bits")


def integer(value: int | str) -> int:
    """An integer that fits the machine's 64 bits, from a number or its digits."""
    if isinstance(value, str):
        try:
            value = int(value) if len(value) < 100 else 2 * MAX_VALUE
        except ValueError:
            raise InputError(f"expected an integer, not {value!r}") from None
    if not -MAX_VALUE - 1 <= value <= MAX_VALUE:
        raise InputError("the number does not fit in 64 bits")
    return value
