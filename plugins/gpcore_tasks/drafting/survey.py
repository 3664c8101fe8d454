"""The form of one task: its kinds of object, its maps, its towers and its invariants."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import cached_property
from itertools import combinations
from typing import NamedTuple, TypeVar

from attrs import evolve

from gpcore import Domain, Instance, Problem
from gpcore.toolkit import reads
from gpcore_ground import Invariant
from gpcore_tasks.drafting.facts import (
    Fact,
    Goal,
    Graph,
    Link,
    by_group,
    facts_of,
    grouped,
    neighbours_in,
    spread,
)
from gpcore_tasks.drafting.lattices import lattices
from gpcore_tasks.drafting.relations import Relations
from gpcore_tasks.drafting.schemas import argument_roles, likely_invariants

T = TypeVar("T")


class Network(NamedTuple):
    """The links of a map that have the same further objects, such as those of one rover."""

    name: str
    ends: tuple[int, int]
    owners: tuple[str, ...]
    links: Collection[tuple[str, str]]
    neighbours: Graph

    def link_like(self, old: tuple[str, str], new: tuple[str, str]) -> Link:
        objects = list(self.owners)
        for place, one in zip(self.ends, new, strict=True):
            objects.insert(place, one)
        return Link(Fact(self.name, tuple(objects)), new, old)


class Survey:
    """Objects are of one kind if they have the same types, static traits and roles in actions.

    A predicate that relates two objects of one family has those as its `ends`. If actions change
    it, like `on`, it makes `towers`. A static one makes `lattices`, which are chains and grids, or
    else is one of the `maps`. Those fall into connected `areas`. Both consist of `places`.
    """

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self.domain, self.instance = domain, _ = problem.domain, instance
        predicates = set(problem.predicates) - set(domain.functions.values())
        init, wanted = (facts_of(part, domain, instance) for part in (instance.init, instance.goal))
        atoms = [fact for fact in init if fact.name in predicates and fact.value]
        by_name = grouped((fact.name, fact) for fact in atoms)
        self.conditions = {one: self.objects_of(one) for one in instance.conditions}
        self.goals: list[Goal] = [*wanted, *self.conditions]
        self.numbers = grouped((fact.objects, fact) for fact in init if fact.name not in predicates)
        self.ends = _ends([*atoms, *(goal for goal in wanted if goal.name in predicates)])
        static = {
            n: own for n, own in by_name.items() if n in self.ends and n not in domain.fluents
        }
        self.towers = [name for name in self.ends if name in domain.fluents]
        self.lattices = lattices({n: own for n, own in static.items() if len(own[0].objects) == 2})
        self.regular = {place for lattice in self.lattices for place in lattice.places}
        self.maps = {
            name: _networks(name, own, self.ends[name])
            for name, own in static.items()
            if any(fact.objects[end] not in self.regular for fact in own for end in self.ends[name])
        }
        self.areas = list(self._areas())
        self.places = self.regular.union(*self.areas)
        self.kind = self._kinds(atoms, _once(argument_roles, problem))
        self.members = grouped((kind, one) for one, kind in self.kind.items())
        self.start = Relations(atoms, self.kind, self.ends)
        self.goal = Relations(wanted, self.kind, self.ends)
        self.invariants = list(filter(self._holds, _once(likely_invariants, problem)))
        self.goals_of = grouped((one, goal) for goal in wanted for one in goal.objects[:1])
        self.in_goals = set().union(*(goal.objects for goal in wanted), *self.conditions.values())
        self._typed = {type: set(own) for type, own in instance.objects.items()}

    @classmethod
    def of(cls, problem: Problem, instance: Instance) -> "Survey":
        return instance.remember(("survey", problem.domain.key), lambda: cls(problem, instance))

    @cached_property
    def can_recast(self) -> bool:
        """Other objects cannot take over conditions, nor goals that keep things as they are."""
        start = set(self.start.facts)
        return not (self.conditions or any(map(start.issuperset, self.goal.by_name.values())))

    @cached_property
    def taken(self) -> set[str]:
        """The places that have no room for another thing, by some invariant."""
        groups = (by_group(self.start.facts, invariant) for invariant in self.invariants)
        full = (
            group for own in groups for group, facts in own.items() if len(facts[0].objects) > 1
        )
        return {group[0] for group in full if len(group) == 1} & self.places

    def with_copies(self, names: Mapping[str, Sequence[str]]) -> "Survey":
        """The same, but that some objects go by several names, which have their types."""
        larger = copy(self)
        objects = {
            type: (*map(str, own), *(new for one in own for new in names.get(str(one), ())[1:]))
            for type, own in self.instance.objects.items()
        }
        larger.instance = evolve(self.instance, objects=objects)
        larger._typed = {type: set(own) for type, own in objects.items()}
        return larger

    def with_numbers(self, links: Iterable[Link]) -> Iterator[Fact]:
        """A new road is as long as the one that it is like."""
        for link in links:
            numbers = (fact.about(link.ends) for fact in self.numbers.get(link.like, ()))
            yield from (link.fact, *filter(self.fits, numbers))

    def fits(self, fact: Fact) -> bool:
        """Whether its objects have the types that its predicate asks for."""
        pairs = zip(fact.objects, self.domain.variables[fact.name], strict=True)
        return all(one in self._typed[type] for one, type in pairs)

    def objects_of(self, goal: Goal) -> list[str]:
        if isinstance(goal, Fact):
            return list(goal.objects)
        return [
            str(self.instance.objects[type][index])
            for read in reads(goal)
            for index, type in zip(read.indices, self.domain.variables[read.variable], strict=True)
            if isinstance(index, int)
        ]

    def _holds(self, invariant: Invariant) -> bool:
        """Whether each group starts with one atom at most, unless it is a constant's."""
        groups = by_group((f for n in invariant for f in self.start.by_name.get(n, ())), invariant)
        crowded = (group for group, own in groups.items() if len(own) > 1)
        return all(self.domain.constants.keys() & group for group in crowded)

    def _areas(self) -> Iterator[Graph]:
        """Where two maps have the same places, the one that has more of them, or fewer links."""
        pairs = ({ends: None for one in own for ends in one.links} for own in self.maps.values())
        covered = set(self.regular)
        graphs = list(map(neighbours_in, pairs))
        graphs.sort(key=lambda graph: (-len(graph), sum(map(len, graph.values()))))
        for graph in graphs:
            rest = {
                one: [other for other in others if other not in covered]
                for one, others in graph.items()
                if one not in covered
            }
            for one in rest:
                if one not in covered:
                    area = {place: rest[place] for place, _ in spread([one], rest)}
                    covered.update(area)
                    yield area

    def _kinds(self, atoms: list[Fact], roles: Mapping[tuple[str, int], int]) -> dict[str, int]:
        domain = self.domain
        traits: dict[str, set[object]] = defaultdict(set)
        for type, objects in self.instance.objects.items():
            for one in map(str, objects):
                traits[one] |= {type, one} if one in domain.constants else {type}
        for name, objects, _ in atoms:
            if len(objects) == 1 and name not in domain.fluents:
                traits[objects[0]].add((name,))
        untyped = {one for one, own in traits.items() if own == {"object"}}
        for name, objects, _ in atoms if untyped else ():
            for place, one in enumerate(objects):
                if one in untyped:
                    traits[one].add(roles[name, place])
        for name, networks in self.maps.items():
            for one in (one for network in networks for one in network.neighbours):
                traits[one].add((name,))
        numbers: dict[frozenset[object], int] = {}
        return {
            one: numbers.setdefault(frozenset(own), len(numbers)) for one, own in traits.items()
        }


