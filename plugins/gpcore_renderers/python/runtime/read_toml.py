"""Reading gpcore's problem file."""

import ast
import functools
import tomllib
from collections.abc import Iterator
from typing import Any

from gpcore_renderers.python.runtime.example import POINTERS, VARIABLES
from gpcore_renderers.python.runtime.goals import NEGATIONS, Formula, joined
from gpcore_renderers.python.runtime.plain_data import lowered

SIGNS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}


def expression(node: ast.expr) -> Formula:
    """A syntax tree as nested tuples. Its text is never evaluated."""
    match node:
        case ast.Constant(int(number)):
            return int(number)
        case ast.Name("true" | "false" as name) if name not in (*POINTERS, *VARIABLES):
            return int(name == "true")
        case ast.Call(ast.Name("abs"), [inner]):
            return "max", expression(inner), ("-", 0, expression(inner))
        case ast.Call(ast.Name("min" | "max" as name), members):
            return functools.reduce(lambda a, b: (name, a, b), map(expression, members))
        case ast.BoolOp() | ast.Compare() | ast.UnaryOp(ast.Not()):
            return "all", {}, conditions(node)
        case ast.Name(name):
            return ("pointer", name) if name in POINTERS else ("cell", name, ())
        case ast.Subscript(ast.Name(name), index):
            return "cell", name, tuple(map(expression, getattr(index, "elts", [index])))
        case ast.UnaryOp(ast.USub(), inner):
            return "-", 0, expression(inner)
        case ast.BinOp(left, sign, right):
            return SIGNS[type(sign)], expression(left), expression(right)
    raise ValueError(f"the goal condition {ast.unparse(node)!r} is not supported")


def conditions(node: ast.expr) -> list[Formula]:
    """The comparisons that a syntax tree comes to."""
    match node:
        case ast.BoolOp(ast.And(), members):
            return [one for member in members for one in conditions(member)]
        case ast.BoolOp(ast.Or(), members):
            return [joined("any", [joined("all", conditions(member)) for member in members])]
        case ast.UnaryOp(ast.Not(), inner):
            first, *others = found = conditions(inner)
            sign, left, right = joined("all", found) if others else first
            return [(NEGATIONS[sign], left, right)]
        case ast.Compare(left, signs, rest):
            sides = list(map(expression, (left, *rest)))
            return [
                (SIGNS[type(sign)], a, b)
                for sign, a, b in zip(signs, sides, sides[1:], strict=False)
            ]
    return [("!=", expression(node), 0)]


def may_divide_by_zero(formula: Formula) -> bool:
    match formula:
        case ("//" | "%", _, divisor) if divisor == 0 or not isinstance(divisor, int):
            return True
    return isinstance(formula, (tuple, list)) and any(map(may_divide_by_zero, formula))


def safe(condition: Formula) -> Formula:
    """One that may divide by zero is true or false, and never nearly true."""
    return joined("all", [condition]) if may_divide_by_zero(condition) else condition


def read(text: str) -> Iterator[tuple[Any, ...]]:
    """The instances of a problem file."""
    for table in tomllib.loads(text)["instances"]:
        for key in table.keys() - {"init", "goal", "name", "objects", "conditions"}:
            raise ValueError(f"an instance has the unknown key {key!r}")
        if not table.keys() & {"goal", "conditions"}:
            raise ValueError("an instance has no 'goal'")
        trees = [ast.parse(one.strip(), mode="eval").body for one in table.get("conditions", [])]
        parts = lowered(table.get("init", {}), table.get("goal"), table.get("objects"))
        yield *parts, [safe(one) for tree in trees for one in conditions(tree)]
