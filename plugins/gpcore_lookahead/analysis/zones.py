"""Zones: for each mover, a set of places that holds all where it can ever be.

A truck never leaves its city, so a case need not try to route it to the others. This file uses
only the standard library, as the Python export takes it along.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

Facts = Mapping[str, Sequence[tuple[Any, ...]]]  # The objects of each atom that holds at the start.


class Way(NamedTuple):
    """What is fixed about an action that puts a mover in a place.

    `needs` are its static preconditions: a predicate, and which arguments are the mover and the
    place, if any. Where `links` are given, the new place is tied to the old by a chain of such
    atoms, as by a road or a common city. Each is a predicate and the arguments that it ties.
    """

    mover_type: str
    place_type: str
    needs: tuple[tuple[str, int | None, int | None], ...]
    links: tuple[tuple[str, tuple[int, ...]], ...]


def zones(
    ways: Sequence[Way],
    starts: Iterable[tuple[Any, Any]],
    objects: Mapping[str, Sequence[Any]],
    facts: Facts,
) -> dict[Any, frozenset[Any]]:
    """The zone of each mover, given pairs of a mover and its place at the start."""
    at: dict[Any, set[Any]] = defaultdict(set)
    for mover, place in starts:
        at[mover].add(place)
    options: dict[Any, list[tuple[int, frozenset[Any]]]] = defaultdict(list)
    for number, way in enumerate(ways):
        for mover, places in _ends(way, objects, facts).items():
            options[mover].append((number, places))
    regions: dict[Hashable, dict[Any, frozenset[Any]]] = {}
    shared: dict[Hashable, frozenset[Any]] = {}  # Most movers are like others, and share a set.
    found = {}
    for mover in dict.fromkeys([*at, *options]):
        own, near = tuple(options[mover]), None
        if all(ways[number].links for number, _ in own):
            links = tuple(link for number, _ in own for link in ways[number].links)
            if links not in regions:
                regions[links] = _regions(links, facts)
            near = frozenset(regions[links].get(place, frozenset()) for place in at[mover])
        if (own, near) not in shared:
            parts = (
                ends & region for _, ends in own for region in ([ends] if near is None else near)
            )
            shared[own, near] = frozenset().union(*parts)
        zone = shared[own, near]
        found[mover] = zone if at[mover] <= zone else zone | at[mover]
    return found


def visitors(
    found: Mapping[Any, frozenset[Any]], movers: Iterable[Any]
) -> list[tuple[list[Any], list[Any]]] | None:
    """Groups of places, each with the movers whose zones hold them. None if that is too long."""
    sharing: dict[frozenset[Any], list[Any]] = defaultdict(list)
    for mover in movers:
        sharing[found.get(mover, frozenset())].append(mover)
    around: dict[Any, list[frozenset[Any]]] = defaultdict(list)
    for zone in sharing:
        for place in zone:
            around[place].append(zone)
    groups: dict[tuple[frozenset[Any], ...], list[Any]] = defaultdict(list)
    for place, own in around.items():
        groups[tuple(own)].append(place)
    if sum(len(sharing[zone]) for own in groups for zone in own) > 2**21:
        return None
    return [
        (places, [mover for zone in own for mover in sharing[zone]])
        for own, places in groups.items()
    ]


def _ends(
    way: Way, objects: Mapping[str, Sequence[Any]], facts: Facts
) -> dict[Any, frozenset[Any]]:
    """The movers that an action can take, each with the places at which it can leave them."""
    places = frozenset(objects[way.place_type])
    for predicate, mover, place in way.needs:
        if mover is None and place is not None:
            places &= {atom[place] for atom in facts.get(predicate, ())}
    ends = dict.fromkeys(objects[way.mover_type], places)
    for predicate, mover, place in way.needs:
        if mover is not None:
            allowed: dict[Any, set[Any]] = defaultdict(set)
            for atom in facts.get(predicate, ()):
                allowed[atom[mover]].add(None if place is None else atom[place])
            ends = {
                one: own if place is None else own & allowed[one]
                for one, own in ends.items()
                if one in allowed
            }
    return ends


def _regions(
    links: Iterable[tuple[str, tuple[int, ...]]], facts: Facts
) -> dict[Any, frozenset[Any]]:
    """For each object, all those to which a chain of links ties it."""
    groups: dict[Any, set[Any]] = {}
    for predicate, (first, *others) in dict.fromkeys(links):
        for atom in facts.get(predicate, ()):
            for other in others:
                one, two = (
                    groups.get(x) or groups.setdefault(x, {x}) for x in (atom[first], atom[other])
                )
                if one is not two:
                    small, large = sorted((one, two), key=len)
                    large |= small
                    groups.update(dict.fromkeys(small, large))
    frozen = {id(group): frozenset(group) for group in {id(g): g for g in groups.values()}.values()}
    return {member: frozen[id(group)] for member, group in groups.items()}
