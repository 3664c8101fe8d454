"""Lowering instances to arrays: where everything lies in the machine's memory."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from gpcore.machine import layout as m
from gpcore.model.domain import Pointer, Rule
from gpcore.model.expressions import MAX_VALUE, Condition
from gpcore.model.instance import Array, Cells, Instance
from gpcore.model.problem import Problem
from gpcore.model.statics import Traits, is_position, objects_with

_NO_PAIRS = np.zeros((0, 2), np.int64)
_ALWAYS_DENSE = 2**16  # cells
_DENSE_FILL = 16  # A larger static table is sparse if under one cell in so many is set.

# The tables of a variable: its values, those that the goal asks for, 1 where it asks for any, and
# the addresses of subroutines for the goal's conditions. Others can be derived.
STATE, GOAL, STATED, GAPS = "state", "goal", "stated", "gaps"


class MemoryMap:
    """Hands out slots while code is assembled, then fills them in for each instance."""

    def __init__(self, problem: Problem, pointers: Mapping[str, str], counters: int) -> None:
        self.domain = problem.domain
        self.pointers = pointers
        self.counters_at = m.POINTERS_AT + len(pointers)
        self.slots_at = self.end = self.counters_at + counters
        self.goal_code: dict[tuple[Condition, ...], dict[int, int]] = {}  # Values of some facts.
        self.keeps_goals = False
        self.fewest = {
            type: min((len(instance.objects[type]) for instance in problem.instances), default=0)
            for type in self.domain.types
        }
        self._instances = problem.instances
        self._addresses = {name: m.POINTERS_AT + k for k, name in enumerate(pointers)}
        self._slots: dict[tuple[Any, ...], int] = {}
        self._sparse: dict[tuple[str, str], bool] = {}
        self._derived: dict[
            tuple[str, str], tuple[tuple[str, ...], Callable[[Instance], Cells]]
        ] = {}
        self._existing: dict[Traits, bool] = {}
        for variable in self.domain.fluents:  # The state comes first, and is dense.
            self.table(variable)
            self._sparse[variable, STATE] = False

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
        signatures = [
            *(one.parameters for one in self.domain.actions),
            *self.domain.variables.values(),
        ]
        most = max(map(len, signatures), default=0)
        return self._slot("arguments", words=most) + number

    def cast(self, type: str, other: str) -> int:
        """A table from positions in a type to positions in another, or -1."""
        return self._slot("cast", type, other, words=2)

    def table(self, variable: str, part: str = STATE) -> int:
        """Four words: the table's address and row length; if sparse, its address and count."""
        return self._slot("table", variable, part, words=4)

    def derive(
        self, variable: str, part: str, types: tuple[str, ...], cells: Callable[[Instance], Cells]
    ) -> None:
        """Give a variable a further table, which no action changes."""
        self._derived[variable, part] = types, cells

    def has(self, variable: str, part: str) -> bool:
        return (variable, part) in self._derived

    def types(self, variable: str, part: str) -> tuple[str, ...]:
        derived = self._derived.get((variable, part))
        return derived[0] if derived else self.domain.variables[variable]

    def is_sparse(self, variable: str, part: str) -> bool:
        def wasteful(instance: Instance) -> bool:
            cells = math.prod(instance.shape(self.types(variable, part)))
            return cells > _ALWAYS_DENSE and cells > _DENSE_FILL * len(
                self._cells(instance, variable, part).values
            )

        if (variable, part) not in self._sparse:
            self._sparse[variable, part] = any(map(wasteful, self._instances))
        return self._sparse[variable, part]

    def can_exist(self, traits: Traits) -> bool:
        """Whether some instance has an object with all these traits."""
        if traits not in self._existing:
            found = (objects_with(traits, self.domain, one) for one in self._instances)
            self._existing[traits] = any(found)
        return self._existing[traits]

    def lower(self, instance: Instance, rule: Rule, step_limit: int, bound: int = 0) -> Array:
        """The memory at the start of an execution. A `bound` of 0 leaves values unbounded."""
        head = [0] * self.end
        head[m.OBJECTS] = object_count(self.domain.types, instance)
        head[m.SKIPS], head[m.BOUND] = rule == "skip", bound
        head[m.STEP_LIMIT] = min(step_limit, MAX_VALUE)
        head[m.SLOTS_AT], head[m.STATE_AT], head[m.STATE_END] = self.slots_at, self.end, self.end
        head[m.WORK_LIMIT] = MAX_VALUE
        for fact, code in self.goal_code[instance.conditions].items():
            head[fact] = code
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
                case ("arguments",):
                    head[m.ARGUMENTS_AT] = at
                case "cast", type, other:
                    positions = instance.remember(key, partial(_cast, instance, type, other))
                    contents.append((free + np.arange(len(positions)), positions))
                    head[at], free = free, free + len(positions)
                case "table", variable, part:
                    head[at : at + 4], content, free = self._table(instance, variable, part, free)
                    contents.append(content)
                    if variable in self.domain.fluents and part == STATE:
                        head[m.STATE_END] = free
        targets = {name: self._targets(instance, name, head) for name in instance.goal}
        goal = np.concatenate([_NO_PAIRS, *targets.values()]).ravel()
        head[m.GOAL_AT], head[m.GOAL_END] = free, free + len(goal)
        if self.keeps_goals:
            goal = np.concatenate([goal, self._kept(instance, targets).ravel()])
        head[m.KEPT_END] = free + len(goal)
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

    def _cells(self, instance: Instance, variable: str, part: str) -> Cells:
        if derived := self._derived.get((variable, part)):
            return derived[1](instance)
        cells = (instance.init if part == STATE else instance.goal).get(variable)
        cells = cells or Cells.from_dict({}, len(self.domain.variables[variable]))
        return Cells(cells.indices, np.ones_like(cells.values)) if part == STATED else cells

    def _table(
        self, instance: Instance, variable: str, part: str, free: int
    ) -> tuple[list[int], tuple[Array, Array], int]:
        """A table's slot, its addresses and values, and the first address after it."""
        shape = instance.shape(self.types(variable, part))
        cells, row = self._cells(instance, variable, part), shape[-1] if shape else 0
        offsets = cells.offsets(shape)
        if not self.is_sparse(variable, part):
            return [free, row, 0, 0], (free + offsets, cells.values), free + math.prod(shape)
        order = np.argsort(offsets)
        words = np.concatenate([offsets[order], cells.values[order]])
        return [0, row, free, len(order)], (free + np.arange(len(words)), words), free + len(words)

    def _kept(self, instance: Instance, targets: Mapping[str, Array]) -> Array:
        """The goals that a case must not undo: all but those on where a mover is."""
        parts = [_NO_PAIRS]
        for name in (name for name in targets if name in self.domain.fluents):
            find = partial(is_position, name, instance.goal[name].indices, self.domain, instance)
            parts.append(targets[name][~instance.remember((name, self.domain.key), find)])
        pairs = np.concatenate(parts)
        return pairs[pairs[:, 0].argsort()]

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
            actual = self._cells(instance, name, STATE).to_dict()
            pairs[:, 0] = m.ZERO
            pairs[:, 1] = [
                actual.get(tuple(index), 0) != value
                for index, value in zip(cells.indices.tolist(), cells.values.tolist(), strict=True)
            ]
        return pairs


def _cast(instance: Instance, type: str, other: str) -> Array:
    places = {name: k for k, name in enumerate(instance.objects[other])}
    return np.array([places.get(name, -1) for name in instance.objects[type]], np.int64)


def object_count(types: Mapping[str, tuple[str, ...]], instance: Instance) -> int:
    """How many objects an instance has: those of the types that have no parent."""
    return sum(len(instance.objects[type]) for type, parents in types.items() if not parents)
