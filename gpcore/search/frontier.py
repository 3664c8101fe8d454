"""The open nodes: their programs in a pool of reused slots, their order in an open list."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Sized
from contextlib import AbstractContextManager, nullcontext
from itertools import accumulate, pairwise

import numpy as np

from gpcore.errors import counted
from gpcore.extending.components import Component
from gpcore.model.instance import Array
from gpcore.search.saved import numeric_arrays, under_prefix
from gpcore.search.space import Nodes, whole_rows

_SLOT_BITS = 32
_SLOT = 2**_SLOT_BITS - 1
_FREE = -1  # A slot whose node is negative is free or taken.
_EXACT_IN_FLOAT = 2**53
_FEW_SLOTS = 4096


class Frontier:
    """A node is a number made of its push and its slot, so that older nodes are smaller.

    Popped nodes stay `taken` until they are released, so that a stop in between loses none.
    `shield` keeps a stop out of the moment in which they leave the open list. An open list drops
    nodes by getting shorter. `dropped` counts those, and their slots are swept up now and then.
    """

    def __init__(
        self,
        open_list: Component,
        lines: int,
        shield: Callable[[], AbstractContextManager[None]] = nullcontext,
    ) -> None:
        self._component, self._shield = open_list, shield
        self._open_list = open_list()
        self._columns: dict[str, Array] = {
            "nodes": np.zeros(0, np.int64),
            "programs": np.zeros((0, lines), np.uint16),
            "lines": np.zeros(0, np.int8),
        }
        self._free = np.zeros(0, np.uint32)
        self._free_count = self._pushes = self.dropped = self._unswept = 0
        self._taken = np.zeros(0, np.int64)

    def __len__(self) -> int:
        return len(self._free) - self._free_count - self._unswept

    def push(self, new: Nodes, costs: Sequence[Array]) -> None:
        if not len(new.lines):
            return
        costs = [self._typed(f"cost{k}", cost) for k, cost in enumerate(costs)]
        slots = self._allocate(len(new.lines))
        nodes = self._pushes << _SLOT_BITS | slots
        self._pushes += 1
        for column, values in zip(self._columns.values(), (nodes, *new, *costs), strict=True):
            whole_rows(column)[slots] = whole_rows(np.ascontiguousarray(values, column.dtype))
        with self._component.blamed():
            self._open_list.push(nodes, costs)
        self._note_drops()
        if self._unswept > max(len(self), _FEW_SLOTS):
            self._sweep()

    def pop(self, sizes: Sequence[int]) -> Iterator[Nodes]:
        """The best nodes, in chunks of some sizes. Nodes that are taken already come again."""
        for start, stop in pairwise(accumulate(sizes, initial=0)):
            if (count := min(stop, len(self)) - len(self._taken)) > 0:
                with self._shield(), self._component.blamed():
                    popped = np.asarray(self._open_list.pop(count))
                    self._taken = np.concatenate([self._taken, self._take(popped, count)])
                    self._note_drops()
            yield self._nodes(self._taken[start:stop])

    @property
    def taken_count(self) -> int:
        return len(self._taken)

    def taken(self) -> Nodes:
        return self._nodes(self._taken)

    def taken_costs(self) -> list[Array]:
        return self._costs(self._taken)

    def release(self) -> None:
        """Forget the popped nodes."""
        self._add_free(self._taken)
        self._taken = self._taken[:0]

    def waiting(self) -> Nodes:
        """The nodes in the open list, the oldest first."""
        return self._nodes(self._waiting_slots())

    def waiting_costs(self) -> list[Array]:
        return self._costs(self._waiting_slots())

    def save(self) -> dict[str, Array]:
        self._sweep()
        state = dict(self._columns, free=self._free[: self._free_count], taken=self._taken)
        state |= {f"list.{key}": array for key, array in self._state_of_list().items()}
        state |= {"dropped": np.array(self.dropped)} if self.dropped else {}
        return dict(state, pushes=np.array(self._pushes))

    def load(self, state: Mapping[str, Array]) -> None:
        """Become what `save` gave. An open list that cannot load gets its nodes pushed again."""
        costs = [f"cost{k}" for k in range(len(state)) if f"cost{k}" in state]
        self._columns = {
            n: np.require(state[n], requirements=["C", "O", "W"]) for n in (*self._columns, *costs)
        }
        self._free, self._free_count = np.zeros(len(state["nodes"]), np.uint32), 0
        self._add_free(state["free"])
        self._taken, self._pushes = state["taken"], int(state["pushes"])
        self.dropped = int(state.get("dropped", 0))
        self._refill(under_prefix("list.", state))

    def _state_of_list(self) -> dict[str, Array]:
        with self._component.blamed():
            state = self._open_list.save() if hasattr(self._open_list, "save") else {}
            return numeric_arrays(state, self._component)

    def _note_drops(self) -> None:
        if isinstance(self._open_list, Sized):
            with self._component.blamed():
                missing = max(0, len(self) - len(self._taken) - len(self._open_list))
            self.dropped += missing
            self._unswept += missing

    def _sweep(self) -> None:
        """Free the slots of dropped nodes. Only emptying the open list tells which those are."""
        if not self._unswept:
            return
        state = {key: array.copy() for key, array in self._state_of_list().items()}
        nodes, count = self._columns["nodes"], len(self) - len(self._taken)
        with self._shield(), self._component.blamed():
            held = np.array(self._open_list.pop(count) if count else [], np.int64)
            slots = self._take(held, count) if count else held
            dropped = np.flatnonzero(nodes >= 0)
            nodes[dropped], nodes[slots], self._unswept = _FREE, held, 0
            self._add_free(dropped)
            self._refill(state)

    def _nodes(self, slots: Array) -> Nodes:
        return Nodes(*(self._columns[name].take(slots, axis=0) for name in Nodes._fields))

    def _costs(self, slots: Array) -> list[Array]:
        return [column[slots] for name, column in self._columns.items() if name.startswith("cost")]

    def _waiting_slots(self) -> Array:
        self._sweep()
        nodes = self._columns["nodes"]
        return np.asarray(np.sort(nodes[nodes >= 0]) & _SLOT)

    def _refill(self, state: Mapping[str, Array] | None = None) -> None:
        """Make a new open list, from the state that one has saved, or else from the nodes."""
        slots, self._open_list = self._waiting_slots(), self._component()
        with self._component.blamed():
            if state and hasattr(self._open_list, "load"):
                self._open_list.load(state)
            elif len(slots):
                self._open_list.push(self._columns["nodes"][slots], self._costs(slots))
        self._note_drops()

    def _typed(self, name: str, cost: Array) -> Array:
        """Keep each cost in one type. Once a heuristic gives a float, all its costs become so."""
        if name not in self._columns:
            self._columns[name] = np.zeros(len(self._free), cost.dtype)
        column = self._columns[name]
        if column.dtype == cost.dtype:
            return cost
        integers = cost if cost.dtype.kind == "i" else column[self._waiting_slots()]
        if ((integers > _EXACT_IN_FLOAT) | (integers < -_EXACT_IN_FLOAT)).any():
            raise self._component.fault("cannot order a mix of floats and integers past 2^53")
        if column.dtype.kind == "i":
            self._columns[name] = column.astype(np.float64)
            self._refill()
        return cost.astype(np.float64)

    def _allocate(self, count: int) -> Array:
        if count > self._free_count:
            # Small steps in place keep the peak of memory close to what is in use.
            old = len(self._free)
            size = old + count + old // 32
            for array in (*self._columns.values(), self._free):
                array.resize((size, *array.shape[1:]), refcheck=False)
            self._columns["nodes"][old:] = _FREE
            self._add_free(np.arange(size - 1, old - 1, -1))
        self._free_count -= count
        return np.sort(self._free[self._free_count : self._free_count + count]).astype(np.int64)

    def _add_free(self, slots: Array) -> None:
        self._free[self._free_count : self._free_count + len(slots)] = slots
        self._free_count += len(slots)

    def _take(self, popped: Array, count: int) -> Array:
        """The slots of popped nodes. An open list must not lose, repeat or invent any."""
        fault, nodes = self._component.fault, self._columns["nodes"]
        if popped.size < count:
            raise fault(f"lost nodes: it gave {popped.size} of the {count} that were asked for")
        if popped.shape != (count,) or popped.dtype.kind not in "iu":
            raise fault(f"must pop {counted(count, 'node')} as integers, not {popped!r:.60}")
        slots: Array = popped.astype(np.int64) & _SLOT
        if slots.max() >= len(nodes) or popped.min() < 0 or (nodes[slots] != popped).any():
            raise fault("popped a node that it was never given, or had popped before")
        nodes[slots] = marks = ~np.arange(count)
        if (nodes[slots] != marks).any():
            raise fault("popped a node twice")
        return slots
