"""Expressions, and the conditions and effects made of them.

An `int` or a `Rational` is a number, and as an index an `int` is the object at that position. A
`str` names a parameter or a pointer, and its value is the position of its object.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeAlias, TypeGuard, TypeVar, cast

from attrs import evolve, frozen

from gpcore.errors import InputError, ModelError
from gpcore.model.numbers import Rational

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
    """`left` and `right` under `+`, `-`, `*`, `/`, `//`, `%`, `min` or `max`; or `abs` of `left`.

    `/` is exact, and `//` rounds down. Further conditions must rule out a divisor of 0.
    """

    operator: str
    left: "Expression"
    right: "Expression"

    def __str__(self) -> str:
        if self.operator == "abs":
            return f"abs({self.left})"
        if self.operator in ("min", "max"):
            return f"{self.operator}({self.left}, {self.right})"
        left, right = (
            f"({side})" if isinstance(side, Operation) else side for side in (self.left, self.right)
        )
        return f"{left} {self.operator} {right}"


Variables: TypeAlias = tuple[tuple[str, str], ...]  # Each name starts with "?", and has a type.


@frozen
class Exists:
    """1 if some objects in place of the `variables` meet all the `conditions`, and else 0.

    All of logic is built from it. `a or b` says that, with no variables, `not a` and `not b` do not
    hold together. `forall` says that no counterexample exists. See `logic.py`.
    """

    variables: Variables
    conditions: tuple["Condition", ...]

    def __str__(self) -> str:
        body = " and ".join(map(str, self.conditions)) or "true"
        return f"any({body}{_loops(self.variables)})" if self.variables else f"({body})"


def _loops(variables: Variables) -> str:
    return "".join(f" for {name} in {type}" for name, type in variables)


Expression: TypeAlias = int | Rational | str | Read | Operation | Exists


@frozen
class Condition:
    """`left` and `right` under one of `==`, `!=`, `<`, `<=`, `>` and `>=`.

    An action's provisos have two more: the cell `left` is `DEFINED`, or is `APART` from `right`.
    """

    operator: str
    left: Expression
    right: Expression

    def __str__(self) -> str:
        match self:
            case Condition("==", Exists((), (_, _, *_) as conditions), 0):
                return f"({' or '.join(str(one.negated()) for one in conditions)})"
            case Condition("==" | "!=", Exists(), 0):
                return f"{'not ' * (self.operator == '==')}{self.left}"
            case Condition(operator) if operator == DEFINED:
                return f"{self.left} {DEFINED}"
        return f"{self.left} {self.operator} {self.right}"

    @classmethod
    def on(cls, atom: Read, negated: bool = False) -> "Condition":
        """That an atom holds, or that it does not."""
        return cls("==" if negated else "!=", atom, 0)

    @property
    def is_proviso(self) -> bool:
        """If so, its negation is no comparison, and negating cannot take that apart."""
        return self.operator not in NEGATIONS

    def negated(self) -> "Condition":
        if self.is_proviso:
            return Condition("==", Exists((), (self,)), 0)
        return Condition(NEGATIONS[self.operator], self.left, self.right)


@frozen
class Effect:
    """A change of the cell `left` by `right`, under one of `=`, `+=`, `-=` and `*=`.

    It takes place for all objects in place of the `variables` that meet the `conditions`.
    """

    operator: str
    left: Read
    right: Expression
    conditions: tuple[Condition, ...] = ()
    variables: Variables = ()

    def __str__(self) -> str:
        when = f"if {' and '.join(map(str, self.conditions))}: " if self.conditions else ""
        return f"{when}{self.left} {self.operator} {self.right}{_loops(self.variables)}"

    @property
    def is_conditional(self) -> bool:
        return bool(self.conditions or self.variables)


Formula = TypeVar("Formula", bound=Expression | Condition | Effect)
DEFINED, APART = "is defined", "is not the cell"
NEGATIONS = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}


def members(formula: Expression | Condition | Effect) -> tuple[Expression | Condition, ...]:
    """What a formula is made of, one level down."""
    if isinstance(formula, Read):
        return formula.indices
    if isinstance(formula, (Operation, Condition)):
        return formula.left, formula.right
    if isinstance(formula, Effect):
        return formula.left, formula.right, *formula.conditions
    return formula.conditions if isinstance(formula, Exists) else ()


def parts(formula: Expression | Condition | Effect) -> Iterator[Expression | Condition | Effect]:
    """The formula and all that it is made of."""
    yield formula
    for member in members(formula):
        yield from parts(member)


def reads(*formulas: Expression | Condition | Effect) -> list[Read]:
    """The cells that the formulas mention."""
    return [part for formula in formulas for part in parts(formula) if isinstance(part, Read)]


def sure_reads(*formulas: Expression | Condition | Effect) -> list[Read]:
    """The cells that the formulas mention outside of parts that may be passed over."""
    found = []
    for formula in formulas:
        match formula:
            case Read():
                found.append(formula)
            case Effect() if formula.is_conditional:
                pass
            case Operation() | Condition() | Effect():
                found += sure_reads(formula.left, formula.right)
    return found


def names(*formulas: Expression | Condition | Effect) -> list[str]:
    """The parameters and pointers that the formulas mention, in order of appearance."""
    found: dict[str, None] = {}

    def collect(formula: Expression | Condition | Effect, bound: frozenset[str]) -> None:
        if isinstance(formula, (Exists, Effect)):
            bound = bound.union(name for name, _ in formula.variables)
        for member in members(formula):
            if not isinstance(member, (str, int)):
                collect(member, bound)
            elif isinstance(member, str) and member not in bound:
                found[member] = None

    for formula in formulas:
        if isinstance(formula, str):
            found[formula] = None
        collect(formula, frozenset())
    return list(found)


def definedness(*formulas: Expression | Condition | Effect) -> list[Condition]:
    """That each cell has a value which the formulas are sure to read.

    An assignment only writes its own cell. Parts that may be passed over see to their own cells.
    """

    def is_assignment(formula: object) -> TypeGuard[Effect]:
        return (
            isinstance(formula, Effect) and formula.operator == "=" and not formula.is_conditional
        )

    values = (formula.right if is_assignment(formula) else formula for formula in formulas)
    return [Condition(DEFINED, cell, 0) for cell in dict.fromkeys(sure_reads(*values))]


def is_add(effect: Effect) -> bool:
    return (effect.operator, effect.right) == ("=", 1)


def is_delete(effect: Effect) -> bool:
    return (effect.operator, effect.right) == ("=", 0)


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
    elif isinstance(formula, Operation | Condition):
        left, right = substitute(formula.left, renaming), substitute(formula.right, renaming)
        result = type(formula)(formula.operator, left, right)
    elif isinstance(formula, Exists | Effect):
        inner = {**renaming, **{name: name for name, _ in formula.variables}}
        result = evolve(formula, conditions=tuple(substitute(c, inner) for c in formula.conditions))
        if isinstance(result, Effect):
            left, right = substitute(result.left, inner), substitute(result.right, inner)
            result = evolve(result, left=left, right=right)
    return cast(Formula, result)


def with_cells(formula: Formula, change: Callable[[Read], Read]) -> Formula:
    """A comparison or a value with a change made to each of its cells."""
    result: object = formula
    if isinstance(formula, Read):
        result = change(formula)
    elif isinstance(formula, Operation | Condition):
        left, right = with_cells(formula.left, change), with_cells(formula.right, change)
        result = type(formula)(formula.operator, left, right)
    return cast(Formula, result)


def check_form(formula: Expression | Condition | Effect) -> None:
    """Refuse what the machine would misread. It checks no bounds, so this is done once, here."""
    operators = {
        Operation: ("+", "-", "*", "/", "//", "%", "min", "max", "abs"),
        Condition: (*NEGATIONS, DEFINED, APART),
        Effect: ("=", "+=", "-=", "*="),
    }
    for part in parts(formula):
        if isinstance(part, Exists | Effect):
            if not all(isinstance(one, Condition) for one in part.conditions):
                raise ModelError(f"the conditions of {part} must each be a Condition")
            if not all(name.startswith("?") for name, _ in part.variables):
                raise ModelError(f"the names of the variables in {part} must start with '?'")
        if isinstance(part, Read):
            if not all(isinstance(i, str) or (type(i) is int and i >= 0) for i in part.indices):
                raise ModelError(f"in {part}, an index must be a name or a position from 0 up")
        elif isinstance(part, Operation | Condition | Effect):
            if part.operator not in operators[type(part)]:
                raise ModelError(f"{part.operator!r} cannot be the operator of {part}")
            if isinstance(part, Effect) and (not isinstance(part.left, Read) or part.left.goal):
                raise ModelError(f"an effect can only change a cell of the state: {part}")
        elif not isinstance(part, str | int | Rational | Exists) or (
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
