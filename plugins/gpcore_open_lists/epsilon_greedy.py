"""Valenzano, Sturtevant, Schaeffer and Xie (ICAPS 2014)."""

from collections.abc import Mapping

import numpy as np

from gpcore import InputError
from gpcore.toolkit import Array
from gpcore_open_lists.heap import Heap
from gpcore_open_lists.tiebreaking import Tiebreaking


class EpsilonGreedy(Tiebreaking):
    """With probability epsilon any node, uniformly; otherwise the best."""

    def __init__(self, *, epsilon: float = 0.2, seed: int = 0) -> None:
        if not 0 <= epsilon <= 1:
            raise InputError(f"epsilon must be from 0 to 1, not {epsilon}")
        super().__init__()
        self._epsilon, self._seed, self._pops = epsilon, abs(seed), 0

    def pop(self, count: int) -> Array:
        random = np.random.default_rng([self._seed, self._pops])
        self._pops += 1
        sizes = len(self) - np.arange(min(count, len(self)))
        explores = random.random(len(sizes)) < self._epsilon
        return self._heap.remove(random.integers(sizes) * explores)

    def save(self) -> dict[str, Array]:
        return {"rows": self._heap.rows, "pops": np.array(self._pops)}

    def load(self, state: Mapping[str, Array]) -> None:
        self._heap, self._pops = Heap(state["rows"]), int(state["pops"])
