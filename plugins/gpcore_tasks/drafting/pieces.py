"""Pieces of maps, with some places that are wanted, as far as there is room for those."""

import math
import random
from collections.abc import Collection, Container, Sequence

from gpcore_tasks.drafting.facts import Graph, spread
from gpcore_tasks.drafting.lattices import Lattice
from gpcore_tasks.drafting.survey import Survey

SHORT = 3  # So few rows or columns all stay. So few linked places, as in a pair, come together.


def piece_of_lattice(
    lattice: Lattice, room: int, wanted: Container[str], fixed: Container[str], dice: random.Random
) -> list[str]:
    """Whole rows and columns: the outer ones and those with a `fixed` place, and then others."""

    def some_of(lines: Sequence[Sequence[str]], count: int) -> set[str]:
        sure = [0, len(lines) - 1]
        sure += (k for k, line in enumerate(lines) if any(one in fixed for one in line))
        others = dice.sample(range(len(lines)), len(lines))
        others.sort(key=lambda k: not any(one in wanted for one in lines[k]))
        count = len(lines) if len(lines) <= SHORT else max(count, len(set(sure)))
        return {one for k in [*dict.fromkeys([*sure, *others])][:count] for one in lines[k]}

    width = len(lattice.columns)
    height = round(math.sqrt(room) * dice.uniform(0.8, 1.5))
    rows = some_of(lattice.rows, max(height, math.ceil(room / width)))
    columns = some_of(lattice.columns, math.ceil(room * width / len(rows)))
    return [one for one in lattice.places if one in rows and one in columns]


def piece_of_area(
    survey: Survey, area: Graph, room: int, wanted: Sequence[str], dice: random.Random
) -> list[str]:
    """From the first wanted place, add the ways to the nearest others, and then some neighbours.

    It has a place of each kind that is wanted, to stand in for those that are too far.
    """
    if wanted and len(area) <= SHORT:
        return list(area)
    piece = dict.fromkeys(wanted[:1])
    while (way := _way(piece, area, set(wanted) - piece.keys())) and len(piece) + len(way) <= room:
        piece |= dict.fromkeys(way)
    for kind in dict.fromkeys(survey.kind[one] for one in wanted):
        piece |= dict.fromkeys(_way(piece, area, set(survey.members[kind])))
    size = dice.randint(room // 2, room)
    while len(piece) < size and (rim := [o for one in piece for o in area[one] if o not in piece]):
        piece[dice.choice(rim)] = None
    return list(piece)


def _way(piece: Collection[str], area: Graph, targets: Collection[str]) -> list[str]:
    """The further places on a shortest way from a piece to any target."""
    order = dict[str, int]()
    for one, _ in spread(piece if targets else (), area):
        order[one] = len(order)
        if one in targets:
            way = []
            while one not in piece:
                way.append(one)
                one = min(area[one], key=lambda near: order.get(near, math.inf))
            return way
    return []
