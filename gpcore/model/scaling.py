"""Decimals on a machine of integers: each function's cells hold its values times a scale.

A price that is stated in cents has the scale 100, and `price + 0.5 <= 3` is checked as
`cents + 50 <= 300`. Nothing is ever rounded: a division that leaves a remainder stops the machine.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

import numpy as np
from attrs import evolve

from gpcore.errors import InputError
from gpcore.model.domain import Domain
from gpcore.model.expressions import MAX_VALUE, Effect, Expression, Operation, Read, parts, reads
from gpcore.model.instance import Cells, Instance
from gpcore.model.numbers import exact
from gpcore.model.wording import Wording

_COST = " cost"  # Its scale is found like that of a function.
_LARGEST_SCALE = 10**12
# Where no scale is enough for all plans, as with `scale-down`, these leave room for the values.
_OPEN_SCALE, _OPEN_SCALE_IN_PRODUCTS = 10**9, 10**5
_LIKELY_DIVISORS = math.lcm(*range(1, 13))


def scaled(domain: Domain, instances: Sequence[Instance]) -> tuple[Domain, list[Instance]]:
    """A domain with its scales, and the instances in them. Their cells may hold fractions."""
    scales = _Scales(domain, instances).choose()
    cost_scale = scales.pop(_COST, 1)
    if not scales and cost_scale == 1:
        return domain, list(instances)
    domain = evolve(domain, scales=scales, cost_scale=cost_scale)
    return domain, [
        evolve(one, init=_in_scale(one.init, domain, one), goal=_in_scale(one.goal, domain, one))
        for one in instances
    ]


class _Scales:
    def __init__(self, domain: Domain, instances: Sequence[Instance]) -> None:
        self._domain, functions = domain, domain.functions.values()
        self._effects = [
            e for a in domain.actions for e in a.effects if e.left.variable in functions
        ]
        self._effects += [Effect("+=", Read(_COST), action.price) for action in domain.actions]
        self._values: dict[str, set[Fraction]] = {name: set() for name in functions}
        for instance in instances:
            for name, cells in (*instance.init.items(), *instance.goal.items()):
                if name in self._values:
                    self._values[name].update(cells.values.tolist())
        formulas = [formula for action in domain.actions for formula in action.formulas]
        formulas += [condition for one in instances for condition in one.conditions]
        self._formulas = formulas

    def choose(self) -> dict[str, int]:
        """The least scales that hold every value which actions can make, if there are such."""
        scales = self._grown(_LARGEST_SCALE)
        if any(scales[e.left.variable] % self._needed(e, scales) for e in self._effects):
            has_products = any(map(_is_product, (p for f in self._formulas for p in parts(f))))
            scales = self._grown(_OPEN_SCALE_IN_PRODUCTS if has_products else _OPEN_SCALE)
        return {name: scale for name, scale in scales.items() if scale > 1}

    def _grown(self, limit: int) -> dict[str, int]:
        scales = {_COST: 1} | {
            name: math.lcm(*(value.denominator for value in values))
            for name, values in self._values.items()
        }
        before = None
        while scales != before:
            before = dict(scales)
            for effect in self._effects:
                wanted = math.lcm(scales[effect.left.variable], self._needed(effect, scales))
                if wanted <= limit:
                    scales[effect.left.variable] = wanted
        return scales

    def _needed(self, effect: Effect, scales: Mapping[str, int]) -> int:
        own = scales[effect.left.variable] if effect.operator == "*=" else 1
        return own * self._denominator(effect.right, scales)

    def _denominator(self, value: Expression, scales: Mapping[str, int]) -> int:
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


def _common_numerator(values: Iterable[int | Fraction]) -> int:
    return math.lcm(*(value.numerator for value in values if value))


def _is_product(part: object) -> bool:
    match part:
        case Operation("*" | "/", left, right):
            return bool(reads(left) and reads(right))
        case Effect("*=", _, right):
            return bool(reads(right))
    return False


def _in_scale(tables: Mapping[str, Cells], domain: Domain, instance: Instance) -> dict[str, Cells]:
    found = dict(tables)
    for name in tables.keys() & domain.scales.keys():
        cells, scale = tables[name], domain.scales[name]
        values = [int(value * scale) for value in cells.values.tolist()]
        for index, value in zip(cells.indices.tolist(), values, strict=True):
            if max(abs(value), scale) > MAX_VALUE:
                raise InputError(
                    f"{Wording(domain, instance).cell(name, index)} = {exact(value, scale)} "
                    f"cannot be held exactly: {name!r} needs steps of {exact(1, scale)}, "
                    "and so many of them do not fit in 64 bits",
                    instance.name,
                )
        found[name] = Cells(cells.indices, np.array(values, np.int64))
    return found
