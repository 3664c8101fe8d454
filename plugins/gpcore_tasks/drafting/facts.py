"""A task as facts about named objects, and the graphs that those make."""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple, TypeAlias, TypeVar

from gpcore import Domain, Instance
from gpcore.toolkit import Cells, Condition
from gpcore_ground import Invariant

K = TypeVar("K")
V = TypeVar("V")


class Fact(NamedTuple):
    """A cell with its value."""

    name: str
    objects: tuple[str, ...]
    value: int = 1

    def about(self, objects: Iterable[str]) -> "Fact":
        return Fact(self.name, tuple(objects), self.value)


class Link(NamedTuple):
    """A new fact of a map, with its `ends`, and those of an old one that it is `like`."""

    fact: Fact
    ends: tuple[str, str]
    like: tuple[str, str]


Goal: TypeAlias = Fact | Condition
Graph: TypeAlias = Mapping[str, list[str]]


def facts_of(part: Mapping[str, Cells], domain: Domain, instance: Instance) -> list[Fact]:
    return [
        Fact(name, instance.object_names(domain.variables[name], index), value)
        for name, cells in part.items()
        for index, value in cells.to_dict().items()
    ]


def by_group(facts: Iterable[Fact], invariant: Invariant) -> dict[tuple[str, ...], list[Fact]]:
    return grouped(
        (tuple([fact.objects[place] for place in invariant[fact.name]]), fact)
        for fact in facts
        if fact.value and fact.name in invariant
    )


def spread(sources: Iterable[str], neighbours: Graph) -> Iterator[tuple[str, str]]:
    """Each object that can be reached, the nearest first, with the source that it is nearest to."""
    source = {one: one for one in sources}
    waiting = deque(source)
    while waiting:
        here = waiting.popleft()
        yield here, source[here]
        for other in neighbours.get(here, ()):
            if other not in source:
                source[other] = source[here]
                waiting.append(other)


def is_connected(graph: Graph) -> bool:
    return len(list(spread(list(graph)[:1], graph))) == len(graph)


def neighbours_in(groups: Iterable[Iterable[str]]) -> dict[str, list[str]]:
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for group in groups:
        for first, second in combinations(group, 2):
            found[first][second] = found[second][first] = None
    return {one: list(others) for one, others in found.items()}


def grouped(pairs: Iterable[tuple[K, V]]) -> dict[K, list[V]]:
    groups: dict[K, list[V]] = {}
    for key, value in pairs:
        groups.setdefault(key, []).append(value)
    return groups


def object_count(instance: Instance) -> int:
    return len({one for own in instance.objects.values() for one in own})


def signature(instance: Instance) -> Hashable:
    """It is the same for tasks that differ only in the names of their objects."""
    parts = (
        frozenset((name, *item) for name, cells in part.items() for item in cells.to_dict().items())
        for part in (instance.init, instance.goal)
    )
    return *map(len, instance.objects.values()), *parts, instance.conditions
