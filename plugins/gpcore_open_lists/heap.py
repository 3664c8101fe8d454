"""A compiled heap of nodes, ordered exactly by any number of costs and then by age."""

from collections.abc import Sequence

import numpy as np

from gpcore.machine.kernels import heaps
from gpcore.model.expressions import MAX_VALUE
from gpcore.toolkit import Array, kernel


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
        size = self._size + len(nodes)
        if size > len(self._rows):
            self._rows.resize((size + size // 32, len(costs) + 1), refcheck=False)
        for column, values in enumerate([*map(sortable, costs), nodes]):
            self._rows[self._size : size, column] = values
        insert(self._rows, self._size, size)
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
def insert(rows: Array, start: int, stop: int) -> None:
    for at in range(start, stop):
        heaps.lift(rows, at)


@kernel
def delete(rows: Array, size: int, places: Array, nodes: Array) -> None:
    for k in range(len(places)):
        nodes[k] = rows[places[k], rows.shape[1] - 1]
        heaps.remove(rows, size - k, places[k])
