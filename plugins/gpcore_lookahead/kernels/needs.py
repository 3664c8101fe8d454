"""The compiled search that meets a need: depth first, through the ways and their objects.

It keeps a stack of its own, so needs nest as deep as the task does. Actions are applied at once,
with their writes on the trail, and are taken back where a later line fails.
"""

import numpy as np

from gpcore.host.jit import inline, kernel, routine
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.hashes import mix
from gpcore.machine.kernels.layout import Machine, Room
from gpcore.machine.kernels.operations import attempt, outcome_of
from gpcore.machine.kernels.routing import follow_route
from gpcore.model.instance import Array
from gpcore_lookahead.kernels import agenda as a
from gpcore_lookahead.kernels import ways
from gpcore_lookahead.kernels.agenda import Agenda

_WORK_PER_TRY = 20
_OVER = m.ENDINGS  # No outcome of any code: the outermost need is met.


@kernel
def meet(machine: Machine, memory: Array, room: Room, agenda: Agenda, start: int) -> int:
    """Meet the need of the row `start`, or else leave all as it was.

    The first rows of the machine's instructions are the program's lines.
    """
    now, flags = agenda.now, memory[m.FLAGS]
    now[a.LINE], now[a.PARENT], now[a.DEPTH] = start, a.NO_CHOICE, a.UNBOUNDED
    now[a.TOP], now[a.SEARCH] = a.NO_CHOICE, now[a.SEARCH] + 1
    now[a.PROTECTED] = a.NO_CHOICE
    now[a.TRIES] = now[a.NOTES] = now[a.FAILURES] = now[a.CHAIN] = 0
    room.counts[m.TRAIL], room.counts[m.IN_NEED] = 0, 1
    outcome = m.DONE
    while outcome == m.DONE or (outcome == m.INAPPLICABLE and now[a.TOP] != a.NO_CHOICE):
        if outcome == m.DONE:
            outcome = go_on(machine, memory, room, agenda)
        else:
            outcome = choose_again(machine, memory, room, agenda)
        now[a.TRIES] += 1
        memory[m.SCANNED] += _WORK_PER_TRY
        if outcome in (m.DONE, m.INAPPLICABLE):
            outcome = within_limits(machine, memory, agenda, outcome)
    line, now[a.TOP] = now[a.LINE], 0
    if outcome != _OVER:
        a.go_back(agenda, memory, room)
    room.counts[m.TRAIL] = room.counts[m.IN_NEED] = 0
    memory[m.FLAGS] = flags
    if outcome == m.HALTED:
        memory[m.LINE] = line
    return m.DONE if outcome == _OVER else outcome


@inline
def within_limits(machine: Machine, memory: Array, agenda: Agenda, outcome: int) -> int:
    if machine.stop[0]:
        return m.STOPPED
    if agenda.now[a.TRIES] > agenda.now[a.MAX_TRIES] or memory[m.SCANNED] > memory[m.WORK_LIMIT]:
        return m.OUT_OF_STEPS
    return outcome if a.has_space(agenda) else m.OUT_OF_ROOM


@inline
def go_on(machine: Machine, memory: Array, room: Room, agenda: Agenda) -> int:
    """Run the present line of a way."""
    now, line = agenda.now, agenda.now[a.LINE]
    row = machine.instructions[line]
    if row.kind == m.UNDEFINED:
        return m.HALTED
    if row.kind in (m.NEED, m.LEVER):
        a.mark(agenda, memory, room)
        choice = agenda.choices[now[a.TOP]]
        choice[a.ROUND], choice[a.WAY], choice[a.SERIAL] = 0, 0, now[a.TRIES]
        choice[a.ROW], choice[a.GAP] = line, 0
        if row.kind == m.NEED:
            return next_objects(machine, memory, agenda, row.code)
        choice[a.GAP] = ways.gap_of(machine, memory, agenda, now[a.PARENT])
        choice[a.ROUND], choice[a.ROW] = 1, line - 1
        return ways.next_lever(machine, memory, agenda)
    if row.kind <= m.END:
        is_complete = row.kind == m.WAY or line == row.target
        return end_way(machine, memory, agenda) if is_complete else m.INAPPLICABLE
    if row.kind in (m.PERFORM, m.ROUTE):
        now[a.LINE] += 1
        return act(machine, line, memory, room, agenda)
    # What remains looks for objects: a guard, or the first or the next pass of a loop.
    outcome = outcome_of(machine, row.code, memory)
    if outcome == m.DONE:
        if row.kind == m.FIND and row.next_code != m.INAPPLICABLE:
            a.mark(agenda, memory, room)
        now[a.LINE] = (row.target if row.kind == m.CLOSE else line) + 1
    elif outcome == m.INAPPLICABLE and (row.kind != m.FIND or row.target):
        now[a.LINE] = line + 1 if row.kind == m.CLOSE else row.target
        return m.DONE
    return outcome


