"""The compiled choice of a case's objects: try its lines, take them back, and go on to the next.

Once objects are found, the interpreter runs the lines for good, as it runs any others.
"""

import numpy as np

from gpcore.host.jit import inline, routine
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.hashes import MIXER, mix
from gpcore.machine.kernels.layout import Machine, Room
from gpcore.machine.kernels.operations import attempt, remember, search, undo
from gpcore.machine.kernels.routing import follow_route
from gpcore.machine.kernels.store import store
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array

_WORK_PER_LINE = 10
_NO_CASE = -1


@inline
def choose_case(
    machine: Machine, program: Array, start: int, memory: Array, room: Room
) -> tuple[int, int]:
    """Run the `case` on line `start`, or the row of `nearest` cases that begins there.

    Give the outcome, and the line to go on with. If that is undefined, the outcome is HALTED.
    The budget for the routes of a `nearest` starts at none, and doubles until some objects work. So
    no mover's search goes much further than the nearest work is.
    """
    counts, is_nearest = room.counts, machine.instructions[program[start]].is_nearest
    counts[m.CHOSEN], counts[m.BEST] = _NO_CASE, MAX_VALUE
    budget = least = 0 if is_nearest else MAX_VALUE
    while True:
        line, outcome, counts[m.WAS_TOO_FAR] = start, m.INAPPLICABLE, 0
        while outcome == m.INAPPLICABLE and (
            line == start or (is_nearest and joins_row(machine, program, line))
        ):
            outcome, line = try_case(machine, program, line, budget, least, memory, room)
        if outcome not in (m.DONE, m.INAPPLICABLE):
            return outcome, line if outcome == m.HALTED else start
        if counts[m.CHOSEN] != _NO_CASE:
            break
        if budget == MAX_VALUE or not counts[m.WAS_TOO_FAR]:
            return m.DONE, line
        least, budget = budget + 1, 2 * budget + 1
    for k in range(len(room.pointers)):
        memory[m.POINTERS_AT + k] = room.pointers[k]
    return m.DONE, counts[m.CHOSEN] + 1


@inline
def joins_row(machine: Machine, program: Array, line: int) -> bool:
    instruction = machine.instructions[program[line]]
    return bool(instruction.kind == m.CASE and instruction.is_nearest)


@routine
def try_case(
    machine: Machine, program: Array, start: int, budget: int, least: int, memory: Array, room: Room
) -> tuple[int, int]:
    """Note the objects with which a case is nearer than the best so far, and within a budget.

    The outcome is DONE once the distance is at most `least`, and INAPPLICABLE when the objects run
    out, with the line after the case. The code depends on the lines, so each has a row of its own.
    """
    rows, counts = machine.instructions[program[start]].rows, room.counts
    case, flags, line = machine.instructions[rows + start], memory[m.FLAGS], start
    counts[m.TRAIL], counts[m.TRYING], counts[m.KEPT_KEY] = 0, 1, 0
    if case.keeps_goals and memory[m.NOTE_CODE]:
        search(machine, memory[m.NOTE_CODE], memory)
    outcome = attempt(machine, case.code, memory, room)
    while outcome == m.DONE:
        chosen, allowed = counts[m.TRAIL], min(budget, counts[m.BEST] - 1)
        counts[m.BUDGET] = allowed
        outcome, line = try_lines(machine, program, start, memory, room)
        if outcome == m.DONE and not (case.keeps_goals and loses_a_goal(machine, memory, room)):
            undo(memory, room, chosen)
            counts[m.CHOSEN], counts[m.BEST] = start, allowed - counts[m.BUDGET]
            for k in range(len(room.pointers)):
                room.pointers[k] = memory[m.POINTERS_AT + k]
            if counts[m.BEST] <= least:
                break
        elif outcome not in (m.DONE, m.INAPPLICABLE):
            break
        undo(memory, room, 0)
        outcome = attempt(machine, machine.instructions[rows + line].next_code, memory, room)
    undo(memory, room, 0)
    counts[m.TRYING], counts[m.BUDGET], memory[m.FLAGS] = 0, MAX_VALUE, flags
    return outcome, case.target if outcome == m.INAPPLICABLE else line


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
            key = key_of(instruction.pointers, memory, room) if line == start + 1 else 0
            if key and key == room.counts[m.KEPT_KEY]:
                outcome = repeat_route(memory, room)
                continue
            mark = room.counts[m.TRAIL]
            outcome = follow_route(machine, program[line], memory, room)
            if key and outcome == m.DONE:
                keep_route(key, mark, memory, room)
        elif instruction.kind in (m.PERFORM, m.FIND):
            outcome = attempt(machine, instruction.code, memory, room)
        else:  # It is `end`, which fills the lines of a sketch that no instance reaches.
            outcome = m.INAPPLICABLE
    return outcome, line


@inline
def key_of(pointers: int, memory: Array, room: Room) -> int:
    """A case's first route is the same for all objects of the pointers that it does not mention."""
    key = mix(MIXER, room.counts[m.BUDGET])
    for k in range(len(room.pointers)):
        key = mix(key, memory[m.POINTERS_AT + k] * (pointers >> min(k, 31) & 1))
    return np.int64(mix(key, 0)) | 1  # type: ignore[return-value]


@inline
def keep_route(key: int, mark: int, memory: Array, room: Room) -> None:
    counts = room.counts
    counts[m.KEPT_KEY], counts[m.KEPT_BUDGET] = key, counts[m.BUDGET]
    counts[m.KEPT_COUNT] = counts[m.TRAIL] - mark
    for k in range(counts[m.KEPT_COUNT]):
        cell = room.trail[mark + k, 0]
        room.kept[k, 0], room.kept[k, 1], room.kept[k, 2] = (
            cell,
            memory[cell],
            room.trail[mark + k, 2],
        )


@inline
def repeat_route(memory: Array, room: Room) -> int:
    for k in range(room.counts[m.KEPT_COUNT]):
        if not remember(memory, room, room.kept[k, 0], room.kept[k, 2]):
            return m.OUT_OF_ROOM
        store(memory, room.kept[k, 0], room.kept[k, 1])
    room.counts[m.BUDGET] = room.counts[m.KEPT_BUDGET]
    return m.DONE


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
def resume_case(machine: Machine, program: Array, memory: Array) -> None:
    """An execution that has halted inside a case goes on from the case's first line."""
    for line in range(memory[m.LINE] - 1, -1, -1):
        kind = machine.instructions[program[line]].kind
        if kind == m.CASE:
            memory[m.LINE] = line
        if kind in (m.CASE, m.END_CASE):
            return
