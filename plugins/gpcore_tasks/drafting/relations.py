"""What belongs to what, in the facts of a start or of a goal."""

from collections import Counter
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from gpcore_tasks.drafting.facts import Fact, grouped, neighbours_in

_NEARLY_ALL = 0.9


class Slot(NamedTuple):
    """One argument of a predicate, in facts whose objects are of some kinds."""

    name: str
    place: int
    kinds: tuple[int, ...]


class Relations:
    """`kind` has the kind of each object, and `ends` the arguments that a map or a tower links."""

    def __init__(
        self, facts: Sequence[Fact], kind: Mapping[str, int], ends: Mapping[str, tuple[int, int]]
    ) -> None:
        self.facts, self._kind, self._ends = facts, kind, ends
        self.by_name = grouped((fact.name, fact) for fact in facts)
        self.neighbours = neighbours_in(fact.objects for fact in facts)
        self._slots: dict[str, dict[Slot, list[Fact]]] = {one: {} for one in kind}
        for fact in facts:
            kinds = tuple([kind[one] for one in fact.objects])
            for place, one in enumerate(fact.objects):
                self._slots[one].setdefault(Slot(fact.name, place, kinds), []).append(fact)
        self._holders = Counter(slot for own in self._slots.values() for slot in own)
        self._sizes = Counter(kind.values())
        self._repeated = cache(self._repeated_kinds)
        self.below = cache(self._below)

    def about(self, objects: Iterable[str], kept: Container[str]) -> list[Fact]:
        """The facts that name some of the objects, and those that are the only ones of a name.

        Of a crowd, such as the balls in one room, two stand for all that name nothing else `kept`.
        """
        found = [own[0] for own in self.by_name.values() if not own[1:]]
        for own in (own for one in objects for own in self._slots[one].values()):
            found += own[:2]
            found += (fact for fact in own[2:] if sum(map(kept.__contains__, fact.objects)) > 1)
        return list(dict.fromkeys(found))

    def marks(self, one: str) -> set[str]:
        """The predicates that hold of it alone."""
        return {slot.name for slot in self._slots[one] if len(slot.kinds) == 1}

    def is_key(self, fact: Fact, places: tuple[int, ...]) -> bool:
        """Whether no two facts like this one agree there, as no parcel is in two towns."""
        kinds = tuple([self._kind[fact.objects[place]] for place in places])
        return kinds not in self._repeated(fact.name, places)

    def belongs_to(self, fact: Fact, objects: Container[str]) -> bool:
        """Whether those of its arguments are a key. A link belongs only to both of its ends."""
        places = tuple([place for place, one in enumerate(fact.objects) if one in objects])
        return all(end in places for end in self._ends.get(fact.name, ())) and self.is_key(
            fact, places
        )

    def lost(self, one: str, kept: Container[str]) -> Iterator[list[Fact]]:
        """For each sort of partner that nearly all of its kind have, its facts, if none is kept."""
        for slot, facts in self._slots[one].items():
            is_usual = self._holders[slot] >= _NEARLY_ALL * self._sizes[self._kind[one]]
            wholes = (all(other in kept for other in fact.objects) for fact in facts)
            if is_usual and slot.name not in self._ends and not any(wholes):
                yield facts

    def under(self, name: str, one: str) -> Iterator[str]:
        """Down a tower."""
        below, seen = self.below(name), {one}
        while one in below and (one := below[one]) not in seen:
            seen.add(one)
            yield one

    def _below(self, name: str) -> dict[str, str]:
        upper, lower = self._ends[name]
        return {f.objects[upper]: f.objects[lower] for f in self.by_name.get(name, ()) if f.value}

    def _repeated_kinds(self, name: str, places: tuple[int, ...]) -> set[tuple[int, ...]]:
        counts = Counter(tuple([fact.objects[k] for k in places]) for fact in self.by_name[name])
        return {tuple(self._kind[one] for one in own) for own, n in counts.items() if n > 1}
