"""Conditions and effects in a small subset of Python's syntax: parsed, never evaluated."""

import ast
import warnings
from collections.abc import Collection

from attrs import evolve, frozen

from gpcore.errors import InputError, unknown
from gpcore.model.expressions import (
    MAX_DEPTH,
    NEGATIONS,
    Condition,
    Effect,
    Expression,
    Operation,
    Read,
    integer,
)

_MAX_LENGTH = 2000
_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*"}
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

    def effect(self, text: str) -> Effect:
        match _statement(text):
            case ast.Assign([target], value):
                operator = "="
            case ast.AugAssign(target, ast.Add() | ast.Sub() as sign, value):
                operator = _ARITHMETIC[type(sign)] + "="
            case _:
                raise InputError(f"expected an effect with =, += or -=, not {text!r}")
        cell = self._value(target)
        if not isinstance(cell, Read):
            raise InputError(f"an effect can only change a variable, not {ast.unparse(target)!r}")
        return Effect(operator, cell, self._value(value))

    def _conditions(self, node: ast.expr) -> list[Condition]:
        match node:
            case ast.BoolOp(ast.And(), members):
                return [condition for member in members for condition in self._conditions(member)]
            case ast.UnaryOp(ast.Not(), inner) if len(found := self._conditions(inner)) == 1:
                return [evolve(found[0], operator=NEGATIONS[found[0].operator])]
            case ast.Compare(first, signs, rest) if all(type(s) in _COMPARISONS for s in signs):
                values = [self._value(side) for side in (first, *rest)]
                links = zip(signs, values, values[1:], strict=False)
                return [Condition(_COMPARISONS[type(sign)], a, b) for sign, a, b in links]
        return [Condition("!=", self._value(node), 0)]

    def _value(self, node: ast.expr) -> Expression:
        match node:
            case ast.Constant(int(number)):
                return integer(int(number))
            case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
                return integer(-number)
            case ast.UnaryOp(ast.USub(), inner):
                return Operation("-", 0, self._value(inner))
            case ast.BinOp(left, sign, right) if type(sign) in _ARITHMETIC:
                return Operation(_ARITHMETIC[type(sign)], self._value(left), self._value(right))
            case ast.Name(name) if name in self.names:
                return name
            case ast.Name(name) if name in self.variables:
                return Read(name)
            case ast.Name(name):
                raise unknown("name", name, [*self.names, *self.variables])
            case ast.Subscript(ast.Name(variable), ast.Tuple(indices)):
                return Read(variable, tuple(map(self._index, indices)))
            case ast.Subscript(ast.Name(variable), index):
                return Read(variable, (self._index(index),))
            case ast.Subscript(ast.Subscript()):
                text = ast.unparse(node)
                raise InputError(f"write {text.replace('][', ', ')}, not {text}")
        raise InputError(
            f"{ast.unparse(node)!r} is not supported: use integers, v[x], + - * and comparisons"
        )

    def _index(self, node: ast.expr) -> str | int:
        index = self._value(node)
        if isinstance(index, str) or (isinstance(index, int) and index >= 0):
            return index
        raise InputError(f"an index is a parameter, a pointer or a position, not '{index}'")


def _statement(text: str) -> ast.stmt:
    if len(text) > _MAX_LENGTH:
        raise InputError(f"the formula is over the limit of {_MAX_LENGTH} characters")
    try:
        with warnings.catch_warnings(action="ignore"):
            (statement,) = ast.parse(text.strip()).body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = error.msg if isinstance(error, SyntaxError) else "expected one formula"
        raise InputError(f"cannot read {text[:80]!r}: {cause}") from None
    level: list[ast.AST] = [statement]
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise InputError(f"the formula is nested past the limit of {MAX_DEPTH} levels")
    return statement


def _expression(text: str) -> ast.expr:
    statement = _statement(text)
    if not isinstance(statement, ast.Expr):
        raise InputError(f"expected a condition or a value, not {text!r} (compare with ==)")
    return statement.value
