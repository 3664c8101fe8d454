"""A compiled heap of nodes, ordered exactly by any number of costs and then by age."""

from collections.abc import Sequence

import numpy as np

from gpcore.model.expressions import MAX_VALUE
from gpcore.toolkit import Array, inline, kernel

index = np.uint64
_ARITY = 4


def sortable(costs: Array) -> Array:
    """Integers in the same order as the costs. A float's bits are, once negatives are flipped."""
    if costs.dtype.kind != "f":
        return costs
    bits = (costs + 0.0).view(np.int64)  # Adding 0.0 turns -0.0 into 0.0.
    return np.where(bits < 0, bits ^ MAX_VALUE, bits)


class Heap:
    """Each row holds a node's costs, and last the node."""

    def __init__(self, rows: Array | None = None) -> None:
        self._rows = np.zeros((0, 0), np.int64) if rows is None else rows.copy()
        self._size = len(self._rows)

    def __len__(self) -> int:
        return self._size

    @property
    def rows(self) -> Array:
        return self._rows[: self._size]

    def push(self, nodes: Array, costs: Sequence[Array]) -> None:
        new = np.empty((len(nodes), len(costs) + 1), np.int64)
        for column, values in enumerate([*map(sortable, costs), nodes]):
            new[:, column] = values
        size = self._size + len(new)
        if size > len(self._rows):
            self._rows.resize((size + size // 32, new.shape[1]), refcheck=False)
        insert(self._rows, self._size, new)
        self._size = size

    def pop(self, count: int) -> Array:
        return self.remove(np.zeros(min(count, self._size), np.int64))

    def remove(self, places: Array) -> Array:
        """Take out the nodes at some places, one after another. The best is at place 0."""
        nodes = np.empty(len(places), np.int64)
        delete(self._rows, self._size, places, nodes)
        self._size -= len(places)
        return nodes


@kernel
def insert(rows: Array, size: int, new: Array) -> None:
    for k in range(len(new)):
        lift(rows, size + k, new[k])


@kernel
def delete(rows: Array, size: int, places: Array, nodes: Array) -> None:
    """Let the gap sink to a leaf, then fill it with the last row and lift that."""
    for k in range(len(places)):
        gap = places[k]
        nodes[k] = rows[index(gap), rows.shape[1] - 1]
        size -= 1
        while _ARITY * gap + 1 < size:
            first = best = _ARITY * gap + 1
            for child in range(first + 1, min(first + _ARITY, size)):
                if precedes(rows[index(child)], rows[index(best)]):
                    best = child
            assign(rows[index(gap)], rows[index(best)])
            gap = best
        if gap < size:
            lift(rows, gap, rows[index(size)])


@inline
def lift(rows: Array, gap: int, row: Array) -> None:
    while gap and precedes(row, rows[index(gap - 1) // index(_ARITY)]):
        parent = (gap - 1) // _ARITY
        assign(rows[index(gap)], rows[index(parent)])
        gap = parent
    assign(rows[index(gap)], row)


@inline
def precedes(first: Array, second: Array) -> bool:
    column = 0
    while column < len(first) - 1 and first[index(column)] == second[index(column)]:
        column += 1
    return bool(first[index(column)] < second[index(column)])


@inline
def assign(target: Array, source: Array) -> None:
    for column in range(len(source)):
        target[index(column)] = source[index(column)]
