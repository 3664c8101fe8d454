"""Driving the compiled expansion: set-up, buffers and threads."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from gpcore.machine import layout as m
from gpcore.machine.assembler import Assembly
from gpcore.machine.instructions import Instruction
from gpcore.model.instance import Array, Instance
from gpcore.search.expansion import ALLOWED, WORK, Bench, Children, expand
from gpcore.search.space import Nodes, Space
from gpcore.watchdog import Watchdog

_BUFFER_WORDS = 2**19


class Engine(NamedTuple):
    """What all searches of one run share."""

    watchdog: Watchdog
    threads: Executor | None = None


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
    ) -> None:
        self.space, self.instructions, self.instances = space, instructions, instances
        self.map = assembly.map
        self.tables: dict[object, Array] = {}  # What batches work out once and share.
        self.keeps = {"registers": False, "cells": False}  # Until some heuristic asks for them.
        rule = space.root.rule or space.problem.domain.rule
        pairs = zip(instances, bounds, strict=True)
        self.memories = [self.map.lower(instance, rule, *bound) for instance, bound in pairs]
        self._cells = max(int(memory[m.STATE_END] - memory[m.STATE_AT]) for memory in self.memories)
        self._registers = self.map.counters_at - m.LINE
        self.words_per_child = len(instances) * (1 + self._registers + self._cells)
        self._initial = np.concatenate(self.memories)
        self._assembly, self._engine = assembly, engine
        self._local = threading.local()

    def expand(
        self, parents: Nodes, allowed: Callable[[Array, Array], Array]
    ) -> tuple[Children, Array]:
        """The surviving children in order, and the tally of refutations and work."""
        count, threads = len(parents.lines), self._engine.threads
        size = min(1024, max(64, count // 4))

        def expand_chunk(start: int) -> tuple[list[Children], Array]:
            chunk = parents.take(slice(start, start + size))
            return self._expand(chunk, allowed(*chunk))

        starts = range(0, max(count, 1), size)
        results = list((threads.map if threads and count > size else map)(expand_chunk, starts))
        pieces = [piece for some, _ in results for piece in some]
        joined = pieces[0] if len(pieces) == 1 else map(np.concatenate, zip(*pieces, strict=True))
        return Children(*joined), np.sum([tally for _, tally in results], axis=0)

    def evaluate(self, programs: Array) -> tuple[Children, Array]:
        """Run whole programs: each is the only child of itself without its last line."""
        only_end = np.array([[0, ALLOWED]], np.uint8)  # `end` is instruction 1.
        last = np.full(len(programs), self.space.lines - 1, np.int8)
        return self.expand(
            Nodes(programs, last), lambda rows, _: only_end.repeat(len(rows), axis=0)
        )

    def _expand(self, parents: Nodes, allowed: Array) -> tuple[list[Children], Array]:
        machine, bench = self._workspace()
        bench.order[:], bench.tally[:] = range(len(self.instances)), 0
        programs, lines = parents.programs.copy(), parents.lines.copy()  # The kernel scribbles.
        pieces, done = list[Children](), 0
        while done < len(lines) or not pieces:
            out = self._buffers(allowed.shape[1], allowed.size)
            some, count = expand(machine, bench, programs[done:], lines[done:], allowed[done:], out)
            self._engine.watchdog.check()
            pieces.append(Children(*(array[:count] for array in out)))
            done += some
        return pieces, bench.tally.copy()

    def _workspace(self) -> tuple[m.Machine, Bench]:
        if not hasattr(self._local, "workspace"):
            initial, count = self._initial, len(self.instances)
            starts = np.cumsum([0, *map(len, self.memories)])
            scratch = [np.zeros(size, np.int64) for size in (count, count, WORK + 1)]
            bench = Bench(starts, initial, initial.copy(), initial.copy(), *scratch)
            machine = self._assembly.machine(self.map.end + self._cells, self._engine.watchdog.flag)
            self._local.workspace = machine, bench
        workspace: tuple[m.Machine, Bench] = self._local.workspace
        return workspace

    def _buffers(self, least: int, most: int) -> Children:
        count = len(self.instances)
        registers, cells = (
            self._registers * self.keeps["registers"],
            self._cells * self.keeps["cells"],
        )
        rows = min(most, least + min(4096, _BUFFER_WORDS // (count * (1 + registers + cells))))
        return Children(
            np.empty((rows, self.space.lines), np.uint16),
            np.empty(rows, np.int8),
            np.empty(rows, np.int64),
            np.empty((rows, count), np.int64),
            np.empty((rows, count, registers), np.int64),
            np.empty((rows, count, cells), np.int64),
        )
