"""Röger and Helmert (ICAPS 2010)."""

from collections.abc import Mapping, Sequence

import numpy as np

from gpcore.toolkit import Array
from gpcore_open_lists.heap import Heap


class Alternation:
    """One queue for each cost, and they take turns. Ties go to the older node."""

    def __init__(self) -> None:
        self._queues: list[Heap] = []
        self._open: set[int] = set()  # A queue skips the nodes that another has given already.
        self._turn = 0

    def __len__(self) -> int:
        return len(self._open)

    def push(self, nodes: Array, costs: Sequence[Array]) -> None:
        self._queues = self._queues or [Heap() for _ in costs]
        for queue, cost in zip(self._queues, costs, strict=True):
            queue.push(nodes, [cost])
        self._open.update(nodes.tolist())

    def pop(self, count: int) -> Array:
        """Within one batch, each queue takes all its turns at once."""
        count, queues, popped = min(count, len(self)), len(self._queues), list[int]()
        for offset in range(min(count, queues)):
            queue = self._queues[(self._turn + offset) % queues]
            wanted = len(popped) + len(range(offset, count, queues))
            while len(popped) < wanted:
                fresh = [
                    node for node in queue.pop(wanted - len(popped)).tolist() if node in self._open
                ]
                self._open.difference_update(fresh)
                popped += fresh
        self._turn += count
        return np.array(popped, np.int64)

    def save(self) -> dict[str, Array]:
        queues = {f"queue{k}": queue.rows for k, queue in enumerate(self._queues)}
        return queues | {"open": np.fromiter(self._open, np.int64), "turn": np.array(self._turn)}

    def load(self, state: Mapping[str, Array]) -> None:
        self._queues = [Heap(state[f"queue{k}"]) for k in range(len(state) - 2)]
        self._open, self._turn = set(state["open"].tolist()), int(state["turn"])
