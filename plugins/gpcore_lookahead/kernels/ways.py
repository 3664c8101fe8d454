"""Opening ways for the search in `needs.py`: for a literal, or for one step of a comparison.

A comparison is met step by step. A step is a choice of its own, on top of the comparison's. It
goes through the levers: each is a cell that the comparison reads, with a direction to move it in.
"""

from typing import Any

import numpy as np

from gpcore.host.jit import inline, routine
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.hashes import mix
from gpcore.machine.kernels.layout import Machine
from gpcore.machine.kernels.operations import outcome_of, search
from gpcore.machine.kernels.store import store
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array
from gpcore_lookahead.kernels import agenda as a
from gpcore_lookahead.kernels.agenda import Agenda


@routine
def next_way(machine: Machine, memory: Array, agenda: Agenda, line: int) -> int:
    """Open the first way from a line on that fits the newest choice's literal."""
    now, choice = agenda.now, agenda.choices[agenda.now[a.TOP]]
    round, is_step = choice[a.ROUND], choice[a.GAP] != 0
    while line:
        way = machine.instructions[line]
        if round == 1 or is_step or not way.is_direct:  # More depth cannot help without needs.
            outcome_of(machine, machine.instructions[choice[a.ROW]].literal_code, memory)
            outcome = outcome_of(machine, way.code, memory)
            if outcome != m.INAPPLICABLE:
                choice[a.WAY], now[a.LINE], now[a.PARENT] = line, line + 1, now[a.TOP]
                now[a.DEPTH] = round if round == a.UNBOUNDED else round - 1
                return outcome
        line = way.next_way
    choice[a.WAY] = 0
    agenda.notes[a.active_note(agenda, 0), 2] = 0
    if not is_step:
        failure = a.note(agenda, a.FAILED, choice[a.LITERAL], a.situation(agenda), round)
        agenda.failures[now[a.FAILURES]] = failure
        now[a.FAILURES] += 1
    if round == a.UNBOUNDED and not now[a.CHAIN]:
        at = now[a.TOP]
        while at != a.NO_CHOICE:
            literal = agenda.choices[at, a.LITERAL]
            agenda.chain[now[a.CHAIN]] = literal if literal >= 0 else ~agenda.choices[at, a.ROW]
            now[a.CHAIN] += 1
            at = agenda.choices[at, a.PARENT]
    return m.INAPPLICABLE


@routine
def next_lever(machine: Machine, memory: Array, agenda: Agenda) -> int:
    """Go through the levers of the newest step, round after round, until a way opens."""
    choice = agenda.choices[agenda.now[a.TOP]]
    comparison = machine.instructions[agenda.choices[choice[a.PARENT], a.ROW]]
    while True:
        choice[a.ROW] += 1
        if choice[a.ROW] == comparison.rows_end:
            choice[a.ROW], choice[a.ROUND] = comparison.rows, choice[a.ROUND] + 1
        if choice[a.ROUND] > choice[a.DEPTH]:
            agenda.now[a.TOP] -= 1
            return m.INAPPLICABLE
        lever = machine.instructions[choice[a.ROW]]
        outcome = outcome_of(machine, lever.literal_code, memory)
        if outcome == m.DONE:
            choice[a.LITERAL], outcome = 2 * memory[m.CELL] + lever.is_negated, m.INAPPLICABLE
            if points_the_right_way(machine, memory, comparison) and not a.is_circle(agenda):
                a.activate(agenda)
                outcome = next_way(machine, memory, agenda, lever.next_way)
        if outcome != m.INAPPLICABLE:
            return outcome
        if not a.has_space(agenda):
            return m.OUT_OF_ROOM


@inline
def points_the_right_way(machine: Machine, memory: Array, comparison: Any) -> bool:
    """Whether the gap is no wider with the change in COST made to CELL than with its opposite."""
    cell, change = memory[m.CELL], memory[m.COST]
    value, lead = memory[cell], 0
    for sign in (1, -1):
        store(memory, cell, value + sign * change)
        lead += sign * gap_now(machine, memory, comparison.gap_code)
    store(memory, cell, value)
    return lead <= 0


@inline
def gap_now(machine: Machine, memory: Array, code: int) -> Any:
    """A gap that cannot be worked out is as wide as can be."""
    return memory[m.COST] if search(machine, code, memory) else MAX_VALUE


@routine
def gap_of(machine: Machine, memory: Array, agenda: Agenda, at: int) -> Any:
    """How far the need of a choice is from being met. A comparison is read with its own objects."""
    choice = agenda.choices[at]
    if choice[a.LITERAL] >= 0:
        return np.int64(not a.holds(memory, choice[a.LITERAL]))
    swap_pointers(choice, memory)
    gap = gap_now(machine, memory, machine.instructions[choice[a.ROW]].gap_code)
    swap_pointers(choice, memory)
    return gap


@inline
def swap_pointers(choice: Array, memory: Array) -> None:
    for k in range(len(choice) - a.POINTERS):
        ours, theirs = a.POINTERS + k, m.POINTERS_AT + k
        choice[ours], memory[theirs] = memory[theirs], choice[ours]


@inline
def stand_in(row: int, objects: int) -> Any:
    """What a comparison has in place of a literal: a negative hash of its row and its objects."""
    return ~np.int64(mix(mix(mix(np.uint64(1), row), objects), 0) >> np.uint64(1))


@inline
def takes_back_a_step(machine: Machine, memory: Array, agenda: Agenda, need: int) -> bool:
    """Whether meeting a part of the goal again has undone one of the steps that broke it."""
    is_part = agenda.choices[need, a.ROW] >= memory[m.PARTS_AT] > 0
    step = agenda.choices[need, a.PARENT] if is_part else a.NO_CHOICE
    while step != a.NO_CHOICE:
        need = agenda.choices[step, a.PARENT]
        if gap_of(machine, memory, agenda, need) >= agenda.choices[step, a.GAP]:
            return True
        step = agenda.choices[need, a.PARENT]
    return False


@inline
def broken_goal(machine: Machine, memory: Array, agenda: Agenda, row: int) -> int:
    """After a step for a part of the goal: the row of an earlier part that must be met again."""
    if row >= memory[m.PARTS_AT] > 0:
        for part in range(memory[m.PARTS_AT], agenda.choices[0, a.ROW]):
            memory[m.SCANNED] += 1
            is_broken = gap_now(machine, memory, machine.instructions[part].gap_code) > 0
            if is_broken and not a.noted(agenda, a.ACTIVE, stand_in(part, 0), 0):
                return part
    return 0
