"""The Python side of expansion, around the kernel of `children.py`: set-up, buffers and threads."""

import threading
from collections.abc import Callable, Iterable, Sequence
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gpcore.machine.compiling.assembler import Assembly
from gpcore.machine.image import Image
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.profiles import profile
from gpcore.model.instance import Array, Instance
from gpcore.programs.instructions import Call, Case, Instruction, Route
from gpcore.search.children import ALLOWED, IN_ORDER, WORK, Children, Workspace, expand
from gpcore.search.engine import Engine
from gpcore.search.space import Nodes, Space

Allowed: TypeAlias = Callable[[Array, Array], Array]
Expansion: TypeAlias = tuple[list[Children], Array, int]  # With the tally and the parents' number.
_TYPES = (np.int64, np.int64, np.int32, np.int64, np.bool_)  # Of the parts by instance.
_BUFFER_WORDS = 2**17  # NumPy asks for huge pages from 4 MB on, which are slow to clear.
_ROOM = 2**16  # A child whose routes need more counts as out of steps.
_SMALLEST_CHUNK, _LARGEST_CHUNK = 48, 1024


class Bounds(NamedTuple):
    """An execution in the search fails past these."""

    steps: int
    value: int


class Expander:
    """Runs programs of one space on some instances. Results do not depend on the threads."""

    def __init__(
        self,
        space: Space,
        instructions: Sequence[Instruction | None],
        assembly: Assembly,
        instances: Sequence[Instance],
        bounds: Sequence[Bounds],
        engine: Engine,
        in_order: bool = False,
    ) -> None:
        self.space, self.instructions, self.instances = space, instructions, instances
        self.map = assembly.map
        self.tables: dict[object, Any] = {}  # What batches work out once and share.
        self.keeps: set[str] = set()  # The parts of `Children` that heuristics have asked for.
        rule = space.root.rule or space.problem.domain.rule
        pairs = zip(instances, bounds, strict=True)
        self.memories = [
            Image(assembly, instance, rule, *bound).memory for instance, bound in pairs
        ]
        self._cells = max(int(memory[m.STATE_END] - memory[m.STATE_AT]) for memory in self.memories)
        self._widths = {
            "distances": 1,
            "registers": m.POINTERS_AT - m.LINE,
            "pointers": len(space.pointers),
            "cells": self._cells,
        }
        self.words_per_child = len(instances) * sum(self._widths.values())
        self._widths["truths"] = -(-self._cells // 8) * 8  # A row can be read as whole words.
        self._initial = np.concatenate(self.memories)
        self._assembly, self._engine = assembly, engine
        self._local = threading.local()
        self._only_end = np.array([[0, IN_ORDER if in_order else ALLOWED]], np.uint8)

    def expand(
        self, chunks: Iterable[Nodes], count: int, allowed: Allowed
    ) -> tuple[Children, Array]:
        """The surviving children of `count` parents in order, and a tally of failures and work.

        Helper threads begin on each chunk of parents as soon as it comes.
        """

        def expand_chunk(chunk: Nodes) -> Expansion:
            return self._expand(chunk, allowed(*chunk))

        helpers = self._engine.helpers
        if not helpers or count <= _SMALLEST_CHUNK:
            return _join(map(expand_chunk, list(chunks)))
        tasks = [(chunk, helpers.submit(expand_chunk, chunk)) for chunk in chunks]
        # This thread takes whichever chunks no helper has begun.
        own = [expand_chunk(chunk) if task.cancel() else None for chunk, task in tasks]
        return _join(done or task.result() for done, (_, task) in zip(own, tasks, strict=True))

    def evaluate(self, programs: Array) -> tuple[Children, Array]:
        """Run whole programs: each is the only child of itself without its last line."""
        only_end = self._only_end  # `end` is instruction 1.
        nodes = Nodes(programs, np.full(len(programs), self.space.lines - 1, np.int8))
        chunks = nodes.split(chunk_sizes(len(programs)))
        return self.expand(chunks, len(programs), lambda rows, _: only_end.repeat(len(rows), 0))

    def profile(self, programs: Array) -> tuple[Array, Array, int]:
        """For programs that do not fail: the runs of each line, the cells changed, and the work."""
        if "writes" not in self.tables:
            can_write = [isinstance(item, Call | Route | Case) for item in self.instructions]
            self.tables["writes"] = np.array(can_write)
        machine, workspace, room = self._workspace()
        shape, rows = (len(programs), len(self.instances)), programs.copy()
        counts = np.zeros((*shape, self.space.lines), np.int64)
        changed = np.zeros((*shape, self._cells), bool)
        memories, writes = (workspace.initial, workspace.memory), self.tables["writes"]
        work = profile(machine, workspace.starts, memories, rows, writes, counts, changed, room)
        self._engine.watchdog.check()
        return counts, changed, work

    def has(self, children: Children, part: str) -> bool:
        """Whether a part by instance has been filled in."""
        return bool(getattr(children, part).shape[2] == self._widths[part])

    def _expand(self, parents: Nodes, allowed: Array) -> Expansion:
        machine, workspace, room = self._workspace()
        workspace.order[:], workspace.tally[:] = range(len(self.instances)), 0
        programs, lines = parents.programs.copy(), parents.lines.copy()  # The kernel scribbles.
        pieces, done = list[Children](), 0
        while done < len(lines) or not pieces:
            out = self._buffers(allowed.shape[1], allowed.size)
            some, count = expand(
                machine, workspace, programs[done:], lines[done:], allowed[done:], out, room
            )
            self._engine.watchdog.check()
            pieces.append(_shift_parents(Children(*(array[:count] for array in out)), done))
            done += some
        return pieces, workspace.tally.copy(), done

    def _workspace(self) -> tuple[m.Machine, Workspace, m.Room | None]:
        if not hasattr(self._local, "own"):
            initial, count = self._initial, len(self.instances)
            starts = np.cumsum([0, *map(len, self.memories)])
            endings, order, tally = (np.zeros(size, np.int64) for size in (count, count, WORK + 1))
            halted, memory = initial.copy(), initial.copy()
            workspace = Workspace(starts, initial, halted, memory, endings, order, tally)
            machine = self._assembly.machine(self.map.end + self._cells, self._engine.watchdog.flag)
            self._local.own = machine, workspace, self._assembly.room(_ROOM)
        own: tuple[m.Machine, Workspace, m.Room | None] = self._local.own
        return own

    def _buffers(self, least: int, most: int) -> Children:
        count = len(self.instances)
        widths = [width * (part in self.keeps) for part, width in self._widths.items()]
        words = count * (sum(widths[:-1]) + widths[-1] // 8)
        rows = min(most, least + min(4096, _BUFFER_WORDS // (1 + words)))
        return Children(
            np.empty((rows, self.space.lines), np.uint16),
            np.empty(rows, np.int8),
            np.empty(rows, np.int32),
            np.empty(rows, np.int64),
            np.empty(rows, np.int64),
            *(
                np.empty((rows, count, width), kind)
                for width, kind in zip(widths, _TYPES, strict=True)
            ),
        )


def chunk_sizes(count: int) -> list[int]:
    """How to split some parents: into ever smaller chunks, so that threads finish together."""
    sizes = [min(count, _LARGEST_CHUNK, max(_SMALLEST_CHUNK, count // 3))]
    while left := count - sum(sizes):
        sizes.append(min(left, _LARGEST_CHUNK, max(_SMALLEST_CHUNK, count // 16, left // 3)))
    return sizes


def _shift_parents(children: Children, by: int) -> Children:
    return children._replace(parents=children.parents + by) if by else children


def _join(expansions: Iterable[Expansion]) -> tuple[Children, Array]:
    lists, tallies, counts = zip(*expansions, strict=True)
    pieces = [
        _shift_parents(piece, start)
        for some, start in zip(lists, accumulate(counts, initial=0), strict=False)
        for piece in some
    ]
    joined = pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
    return Children(*joined), np.add.reduce(tallies)
