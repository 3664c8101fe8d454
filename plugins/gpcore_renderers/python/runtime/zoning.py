"""Where movers can ever be, which spares cases and ways the objects that no route could serve."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any

from gpcore_lookahead import Way, visitors, zones
from gpcore_renderers.python.runtime.example import WAYS
from gpcore_renderers.python.runtime.machine import Machine
from gpcore_renderers.python.runtime.tables import HERE, Object


@functools.lru_cache(64)
def zones_of(m: Machine, name: str, place: int) -> "Zones":
    starts = [
        (cell[1 - place], cell[place]) for cell, value in m.init.get(name, {}).items() if value
    ]
    facts = {need[0]: list(m.state[need[0]]) for way in WAYS[name, place] for need in way[2]}
    return Zones(zones([Way(*way) for way in WAYS[name, place]], starts, m.objects, facts))


class Zones:
    """Where movers can ever be. Like a table, it lists what matches a mover or a place."""

    def __init__(self, found: Mapping[Object, frozenset[Object]]) -> None:
        self.found, self.lists = found, dict[object, Any]()

    def hold(self, mover: Object, place: Object) -> bool:
        return place in self.found.get(mover, ())

    def matching(self, pattern: Sequence[Any], type: str, positions: Mapping[Object, int]) -> Any:
        mover, place = pattern
        if place is HERE:
            key = type, self.found.get(mover, frozenset())
            if key not in self.lists:
                self.lists[key] = sorted(positions[one] for one in key[1] if one in positions)
            return self.lists[key]
        if type not in self.lists:
            groups = visitors(self.found, positions)
            ranked = [
                (places, sorted(positions[one] for one in own)) for places, own in groups or ()
            ]
            self.lists[type] = (
                None if groups is None else {p: own for ps, own in ranked for p in ps}
            )
        return (
            range(len(positions)) if self.lists[type] is None else self.lists[type].get(place, ())
        )
