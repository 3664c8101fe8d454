"""An instance as the machine's memory: filling it in at the start, and reading the state back."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from attrs import evolve

from gpcore.errors import ModelError
from gpcore.machine.compiling.assembler import Assembly
from gpcore.machine.compiling.look_ahead import Needs
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels import store
from gpcore.machine.memory import GOAL, STATE, UNMET, VALUED, Index
from gpcore.model.domain import Rule
from gpcore.model.expressions import MAX_VALUE, Effect
from gpcore.model.instance import Array, Cells, Instance

_SMALLEST_HASH_TABLE = 4096
_USUAL_PENDING = 2**18  # words


class Image:
    """The `memory` at the start of an execution. A `bound` of 0 leaves values unbounded.

    Its hash table has room for the start, and for `spare` more entries. So has its list of pending
    effects. If the program has `needs`, the runner keeps their search here.
    """

    needs: Needs | None = None

    def __init__(
        self,
        code: Assembly,
        instance: Instance,
        rule: Rule,
        step_limit: int,
        bound: int = 0,
        spare: int = 0,
    ) -> None:
        self._map = map = code.map
        self.instance, self._domain = instance, map.domain
        if not map.suits(instance):
            raise ModelError("the code was assembled for other instances", instance.name)
        self._head = head = [0] * map.end
        self._free = map.end
        self._contents: list[tuple[Array | slice, Array]] = []
        head[m.SKIPS], head[m.BOUND] = rule == "skip", bound
        head[m.STEP_LIMIT], head[m.WORK_LIMIT] = min(step_limit, MAX_VALUE), MAX_VALUE
        head[m.SLOTS_AT], head[m.STATE_AT], head[m.PASSES] = map.slots_at, map.end, self._passes()
        for fact, address in map.goal_code[instance.conditions].items():
            head[fact] = address
        for name, type in map.pointers.items():
            head[map.address(name)] = self._start(name, type)
        self._lay_out_state(spare)
        self._lay_out_slots(spare)
        descriptions = self._describe_indexes() if map.following else {}
        goals = 2 * instance.goal_cell_count
        head[m.GOAL_AT], head[m.GOAL_END] = self._free, self._free + goals
        more = code.look_ahead.words(instance) if code.look_ahead else 0
        self.memory = np.zeros(self._free + goals + more, np.int64)
        self.memory[: map.end] = head
        for addresses, values in self._contents:
            self.memory[addresses] = values
        self._fill_state(descriptions)
        changing = self._fill_goal()
        if code.look_ahead:
            code.look_ahead.fill(self, changing)

    def addresses(self, name: str, offsets: Array, enter: bool = False) -> Array:
        """Where some cells of a fluent lie. Sparse cells that are to be written must `enter`."""
        table = self._map.table(name)
        if name not in self._map.hashed:
            return np.asarray(self._head[table] + offsets)
        found = np.array(offsets, np.int64)
        store.locate(self.memory, table, found, enter)
        return found

    def values(self, name: str, cells: Cells) -> Array:
        """What the cells of a variable, or a pointer, hold now."""
        if name in self._domain.pointers:
            return self.memory[[self._map.address(name)]]
        if name in self._domain.fluents:
            return self.memory[self.addresses(name, cells.offsets(self._shape(name)))]
        fixed = self._map.cells(self.instance, name, STATE).to_dict()
        return np.array([fixed.get(tuple(index), 0) for index in cells.indices.tolist()], np.int64)

    def value(self, name: str, index: tuple[int, ...]) -> int:
        """What one cell holds now."""
        return int(self.values(name, Cells.from_dict({index: 0}, len(index)))[0])

    def state(self, marked: Array | None = None) -> Iterator[tuple[str, Cells]]:
        """The cells of each fluent that are not 0, or else those that a mask over memory marks."""
        memory, first = self.memory, self._head[m.HASH_AT]
        marked = memory[: memory[m.STATE_END]] != 0 if marked is None else marked
        for name in self._domain.fluents:
            table, shape = self._map.table(name), self._shape(name)
            if name in self._map.hashed:
                entries = np.arange(first, memory[m.STATE_END], 3)
                entries = entries[(memory[entries] == store.TAGS * table) & marked[entries + 2]]
                offsets = np.sort(memory[entries + 1])
            else:
                offsets = np.flatnonzero(marked[memory[table] :][: math.prod(shape)])
            axes = np.unravel_index(offsets, shape) if shape and len(offsets) else ()
            indices = np.array(axes, np.int64).reshape(len(shape), len(offsets)).T
            yield name, Cells(indices, memory[self.addresses(name, offsets)])

    def snapshot(self) -> bytes:
        """The state as a key. Equal keys mean equal states."""
        return self.memory[self.memory[m.STATE_AT] : self.memory[m.STATE_END]].tobytes()

    def cell_at(self, address: int) -> tuple[str, tuple[int, ...]]:
        """The fluent that a word of the state belongs to, and the positions of its objects."""
        memory = self.memory
        for name in self._domain.fluents:
            table, shape = self._map.table(name), self._shape(name)
            if name in self._map.hashed:
                is_own = address >= memory[m.HASH_AT] and memory[address - 2] == store.TAGS * table
                offset = memory[address - 1]
            else:
                offset = address - memory[table]
                is_own = 0 <= offset < math.prod(shape)
            if is_own:
                return name, tuple(map(int, np.unravel_index(offset, shape)))
        raise LookupError(f"no fluent lies at {address}")

    def now(self) -> Instance:
        """The instance, with the present state as its start."""
        init = {**self.instance.init, **dict(self.state())}
        for name in self.instance.undefined.intersection(self._domain.fluents):
            shape, start = self._shape(name), self.memory[self._map.table(name, VALUED)]
            has_value = self.memory[start:][: math.prod(shape)]
            values = self.memory[self.addresses(name, np.flatnonzero(has_value))]
            init[name] = Cells(np.argwhere(has_value.reshape(shape)), values)
        for name, pointer in self._domain.pointers.items():
            if self.instance.objects[pointer.type]:
                init[name] = Cells.from_dict({(): self.memory[self._map.address(name)]}, 0)
        return evolve(self.instance, init=init)

    def undefined_reads(self) -> Iterator[tuple[str, list[int]]]:
        """For each variable, the last undefined cell that an action or the goal has read."""
        for name in self._map.partial:
            if (at := self._map.slots.get(("undefined", name))) and self.memory[at]:
                yield name, self.memory[at + 1 :][: len(self._shape(name))].tolist()

    def _shape(self, variable: str, part: str = STATE) -> tuple[int, ...]:
        return self.instance.shape(self._map.types(variable, part))

    def _take(self, words: int, content: Array | None = None) -> int:
        """The address of some more words of memory."""
        start, self._free = self._free, self._free + words
        if content is not None:
            self._contents.append((slice(start, self._free), content))
        return start

    def _passes(self) -> int:
        """The most passes of a `repeat`. Cases add to them."""
        roots = (type for type, parents in self._domain.types.items() if not parents)
        return sum(len(self.instance.objects[type]) for type in roots)

    def _start(self, name: str, type: str) -> int:
        if name not in self._domain.pointers:
            return 0
        if name in self.instance.init:
            return int(self.instance.init[name].values[0])
        return self._domain.pointers[name].first_position(len(self.instance.objects[type]))

    def _lay_out_state(self, spare: int) -> None:
        map, head = self._map, self._head
        for name in self._domain.fluents:
            shape, at = self._shape(name), map.table(name)
            head[at] = 0 if name in map.hashed else self._take(math.prod(shape))
            head[at + 1] = shape[-1] if shape else 0
        for name in (name for name in map.partial if name in self._domain.fluents):
            at = map.table(name, VALUED)
            head[at : at + 4] = self._fixed_table(name, VALUED)
        if map.hashed or map.following:
            entries = sum(self._entries(name) for name in self._domain.fluents) + spare
            head[m.HASH_SIZE] = 1 << (max(_SMALLEST_HASH_TABLE, 2 * entries) - 1).bit_length()
        head[m.HASH_AT] = self._take(3 * head[m.HASH_SIZE])
        head[m.STATE_END] = self._free

    def _entries(self, name: str) -> int:
        """At most so many entries of the hash table are taken for a fluent at the start."""
        cells = (self._map.cells(self.instance, name, part) for part in (STATE, GOAL))
        own = [index for index in self._map.following if index.variable == name]
        levels = (len(self.instance.objects[index.type]).bit_length() // 6 + 1 for index in own)
        each = (name in self._map.hashed) + sum(count + 2 for count in levels)
        return each * sum(len(part.values) for part in cells)

    def _lay_out_slots(self, spare: int) -> None:
        head, instance = self._head, self.instance
        for key, at in self._map.slots.items():
            match key:
                case "number", value:
                    head[at] = value
                case "size", type:
                    head[at] = len(instance.objects[type])
                case ("arguments",):
                    head[m.ARGUMENTS_AT] = at
                case "cast", type, other:
                    head[at] = self._take(len(instance.objects[type]), self._cast(type, other))
                case ("pending",):
                    head[at + 2] = min(self._most_pending(), _USUAL_PENDING + 4 * spare)
                    head[at] = self._take(head[at + 2])
                case ("cost switch",):
                    head[at] = instance.counts_costs
                case "table", name, part if (
                    part not in (STATE, VALUED) or name not in self._domain.fluents
                ):
                    head[at : at + 4] = self._fixed_table(name, part)
                case "index", index:
                    head[at : at + 5] = self._index(index)

    def _most_pending(self) -> int:
        """The words that the conditional effects of one action could need."""

        def words(effect: Effect) -> int:
            shape = self.instance.shape([type for _, type in effect.variables])
            return math.prod(shape) * (len(shape) + 2)

        return max(sum(map(words, action.effects)) for action in self._domain.actions)

    def _cast(self, type: str, other: str) -> Array:
        def make() -> Array:
            places = {name: k for k, name in enumerate(self.instance.objects[other])}
            return np.array(
                [places.get(name, -1) for name in self.instance.objects[type]], np.int64
            )

        return self.instance.remember(("cast", type, other), make)

    def _fixed_table(self, variable: str, part: str) -> list[int]:
        """A sparse one holds its sorted offsets, and then their values."""
        shape, cells = self._shape(variable, part), self._map.cells(self.instance, variable, part)
        offsets, row = cells.offsets(shape), shape[-1] if shape else 0
        if not self._map.is_sparse(variable, part):
            start = self._take(math.prod(shape))
            self._contents.append((start + offsets, cells.values))
            return [start, row, 0, 0]
        order = np.argsort(offsets)
        words = np.concatenate([offsets[order], cells.values[order]])
        return [0, row, self._take(len(words), words), len(order)]

    def _index(self, index: Index) -> list[int]:
        """One that no write changes is a sorted list of keys: the given objects, and then one."""
        variable, part, given, here, type = index
        shape, size = self._shape(variable, part), len(self.instance.objects[type])
        row = shape[given[-1]] if given else 0
        if index in self._map.following:
            return [0, row, 0, -1, size]
        cells = self._map.cells(self.instance, variable, part)
        positions = self._cast(self._map.types(variable, part)[here], type)[cells.indices[:, here]]
        prefixes = Cells(cells.indices[:, list(given)], cells.values).offsets(
            [shape[k] for k in given]
        )
        keys = np.unique((prefixes * size + positions)[(positions >= 0) & (cells.values != 0)])
        return [0, row, self._take(len(keys), keys), len(keys), size]

    def _describe_indexes(self) -> dict[Index, int]:
        """Write the words that `store.py` reads about each index, and give where they start."""
        map, head, starts = self._map, self._head, {}
        for index in map.following:
            variable, part, given, here, type = index
            shape = self._shape(variable)
            table = map.table(variable)
            own = map.types(variable, part)[here]
            dense = (
                (0, 0) if variable in map.hashed else (head[table], head[table] + math.prod(shape))
            )
            words = [map.slots["index", index], table, *dense, part == UNMET]
            words += [head[map.cast(own, type)] * (own != type), len(given) + 1 < len(shape)]
            words += [len(self.instance.objects[type]), len(shape)]
            for k, size in enumerate(shape):
                role = store.HERE if k == here else store.GIVEN if k in given else store.ANY
                words += [size, role]
            starts[index] = self._take(len(words), np.array(words, np.int64))
        self._take(1)  # A 0 ends them.
        head[m.INDEXES_AT] = min(starts.values())
        return starts

    def _fill_state(self, descriptions: Mapping[Index, int]) -> None:
        for index, at in descriptions.items():
            if index.part == UNMET:
                cells = self._map.cells(self.instance, index.variable, GOAL)
                offsets = cells.offsets(self._shape(index.variable))
                store.want(
                    self.memory, at, *(np.array(a, np.int64) for a in (offsets, cells.values))
                )
        for name in self._domain.fluents:
            if cells_now := self.instance.init.get(name):
                addresses = self.addresses(name, cells_now.offsets(self._shape(name)), enter=True)
                if descriptions:
                    store.store_all(self.memory, addresses, np.array(cells_now.values, np.int64))
                else:
                    self.memory[addresses] = cells_now.values

    def _fill_goal(self) -> dict[str, Array]:
        """The goal is pairs of an address and a value. Give those of each fluent."""
        at, instance = self._head[m.GOAL_AT], self.instance
        changing = {}
        for name, cells in instance.goal.items():
            pairs = self.memory[at : at + 2 * len(cells.values)].reshape(-1, 2)
            pairs[:, 1], at = cells.values, at + pairs.size
            if name in self._domain.pointers:
                pairs[:, 0] = self._map.address(name)
            elif name not in self._domain.fluents:  # The goal holds always or never.
                pairs[:, 0], pairs[:, 1] = m.ZERO, self.values(name, cells) != cells.values
            else:
                pairs[:, 0] = self.addresses(name, cells.offsets(self._shape(name)), enter=True)
                changing[name] = pairs
        return changing
