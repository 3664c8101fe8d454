"""A task whose chains are longer: new places follow each inner one, and have its marks."""

from collections.abc import Iterable, Iterator

from gpcore import Instance
from gpcore_tasks.drafting.building import build
from gpcore_tasks.drafting.facts import Fact, Link
from gpcore_tasks.drafting.growing import Names, names_for
from gpcore_tasks.drafting.lattices import Lattice
from gpcore_tasks.drafting.survey import Survey


def stretched(survey: Survey, times: int) -> Instance | None:
    """With each inner place so many times. There is none if no chain can be stretched."""
    chains = [one for one in survey.lattices if _can_stretch(one, survey)]
    if not chains or survey.conditions:
        return None
    names = names_for([place for one in chains for place in one.places[1:-1]], times, survey)
    larger, steps = survey.with_copies(names), {name for one in chains for name in one.relations}
    atoms = [fact for fact in survey.start.facts if fact.name not in steps]
    numbers = (fact for own in survey.numbers.values() for fact in own)
    links = larger.with_numbers(link for one in chains for link in _links(one, names))
    init = [*atoms, *_marks(atoms, names, survey), *numbers, *links]
    goals = [*survey.goal.facts, *_marks(survey.goal.facts, names, survey)]
    return build(larger, {*survey.kind}.union(*names.values()), init, goals)


def _can_stretch(lattice: Lattice, survey: Survey) -> bool:
    """A new place would have no part in further relations between places, such as an order."""
    others = (name for name in survey.ends if name not in (*lattice.relations, *survey.towers))
    related = (fact.objects for name in others for fact in survey.start.by_name.get(name, ()))
    is_alone = all(map(lattice.positions.keys().isdisjoint, related))
    return (
        lattice.is_chain
        and is_alone
        and lattice.positions.keys().isdisjoint(survey.domain.constants)
    )


def _links(chain: Lattice, names: Names) -> Iterator[Link]:
    longer = Lattice([[new for one in chain.places for new in names.get(one, [one])]], ())
    for name, direction in chain.steps:
        like = next(chain.pairs(direction))
        yield from (Link(Fact(name, pair), pair, like) for pair in longer.pairs(direction))


def _marks(facts: Iterable[Fact], names: Names, survey: Survey) -> Iterator[Fact]:
    """But for those that only one object can have, such as that the walker is there."""
    unique = {name for one in survey.invariants for name, places in one.items() if not places}
    for fact in facts:
        if len(fact.objects) == 1 and fact.name not in unique:
            yield from (fact.about([new]) for new in names.get(fact.objects[0], ())[1:])