def _once(analysis: Callable[[Domain], T], problem: Problem) -> T:
    """All drafts of a problem share what follows from its domain."""
    domain = problem.domain
    return problem.instances[0].remember((analysis, domain.key), lambda: analysis(domain))


def _networks(name: str, facts: Iterable[Fact], ends: tuple[int, int]) -> list[Network]:
    first, second = ends
    links: dict[tuple[str, ...], dict[tuple[str, str], None]] = {}
    for fact in facts:
        own = fact.objects
        owners = own[:first] + own[first + 1 : second] + own[second + 1 :]
        links.setdefault(owners, {})[own[first], own[second]] = None
    return [Network(name, ends, owners, own, neighbours_in(own)) for owners, own in links.items()]


def _ends(facts: Iterable[Fact]) -> dict[str, tuple[int, int]]:
    """The arguments of each predicate that have objects in common, if those are just two.

    Or else they have objects that another such predicate links, as across a grid of two rows.
    """
    columns = {
        name: list(map(set, zip(*own, strict=True)))
        for name, own in grouped((fact.name, fact.objects) for fact in facts).items()
    }
    ends: dict[str, tuple[int, int]] = {}
    for name, own in columns.items():
        pairs = [(a, b) for a, b in combinations(range(len(own)), 2) if own[a] & own[b]]
        if len(pairs) == 1:
            ends[name] = pairs[0]
    families = [columns[name][a] | columns[name][b] for name, (a, b) in ends.items()]
    for name, own in columns.items():
        if len(own) == 2 and own[0] | own[1] in families:
            ends[name] = 0, 1
    return ends
