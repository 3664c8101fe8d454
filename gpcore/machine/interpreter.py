"""The compiled interpreter. Indices are cast to unsigned, which spares Numba a test for each."""

from typing import Any

import numpy as np

from gpcore.jit import inline, kernel
from gpcore.machine import layout as m
from gpcore.machine.layout import Machine
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array

index = np.uint64
MIN_VALUE = -MAX_VALUE - 1
FIRST_SNAPSHOT = 2  # Most executions in a search end before their second backward jump.


@kernel
def execute(machine: Machine, program: Array, memory: Array) -> int:
    """Run a program from the state in `memory` until it ends, and say how it ended."""
    return run(machine, program, memory)


@inline
def run(machine: Machine, program: Array, memory: Array) -> int:
    line, steps, limit = memory[m.LINE], memory[m.STEPS], memory[m.STEP_LIMIT]
    if line < 0:
        line = after_loop(machine, program, ~line)
    # Brent's cycle detection: compare with a snapshot that is renewed at doubling intervals.
    jumps, renewal, witness = 0, FIRST_SNAPSHOT, m.LINE
    ending = m.HALTED
    while line >= 0:
        instruction = machine.instructions[program[index(line)]]
        kind = instruction.kind
        if kind <= m.END:
            if kind == m.END:
                ending = m.DONE if distance(machine, memory, 1) == 0 else m.GOAL_UNMET
            break
        if steps >= limit:
            ending = m.OUT_OF_STEPS
            break
        steps += 1
        if kind == m.JUMP:
            if memory[m.FLAGS] == instruction.flags:
                line += 1
                continue
            if instruction.target <= line:
                if machine.stop[0]:
                    ending = m.STOPPED
                    break
                memory[m.LINE] = line
                if jumps >= FIRST_SNAPSHOT and len(machine.snapshot):
                    witness = difference(memory, machine.snapshot, witness)
                    if witness < 0:
                        ending = m.LOOPING
                        break
                jumps += 1
                if jumps == renewal and len(machine.snapshot):
                    renewal *= 2
                    copy_state(memory, machine.snapshot)
            line = instruction.target
        elif kind <= m.PERFORM:
            if kind == m.STEP:
                outcome = step(instruction, memory)
            else:
                outcome = perform(machine, instruction.code, memory)
            if outcome == m.DONE:
                memory[m.LENGTH] += 1
            elif outcome != m.INAPPLICABLE or not memory[m.SKIPS]:
                ending = outcome
                break
            line += 1
        else:
            following = steer(machine, program, line, memory)
            if machine.stop[0]:
                ending = m.STOPPED
                break
            line = following
    memory[m.LINE], memory[m.STEPS] = line, steps
    return ending


@inline
def step(instruction: Any, memory: Array) -> int:
    """`inc` or `dec`. Where the pointer cannot move, the result is 0."""
    moves = advance(instruction, memory)
    memory[m.FLAGS] = sign(memory[instruction.address], 0) if moves else m.IS_ZERO
    return m.DONE if moves else m.INAPPLICABLE


@inline
def advance(instruction: Any, memory: Array) -> bool:
    position = memory[instruction.address] + instruction.delta
    if 0 <= position < memory[instruction.size]:
        memory[instruction.address] = position
        return True
    return False


@kernel
def steer(machine: Machine, program: Array, line: int, memory: Array) -> int:
    """Run a line that opens or closes a loop, or a `find`, and give the line to go on with."""
    instruction = machine.instructions[program[line]]
    kind = instruction.kind
    if kind == m.FIND:
        if search(machine, instruction.code, memory):
            return line + 1
        start = loop_around(machine, program, line)
        if start < 0:
            return len(program) - 1
    else:
        start = instruction.target if kind == m.CLOSE else line
    if next_pass(machine, machine.instructions[program[start]], start, memory, start == line):
        return start + 1
    return line + 1 if kind == m.CLOSE else after_loop(machine, program, start)


