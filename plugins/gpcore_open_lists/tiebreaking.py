"""The paper's open list."""

from collections.abc import Sequence

from gpcore.toolkit import Array
from gpcore_open_lists.heap import Heap


class Tiebreaking:
    """Lowest first cost; ties go to the next cost, and last to the older node."""

    def __init__(self) -> None:
        self._heap = Heap()

    def __len__(self) -> int:
        return len(self._heap)

    def push(self, nodes: Array, costs: Sequence[Array]) -> None:
        self._heap.push(nodes, costs)

    def pop(self, count: int) -> Array:
        return self._heap.pop(count)
