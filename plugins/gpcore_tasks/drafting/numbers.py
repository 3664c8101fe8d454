"""Small numbers for a small task: they keep their order, but the gaps between them narrow.

So far places come near, goals take few steps, and a tank needs refills on a small map too.
"""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from attrs import evolve

from gpcore import Instance, Problem
from gpcore.model.numbers import Number, Rational, exact
from gpcore.toolkit import Cells, Condition, reads


def with_smaller_numbers(task: Instance, problem: Problem, widest: int) -> Instance:
    """Gaps become less than `widest` + 1. Only whole numbers are taken off, so decimals stay."""
    domain = problem.domain
    formulas = (f for action in domain.actions for f in action.preconditions + action.effects)
    used = {cell.variable for cell in reads(*formulas, *task.conditions)} - {*problem.predicates}
    values = {
        domain.number(name, held)
        for part in (task.init, task.goal)
        for name in used & part.keys()
        for held in part[name].values.tolist()
    }
    sides = (side for one in task.conditions for side in (one.left, one.right))
    cuts = _cuts({*values, *(side for side in sides if isinstance(side, int | Rational))}, widest)

    def tables(part: Mapping[str, Cells]) -> dict[str, Cells]:
        return {name: table(name, cells) if name in used else cells for name, cells in part.items()}

    def table(name: str, cells: Cells) -> Cells:
        off = [
            cuts[domain.number(name, held)] * domain.scale(name) for held in cells.values.tolist()
        ]
        return Cells(cells.indices, cells.values - off) if off else cells

    def side(value: Any) -> Any:
        return exact(value - cuts[value]) if isinstance(value, int | Rational) else value

    conditions = (
        Condition(one.operator, side(one.left), side(one.right)) for one in task.conditions
    )
    return evolve(
        task, init=tables(task.init), goal=tables(task.goal), conditions=tuple(conditions)
    )


def _cuts(values: set[Number], widest: int) -> dict[Number, int]:
    """What to take off each value. It grows from 0 outwards."""
    cuts: dict[Number, int] = {0: 0}
    for sign in (1, -1):
        for inner, outer in pairwise(
            sorted({0, *(v for v in values if sign * v > 0)}, reverse=sign < 0)
        ):
            cuts[outer] = cuts[inner] + sign * max(0, int(sign * (outer - inner)) - widest)
    return cuts
