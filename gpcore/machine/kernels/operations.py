"""The compiled operations that the code of an instruction is made of.

Indices are cast to unsigned, which spares Numba a test for each. Where a function takes a `room`
that may be None, Numba compiles a version without the code for trails and indexes.
"""

from typing import Any

import numpy as np

from gpcore.host.jit import inline, routine
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.layout import Machine, Room
from gpcore.machine.kernels.store import NONE, TAGS, claim, find, is_full, lower_bound, seek, store
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array

index = np.uint64
MIN_VALUE = -MAX_VALUE - 1


@routine
def outcome_of(machine: Machine, code: int, memory: Array) -> int:
    """Run some code. It keeps one copy of `perform` out of the hot loop."""
    return perform(machine, code, memory, None)


@inline
def search(machine: Machine, code: int, memory: Array) -> bool:
    """Whether some code succeeds."""
    return outcome_of(machine, code, memory) == m.DONE


@routine
def attempt(machine: Machine, code: int, memory: Array, room: Room) -> int:
    """Run some code so that `undo` can take it back."""
    return perform(machine, code, memory, room)


@inline
def undo(memory: Array, room: Room, mark: int) -> None:
    """Take back all writes since the trail had `mark` entries."""
    for entry in range(room.counts[m.TRAIL] - 1, mark - 1, -1):
        store(memory, index(room.trail[index(entry), 0]), room.trail[index(entry), 1])
    room.counts[m.TRAIL] = mark


@inline
def remember(memory: Array, room: Room, at: Any, mark: int) -> bool:
    """Put a word that is about to change on the trail, if there is room."""
    entry = index(room.counts[m.TRAIL])
    if entry >= index(len(room.trail)):
        return False
    room.trail[entry, 0], room.trail[entry, 1], room.trail[entry, 2] = at, memory[at], mark
    room.counts[m.TRAIL] += 1
    return True


@inline
def perform(machine: Machine, code: int, memory: Array, room: Room | None) -> int:
    """Run the operations of one instruction."""
    at = index(code)
    while at >= m.FIRST_ADDRESS:
        op = machine.operations[at]
        a = address(memory, op.a_offset, op.a_table, op.a_row, op.a_column)
        b = address(memory, op.b_offset, op.b_table, op.b_row, op.b_column)
        following = np.int64(op.success)
        if op.code == m.CHECK:
            if not op.detail >> sign(memory[a], memory[b]) & 1:
                memory[m.FAULT], following = at, op.failure
        elif op.code == m.COMPARE:
            memory[m.FLAGS] = sign(memory[a], memory[b])
        elif op.code <= m.MULTIPLY:
            value = memory[b]
            if op.code != m.MOVE:
                if overflows(op.code, memory[a], value):
                    return m.OVERFLOW
                value = calculate(op.code, memory[a], value)
            bound = memory[m.BOUND]
            if op.detail & m.BOUNDED and 0 < bound < MAX_VALUE and not -bound <= value <= bound:
                return m.OUT_OF_BOUNDS
            if room is not None:  # noqa: SIM102 (Numba drops only a test that stands alone.)
                if op.detail > m.BOUNDED:
                    if not remember(memory, room, a, op.detail & ~m.BOUNDED):
                        return m.OUT_OF_ROOM
                    if is_full(memory):
                        return m.FULL
                    store(memory, a, value)
            memory[a] = value
        elif op.code == m.NEXT:
            memory[a] += 1
            memory[m.SCANNED] += 1
            if memory[a] >= memory[b]:
                if machine.stop[0]:
                    return m.STOPPED
                if room is not None:  # noqa: SIM102
                    if memory[m.SCANNED] > memory[m.WORK_LIMIT]:
                        return m.OUT_OF_STEPS
                memory[m.FAULT], following = at, op.failure
        elif op.code == m.LOOK_UP:
            memory[a] = look_up(memory, op.b_table, np.int64(b))
        elif op.code == m.SEEK:
            memory[m.SCANNED] += 1
            position = seek(memory, np.int64(op.b_table), np.int64(b), memory[a])
            if position == NONE:
                memory[m.FAULT], following = at, op.failure
            elif position > memory[a] and op.detail:  # The other indexes must agree.
                following = np.int64(at) - op.detail
            memory[a] = position
        elif op.code == m.FETCH:
            memory[a] = memory[find(memory, TAGS * op.b_table, np.int64(b))]
        elif op.code == m.CLAIM:
            if is_full(memory):
                return m.FULL
            memory[a] = claim(memory, TAGS * op.b_table, np.int64(b))
        elif op.code == m.GAP:
            memory[a] = min(gap(memory[a], memory[b]), index(MAX_VALUE))
        elif op.code == m.RESUME:
            following = memory[b]
        elif op.code == m.LOCATE:
            memory[a] = b
        elif op.code >= m.DIVIDE:
            if not can_divide(op.code, memory[a], memory[b]):
                return m.OVERFLOW
            memory[a] = divide(op.code, memory[a], memory[b])
        elif not is_trying(room):
            if memory[m.LOGGED] < len(machine.log):
                machine.log[memory[m.LOGGED]] = memory[b]
            memory[m.LOGGED] += 1
        at = index(following)
    return np.int64(at)  # type: ignore[return-value]


