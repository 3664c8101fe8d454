"""Lowering instances to arrays: where everything lies in the machine's memory."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpcore.machine import layout as m
from gpcore.model.domain import Pointer, Rule
from gpcore.model.expressions import MAX_VALUE, Condition
from gpcore.model.instance import Array, Cells, Instance
from gpcore.model.problem import Problem

_ALWAYS_DENSE = 2**16  # cells
_DENSE_FILL = 16  # A larger static table is sparse if under one cell in so many is set.


class MemoryMap:
    """Hands out slots while code is assembled, then fills them in for each instance."""

    def __init__(self, problem: Problem, pointers: Mapping[str, str], counters: int) -> None:
        self.domain = problem.domain
        self.pointers = pointers
        self.counters_at = m.POINTERS_AT + len(pointers)
        self.slots_at = self.end = self.counters_at + counters
        self.goal_code: dict[tuple[Condition, ...], int] = {}
        self.fewest = {
            type: min((len(instance.objects[type]) for instance in problem.instances), default=0)
            for type in self.domain.types
        }
        self._instances = problem.instances
        self._addresses = {name: m.POINTERS_AT + k for k, name in enumerate(pointers)}
        self._slots: dict[tuple[Any, ...], int] = {}
        self._sparse: dict[tuple[str, bool], bool] = {}
        for variable in self.domain.fluents:  # The state comes first, and is dense.
            self.table(variable)
            self._sparse[variable, False] = False

    def address(self, pointer: str) -> int:
        return self._addresses[pointer]

    def number(self, value: int) -> int:
        return self._slot("number", value)

    def size(self, type: str) -> int:
        return self._slot("size", type)

    def scratch(self, number: int) -> int:
        return self._slot("scratch", number)

    def cast(self, type: str, supertype: str) -> int:
        """A table from positions in a type to positions in its supertype."""
        return self._slot("cast", type, supertype, words=2)

    def table(self, variable: str, goal: bool = False) -> int:
        """Four words: the table's address and row length; if sparse, its address and count."""
        return self._slot("table", variable, goal, words=4)

    def is_sparse(self, variable: str, goal: bool) -> bool:
        def wasteful(instance: Instance) -> bool:
            cells = math.prod(instance.shape(self.domain.variables[variable]))
            stated = self._cells(instance, variable, goal)
            return cells > max(_ALWAYS_DENSE, _DENSE_FILL * len(stated.values))

        if (variable, goal) not in self._sparse:
            self._sparse[variable, goal] = any(map(wasteful, self._instances))
        return self._sparse[variable, goal]

    def lower(self, instance: Instance, rule: Rule, step_limit: int, bound: int = 0) -> Array:
        """The memory at the start of an execution. A `bound` of 0 leaves values unbounded."""
        head = [0] * self.end
        head[m.OBJECTS] = object_count(self.domain.types, instance)
        head[m.SKIPS], head[m.BOUND] = rule == "skip", bound
        head[m.STEP_LIMIT] = min(step_limit, MAX_VALUE)
        head[m.SLOTS_AT], head[m.STATE_AT], head[m.STATE_END] = self.slots_at, self.end, self.end
        head[m.GOAL_CODE] = self.goal_code[instance.conditions]
        for name, type in self.pointers.items():
            head[self.address(name)] = self._start(instance, name, type)
        contents: list[tuple[Array, Array]] = []
        free = self.end
        for key, at in self._slots.items():
            match key:
                case "number", value:
                    head[at] = value
                case "size", type:
                    head[at] = len(instance.objects[type])
                case "cast", type, supertype:
                    places = {name: k for k, name in enumerate(instance.objects[supertype])}
                    positions = np.array([places[name] for name in instance.objects[type]])
                    contents.append((free + np.arange(len(positions)), positions))
                    head[at], free = free, free + len(positions)
                case "table", variable, goal:
                    head[at : at + 4], content, free = self._table(instance, variable, goal, free)
                    contents.append(content)
                    if variable in self.domain.fluents and not goal:
                        head[m.STATE_END] = free
        targets = [self._targets(instance, name, head) for name in instance.goal]
        goal = np.concatenate(targets).ravel() if targets else np.zeros(0, np.int64)
        head[m.GOAL_AT], head[m.GOAL_END] = free, free + len(goal)
        memory = np.zeros(free + len(goal), np.int64)
        memory[: self.end], memory[free:] = head, goal
        for addresses, values in contents:
            memory[addresses] = values
        return memory

    def view(self, memory: Array, instance: Instance, name: str) -> Array:
        """A pointer's position, or a variable's cells in their shape. Not for sparse ones."""
        if name in self.pointers:
            return memory[self.address(name), ...]
        shape, start = instance.shape(self.domain.variables[name]), memory[self.table(name)]
        return memory[start : start + math.prod(shape)].reshape(shape)

    def _slot(self, *key: Any, words: int = 1) -> int:
        if key not in self._slots:
            self._slots[key] = self.end
            self.end += words
        return self._slots[key]

    def _start(self, instance: Instance, name: str, type: str) -> int:
        if name in self.domain.pointers and name in instance.init:
            return int(instance.init[name].values[0])
        start, size = (
            self.domain.pointers.get(name, Pointer(type)).start,
            len(instance.objects[type]),
        )
        return max(0, min(start if start >= 0 else size + start, size - 1))

    def _cells(self, instance: Instance, variable: str, goal: bool) -> Cells:
        stated = (instance.goal if goal else instance.init).get(variable)
        return stated or Cells.from_dict({}, len(self.domain.variables[variable]))

    def _table(
        self, instance: Instance, variable: str, goal: bool, free: int
    ) -> tuple[list[int], tuple[Array, Array], int]:
        """A table's slot, its addresses and values, and the first address after it."""
        shape = instance.shape(self.domain.variables[variable])
        cells, row = self._cells(instance, variable, goal), shape[-1] if shape else 0
        offsets = cells.offsets(shape)
        if not self.is_sparse(variable, goal):
            return [free, row, 0, 0], (free + offsets, cells.values), free + math.prod(shape)
        order = np.argsort(offsets)
        words = np.concatenate([offsets[order], cells.values[order]])
        return [0, row, free, len(order)], (free + np.arange(len(words)), words), free + len(words)

    def _targets(self, instance: Instance, name: str, head: list[int]) -> Array:
        """The goal on one variable or pointer, as pairs of an address and a value."""
        cells = instance.goal[name]
        pairs = np.empty((len(cells.values), 2), np.int64)
        pairs[:, 1] = cells.values
        if name in self.domain.pointers:
            pairs[:, 0] = self.address(name)
        elif name in self.domain.fluents:
            shape = instance.shape(self.domain.variables[name])
            pairs[:, 0] = head[self.table(name)] + cells.offsets(shape)
        else:  # Nothing changes it, so the goal holds always or never.
            actual = self._cells(instance, name, goal=False).to_dict()
            pairs[:, 0] = m.ZERO
            pairs[:, 1] = [
                actual.get(tuple(index), 0) != value
                for index, value in zip(cells.indices.tolist(), cells.values.tolist(), strict=True)
            ]
        return pairs


def object_count(types: Mapping[str, tuple[str, ...]], instance: Instance) -> int:
    """How many objects an instance has: those of the types that have no parent."""
    return sum(len(instance.objects[type]) for type, parents in types.items() if not parents)
