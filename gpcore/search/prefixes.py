"""A cache of the states that finished loops leave. Many programs of a search begin alike."""

from typing import NamedTuple

import numpy as np

from gpcore.host.jit import inline
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.hashes import mix
from gpcore.machine.kernels.interpreter import copy, copy_state, execute
from gpcore.model.instance import Array

_MOST_WORDS, _MOST_SLOTS = 2**20, 512


class Prefixes(NamedTuple):
    """A program's prefix is its lines up to the end of its last finished outermost loop."""

    program: Array  # The prefix that is selected now, with its other lines undefined.
    key: Array  # One word: the hash of that, or 0 if it is empty.
    keys: Array  # [slot, instance]
    work: Array  # [slot, instance]
    states: Array  # [slot, word], with the instances' memories end to end

    @classmethod
    def new(cls, lines: int, instances: int, words: int, has_loops: bool) -> "Prefixes":
        slots = max(1, min(_MOST_SLOTS, _MOST_WORDS // words)) if has_loops else 0
        return cls(
            np.zeros(lines, np.uint16),
            np.zeros(1, np.uint64),
            np.zeros((slots, instances), np.uint64),
            np.zeros((slots, instances), np.int64),
            np.empty((slots, words), np.int64),
        )


@inline
def select(machine: m.Machine, prefixes: Prefixes, program: Array, line: int) -> None:
    """Find the prefix of a program that is to be continued on `line`."""
    depth, length, digest, prefixes.key[0] = 0, 0, np.uint64(1), 0
    for at in range(line):
        kind, digest = machine.instructions[program[at]].kind, mix(digest, program[at])
        depth += (kind >= m.FOR_TYPE) - (kind == m.CLOSE)
        if kind == m.CLOSE and depth == 0:
            length, prefixes.key[0] = at + 1, digest
    if length:
        for at in range(len(program)):
            prefixes.program[at] = program[at] if at < length else 0


@inline
def skip_ahead(
    machine: m.Machine, prefixes: Prefixes, instance: int, start: int, memory: Array
) -> int:
    """Take an instance from its initial state to where the selected prefix halts, if it does.

    Give the work that this took when it was first done, so that no count depends on the cache.
    """
    key = prefixes.key[0]
    slot = key % np.uint64(len(prefixes.keys))
    state, work = prefixes.states[slot, start:], prefixes.work[slot]
    if prefixes.keys[slot, instance] != key:
        prefixes.keys[slot, instance], work[instance], before = key, 0, memory[m.SCANNED]
        copy(memory, 0, m.LINE, state, 0)  # The facts that say where the state lies.
        copy_state(memory, state)
        if execute(machine, prefixes.program, memory, None) == m.HALTED:
            copy_state(memory, state)
            work[instance] = memory[m.STEPS] + memory[m.SCANNED] - before
    copy_state(state, memory)
    return np.int64(work[instance])  # type: ignore[return-value]