@inline
def act(machine: Machine, line: int, memory: Array, room: Room, agenda: Agenda) -> int:
    """Apply an action or a route. It may use up what its own way has needed."""
    row, first, now = machine.instructions[line], room.counts[m.TRAIL], agenda.now
    if row.kind == m.ROUTE:
        outcome = follow_route(machine, line, memory, room)
    else:
        outcome = attempt(machine, row.code, memory, room)
        memory[m.LENGTH] += 1
    if outcome != m.DONE:
        return outcome
    now[a.PROTECTED] = agenda.choices[now[a.PARENT], a.PROTECTED]
    now[a.PROTECTED_HASH] = agenda.choices[now[a.PARENT], a.PROTECTED_HASH]
    if breaks_a_need(machine, memory, agenda) or a.loses_a_goal(memory, room, first):
        return m.INAPPLICABLE
    a.hash_changes(agenda, memory, room, first)
    if now[a.IS_TRACING]:  # The literal that the actions so far have served, as a negative word.
        if memory[m.LOGGED] < len(machine.log):
            machine.log[memory[m.LOGGED]] = ~agenda.choices[now[a.PARENT], a.LITERAL]
        memory[m.LOGGED] += 1
    return m.DONE


@inline
def breaks_a_need(machine: Machine, memory: Array, agenda: Agenda) -> bool:
    at = agenda.now[a.PROTECTED]
    while at != a.NO_CHOICE and not ways.gap_of(machine, memory, agenda, at):
        at = agenda.choices[at, a.PROTECTED]
    return bool(at != a.NO_CHOICE)


@inline
def end_way(machine: Machine, memory: Array, agenda: Agenda) -> int:
    """A way that has made its literal hold, or has narrowed a gap, is not gone through again.

    A comparison comes here too, before its first step and after each.
    """
    now, choice = agenda.now, agenda.choices[agenda.now[a.PARENT]]
    need = choice[a.PARENT] if choice[a.GAP] else now[a.PARENT]
    gap, row = ways.gap_of(machine, memory, agenda, need), agenda.choices[need, a.ROW]
    if gap and choice[a.LITERAL] < 0:
        levers = machine.instructions[row]
        now[a.LINE] = levers.rows
        return m.DONE if levers.rows < levers.rows_end else m.INAPPLICABLE
    if gap >= max(1, choice[a.GAP]):
        return m.INAPPLICABLE
    if choice[a.GAP]:
        if ways.takes_back_a_step(machine, memory, agenda, need):
            return m.INAPPLICABLE
        now[a.LINE], now[a.CHAIN] = ways.broken_goal(machine, memory, agenda, row), 0
        if now[a.LINE]:
            return m.DONE
    now[a.TOP] = now[a.PARENT]
    active = a.active_note(agenda, 0)
    if agenda.notes[active, 2] == a.CIRCLED:  # What has failed for want of it may work after all.
        while now[a.FAILURES] > choice[a.FAILURES_BEFORE]:
            now[a.FAILURES] -= 1
            agenda.notes[agenda.failures[now[a.FAILURES]], 2] = 0
    agenda.notes[active, 2] = 0
    a.load_pointers(agenda, memory)
    return have_met(machine, memory, agenda)


