"""A task as facts about named objects, and the graphs that those make."""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple, TypeAlias, TypeVar

from gpcore import Domain, Instance
from gpcore.toolkit import Cells, Condition

K = TypeVar("K")
V = TypeVar("V")


class Fact(NamedTuple):
    """A cell with its value."""

    name: str
    objects: tuple[str, ...]
    value: int = 1


Goal: TypeAlias = Fact | Condition


def facts_of(part: Mapping[str, Cells], domain: Domain, instance: Instance) -> list[Fact]:
    return [
        Fact(name, instance.object_names(domain.variables[name], index), value)
        for name, cells in part.items()
        for index, value in cells.to_dict().items()
    ]


def spread(
    sources: Iterable[str], neighbours: Mapping[str, list[str]]
) -> Iterator[tuple[str, str]]:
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
