"""Xie, Müller, Holte and Imai (AAAI 2014)."""

from collections.abc import Mapping, Sequence

import numpy as np

from gpcore.toolkit import Array
from gpcore_open_lists.heap import sortable


class TypeBased:
    """Nodes with equal costs share a bucket. Any bucket, uniformly, then any node in it."""

    def __init__(self, *, seed: int = 0) -> None:
        self._buckets: dict[tuple[int, ...], list[int]] = {}
        self._types: list[tuple[int, ...]] = []
        self._seed, self._pops, self._size = abs(seed), 0, 0

    def __len__(self) -> int:
        return self._size

    def push(self, nodes: Array, costs: Sequence[Array]) -> None:
        types = zip(*(sortable(cost).tolist() for cost in costs), strict=True)
        for node, type in zip(nodes.tolist(), types, strict=True):
            if type not in self._buckets:
                self._buckets[type] = []
                self._types.append(type)
            self._buckets[type].append(node)
        self._size += len(nodes)

    def pop(self, count: int) -> Array:
        draws = np.random.default_rng([self._seed, self._pops]).random((min(count, len(self)), 2))
        self._pops, self._size = self._pops + 1, self._size - len(draws)
        return np.array([self._draw(*pair) for pair in draws.tolist()], np.int64)

    def save(self) -> dict[str, Array]:
        rows = [(*type, node) for type in self._types for node in self._buckets[type]]
        return {"rows": np.array(rows, np.int64), "pops": np.array(self._pops)}

    def load(self, state: Mapping[str, Array]) -> None:
        if len(state["rows"]):
            *costs, nodes = state["rows"].T
            self.push(nodes, costs)
        self._pops = int(state["pops"])

    def _draw(self, for_type: float, for_node: float) -> int:
        place = int(for_type * len(self._types))
        bucket = self._buckets[self._types[place]]
        chosen = int(for_node * len(bucket))
        node, bucket[chosen] = bucket[chosen], bucket[-1]
        bucket.pop()
        if not bucket:
            del self._buckets[self._types[place]]
            self._types[place] = self._types[-1]
            self._types.pop()
        return node