@routine
def have_met(machine: Machine, memory: Array, agenda: Agenda) -> int:
    """Go on after the need or the step of the newest choice."""
    now, choice = agenda.now, agenda.choices[agenda.now[a.TOP]]
    row, literal = machine.instructions[choice[a.ROW]], choice[a.LITERAL]
    if choice[a.PARENT] == a.NO_CHOICE:
        goal = a.goal_of(memory, literal >> 1)
        if row.stays_met and goal and memory[literal >> 1] == a.wanted(memory, goal):
            memory[goal] = 1
        return _OVER
    now[a.LINE], now[a.PARENT], now[a.DEPTH] = row.target, choice[a.PARENT], choice[a.DEPTH]
    now[a.PROTECTED], now[a.PROTECTED_HASH] = choice[a.PROTECTED], choice[a.PROTECTED_HASH]
    choice[a.WAY] = 0
    if row.stays_met:
        now[a.PROTECTED] = now[a.TOP]
        now[a.PROTECTED_HASH] += np.int64(mix(mix(np.uint64(1), literal), 0))
    if row.next_code != m.INAPPLICABLE:
        a.note(agenda, a.MET, literal, choice[a.SERIAL], 1)
    elif row.stays_met:  # It has no other objects to try.
        choice[a.ROUND] = a.UNBOUNDED + 1
    else:
        now[a.TOP] -= 1
    return m.DONE


@inline
def choose_again(machine: Machine, memory: Array, room: Room, agenda: Agenda) -> int:
    """After a failure, go back to the newest choice, and take its next way or objects."""
    a.go_back(agenda, memory, room)
    now, choice = agenda.now, agenda.choices[agenda.now[a.TOP]]
    row = machine.instructions[now[a.LINE]]
    if row.kind in (m.NEED, m.LEVER):
        if choice[a.WAY]:
            following = machine.instructions[choice[a.WAY]].next_way
            outcome = ways.next_way(machine, memory, agenda, following)
            if outcome != m.INAPPLICABLE:
                return outcome
        if row.kind == m.LEVER:
            return ways.next_lever(machine, memory, agenda)
        return next_objects(machine, memory, agenda, row.next_code)
    outcome = outcome_of(machine, row.next_code, memory)
    if outcome == m.DONE:
        a.save_pointers(agenda, memory)
        now[a.LINE] += 1
    else:
        now[a.TOP] -= 1
    return outcome


@routine
def next_objects(machine: Machine, memory: Array, agenda: Agenda, code: int) -> int:
    """Go through a need's objects, round after round, until its literal holds or a way opens."""
    now, choice = agenda.now, agenda.choices[agenda.now[a.TOP]]
    row = machine.instructions[choice[a.LINE]]
    while choice[a.ROUND] <= choice[a.DEPTH]:
        outcome = outcome_of(machine, code, memory)
        if outcome == m.INAPPLICABLE:
            choice[a.ROUND], code = choice[a.ROUND] + 1, row.code
            continue
        if outcome == m.DONE:
            a.save_pointers(agenda, memory)
            outcome, code = outcome_of(machine, row.literal_code, memory), row.next_code
        if outcome == m.DONE:
            choice[a.LITERAL] = 2 * memory[m.CELL] + row.is_negated
            if row.gap_code:
                choice[a.LITERAL] = ways.stand_in(choice[a.ROW], memory[m.CELL])
            outcome = try_literal(machine, memory, agenda)
        if outcome != m.INAPPLICABLE:
            return outcome
        if not a.has_space(agenda):
            return m.OUT_OF_ROOM
    now[a.TOP] -= 1
    return m.INAPPLICABLE


@inline
def try_literal(machine: Machine, memory: Array, agenda: Agenda) -> int:
    now, choice = agenda.now, agenda.choices[agenda.now[a.TOP]]
    row, literal = machine.instructions[choice[a.ROW]], choice[a.LITERAL]
    if not ways.gap_of(machine, memory, agenda, now[a.TOP]):
        return m.INAPPLICABLE if choice[a.ROUND] else have_met(machine, memory, agenda)
    if not choice[a.ROUND] or a.noted(agenda, a.MET, literal, choice[a.SERIAL]):
        return m.INAPPLICABLE
    if row.gap_code and row.next_code == m.INAPPLICABLE:  # Its steps have rounds of their own.
        choice[a.ROUND] = choice[a.DEPTH]
    if (
        a.is_circle(agenda)
        or a.noted(agenda, a.FAILED, literal, a.situation(agenda)) >= choice[a.ROUND]
    ):
        return m.INAPPLICABLE
    a.activate(agenda)
    if not row.gap_code:
        return ways.next_way(machine, memory, agenda, row.next_way)
    choice[a.WAY] = now[a.LINE] = row.last_line  # The last line stands for its one way, the steps.
    now[a.PARENT], now[a.DEPTH] = now[a.TOP], choice[a.ROUND]
    return m.DONE
