"""After Kuroiwa and Beck (ICAPS 2022): exploration that is biased towards low costs."""

import heapq
from collections.abc import Mapping, Sequence

import numpy as np

from gpcore import InputError
from gpcore.extending.components import gives_way
from gpcore.toolkit import Array
from gpcore_open_lists.heap import sortable


@gives_way
class Softmin:
    """A first cost h, with a weight of exp(-h / temperature); then its best node by the others."""

    def __init__(self, *, temperature: float = 1, seed: int = 0) -> None:
        if not 0 < temperature < np.inf:
            raise InputError(f"the temperature must be above 0 and finite, not {temperature}")
        self._temperature, self._seed = temperature, abs(seed)
        self._buckets: dict[float, list[tuple[int, ...]]] = {}
        self._size = self._pops = 0

    def __len__(self) -> int:
        return self._size

    def push(self, nodes: Array, costs: Sequence[Array]) -> None:
        firsts = costs[0].astype(float).clip(-1e300).tolist()
        entries = zip(*(sortable(cost).tolist() for cost in costs[1:]), nodes.tolist(), strict=True)
        for first, entry in zip(firsts, entries, strict=True):
            heapq.heappush(self._buckets.setdefault(first, []), entry)
        self._size += len(nodes)

    def pop(self, count: int) -> Array:
        random, popped = np.random.default_rng([self._seed, self._pops]), list[int]()
        while left := min(count, self._size) - len(popped):  # Buckets may run out.
            firsts = np.sort(np.fromiter(self._buckets, float))
            weights = np.exp((firsts[0] - firsts) / self._temperature)
            for first in random.choice(firsts, left, p=weights / weights.sum()).tolist():
                if bucket := self._buckets.get(first):
                    popped.append(heapq.heappop(bucket)[-1])
                    if not bucket:
                        del self._buckets[first]
        self._pops, self._size = self._pops + 1, self._size - len(popped)
        return np.array(popped, np.int64)

    def save(self) -> dict[str, Array]:
        firsts = [first for first, bucket in self._buckets.items() for _ in bucket]
        entries = np.array(
            [entry for bucket in self._buckets.values() for entry in bucket], np.int64
        )
        return {"firsts": np.array(firsts), "entries": entries, "pops": np.array(self._pops)}

    def load(self, state: Mapping[str, Array]) -> None:
        if len(state["firsts"]):
            *costs, nodes = state["entries"].T
            self.push(nodes, [state["firsts"], *costs])
        self._pops = int(state["pops"])
