"""The compiled choice of a case's objects: try its lines, take them back, and go on to the next.

Once objects are found, the interpreter runs the lines for good, as it runs any others.
"""

from gpcore.jit import inline, kernel
from gpcore.machine import layout as m
from gpcore.machine.layout import Machine, Room
from gpcore.machine.operations import attempt, search, undo
from gpcore.machine.routing import follow_route
from gpcore.model.instance import Array

_WORK_PER_LINE = 10


@kernel
def choose_objects(
    machine: Machine, program: Array, start: int, memory: Array, room: Room
) -> tuple[int, int]:
    """Put the pointers of the case on line `start` on the first objects for which it goes through.

    Give the outcome, and the line that was tried last. If that is undefined, the outcome is HALTED.
    The code of a case depends on its lines, so each of these has a row of its own.
    """
    rows = machine.instructions[program[start]].address
    case, flags, line = machine.instructions[rows + start], memory[m.FLAGS], start
    room.counts[m.TRAIL], room.counts[m.TRYING] = 0, 1
    if case.flags and memory[m.NOTE_CODE]:
        search(machine, memory[m.NOTE_CODE], memory)
    outcome = attempt(machine, case.code, memory, room)
    while outcome == m.DONE:
        chosen = room.counts[m.TRAIL]
        outcome, line = try_lines(machine, program, start, memory, room)
        if outcome == m.DONE and case.flags and loses_a_goal(machine, memory, room):
            outcome = m.INAPPLICABLE
        undo(memory, room, chosen if outcome == m.DONE else 0)
        if outcome != m.INAPPLICABLE:
            break
        outcome = attempt(machine, machine.instructions[rows + line].next_code, memory, room)
    if outcome != m.DONE:
        undo(memory, room, 0)
    room.counts[m.TRAIL], room.counts[m.TRYING], memory[m.FLAGS] = 0, 0, flags
    return outcome, line


@inline
def try_lines(
    machine: Machine, program: Array, start: int, memory: Array, room: Room
) -> tuple[int, int]:
    line, outcome = start, m.DONE
    while outcome == m.DONE:
        line += 1
        memory[m.SCANNED] += _WORK_PER_LINE
        instruction = machine.instructions[program[line]]
        if machine.stop[0]:
            outcome = m.STOPPED
        elif memory[m.SCANNED] > memory[m.WORK_LIMIT]:
            outcome = m.OUT_OF_STEPS
        elif instruction.kind == m.END_CASE:
            break
        elif instruction.kind == m.UNDEFINED:
            outcome = m.HALTED
        elif instruction.kind == m.ROUTE:
            outcome = follow_route(machine, program[line], memory, room)
        elif instruction.kind in (m.PERFORM, m.FIND):
            outcome = attempt(machine, instruction.code, memory, room)
        else:  # It is `end`, which fills the lines of a sketch that no instance reaches.
            outcome = m.INAPPLICABLE
    return outcome, line


@inline
def loses_a_goal(machine: Machine, memory: Array, room: Room) -> bool:
    """Whether a goal that held before the trial holds no longer."""
    goals, count = memory[m.GOAL_END], (memory[m.KEPT_END] - memory[m.GOAL_END]) >> 1
    for entry in range(room.counts[m.TRAIL]):
        cell, low, high = room.trail[entry, 0], 0, count
        while low < high:
            middle = (low + high) >> 1
            low, high = (middle + 1, high) if memory[goals + 2 * middle] < cell else (low, middle)
        if low < count and memory[goals + 2 * low] == cell:
            first = 0  # A cell's first entry has its value before the trial.
            while room.trail[first, 0] != cell:
                first += 1
            if room.trail[first, 1] == memory[goals + 2 * low + 1] != memory[cell]:
                return True
    return memory[m.KEPT_CODE] != 0 and not search(machine, memory[m.KEPT_CODE], memory)


@inline
def end_of_case(machine: Machine, program: Array, line: int) -> int:
    while machine.instructions[program[line]].kind != m.END_CASE:
        line += 1
    return line


@inline
def resume_case(machine: Machine, program: Array, memory: Array) -> None:
    """An execution that has halted inside a case goes on from the case's first line."""
    for line in range(memory[m.LINE] - 1, -1, -1):
        kind = machine.instructions[program[line]].kind
        if kind == m.CASE:
            memory[m.LINE] = line
        if kind in (m.CASE, m.END_CASE):
            return
