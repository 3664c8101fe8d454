"""Conditions and effects in a small subset of Python's syntax: parsed, never evaluated."""

import ast
import re
import warnings
from collections.abc import Collection, Iterator, Sequence

from attrs import frozen

from gpcore.errors import InputError, unknown
from gpcore.model.expressions import (
    MAX_DEPTH,
    Condition,
    Effect,
    Exists,
    Expression,
    Operation,
    Read,
    integer,
)
from gpcore.model.logic import any_of, negation

_MAX_LENGTH = 2000
_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%"}
_TRUTHS = {"true": 1, "false": 0}
_COMPARISONS = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}


@frozen
class Syntax:
    """A parser that knows the variables, and the `names` of parameters and pointers."""

    variables: Collection[str]
    names: Collection[str]

    def conditions(self, text: str) -> list[Condition]:
        return self._conditions(_expression(text))

    def expression(self, text: str) -> Expression:
        return self._value(_expression(text))

    def effects(self, text: str) -> list[Effect]:
        return list(self._effects(_statements(text), ()))

    def _effects(self, nodes: Sequence[ast.stmt], given: tuple[Condition, ...]) -> Iterator[Effect]:
        for node in nodes:
            match node:
                case ast.If(test, body, otherwise):
                    conditions = self._conditions(test)
                    yield from self._effects(body, (*given, *conditions))
                    yield from self._effects(otherwise, (*given, *negation(conditions)))
                case ast.Assign([target], value):
                    yield from self._changes("=", target, value, given)
                case ast.AugAssign(target, ast.FloorDiv() | ast.Mod() as sign, value):
                    yield from self._changes("=", target, ast.BinOp(target, sign, value), given)
                case ast.AugAssign(target, sign, value) if type(sign) in _ARITHMETIC:
                    yield from self._changes(_ARITHMETIC[type(sign)] + "=", target, value, given)
                case _:
                    text = ast.unparse(node)
                    raise InputError(
                        f"expected an effect with =, +=, -=, *=, //= or %=, not {text!r}"
                    )

    def _changes(
        self, operator: str, target: ast.expr, value: ast.expr, given: tuple[Condition, ...]
    ) -> Iterator[Effect]:
        """`x = a if c else b` is two effects."""
        if isinstance(value, ast.IfExp):
            conditions = self._conditions(value.test)
            yield from self._changes(operator, target, value.body, (*given, *conditions))
            yield from self._changes(
                operator, target, value.orelse, (*given, *negation(conditions))
            )
        elif isinstance(cell := self._value(target), Read):
            yield Effect(operator, cell, self._value(value), given)
        else:
            raise InputError(f"an effect can only change a variable, not {ast.unparse(target)!r}")

    def _conditions(self, node: ast.expr) -> list[Condition]:
        match node:
            case ast.BoolOp(ast.And(), members):
                return [condition for member in members for condition in self._conditions(member)]
            case ast.BoolOp(ast.Or(), members):
                return any_of([self._conditions(member) for member in members])
            case ast.UnaryOp(ast.Not(), inner):
                return negation(self._conditions(inner))
            case ast.Compare(first, signs, rest):
                inner_parts = (part for middle in rest[:-1] for part in ast.walk(middle))
                is_nested = any(isinstance(part, ast.Compare) for part in inner_parts)
                if is_nested or not all(type(sign) in _COMPARISONS for sign in signs):
                    raise _unsupported(node)
                values = [self._value(side) for side in (first, *rest)]
                links = zip(signs, values, values[1:], strict=False)
                return [Condition(_COMPARISONS[type(sign)], a, b) for sign, a, b in links]
        return [Condition("!=", self._value(node), 0)]

    def _value(self, node: ast.expr) -> Expression:
        match node:
            case ast.Constant(bool(truth)) if str(truth) in (*self.names, *self.variables):
                raise InputError(f"{truth} is the number {truth:d} in a formula: use another name")
            case ast.Constant(int(number)):
                return integer(int(number))
            case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
                return integer(-number)
            case ast.UnaryOp(ast.USub(), inner):
                return Operation("-", 0, self._value(inner))
            case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
                return Operation(_ARITHMETIC[type(sign)], self._value(left), self._value(right))
            case ast.Call(ast.Name("abs"), [inner], []):
                return Operation("abs", self._value(inner), 0)
            case ast.Call(ast.Name("min" | "max" as operator), [_, _, *_] as members, []):
                return _extreme(operator, [self._value(member) for member in members])
            case ast.BoolOp() | ast.Compare() | ast.UnaryOp(ast.Not()):
                return Exists((), tuple(self._conditions(node)))
            case ast.Name(name) if name in self.names:
                return name
            case ast.Name(name) if name in self.variables:
                return Read(name)
            case ast.Name(name) if name in _TRUTHS:
                return _TRUTHS[name]
            case ast.Name(name):
                raise unknown("name", name, [*self.names, *self.variables])
            case ast.Subscript(ast.Name(variable), ast.Tuple(indices)):
                return Read(variable, tuple(map(self._index, indices)))
            case ast.Subscript(ast.Name(variable), index):
                return Read(variable, (self._index(index),))
            case ast.Subscript(ast.Subscript()):
                text = ast.unparse(node)
                raise InputError(f"write {text.replace('][', ', ')}, not {text}")
        raise _unsupported(node)

    def _index(self, node: ast.expr) -> str | int:
        index = self._value(node)
        if isinstance(index, str) or (isinstance(index, int) and index >= 0):
            return index
        raise InputError(f"an index is a parameter, a pointer or a position, not '{index}'")


def _unsupported(node: ast.expr) -> InputError:
    advice = "use integers, v[x], + - * // %, min, max, abs, comparisons, and, or and not"
    if isinstance(node, ast.IfExp):
        advice = "'a if condition else b' must be the whole right side of an effect"
    return InputError(f"{ast.unparse(node)!r} is not supported: {advice}")


def _extreme(operator: str, values: Sequence[Expression]) -> Expression:
    """The `min` or `max` of some values, taken by halves so that the formula stays shallow."""
    if half := len(values) // 2:
        return Operation(
            operator, _extreme(operator, values[:half]), _extreme(operator, values[half:])
        )
    return values[0]


def _statements(text: str, advice: str = "") -> list[ast.stmt]:
    if len(text) > _MAX_LENGTH:
        raise InputError(f"the formula is over the limit of {_MAX_LENGTH} characters")
    try:
        with warnings.catch_warnings(action="ignore"):
            first, *others = ast.parse(text.strip()).body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = error.msg if isinstance(error, SyntaxError) else "expected one formula"
        if advice:
            cause += advice
        elif {"if", "when"} & set(text.split()):
            cause += "; an effect under a condition is written 'if CONDITION: EFFECT'"
        raise InputError(f"cannot read {text[:80]!r}: {cause}") from None
    level: list[ast.AST] = [first, *others]
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise InputError(f"the formula is nested past the limit of {MAX_DEPTH} levels")
    return [first, *others]


def _expression(text: str) -> ast.expr:
    match _statements(text, _comparing(text)):
        case [ast.Expr(value)]:
            return value
    raise InputError(f"expected a condition or a value, not {text!r}{_comparing(text)}")


def _comparing(text: str) -> str:
    """Advice for a condition that has a single `=`."""
    return " (compare with ==)" if re.search("(?<![-+*/%<>=!])=(?!=)", text) else ""