@inline
def is_trying(room: Room | None) -> bool:
    if room is None:
        return False
    return bool(room.counts[m.TRYING])


@inline
def address(memory: Array, offset: int, table: int, row: int, column: int) -> np.uint64:
    return index(offset + memory[table] + memory[row] * memory[table + 1] + memory[column])


@inline
def sign(a: int, b: int) -> int:
    """The flags for a - b."""
    return (a == b) + 2 * (a > b)


@inline
def overflows(code: int, a: int, b: int) -> bool:
    if code == m.ADD:
        return a > MAX_VALUE - b if b > 0 else a < MIN_VALUE - b
    if code == m.SUBTRACT:
        return a < MIN_VALUE + b if b > 0 else a > MAX_VALUE + b
    if abs(float(a) * float(b)) > 1e19:
        return True
    largest = index(MAX_VALUE) + index((a < 0) != (b < 0))
    return bool(gap(a, 0) * gap(b, 0) > largest)


@inline
def calculate(code: int, a: int, b: int) -> int:
    return a + b if code == m.ADD else a - b if code == m.SUBTRACT else a * b


@routine
def can_divide(code: int, a: int, b: int) -> bool:
    if code == m.DIVIDE_EXACTLY:  # Its divisor is never negative.
        return b > 0 and a % b == 0
    return code == m.MODULO or a != MIN_VALUE or b != -1


@routine
def divide(code: int, a: int, b: int) -> int:
    if b in (0, -1):  # The processor may trap on these.
        return 0 if code == m.MODULO else a * b
    return a % b if code == m.MODULO else a // b


@inline
def gap(a: int, b: int) -> np.uint64:
    """|a - b|, which may need all 64 bits."""
    return index(max(a, b)) - index(min(a, b))


@inline
def look_up(memory: Array, table: int, key: Any) -> Any:
    """A cell of a sparse table, which holds its sorted keys and then their values."""
    first, count = memory[table + 2], memory[table + 3]
    low = lower_bound(memory, first, count, key)
    return memory[index(low + count)] if low < first + count and memory[index(low)] == key else 0


@inline
def distance(machine: Machine, memory: Array, enough: int) -> int:
    """The squared distance to the goal, plus its unmet conditions, counted up to `enough`."""
    memory[m.UNMET] = 0
    if memory[m.GOAL_CODE] and not search(machine, memory[m.GOAL_CODE], memory):
        return enough
    total = index(memory[m.UNMET])
    for at in range(memory[m.GOAL_AT], memory[m.GOAL_END], 2):
        off = gap(memory[index(memory[index(at)])], memory[index(at + 1)])
        total += off * off
        if off > 3_037_000_499 or total >= index(enough):  # The square root of MAX_VALUE.
            return enough
    return np.int64(total)  # type: ignore[return-value]
