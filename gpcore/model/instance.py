"""One planning instance: its objects, its initial state and its goal."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Self, TypeAlias, TypeVar, cast

import numpy as np
from attrs import cmp_using, field, frozen
from numpy.typing import NDArray

from gpcore.model.expressions import Condition
from gpcore.model.numbers import Number, exact

Array: TypeAlias = NDArray[Any]
Objects: TypeAlias = Sequence[str] | range
T = TypeVar("T")


@frozen
class Cells:
    """Values for some cells of a variable: `values[k]` stands at the positions `indices[k]`.

    Where the values are rounded, `unrounded` has the numbers that they stand for.
    """

    indices: Array = field(eq=cmp_using(np.array_equal))
    values: Array = field(eq=cmp_using(np.array_equal))
    unrounded: Array | None = field(default=None, eq=cmp_using(np.array_equal), repr=False)

    @classmethod
    def from_array(cls, array: Array) -> Self:
        """All the cells of an array."""
        indices = np.indices(array.shape).reshape(array.ndim, array.size).T
        return cls(indices, array.astype(np.int64).ravel())

    @classmethod
    def from_dict(cls, cells: Mapping[tuple[int, ...], int], arity: int) -> Self:
        indices = np.array(list(cells), np.int64).reshape(len(cells), arity)
        return cls(indices, np.array(list(cells.values()), np.int64))

    def to_dict(self) -> dict[tuple[int, ...], int]:
        return dict(zip(map(tuple, self.indices.tolist()), self.values.tolist(), strict=True))

    def numbers(self, scale: int) -> dict[tuple[int, ...], Number]:
        """Like `to_dict`, but with the exact numbers, given the scale of their variable."""
        if self.unrounded is not None:
            return dict(zip(self.to_dict(), self.unrounded.tolist(), strict=True))
        return {index: exact(value, scale) for index, value in self.to_dict().items()}

    def offsets(self, shape: Sequence[int]) -> Array:
        """Where the cells lie in a row-major table."""
        if len(shape) == 1:
            return self.indices[:, 0]
        offsets = np.zeros(len(self.values), np.int64)
        for size, positions in zip(shape, self.indices.T, strict=True):
            offsets = offsets * size + positions
        return offsets


@frozen
class Instance:
    """`objects` lists the objects of each type in order: their names, or a range if unnamed.

    `init` and `goal` give cells of variables, and positions of pointers as if they were scalars.
    Cells that `init` leaves out hold 0. The goal also needs its further `conditions` to hold.

    For the variables in `undefined`, such cells have no value until one is assigned. Without
    `counts_costs`, every action costs 1. A plan without actions has the `initial_cost`.
    """

    name: str
    objects: Mapping[str, Objects]
    init: Mapping[str, Cells]
    goal: Mapping[str, Cells]
    conditions: tuple[Condition, ...] = ()
    undefined: frozenset[str] = frozenset()
    counts_costs: bool = True
    initial_cost: Number = 0
    _known: dict[Hashable, Any] = field(factory=dict, init=False, eq=False, repr=False)

    def remember(self, key: Hashable, work_out: Callable[[], T]) -> T:
        """Something that follows from the instance, worked out only once for each key."""
        if key not in self._known:
            self._known[key] = work_out()
        return cast(T, self._known[key])

    @property
    def goal_cell_count(self) -> int:
        return sum(len(cells.values) for cells in self.goal.values())

    @property
    def goal_count(self) -> int:
        """The cells to which the goal gives a value, and its further conditions."""
        return self.goal_cell_count + len(self.conditions)

    def shape(self, types: Sequence[str]) -> tuple[int, ...]:
        return tuple([len(self.objects[type]) for type in types])

    def objects_at(self, types: Sequence[str], positions: Sequence[int]) -> tuple[str | int, ...]:
        return tuple([self.objects[t][p] for t, p in zip(types, positions, strict=True)])

    def object_names(self, types: Sequence[str], positions: Sequence[int]) -> tuple[str, ...]:
        return tuple(map(str, self.objects_at(types, positions)))
