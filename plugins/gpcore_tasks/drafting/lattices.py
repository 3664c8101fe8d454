"""Maps that are chains or grids. A task of another size keeps that shape."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import pairwise

from attrs import frozen

from gpcore_tasks.drafting.facts import Fact, Graph, neighbours_in, spread

_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1))


@frozen(slots=False)
class Lattice:
    """A chain has one row. `steps` has each relation with a direction in which it links places."""

    rows: Sequence[Sequence[str]]
    steps: Sequence[tuple[str, tuple[int, int]]]

    @cached_property
    def columns(self) -> list[Sequence[str]]:
        return list(zip(*self.rows, strict=True))

    @cached_property
    def positions(self) -> dict[str, tuple[int, int]]:
        return {one: (x, y) for y, row in enumerate(self.rows) for x, one in enumerate(row)}

    @property
    def places(self) -> list[str]:
        return list(self.positions)

    @property
    def relations(self) -> list[str]:
        return list(dict(self.steps))

    @property
    def is_chain(self) -> bool:
        return len(self.rows) == 1

    def pairs(self, direction: tuple[int, int]) -> Iterator[tuple[str, str]]:
        for line in self.rows if direction[0] else self.columns:
            yield from pairwise(line if sum(direction) > 0 else line[::-1])

    def links(self) -> Iterator[Fact]:
        return (Fact(name, pair) for name, way in self.steps for pair in self.pairs(way))

    def part(self, kept: Container[str]) -> "Lattice":
        """The rows and columns that have a kept place."""
        ys, xs = _with_any(self.rows, kept), _with_any(self.columns, kept)
        return Lattice([[self.rows[y][x] for x in xs] for y in ys], self.steps)

    def by_distance(self, place: str, kept: Iterable[str]) -> list[str]:
        """The kept places. Those on an edge that the place is not on come last."""
        x, y = self.positions[place]

        def rank(other: str) -> tuple[int, ...]:
            u, v = self.positions[other]
            edges = (u != x and u in (0, len(self.columns) - 1)) + (
                v != y and v in (0, len(self.rows) - 1)
            )
            return edges, abs(u - x) + abs(v - y), u, v

        return sorted((one for one in kept if one in self.positions), key=rank)


def _with_any(lines: Sequence[Sequence[str]], kept: Container[str]) -> list[int]:
    return [k for k, line in enumerate(lines) if any(one in kept for one in line)]


def lattices(relations: Mapping[str, Sequence[Fact]]) -> list[Lattice]:
    """Those that some static relations of two arguments form, alone or together.

    Of two that share a place, such as a grid and a trail through it, only the larger counts.
    """
    by_places: dict[frozenset[str], list[str]] = {}
    for name, facts in relations.items():
        neighbours = neighbours_in(fact.objects for fact in facts)
        if neighbours and max(map(len, neighbours.values())) <= len(_DIRECTIONS):
            by_places.setdefault(frozenset(neighbours), []).append(name)
    found = list[Lattice]()
    for places in sorted(by_places, key=len, reverse=True):
        if any(one.positions.keys() & places for one in found):
            continue
        names = by_places[places]
        links = dict.fromkeys(fact for name in names for fact in relations[name])
        if not (rows := _rows(neighbours_in(fact.objects for fact in links))):
            continue
        firsts = {way: next(Lattice(rows, ()).pairs(way), ()) for way in _DIRECTIONS}
        steps = [(n, way) for n in names for way, pair in firsts.items() if Fact(n, pair) in links]
        if set(Lattice(rows, steps).links()) == links.keys():
            found.append(Lattice(rows, steps))
    return found


def _rows(neighbours: Graph) -> list[list[str]] | None:
    """The distances from two corners of one side give each place its row and its column."""
    fewest = min(map(len, neighbours.values()))
    corners = [one for one, others in neighbours.items() if len(others) == fewest]
    ours = _distances(corners[0], neighbours)
    if len(corners) != 2 * fewest or len(ours) < len(neighbours):
        return None
    if fewest == 1:
        return [list(ours)]
    other = min(corners[1:], key=ours.__getitem__)
    theirs, width = _distances(other, neighbours), ours[other] + 1
    columns = {one: (ours[one] - theirs[one] + width - 1) // 2 for one in ours}
    at = {(ours[one] - x, x): one for one, x in columns.items()}
    rows = [[at.get((y, x), "") for x in range(width)] for y in range(len(ours) // width)]
    return rows if {one for row in rows for one in row} == ours.keys() else None


def _distances(source: str, neighbours: Graph) -> dict[str, int]:
    found: dict[str, int] = {}
    for one, _ in spread([source], neighbours):
        found[one] = 1 + min((found[near] for near in neighbours[one] if near in found), default=-1)
    return found
