"""An open list that keeps a search from sinking all its effort into one depth."""

import heapq
from collections.abc import Mapping, Sequence

import numpy as np

from gpcore.toolkit import Array
from gpcore_open_lists.heap import sortable


class Layered:
    """The first cost names a layer. Layers take turns, each giving its best by the other costs."""

    def __init__(self) -> None:
        self._layers: dict[int, list[tuple[int, ...]]] = {}
        self._size = self._turn = 0

    def __len__(self) -> int:
        return self._size

    def push(self, nodes: Array, costs: Sequence[Array]) -> None:
        layers, *others = (sortable(cost).tolist() for cost in costs)
        for layer, entry in zip(layers, zip(*others, nodes.tolist(), strict=True), strict=True):
            heapq.heappush(self._layers.setdefault(layer, []), entry)
        self._size += len(nodes)

    def pop(self, count: int) -> Array:
        popped, layers = [], sorted(self._layers)
        for _ in range(min(count, self._size)):
            self._turn += 1
            layer = layers[self._turn % len(layers)]
            popped.append(heapq.heappop(self._layers[layer])[-1])
            if not self._layers[layer]:
                del self._layers[layer]
                layers.remove(layer)
        self._size -= len(popped)
        return np.array(popped, np.int64)

    def save(self) -> dict[str, Array]:
        rows = [(layer, *entry) for layer, entries in self._layers.items() for entry in entries]
        return {"rows": np.array(rows, np.int64), "turn": np.array(self._turn)}

    def load(self, state: Mapping[str, Array]) -> None:
        if len(state["rows"]):
            *costs, nodes = state["rows"].T
            self.push(nodes, costs)
        self._turn = int(state["turn"])
