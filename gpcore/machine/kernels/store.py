"""The compiled store for large instances: sparse state, and indexes that follow the state.

Both live in one hash table, whose entries are three words: a tag, a key and a value. Entries are
never removed, so a cell keeps its address, and a trail can undo writes as it does for dense ones.

An index has, for each choice of some arguments, the set of objects that go with it in a cell that
is not 0. A set is a tree of 64-bit masks, so its next member is found in a few steps.
"""

from typing import Any

import numpy as np

from gpcore.host.jit import inline, kernel, routine
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.hashes import MIXER
from gpcore.model.instance import Array

# A tag is TAGS times the slot of a table or an index. An index adds a level, or one of these.
COUNTS, WANTED, TAGS = 6, 7, 8
# The words that describe an index that follows the state. For each argument there follow its
# number of objects and its role. A dense table lies from FIRST up to LAST.
SLOT, TABLE, FIRST, LAST, OF_UNMET, CAST, IS_COUNTED, SIZE, ARITY, ARGUMENTS = range(10)
GIVEN, HERE, ANY = range(3)
NONE = -1


@inline
def find(memory: Array, tag: int, key: Any) -> int:
    """The address of a key's value. Where there is none, it is that of a free entry, with 0."""
    last = memory[m.HASH_SIZE] - 1
    mixed = (np.uint64(key) * MIXER + np.uint64(tag)) * MIXER
    slot = np.int64(mixed >> np.uint64(32)) & last
    entry = memory[m.HASH_AT] + 3 * slot
    while memory[entry] and (memory[entry] != tag or memory[entry + 1] != key):
        slot = (slot + 1) & last
        entry = memory[m.HASH_AT] + 3 * slot
    return entry + 2  # type: ignore[no-any-return]


@inline
def claim(memory: Array, tag: int, key: Any) -> int:
    """The address of a key's value, which is entered if it is new."""
    at = find(memory, tag, key)
    if not memory[at - 2]:
        memory[at - 2], memory[at - 1] = tag, key
        memory[m.HASH_USED] += 1
    return at


@inline
def is_full(memory: Array) -> bool:
    """A quarter stays free, which is more than one write can need."""
    return bool(4 * memory[m.HASH_USED] > 3 * memory[m.HASH_SIZE])


@inline
def store(memory: Array, at: Any, value: int) -> None:
    """Write a word, and keep the indexes up to date."""
    if memory[m.INDEXES_AT] and memory[at] != value:
        reindex(memory, np.int64(at), memory[at], value)
    memory[at] = value


@routine
def reindex(memory: Array, at: Any, old: int, new: int) -> None:
    index = memory[m.INDEXES_AT]
    while memory[index + SLOT]:
        cell = NONE
        if memory[index + FIRST] <= at < memory[index + LAST]:
            cell = at - memory[index + FIRST]
        elif at >= memory[m.HASH_AT] and memory[at - 2] == TAGS * memory[index + TABLE]:
            cell = memory[at - 1]
        wanted = 0
        if cell != NONE and memory[index + OF_UNMET]:
            entry = find(memory, TAGS * memory[index + SLOT] + WANTED, cell)
            cell, wanted = cell if memory[entry - 2] else NONE, memory[entry]
        if cell != NONE and (old == wanted) != (new == wanted):
            change(memory, index, cell, old == wanted)
        index += ARGUMENTS + 2 * memory[index + ARITY]


@inline
def change(memory: Array, index: int, cell: int, joins: bool) -> None:
    """Let a cell join an index, or leave it."""
    given, factor, position = 0, 1, 0
    for k in range(memory[index + ARITY] - 1, -1, -1):
        size, role = memory[index + ARGUMENTS + 2 * k], memory[index + ARGUMENTS + 2 * k + 1]
        if role == GIVEN:
            given, factor = given + factor * (cell % size), factor * size
        elif role == HERE:
            position = cell % size
        cell //= size
    if memory[index + CAST]:
        position = memory[memory[index + CAST] + position]
    tag, size = TAGS * memory[index + SLOT], memory[index + SIZE]
    if position == NONE:
        return
    if memory[index + IS_COUNTED]:  # Several cells can speak for one object.
        count = claim(memory, tag + COUNTS, given * size + position)
        memory[count] += 1 if joins else -1
        if memory[count] != joins:
            return
    for level in range(height(size)):
        at = claim(memory, tag + level, given * size + (position >> 6))
        before, bit = memory[at], 1 << (position & 63)
        memory[at] = before | bit if joins else before & ~bit
        if before and memory[at]:
            return
        position >>= 6


@inline
def height(size: int) -> int:
    levels = 1
    while (size - 1) >> 6 * levels > 0:
        levels += 1
    return levels


@inline
def lowest_bit(word: int) -> int:
    bit = 0
    for half in (32, 16, 8, 4, 2, 1):
        if not word & ((1 << half) - 1):
            word, bit = word >> half, bit + half
    return bit


@routine
def seek(memory: Array, slot: Any, given: Any, least: int) -> int:
    """The first position from `least` on that an index has for some given objects, or NONE.

    The slot has where a fixed index lies and its length, or else -1, and the number of objects.
    """
    first, count, size = memory[slot + 2], memory[slot + 3], memory[slot + 4]
    if count >= 0:
        at = lower_bound(memory, first, count, given * size + least)
        is_found = at < first + count and memory[at] < (given + 1) * size
        return memory[at] - given * size if is_found else NONE
    level, mask, position = 0, 0, least
    while not mask:
        if level == height(size) or position >= size:
            return NONE
        mask = memory[find(memory, TAGS * slot + level, given * size + (position >> 6))]
        mask &= -1 << (position & 63)
        position = (position & ~63) + lowest_bit(mask) if mask else (position >> 6) + 1
        level += 1
    for lower in range(level - 2, -1, -1):
        mask = memory[find(memory, TAGS * slot + lower, given * size + position)]
        position = (position << 6) + lowest_bit(mask)
    return position


@inline
def lower_bound(memory: Array, first: int, count: int, key: Any) -> int:
    """The address of the first of some sorted words that is at least the key."""
    low, high = first, first + count
    while low < high:
        middle = (low + high) >> 1
        if memory[np.uint64(middle)] < key:
            low = middle + 1
        else:
            high = middle
    return low


@kernel
def locate(memory: Array, table: int, cells: Array, enter: bool) -> None:
    """Turn the offsets of a sparse table's cells into their addresses."""
    for k in range(len(cells)):
        tag = TAGS * table
        cells[k] = claim(memory, tag, cells[k]) if enter else find(memory, tag, cells[k])


@kernel
def want(memory: Array, index: int, cells: Array, values: Array) -> None:
    """Tell an index of unmet cells what the goal asks for, while all cells are still 0."""
    for k in range(len(cells)):
        memory[claim(memory, TAGS * memory[index + SLOT] + WANTED, cells[k])] = values[k]
        if values[k]:
            change(memory, index, cells[k], True)


@kernel
def store_all(memory: Array, addresses: Array, values: Array) -> None:
    for k in range(len(addresses)):
        store(memory, addresses[k], values[k])
