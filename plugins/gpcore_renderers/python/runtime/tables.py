"""Tables of values, with indexes that list the objects which fit a pattern."""

import bisect
import collections
from collections.abc import Mapping, Sequence
from typing import Any

Object = Any  # A name, or a number where objects have none.
Cell = tuple[Object, ...]

HERE, ANY = object(), object()  # In a pattern: the object that is looked for, and any object.


class Index:
    """For each choice of some arguments, the sorted positions of the objects that go with it."""

    def __init__(self, given: tuple[int, ...], here: int, positions: Mapping[Object, int]) -> None:
        self.given, self.here, self.positions = given, here, positions
        self.lists: dict[Cell, list[int]] = collections.defaultdict(list)
        self.counts: dict[tuple[Cell, int], int] = collections.Counter()

    def change(self, cell: Cell, by: int) -> None:
        position = self.positions.get(cell[self.here])
        if position is not None:
            key = tuple([cell[k] for k in self.given])
            self.counts[key, position] += by
            if self.counts[key, position] == 0:
                del self.counts[key, position]
                del self.lists[key][bisect.bisect_left(self.lists[key], position)]
            elif by > 0 and self.counts[key, position] == 1:
                bisect.insort(self.lists[key], position)


class Table(dict[Cell, int]):
    """A variable's values by tuple of objects. Those that are not listed are 0."""

    def __init__(self, values: Mapping[Cell, int]) -> None:
        super().__init__((cell, value) for cell, value in values.items() if value)
        self.indexes: dict[object, Index] = {}

    def __missing__(self, cell: Cell) -> int:
        return 0

    def write(self, cell: Cell, value: int) -> None:
        if by := bool(value) - (cell in self):
            for index in self.indexes.values():
                index.change(cell, by)
        if value:
            self[cell] = value
        else:
            self.pop(cell, None)

    def matching(
        self, pattern: Sequence[Any], type: str, positions: Mapping[Object, int]
    ) -> Sequence[int]:
        """The positions in a type of the objects that fit HERE in a cell that is not 0."""
        given = tuple([k for k, term in enumerate(pattern) if term not in (HERE, ANY)])
        key = given, pattern.index(HERE), type
        if key not in self.indexes:
            self.indexes[key] = index = Index(given, key[1], positions)
            for cell in sorted(self, key=lambda cell: positions.get(cell[index.here], 0)):
                index.change(cell, 1)
        return self.indexes[key].lists.get(tuple([pattern[k] for k in given]), ())
