"""A larger task like a given one: copies of it, side by side.

The copies share the constants, the chains, and what there are only one or two of, such as hands.
Their grids join into one, and their other maps get a link from each to the next.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count, islice, product
from typing import TypeAlias

from gpcore import Instance
from gpcore_tasks.drafting.building import build
from gpcore_tasks.drafting.facts import Fact, Link, grouped
from gpcore_tasks.drafting.invariants import mended
from gpcore_tasks.drafting.lattices import Lattice
from gpcore_tasks.drafting.schemas import added_predicates
from gpcore_tasks.drafting.survey import Network, Survey

Names: TypeAlias = Mapping[str, Sequence[str]]  # Of each copied object, in each copy.


def grown(survey: Survey, times: float, copied: Sequence[str]) -> Instance | None:
    """With at least so many times the objects. Conditions in a goal cannot be copied."""
    if not copied or survey.instance.conditions:
        return None
    copies = 1 + math.ceil((times - 1) * len(survey.kind) / len(copied))
    names = names_for(copied, copies, survey)
    larger = survey.with_copies(names)
    objects = {new for one in survey.kind for new in names.get(one, [one])}
    grids = [one for one in survey.lattices if names.keys() >= one.positions.keys()]
    steps = {name for grid in grids for name in grid.relations}
    atoms = [fact for fact in survey.start.facts if fact.name not in steps]
    numbers = [fact for own in survey.numbers.values() for fact in own]
    everywhere = [*_copies(atoms, names)]
    init = mended(larger, larger.start, everywhere, _lawful_copies(atoms, names, survey), objects)
    if init is None:
        return None
    links = [link for grid in grids for link in _joints(grid, names)]
    links += (link for own in survey.maps.values() for one in own for link in _bridges(one, names))
    init += (*larger.with_numbers(links), *_copies(numbers, names))
    return build(larger, objects, init, _lawful_copies(survey.goal.facts, names, survey))


def to_copy(survey: Survey) -> list[str]:
    """Places and what goals are about are copied however few, each with what is its alone."""
    shared = set(survey.domain.constants)
    for lattice in survey.lattices:
        if lattice.is_chain or not shared.isdisjoint(lattice.places):
            shared.update(lattice.places)
    for area in survey.areas:  # Where all are linked, as in an order, one link more would not do.
        if all(len(others) == len(area) - 1 for others in area.values()):
            shared.update(area)
    kinds = {survey.kind[one] for one in (*survey.goals_of, *survey.places)}
    kinds |= {kind for kind, own in survey.members.items() if len(own) > 2}
    copied = {one for one, kind in survey.kind.items() if kind in kinds} - shared
    for fact in survey.start.facts:
        is_static = fact.name not in survey.domain.fluents
        keys = (survey.start.is_key(fact, (place,)) for place in range(len(fact.objects)))
        if is_static and not copied.isdisjoint(fact.objects) and all(keys):
            copied |= set(fact.objects) - shared
    return [one for one in survey.kind if one in copied]


def names_for(objects: Iterable[str], copies: int, survey: Survey) -> Names:
    def new_names(one: str) -> Iterator[str]:
        return (name for k in count(2) if (name := f"{one}-c{k}") not in survey.kind)

    return {one: [one, *islice(new_names(one), copies - 1)] for one in objects}


def _lawful_copies(facts: Sequence[Fact], names: Names, survey: Survey) -> list[Fact]:
    """An atom that moves is not copied within one group of an invariant: a robot has one place."""
    added = added_predicates(survey.domain)

    def is_unique(fact: Fact) -> bool:
        groups = (one[fact.name] for one in survey.invariants if fact.name in one.keys() & added)
        return any(all(fact.objects[place] not in names for place in own) for own in groups)

    return [*filter(is_unique, facts), *_copies((f for f in facts if not is_unique(f)), names)]


def _copies(facts: Iterable[Fact], names: Names) -> Iterator[Fact]:
    """A fact holds within each copy. A table that has all pairs has them between the copies too."""
    for own in grouped((fact.name, fact) for fact in facts).values():
        is_table = _is_table(own, names)
        for fact in own:
            choices = [names.get(one, [one]) for one in fact.objects]
            copies = range(max(map(len, choices), default=1))
            within = ([each[k % len(each)] for each in choices] for k in copies)
            yield from map(fact.about, product(*choices) if is_table else within)


def _is_table(facts: Sequence[Fact], names: Names) -> bool:
    places = sorted({k for fact in facts for k, one in enumerate(fact.objects) if one in names})
    sizes = [len({fact.objects[place] for fact in facts}) for place in places]
    rows = {tuple(fact.objects[place] for place in places) for fact in facts}
    return len(places) > 1 and min(sizes) > 1 and len(rows) == math.prod(sizes)


def _joints(grid: Lattice, names: Names) -> Iterator[Link]:
    """All links of the wider grid."""
    origins = {new: one for one in grid.places for new in names[one]}
    copies = range(len(names[grid.places[0]]))
    wider = Lattice([[names[one][k] for k in copies for one in row] for row in grid.rows], ())
    for name, direction in grid.steps:
        old = {pair[0]: pair for pair in grid.pairs(direction)}
        for pair in wider.pairs(direction):
            yield Link(Fact(name, pair), pair, old.get(origins[pair[0]], next(iter(old.values()))))


def _bridges(network: Network, names: Names) -> Iterator[Link]:
    """Its first link also leads from each copy into the next, and back if it does so now."""
    here, there = next(iter(network.links))
    if here not in names or there not in names:
        return
    for k in range(len(names[here]) - 1):
        new = names[here][k], names[there][k + 1]
        own = network._replace(
            owners=tuple(names[o][k] if o in names else o for o in network.owners)
        )
        yield own.link_like((here, there), new)
        if (there, here) in network.links:
            yield own.link_like((there, here), new[::-1])
