"""Where everything lies in the machine's memory. `image.py` fills that in for each instance."""

import math
from collections.abc import Callable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from gpcore.machine.kernels import layout as m
from gpcore.model.expressions import Condition
from gpcore.model.instance import Cells, Instance
from gpcore.model.problem import Problem

# With "dense", the state is one block of tables, as a search needs. With "sparse", large tables of
# the state hold only the cells that are not 0. With "indexed", long scans use indexes as well.
Storage: TypeAlias = Literal["dense", "sparse", "indexed"]

_ALWAYS_DENSE = 2**16  # cells
_ALWAYS_DENSE_STATE = 2**20
_DENSE_FILL = 16  # A larger table is sparse if under one cell in so many is set.
_ALWAYS_SCANNED = 64  # objects, or that many squared with those of later names

# The tables of a variable: its values, those that the goal asks for, 1 where it asks for any, and
# the addresses of subroutines for the goal's conditions. Others can be derived. UNMET is only ever
# an index.
STATE, GOAL, STATED, GAPS, UNMET = "state", "goal", "stated", "gaps", "unmet"
VALUED = "valued"  # 1 where a cell is defined. For a fluent, this table is a part of the state.


class Index(NamedTuple):
    """Lists the objects of a `type` that stand `here` in a table, for the `given` arguments."""

    variable: str
    part: str
    given: tuple[int, ...]
    here: int
    type: str


class Derived(NamedTuple):
    types: tuple[str, ...]
    cells: Callable[[Instance], Cells]


class MemoryMap:
    """Hands out `slots` while code is assembled. `following` are the indexes that writes change."""

    def __init__(
        self, problem: Problem, pointers: Mapping[str, str], counters: int, storage: Storage
    ) -> None:
        self.domain = problem.domain
        self.pointers, self.storage = pointers, storage
        self.counters_at = m.POINTERS_AT + len(pointers)
        self.slots_at = self.end = self.counters_at + counters
        self.slots: dict[tuple[Any, ...], int] = {}
        self.following: list[Index] = []
        self.goal_code: dict[tuple[Condition, ...], dict[int, int]] = {}  # Values of some facts.
        types = self.domain.types
        sizes = {type: [len(one.objects[type]) for one in problem.instances] for type in types}
        self.fewest = {type: min(own, default=0) for type, own in sizes.items()}
        self._most = {type: max(own, default=0) for type, own in sizes.items()}
        self.instances = problem.instances
        self._addresses = {name: m.POINTERS_AT + k for k, name in enumerate(pointers)}
        self._sparse: dict[tuple[str, str], bool] = {}
        self._derived: dict[tuple[str, str], Derived] = {}
        self.partial = [
            name
            for name in self.domain.variables
            if any(name in i.undefined for i in self.instances)
        ]
        self.counts_costs = {instance.counts_costs for instance in problem.instances}
        for variable in self.domain.fluents:
            self.table(variable)
        for variable in self.partial:
            self.table(variable, VALUED)
        self.hashed = [name for name in self.domain.fluents if self.is_sparse(name, STATE)]

    def suits(self, instance: Instance) -> bool:
        """Whether the code can run on an instance: it relies on objects, and holds goals."""
        has_objects = all(len(instance.objects[t]) >= count for t, count in self.fewest.items())
        return has_objects and instance.conditions in self.goal_code

    def address(self, pointer: str) -> int:
        return self._addresses[pointer]

    def number(self, value: int) -> int:
        return self._slot("number", value)

    def size(self, type: str) -> int:
        return self._slot("size", type)

    def scratch(self, owner: int, number: int) -> int:
        return self._slot("scratch", owner, number)

    def argument(self, number: int) -> int:
        """One of the words, side by side, that hold the objects for an action."""
        parameters = (action.parameters for action in self.domain.actions)
        most = max(map(len, [*parameters, *self.domain.variables.values()]), default=0)
        return self._slot("arguments", words=most) + number

    def pending(self) -> int:
        """Three words: the address of the list of pending effects, a 0, and its length."""
        return self._slot("pending", words=3)

    def cost_switch(self) -> int:
        """A word that is 1 if the instance counts costs, and else 0."""
        return self._slot("cost switch")

    def undefined_cell(self, variable: str) -> int:
        """The positions of the last undefined cell that was read, after a word that is 1 if any."""
        return self._slot("undefined", variable, words=1 + len(self.domain.variables[variable]))

    def cast(self, type: str, other: str) -> int:
        """A table from positions in a type to positions in another, or -1."""
        return self._slot("cast", type, other, words=2)

    def table(self, variable: str, part: str = STATE) -> int:
        """Four words: the table's address and row length; if sorted, its address and count."""
        return self._slot("table", variable, part, words=4)

    def index(self, index: Index) -> int | None:
        """Five words: as for a sorted table, and the number of objects. None if scans are short."""
        variable, part, given, here, type = index
        types, is_fluent = self.types(variable, part), variable in self.domain.fluents
        others = math.prod(self._most[t] for k, t in enumerate(types) if k not in (*given, here))
        longest = self._most[type] * max(_ALWAYS_SCANNED, others)
        if self.storage != "indexed" or longest <= _ALWAYS_SCANNED**2:
            return None
        if part == UNMET and (not is_fluent or self.has(variable, GAPS)):
            return None
        if is_fluent and part in (STATE, UNMET) and index not in self.following:
            self.following.append(index)
            self.cast(types[here], type)
        return self._slot("index", index, words=5)

    def derive(
        self, variable: str, part: str, types: tuple[str, ...], cells: Callable[[Instance], Cells]
    ) -> None:
        """Give a variable a further table, which no action changes."""
        self._derived[variable, part] = Derived(types, cells)

    def has(self, variable: str, part: str) -> bool:
        return (variable, part) in self._derived

    def types(self, variable: str, part: str) -> tuple[str, ...]:
        derived = self._derived.get((variable, part))
        return derived.types if derived else self.domain.variables[variable]

    def cells(self, instance: Instance, variable: str, part: str) -> Cells:
        """What a table holds at the start."""
        if derived := self._derived.get((variable, part)):
            return derived.cells(instance)
        if part == VALUED and variable not in instance.undefined:
            return Cells.from_array(np.ones(instance.shape(self.types(variable, part)), np.int64))
        cells = (instance.init if part in (STATE, VALUED) else instance.goal).get(variable)
        cells = cells or Cells.from_dict({}, len(self.domain.variables[variable]))
        return (
            Cells(cells.indices, np.ones_like(cells.values)) if part in (STATED, VALUED) else cells
        )

    def is_sparse(self, variable: str, part: str) -> bool:
        if (variable, part) not in self._sparse:
            self._sparse[variable, part] = self._would_be_wasteful(variable, part)
        return self._sparse[variable, part]

    def _would_be_wasteful(self, variable: str, part: str) -> bool:
        if part == VALUED and variable in self.domain.fluents:
            return False
        types = self.types(variable, part)
        is_state = part == STATE and variable in self.domain.fluents
        least = _ALWAYS_DENSE_STATE if is_state else _ALWAYS_DENSE
        most = math.prod(self._most[type] for type in types)
        if most <= least or (is_state and self.storage == "dense"):
            return False
        return any(
            math.prod(one.shape(types))
            > max(least, _DENSE_FILL * len(self.cells(one, variable, part).values))
            for one in self.instances
        )

    def _slot(self, *key: Any, words: int = 1) -> int:
        if key not in self.slots:
            self.slots[key] = self.end
            self.end += words
        return self.slots[key]
