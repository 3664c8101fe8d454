"""Exact numbers. A whole number is always an `int`, and any other a `Rational`."""

import math
from decimal import Context, Inexact
from fractions import Fraction
from typing import TypeAlias

_MAX_DIGITS = 80
_EXACTLY, _NEARLY = Context(prec=_MAX_DIGITS, traps=[Inexact]), Context(prec=17)


class Rational(Fraction):
    """A fraction that is written as a decimal, such as 1.5, wherever that is exact.

    One that is too long to read is written with the digits of a float.
    """

    def __str__(self) -> str:
        try:
            return f"{_EXACTLY.divide(self.numerator, self.denominator):f}"
        except Inexact:
            if self.denominator >= 10**_MAX_DIGITS:
                return f"{_NEARLY.divide(self.numerator, self.denominator):g}"
            return f"{self.numerator}/{self.denominator}"

    def __format__(self, specification: str) -> str:
        return str(self) if specification in ("", ",") else format(float(self), specification)


Number: TypeAlias = int | Rational


def exact(above: int | Fraction, below: int = 1) -> Number:
    """`above` divided by `below`."""
    if below == 1 and isinstance(above, int):
        return above
    value = Rational(above) if below == 1 else Rational(above, below)  # The first needs no gcd.
    return value.numerator if value.denominator == 1 else value


def rounded(value: int | Fraction) -> int:
    """Round to odd, so that a value that is nearly 0 or nearly 0.3 stays on its side of that."""
    below = math.floor(value)
    return below if below == value else below | 1


def for_json(number: Number) -> float:
    """JSON has no fractions, so they are given as the nearest float."""
    return number if isinstance(number, int) else float(number)
