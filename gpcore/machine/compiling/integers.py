"""Formulas in the user's numbers, as formulas over the integers that cells hold.

Cells hold their values times the domain's `scales`. What is left of `/` is a division that must
leave no remainder, unless the domain has a precision.
"""

import math
from fractions import Fraction
from typing import NamedTuple

from gpcore.errors import ModelError
from gpcore.model.domain import Domain
from gpcore.model.expressions import MAX_VALUE, Effect, Expression, Operation, Read
from gpcore.model.numbers import rounded


class Quotient(NamedTuple):
    """`factor * above / below`. The last two are integers, and `below` is not negative."""

    factor: Fraction
    above: Expression
    below: Expression = 1


def compared(left: Expression, right: Expression, domain: Domain) -> tuple[Expression, Expression]:
    """Two integers that compare as the two numbers do."""
    if _is_whole(left, domain) and _is_whole(right, domain):
        return left, right
    _, ours, theirs = _side_by_side(_quotient(left, domain), _quotient(right, domain))
    return ours, theirs


def in_scale(value: Expression, scale: int, domain: Domain) -> Expression:
    if scale == 1 and _is_whole(value, domain):
        return value
    above, below = _two_integers(value, scale, domain)
    return above if below == 1 else Operation("/", above, below)


def amounts(effect: Effect, domain: Domain) -> tuple[Expression, ...]:
    """What an effect writes, adds or multiplies by. A factor that is no integer has two parts."""
    if effect.operator != "*=":
        return (in_scale(effect.right, domain.scale(effect.left.variable), domain),)
    is_whole = _is_whole(effect.right, domain)
    return (effect.right,) if is_whole else _two_integers(effect.right, 1, domain)


def _is_whole(value: Expression, domain: Domain) -> bool:
    match value:
        case Operation(operator, left, right):
            return operator != "/" and _is_whole(left, domain) and _is_whole(right, domain)
        case Read(name):
            return name not in domain.scales
    return not isinstance(value, Fraction)


def _two_integers(value: Expression, scale: int, domain: Domain) -> tuple[Expression, Expression]:
    factor, above, below = _quotient(value, domain)
    factor *= scale
    return _times(above, factor.numerator), _times(below, factor.denominator)


def _quotient(value: Expression, domain: Domain) -> Quotient:
    match value:
        case Fraction() if 0 < domain.precision < value.denominator:
            return Quotient(Fraction(rounded(value * domain.precision), domain.precision), 1)
        case int() | Fraction():
            return Quotient(Fraction(value), 1)
        case Read(name):
            return Quotient(Fraction(1, domain.scale(name)), value)
        case Operation(operator, left, right) if not _is_whole(value, domain):
            return _combined(operator, _quotient(left, domain), _quotient(right, domain))
    return Quotient(Fraction(1), value)


def _combined(operator: str, left: Quotient, right: Quotient) -> Quotient:
    if operator == "//":
        raise ModelError("'//' is only for integers")
    if operator == "/":
        return _combined("*", left, _inverse(right))
    below = _times(left.below, right.below)
    if operator == "*":
        return Quotient(left.factor * right.factor, _times(left.above, right.above), below)
    unit, ours, theirs = _side_by_side(left, right)
    return Quotient(unit, Operation(operator, ours, theirs), below)


def _inverse(value: Quotient) -> Quotient:
    """That of 0 is never used, as the conditions of a formula rule it out."""
    factor, above, below = value
    factor = factor and 1 / factor
    if above == 1:
        return Quotient(factor, below)
    size = Operation("abs", above, 0)
    return Quotient(factor, _times(below, Operation("//", above, size)), size)


def _side_by_side(left: Quotient, right: Quotient) -> tuple[Fraction, Expression, Expression]:
    """A positive unit, and how many of it each number has, if both share one `below`."""
    unit = Fraction(
        math.gcd(left.factor.numerator, right.factor.numerator) or 1,
        math.lcm(left.factor.denominator, right.factor.denominator),
    )
    ours = _times(_times(left.above, right.below), int(left.factor / unit))
    theirs = _times(_times(right.above, left.below), int(right.factor / unit))
    return unit, ours, theirs


def _times(left: Expression, right: Expression) -> Expression:
    if isinstance(right, int) and abs(right) > MAX_VALUE:
        return Operation("*", MAX_VALUE, 2)  # It overflows when it is worked out.
    if isinstance(left, int) and isinstance(right, int) and abs(left * right) <= MAX_VALUE:
        return left * right
    if 1 in (left, right):
        return left if right == 1 else right
    return Operation("*", left, right)
