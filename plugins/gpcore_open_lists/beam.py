"""An open list of bounded size. It shows how a list drops nodes: by getting shorter."""

from collections.abc import Sequence

import numpy as np

from gpcore import InputError
from gpcore.extending.components import gives_way
from gpcore.toolkit import Array
from gpcore_open_lists.heap import sortable


@gives_way
class Beam:
    """As tiebreaking, but it keeps only the best `width` nodes, and so may miss every solution."""

    def __init__(self, *, width: int = 10_000) -> None:
        if width < 1:
            raise InputError(f"a beam's width must be at least 1, not {width}")
        self._width, self._rows = width, np.zeros((0, 0), np.int64)  # The best first.

    def __len__(self) -> int:
        return len(self._rows)

    def push(self, nodes: Array, costs: Sequence[Array]) -> None:
        rows = np.column_stack([*map(sortable, costs), nodes])
        rows = np.concatenate([self._rows, rows]) if len(self) else rows
        self._rows = rows[np.lexsort(rows.T[::-1])[: self._width]]

    def pop(self, count: int) -> Array:
        best, self._rows = self._rows[:count], self._rows[count:]
        return best[:, -1]
