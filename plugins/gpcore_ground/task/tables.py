"""Tables of objects for some variables, and the relations that they are joined with."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpcore.model.instance import Array


class Table(NamedTuple):
    """Each name has a type, and a column of positions among the objects of that type."""

    size: int
    columns: Mapping[str, Array]
    types: Mapping[str, str]

    def take(self, rows: Array) -> "Table":
        return Table(len(rows), {n: column[rows] for n, column in self.columns.items()}, self.types)

    def where(self, is_kept: Array) -> "Table":
        return self if is_kept.all() else self.take(is_kept.nonzero()[0])

    def plus(self, name: str, type: str, column: Array) -> "Table":
        columns = {**self.columns, name: column.astype(np.int32, copy=False)}
        return Table(self.size, columns, {**self.types, name: type})

    def only(self, names: Iterable[str]) -> "Table":
        return Table(self.size, {name: self.columns[name] for name in names}, self.types)

    def distinct(self) -> tuple["Table", Array]:
        """The table without repeated rows, and where each row has gone."""
        firsts, places = distinct_rows(self.columns.values(), self.size)
        return self.take(firsts), places


def distinct_rows(columns: Iterable[Array], size: int) -> tuple[Array, Array]:
    """The first row of each kind, and the kind of each row. No number may be negative."""
    keys = np.zeros(size, np.int64)
    for column in columns if size else ():
        if int(keys.max()) >> 31:  # One more column would not fit.
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * (int(column.max()) + 1) + column
    _, firsts, kinds = np.unique(keys, return_index=True, return_inverse=True)
    return firsts, kinds


def find(ascending: Array, wanted: Array) -> tuple[Array, Array]:
    """For each wanted number: whether it is among some others, and if so where."""
    if not len(ascending):
        return np.zeros(len(wanted), bool), np.zeros(len(wanted), np.int64)
    places = np.minimum(ascending.searchsorted(wanted), len(ascending) - 1)
    return ascending[places] == wanted, places


def offsets(columns: Iterable[Array | int], shape: Iterable[int], size: int) -> Array:
    """Where some cells lie in a row-major table."""
    found = np.zeros(size, np.int64)
    for column, length in zip(columns, shape, strict=True):
        found *= length
        found += column
    return found


class Relation:
    """Some cells of a variable, by their ascending offsets."""

    def __init__(self, types: Sequence[str], shape: Sequence[int], cells: Array) -> None:
        self.types, self.shape, self.cells = types, shape, cells
        self._indexes: dict[tuple[int, ...], tuple[Array, Array, float]] = {}

    def of(self, cells: Array) -> "Relation":
        """Other cells of the same variable."""
        return Relation(self.types, self.shape, cells)

    @cached_property
    def columns(self) -> list[Array]:
        steps = (math.prod(self.shape[k + 1 :]) for k in range(len(self.shape)))
        pairs = zip(steps, self.shape, strict=True)
        return [(self.cells // (step or 1) % (size or 1)).astype(np.int32) for step, size in pairs]

    def index(self, places: tuple[int, ...]) -> tuple[Array, Array, float]:
        """Ascending keys for some of the arguments, the row of each, and the mean rows to a key."""
        if places not in self._indexes:
            columns, shape = [self.columns[k] for k in places], [self.shape[k] for k in places]
            keys = offsets(columns, shape, len(self.cells))
            rows = keys.argsort(kind="stable")
            keys = keys[rows]
            spread = len(keys) / (1 + np.count_nonzero(keys[1:] != keys[:-1]))
            self._indexes[places] = keys, rows, spread
        return self._indexes[places]
