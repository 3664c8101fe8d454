"""The comparison of a `need`: sums and products of cells and numbers, to and from text."""

import ast
import re
from collections.abc import Callable
from fractions import Fraction

from gpcore.errors import InputError
from gpcore.model.expressions import MAX_DEPTH, Condition, Expression, Operation, Read, integer
from gpcore.model.numbers import Number, Rational, exact

NUMBER = r"[0-9]{1,40}(?:\.[0-9]{1,40})?"
_SIGNS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_RANKS = {"+": 1, "-": 1, "*": 2, "/": 2}


def can_be_written(value: Expression) -> bool:
    """Only a number can be a divisor, so no line of a program divides by 0."""
    match value:
        case Operation("/", left, right):
            return isinstance(right, int | Rational) and right != 0 and can_be_written(left)
        case Operation(operator, left, right):
            return operator in _RANKS and can_be_written(left) and can_be_written(right)
    return isinstance(value, int | Rational | Read)


def comparison_text(condition: Condition, cell: Callable[[Read], str]) -> str:
    def text(value: Expression, least_rank: int = 0) -> str:
        if isinstance(value, Read):
            return cell(value)
        if not isinstance(value, Operation):
            return f"({value})" if least_rank and "/" in str(value) else str(value)
        rank = _RANKS.get(value.operator, 0)
        whole = f"{text(value.left, rank)} {value.operator} {text(value.right, rank + 1)}"
        return whole if rank >= least_rank else f"({whole})"

    return f"{text(condition.left)} {condition.operator} {text(condition.right)}"


def parse_number(text: str) -> Number:
    value = exact(Fraction(text))
    integer(value.numerator)
    return value


def parse_side(text: str, cell_pattern: str, cell: Callable[[str], Read]) -> Expression:
    """Python's parser finds the structure, once each cell and number is a plain name."""
    leaves: list[Expression] = []

    def as_name(found: re.Match[str]) -> str:
        leaves.append(cell(found[0]) if found[0].endswith(")") else parse_number(found[0]))
        return f" _{len(leaves) - 1} "

    def value(node: ast.expr, depth: int) -> Expression:
        if depth > MAX_DEPTH:
            raise InputError(f"the comparison is nested past the limit of {MAX_DEPTH} levels")
        match node:
            case ast.Name(name):
                return leaves[int(name[1:])]
            case ast.UnaryOp(ast.USub(), inner):
                own = value(inner, depth + 1)
                return exact(-own) if isinstance(own, int | Rational) else Operation("-", 0, own)
            case ast.BinOp(left, sign, right) if type(sign) in _SIGNS:
                return _joined(_SIGNS[type(sign)], value(left, depth + 1), value(right, depth + 1))
        raise SyntaxError

    leaf = f"{cell_pattern}|{NUMBER}"
    try:
        if not re.fullmatch(r"[-+*/() ]*", re.sub(leaf, "", text)):
            raise SyntaxError
        return value(ast.parse(re.sub(leaf, as_name, text).strip(), mode="eval").body, 0)
    except (SyntaxError, RecursionError, MemoryError):
        advice = "use cells such as stock(x) or total(), numbers, + - * / and brackets"
        raise InputError(f"cannot read {text.strip()[:80]!r}: {advice}") from None


def _joined(sign: str, left: Expression, right: Expression) -> Expression:
    if sign == "/" and isinstance(left, int) and isinstance(right, int) and right:
        return exact(left, right)
    return Operation(sign, left, right)
