"""Decimals on a machine of integers: each function's cells hold its values times a scale.

A price that is stated in cents has the scale 100, and `price + 0.5 <= 3` is checked as
`cents + 50 <= 300`. Where no scales hold all values, as with interest, the domain gets a
`precision`, and the machine rounds. Then `gpcore/machine/exact.py` has the last word on every plan.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np
from attrs import evolve

from gpcore.model.domain import Domain
from gpcore.model.expressions import MAX_VALUE, Effect, Expression, Operation, Read, parts
from gpcore.model.instance import Cells, Instance
from gpcore.model.numbers import rounded

_COST = " cost"  # Its scale is found like that of a function.
_LARGEST_SCALE = 10**12
_PRECISION, _PRECISION_IN_PRODUCTS = 10**9, 10**5  # They leave room for the values in 64 bits.
_ROOM_TO_GROW = 1000  # A scale lets a function's values become so many times as large.
_LIKELY_DIVISORS = math.lcm(*range(1, 13))


def scaled(domain: Domain, instances: Sequence[Instance]) -> tuple[Domain, list[Instance]]:
    """A domain with its scales, and the instances in them. Their cells may hold fractions."""
    scales, precision = _Scales(domain, instances).choose()
    cost_scale = scales.pop(_COST)
    above_one = {name: scale for name, scale in scales.items() if scale > 1}
    if not (above_one or precision or cost_scale > 1):
        return domain, list(instances)
    domain = evolve(domain, scales=above_one, cost_scale=cost_scale, precision=precision)
    return domain, [
        evolve(one, init=_in_scale(one.init, scales), goal=_in_scale(one.goal, scales))
        for one in instances
    ]


class _Scales:
    def __init__(self, domain: Domain, instances: Sequence[Instance]) -> None:
        self._domain, functions = domain, domain.functions.values()
        self._effects = [
            e for a in domain.actions for e in a.effects if e.left.variable in functions
        ]
        self._effects += [Effect("+=", Read(_COST), action.price) for action in domain.actions]
        self._values: dict[str, set[Fraction]] = {name: set() for name in (*functions, _COST)}
        for instance in instances:
            for name, cells in (*instance.init.items(), *instance.goal.items()):
                if name in self._values:
                    self._values[name].update(cells.values.tolist())
        self._rooms = {
            name: max(1, MAX_VALUE // (_ROOM_TO_GROW * _magnitude(values)))
            for name, values in self._values.items()
        }
        formulas = [formula for action in domain.actions for formula in action.formulas]
        formulas += [condition for one in instances for condition in one.conditions]
        self._parts = [part for formula in formulas for part in parts(formula)]

    def choose(self) -> tuple[dict[str, int], int]:
        """The least scales that hold all values that actions can make, or else a precision too."""
        scales = self._grown(_LARGEST_SCALE)
        if all(self._checks(scales)):
            return scales, 0
        precision = _PRECISION_IN_PRODUCTS if any(map(_is_product, self._parts)) else _PRECISION
        return self._grown(precision), precision

    def _checks(self, scales: Mapping[str, int]) -> Iterator[bool]:
        """All are true if nothing needs to be rounded."""
        for name, values in self._values.items():
            yield scales[name] % _common_denominator(values) == 0
        for effect in self._effects:
            yield scales[effect.left.variable] % self._needed(effect, scales) == 0
            yield not any(map(self._has_unknown_divisor, parts(effect.right)))
        for part in self._parts:
            if isinstance(part, Fraction) or _is_product(part):
                yield self._denominator(part, scales) <= _LARGEST_SCALE

    def _grown(self, limit: int) -> dict[str, int]:
        def grow(name: str, needed: int) -> None:
            wanted, most = math.lcm(scales[name], needed), min(limit, self._rooms[name])
            if wanted <= most:
                scales[name] = wanted
            elif 100 * scales[name] <= most:  # It will round, so it takes all the digits it can.
                scales[name] *= 10 ** int(math.log10(most // scales[name]))

        scales, before = dict.fromkeys(self._values, 1), None
        for name, values in self._values.items():
            grow(name, _common_denominator(values))
        while scales != before:
            before = dict(scales)
            for effect in self._effects:
                grow(effect.left.variable, self._needed(effect, scales))
        return scales

    def _needed(self, effect: Effect, scales: Mapping[str, int]) -> int:
        own = scales[effect.left.variable] if effect.operator == "*=" else 1
        return own * self._denominator(effect.right, scales)

    def _denominator(self, value: object, scales: Mapping[str, int]) -> int:
        match value:
            case Fraction():
                return value.denominator
            case Read(name):
                return scales.get(name, 1)
            case Operation("/", left, right):
                return self._denominator(left, scales) * self._numerator(right, scales)
            case Operation(operator, left, right):
                sides = self._denominator(left, scales), self._denominator(right, scales)
                return math.prod(sides) if operator == "*" else math.lcm(*sides)
        return 1

    def _numerator(self, divisor: Expression, scales: Mapping[str, int]) -> int:
        """That of a divisor which changes cannot be known, so it is guessed."""
        match divisor:
            case int() | Fraction():
                return _common_numerator([divisor])
            case Read(name) if name not in self._domain.fluents:
                return _common_numerator(self._values[name])
            case Operation("*", left, right):
                return self._numerator(left, scales) * self._numerator(right, scales)
            case Operation("/", left, right):
                return self._numerator(left, scales) * self._denominator(right, scales)
        return _LIKELY_DIVISORS

    def _has_unknown_divisor(self, part: object) -> bool:
        match part:
            case Operation("/", _, Read(name)):
                return name in self._domain.fluents
            case Operation("/", _, Operation()):
                return True
        return False


def _magnitude(values: Iterable[Fraction]) -> int:
    return 1 + max((abs(int(value)) for value in values), default=0)


def _common_numerator(values: Iterable[int | Fraction]) -> int:
    return _common_multiple(value.numerator for value in values if value)


def _common_denominator(values: Iterable[int | Fraction]) -> int:
    return _common_multiple(value.denominator for value in values)


def _common_multiple(numbers: Iterable[int]) -> int:
    """The least one, or any number that is too large for a scale."""
    multiple = 1
    for number in numbers:
        if (multiple := math.lcm(multiple, number)) > MAX_VALUE:
            break
    return multiple


def _is_product(part: object) -> bool:
    """Whether it multiplies or divides two numbers that may both have many digits."""

    def is_long(value: Expression) -> bool:
        return any(
            isinstance(one, Read) or (isinstance(one, Fraction) and one.denominator > 10**4)
            for one in parts(value)
        )

    match part:
        case Operation("*" | "/", left, right) | Effect("*=", left, right):
            return is_long(left) and is_long(right)
    return False


def _in_scale(tables: Mapping[str, Cells], scales: Mapping[str, int]) -> dict[str, Cells]:
    found = dict(tables)
    for name in tables.keys() & scales.keys():
        cells, scale = tables[name], scales[name]
        wanted = [value * scale for value in cells.values.tolist()]
        held = list(map(rounded, wanted))
        unrounded = None if held == wanted else cells.values
        found[name] = Cells(cells.indices, np.array(held, np.int64), unrounded)
    return found
