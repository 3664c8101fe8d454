"""The form of one task: its kinds of object, its map, and what belongs to what."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

from gpcore import Domain, Instance, Problem
from gpcore.toolkit import reads
from gpcore_ground import invariants
from gpcore_tasks.facts import Fact, Goal, facts_of, grouped, neighbours_in


class Slot(NamedTuple):
    """One argument of a predicate, in atoms whose objects are of some kinds."""

    name: str
    place: int
    kinds: tuple[int, ...]


class Survey:
    """Objects are of one kind if they have the same types, static traits and roles in actions.

    A predicate that relates objects of one family has its two `ends`. Static ones, like `road`,
    are `maps`, on which `roads` has the neighbours of each place. Others, like `on`, make `towers`.
    """

    def __init__(self, problem: Problem, instance: Instance) -> None:
        self.domain, self.instance = problem.domain, instance
        predicates = set(problem.predicates) - set(self.domain.functions.values())
        init = facts_of(instance.init, self.domain, instance)
        self.atoms = [fact for fact in init if fact.name in predicates and fact.value]
        self.numbers = [fact for fact in init if fact.name not in predicates]
        self.goals: list[Goal] = [*facts_of(instance.goal, self.domain, instance)]
        self.goals += instance.conditions
        self.by_name = grouped((fact.name, fact) for fact in self.atoms)
        self.kind = self._kinds()
        self.members = grouped((kind, one) for one, kind in self.kind.items())
        wanted = (goal for goal in self.goals if isinstance(goal, Fact) and goal.name in predicates)
        self.ends = _ends([*self.atoms, *wanted])
        self.maps = [name for name in self.ends if name not in self.domain.fluents]
        self.towers = [name for name in self.ends if name not in self.maps]
        self.invariants = invariants(self.domain, but_for_constants=True) if self.towers else []
        self.links = {name: self._links(name) for name in self.maps}
        groups = (own for links in self.links.values() for own in links.values())
        self.roads = neighbours_in({ends: None for own in groups for ends in own})
        self.neighbours = neighbours_in(fact.objects for fact in self.atoms)
        self.slots: dict[str, dict[Slot, list[Fact]]] = {one: {} for one in self.kind}
        for fact in self.atoms:
            for place, slot in enumerate(self.slots_of(fact)):
                self.slots[fact.objects[place]].setdefault(slot, []).append(fact)
        self._holders = Counter(slot for own in self.slots.values() for slot in own)
        self._shared = {
            (slot.name, slot.place, slot.kinds[slot.place])
            for own in self.slots.values()
            for slot, facts in own.items()
            if facts[1:]
        }

    def slots_of(self, fact: Fact) -> list[Slot]:
        kinds = tuple([self.kind[one] for one in fact.objects])
        return [Slot(fact.name, place, kinds) for place in range(len(kinds))]

    def is_single(self, slot: Slot) -> bool:
        """Whether no object is there twice, as no parcel is in two towns."""
        return (slot.name, slot.place, slot.kinds[slot.place]) not in self._shared

    def is_usual(self, slot: Slot) -> bool:
        """Whether nearly all objects of the kind are there, as each rover has a store."""
        return self._holders[slot] >= 0.9 * len(self.members[slot.kinds[slot.place]])

    def fits(self, fact: Fact) -> bool:
        """Whether its objects have the types that its predicate asks for."""
        pairs = zip(fact.objects, self.domain.variables[fact.name], strict=True)
        return all(one in self.instance.objects[type] for one, type in pairs)

    def objects_of(self, goal: Goal) -> list[str]:
        if isinstance(goal, Fact):
            return list(goal.objects)
        return [
            str(self.instance.objects[type][index])
            for read in reads(goal)
            for index, type in zip(read.indices, self.domain.variables[read.variable], strict=True)
            if isinstance(index, int)
        ]

    def _links(self, name: str) -> dict[tuple[str, ...], dict[tuple[str, str], Fact]]:
        """A map's atoms by their other objects, and then by their ends."""
        first, second = self.ends[name]
        links: dict[tuple[str, ...], dict[tuple[str, str], Fact]] = {}
        for fact in self.by_name.get(name, ()):
            own = fact.objects
            others = own[:first] + own[first + 1 : second] + own[second + 1 :]
            links.setdefault(others, {})[own[first], own[second]] = fact
        return links

    def _kinds(self) -> dict[str, int]:
        domain, roles = self.domain, _roles(self.domain)
        traits: dict[str, set[object]] = defaultdict(set)
        for type, objects in self.instance.objects.items():
            for one in map(str, objects):
                traits[one] |= {type, one} if one in domain.constants else {type}
        for name, objects, _ in self.atoms:
            if len(objects) == 1 and name not in domain.fluents:
                traits[objects[0]].add((name,))
        untyped = {one for one, own in traits.items() if own == {"object"}}
        for name, objects, _ in self.atoms if untyped else ():
            for place, one in enumerate(objects):
                if one in untyped:
                    traits[one].add(roles[name, place])
        numbers: dict[frozenset[object], int] = {}
        return {
            one: numbers.setdefault(frozenset(own), len(numbers)) for one, own in traits.items()
        }


def _roles(domain: Domain) -> dict[tuple[str, int], int]:
    """Arguments of predicates have one role if an action gives them the same parameter."""
    slots = [(name, k) for name, types in domain.variables.items() for k in range(len(types))]
    roles = {slot: number for number, slot in enumerate(slots)}
    for action in domain.actions:
        atoms = reads(*action.formulas)
        for name in action.parameters:
            same = {
                roles[a.variable, k] for a in atoms for k, i in enumerate(a.indices) if i == name
            }
            roles = {slot: min(same) if role in same else role for slot, role in roles.items()}
    return roles


def _ends(facts: Iterable[Fact]) -> dict[str, tuple[int, int]]:
    """The first two arguments of each predicate that have objects in common."""
    ends: dict[str, tuple[int, int]] = {}
    for name, own in grouped((fact.name, fact.objects) for fact in facts).items():
        columns = list(map(set, zip(*own, strict=True)))
        for first, second in combinations(range(len(columns)), 2):
            if columns[first] & columns[second]:
                ends.setdefault(name, (first, second))
    return ends
