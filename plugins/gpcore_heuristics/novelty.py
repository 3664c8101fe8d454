"""Novelty of width 1 (Lipovetzky and Geffner, AAAI 2017). It shows how a heuristic keeps state."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from gpcore import Batch
from gpcore.extending.components import gives_way
from gpcore.machine.kernels.hashes import MIXER
from gpcore.toolkit import Array

_BITS = 23  # Of a fact's hash. Facts that share one count as the same.


@gives_way
class Novelty:
    """0 if a program is the first to halt with some value in some cell or pointer, and else 1.

    It is compared with the earlier programs at the same goal `distance`, or else with `all`.
    """

    def __init__(self, *, among: Literal["distance", "all"] = "distance") -> None:
        self._among, self._seen = among, np.zeros(2**_BITS, bool)

    def __call__(self, batch: Batch) -> Array:
        facts, costs = self._facts(batch), np.ones(len(batch), np.int64)
        for row in np.flatnonzero(~self._seen[facts].all(axis=1)):
            costs[row] = self._seen[facts[row]].all()  # An earlier row may have had the same news.
            self._seen[facts[row]] = True
        batch.charge(facts.size)
        return costs

    def save(self) -> dict[str, Array]:
        return {"seen": np.packbits(self._seen)}

    def load(self, state: Mapping[str, Array]) -> None:
        self._seen = np.unpackbits(state["seen"]).astype(bool)

    def _facts(self, batch: Batch) -> Array:
        """[program, place]: a hash of each place in the halted states, with what it holds."""
        states = [batch.state(instance) for instance in range(len(batch.instances))]
        values = np.hstack([batch.pointers.reshape(len(batch), -1), *states]).astype(np.int64)
        hashes = np.zeros(values.shape, np.uint64)
        group = batch.distance[:, None] * (self._among == "distance")
        for part in (values, np.arange(values.shape[1]), group):
            hashes = (hashes ^ hashes >> np.uint64(32) ^ part.view(np.uint64)) * MIXER
        return (hashes >> np.uint64(64 - _BITS)).view(np.int64)