@inline
def next_pass(machine: Machine, loop: Any, start: int, memory: Array, first: bool) -> bool:
    """Prepare a pass of the loop that opens on line `start`, if one remains."""
    if loop.kind == m.FOR_TYPE:
        if not first:
            return advance(loop, memory)
        memory[loop.address] = 0 if loop.delta > 0 else max(memory[loop.size] - 1, 0)
        return bool(memory[loop.size] > 0)
    if loop.kind == m.FOR_ATOMS:
        return search(machine, loop.code if first else loop.next_code, memory)
    if loop.kind != m.REPEAT:  # A partial program may close a loop that it never opened.
        return False
    passes, length = loop.address + 2 * start, loop.address + 2 * start + 1
    idle = not first and memory[length] == memory[m.LENGTH]
    memory[passes] = 1 if first else memory[passes] + 1
    memory[length] = memory[m.LENGTH]
    return not idle and memory[passes] <= memory[m.OBJECTS]


@kernel
def after_loop(machine: Machine, program: Array, start: int) -> int:
    """The line after the loop that opens on `start`, or ~start while that loop is not closed."""
    for line in range(start + 1, len(program)):
        instruction = machine.instructions[program[line]]
        if instruction.kind == m.CLOSE and instruction.target == start:
            return line + 1
    return ~start


@inline
def loop_around(machine: Machine, program: Array, line: int) -> int:
    """The line that opens the innermost loop around `line`, or -1."""
    line -= 1
    while line >= 0:
        instruction = machine.instructions[program[line]]
        if instruction.kind >= m.FOR_TYPE:
            break
        line = instruction.target - 1 if instruction.kind == m.CLOSE else line - 1
    return line


@kernel
def search(machine: Machine, code: int, memory: Array) -> bool:
    """Whether some code succeeds. It keeps one copy of `perform` out of the hot loop."""
    return perform(machine, code, memory) == m.DONE


@inline
def perform(machine: Machine, code: int, memory: Array) -> int:
    """Run the operations of one instruction."""
    at = index(code)
    while at >= m.FIRST_ADDRESS:
        op = machine.operations[at]
        a = address(memory, op.a_offset, op.a_table, op.a_row, op.a_column)
        b = address(memory, op.b_offset, op.b_table, op.b_row, op.b_column)
        following = op.success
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
            if op.detail and memory[m.BOUND] and not -memory[m.BOUND] <= value <= memory[m.BOUND]:
                return m.OUT_OF_BOUNDS
            memory[a] = value
        elif op.code == m.NEXT:
            memory[a] += 1
            memory[m.SCANNED] += 1
            if memory[a] >= memory[b]:
                if machine.stop[0]:
                    return m.STOPPED
                memory[m.FAULT], following = at, op.failure
        elif op.code == m.LOOK_UP:
            memory[a] = look_up(memory, op.b_table, np.int64(b))
        else:
            if memory[m.LOGGED] < len(machine.log):
                machine.log[memory[m.LOGGED]] = memory[b]
            memory[m.LOGGED] += 1
        at = index(following)
    return np.int64(at)  # type: ignore[return-value]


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


@inline
def gap(a: int, b: int) -> np.uint64:
    """|a - b|, which may need all 64 bits."""
    return index(max(a, b)) - index(min(a, b))


@inline
def look_up(memory: Array, table: int, key: Any) -> Any:
    """A cell of a sparse table, which holds its sorted keys and then their values."""
    first, count = memory[table + 2], memory[table + 3]
    low, high = first, first + count
    while low < high:
        middle = (low + high) >> 1
        if memory[index(middle)] < key:
            low = middle + 1
        else:
            high = middle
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


@inline
def difference(memory: Array, snapshot: Array, witness: int) -> int:
    """An address at which two states differ, or -1. The last such address is tried first."""
    if memory[index(witness)] != snapshot[index(witness)]:
        return witness
    for start, stop in (
        (m.LINE, m.STEPS),
        (m.POINTERS_AT, memory[m.SLOTS_AT]),
        (memory[m.STATE_AT], memory[m.STATE_END]),
    ):
        for at in range(start, stop):
            if memory[index(at)] != snapshot[index(at)]:
                return at
    return -1


@inline
def copy(source: Array, start: int, stop: int, target: Array, to: int) -> None:
    for offset in range(stop - start):
        target[index(to + offset)] = source[index(start + offset)]


@inline
def copy_state(source: Array, target: Array) -> None:
    copy(source, m.LINE, source[m.SLOTS_AT], target, m.LINE)
    copy(source, source[m.STATE_AT], source[m.STATE_END], target, source[m.STATE_AT])
