"""The task on some objects of another.

Facts about kept objects stay. Where one of those has lost a partner, such as its town, a kept
object of the same kind stands in. Lattices, maps and towers close their gaps.
"""

import random
from collections.abc import Collection, Container, Iterator

from gpcore import Instance
from gpcore_tasks.drafting.building import build
from gpcore_tasks.drafting.choosing import Part
from gpcore_tasks.drafting.facts import Fact, Goal, Link, grouped, is_connected, spread
from gpcore_tasks.drafting.invariants import mended
from gpcore_tasks.drafting.relations import Relations
from gpcore_tasks.drafting.survey import Network, Survey


def project(survey: Survey, part: Part, dice: random.Random) -> Instance | None:
    """There is none if an invariant would break."""
    kept, roles = dict.fromkeys(part.kept), part.roles
    stand_ins: dict[str, str] = {}
    atoms = _Projection(survey, survey.start, kept, stand_ins, dice).facts()
    stand_ins = {old: new for old, new in stand_ins.items() if new in roles}
    wanted = _Projection(survey, survey.goal, roles, stand_ins, dice).facts()
    if atoms is None or wanted is None:
        return None
    links = [link for link in _new_links(survey, kept) if survey.fits(link.fact)]
    numbers = [fact for own, facts in survey.numbers.items() if _has(kept, own) for fact in facts]
    goals: list[Goal] = [fact.about(roles[one] for one in fact.objects) for fact in wanted]
    goals += (one for one, objects in survey.conditions.items() if _has(kept, objects))
    return build(survey, kept, [*survey.with_numbers(links), *atoms, *numbers], goals)


def _has(kept: Container[str], objects: Collection[str]) -> bool:
    return all(one in kept for one in objects)


def _new_links(survey: Survey, kept: Collection[str]) -> Iterator[Link]:
    for lattice in survey.lattices:
        part = lattice.part(kept)
        for name, direction in lattice.steps:
            after = dict(lattice.pairs(direction))
            for here, there in part.pairs(direction):
                yield Link(Fact(name, (here, there)), (here, there), (here, after[here]))
    for networks in survey.maps.values():
        for network in (one for one in networks if _has(kept, one.owners)):
            yield from _shortcuts(network, kept)


def _shortcuts(network: Network, kept: Collection[str]) -> Iterator[Link]:
    """A connected network stays so: if need be, places are linked whose surroundings touch."""
    graph = network.neighbours
    part = {one: [other for other in graph[one] if other in kept] for one in kept if one in graph}
    if is_connected(part) or not is_connected(graph):
        return
    nearest = dict(spread(part, graph))
    for here, there in network.links:
        if nearest[here] != nearest[there]:
            yield network.link_like((here, there), (nearest[here], nearest[there]))


class _Projection:
    """Of a start or of a goal. It adds to the `stand_ins`."""

    def __init__(
        self,
        survey: Survey,
        side: Relations,
        kept: Collection[str],
        stand_ins: dict[str, str],
        dice: random.Random,
    ) -> None:
        self._survey, self._side, self._kept, self._dice = survey, side, kept, dice
        self._alike = grouped((survey.kind[one], one) for one in kept)
        self._stand_ins = stand_ins

    def facts(self) -> list[Fact] | None:
        survey, side, kept = self._survey, self._side, self._kept
        old, new = side.about(kept, kept), list[Fact | None]()
        for fact in old:
            if fact.name in survey.towers and fact.value:
                new.append(self._lowered(fact))
            elif _has(kept, fact.objects) or side.belongs_to(fact, kept):
                new.append(self._with_stand_ins(fact))
        for facts in (own for one in kept for own in side.lost(one, kept)):
            is_static = side is survey.start and facts[0].name not in survey.domain.fluents
            if is_static and not any(side.belongs_to(fact, kept) for fact in facts):
                new.append(self._with_stand_ins(self._dice.choice(facts)))
        return mended(survey, side, old, [one for one in new if one and survey.fits(one)], kept)

    def _with_stand_ins(self, fact: Fact) -> Fact | None:
        """Any place can stand in for another. Other objects can only where they may be twice."""
        objects = list(fact.objects)
        for place, one in enumerate(objects):
            if one not in self._kept:
                is_shared = one in self._survey.places or not self._side.is_key(fact, (place,))
                objects[place] = self._stand_in(one) if is_shared else ""
        return fact.about(objects) if all(objects) else None

    def _stand_in(self, one: str) -> str:
        """The same in all facts. If it can be, it has room, and the same marks: open for open.

        In a lattice it is the nearest, so counts keep their order.
        """
        survey, marks = self._survey, self._survey.start.marks
        if one not in self._stand_ins:
            if lattice := next((own for own in survey.lattices if one in own.positions), None):
                others = lattice.by_distance(one, self._kept)
            else:
                alike = self._alike.get(survey.kind[one], [])
                others = self._dice.sample(alike, len(alike))
            if one in survey.taken:
                full = {new for old, new in self._stand_ins.items() if old in survey.taken}
                others.sort(key=lambda other: other in full or other in survey.taken)
            else:
                others.sort(key=lambda other: len(marks(one) - marks(other)))
            self._stand_ins[one] = next(iter(others), "")
        return self._stand_ins[one]

    def _lowered(self, fact: Fact) -> Fact | None:
        """What stood on a missing object stands on the next one below."""
        (upper, lower), objects = self._survey.ends[fact.name], list(fact.objects)
        if objects[upper] in self._kept and objects[lower] not in self._kept:
            under = self._side.under(fact.name, objects[upper])
            objects[lower] = next((one for one in under if one in self._kept), "")
        return fact.about(objects) if _has(self._kept, objects) else None
