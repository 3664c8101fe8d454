"""The compiled search for a route: cheapest first, over the states that the legs lead to.

A state is kept only if it makes some atom true for the first time with the mover in that place,
or more cheaply, or takes a number higher or lower there than before. Of a stock, such as fuel, only
more counts. So the search is polynomial, and it can still go back for fuel.

A node is a record: its parent, its leg, its cost, where the mover is, the leg's arguments, and
the cells in which its state differs from the first, as pairs of an address and a value.
"""

from typing import Any

from gpcore.host.jit import inline, routine
from gpcore.machine.kernels import heaps
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.hashes import MIXER
from gpcore.machine.kernels.layout import Machine, Room
from gpcore.machine.kernels.operations import MIN_VALUE, attempt, index, remember, search, undo
from gpcore.machine.kernels.store import store
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array

PARENT, LEG, COST, PLACE, END, ARGUMENTS = range(6)
NO_NODE = -1
MAX_RENEWALS = 256  # Of one cell in one place. It ends a search in which a number grows for ever.
_WORK_PER_NODE = 10


@routine
def follow_route(machine: Machine, row: int, memory: Array, room: Room) -> int:
    """Run a `route`. A trial takes its cost off the budget."""
    if machine.instructions[row].refill:
        outcome = set_floor(machine, row, memory, room)
        if outcome != m.DONE:
            return outcome
    return travel(machine, row, memory, room)


@inline
def set_floor(machine: Machine, row: int, memory: Array, room: Room) -> int:
    """Raise FLOOR until the cheapest route that arrives with more can go on to a refill.

    If none can, the reserve is given up.
    """
    route, counts = machine.instructions[row], room.counts
    mark, budget, trying = counts[m.TRAIL], counts[m.BUDGET], counts[m.TRYING]
    memory[m.FLOOR], counts[m.TRYING] = MIN_VALUE, 1
    outcome = first = travel(machine, row, memory, room)
    while outcome == m.DONE:
        counts[m.BUDGET] = MAX_VALUE
        outcome = attempt(machine, route.reserve_code, memory, room)
        if outcome == m.DONE:
            outcome = travel(machine, int(route.refill), memory, room)
        if outcome != m.INAPPLICABLE:
            break
        undo(memory, room, mark)
        memory[m.FLOOR] = memory[m.CELL]
        outcome = travel(machine, row, memory, room)
    undo(memory, room, mark)
    counts[m.BUDGET], counts[m.TRYING] = budget, trying
    if outcome == m.INAPPLICABLE:
        memory[m.FLOOR] = MIN_VALUE
        return first
    return outcome


@routine
def travel(machine: Machine, row: int, memory: Array, room: Room) -> int:
    """Find the cheapest run of a row's legs, and apply it."""
    route = machine.instructions[row]
    if search(machine, route.code, memory):  # The atom holds already.
        return m.DONE
    mark, budget = room.counts[m.TRAIL], room.counts[m.BUDGET]
    if budget < max(1, route.least_cost):
        room.counts[m.WAS_TOO_FAR] = 1
        return m.INAPPLICABLE
    outcome, last = find_route(machine, route, memory, room)
    undo(memory, room, mark)
    if outcome != m.DONE:
        return outcome
    room.counts[m.BUDGET] -= room.counts[m.TRYING] * max(1, room.records[last + COST])
    node = NO_NODE
    while last > 0:  # Turn the chain of parents round. The first node, at 0, has no leg.
        parent = room.records[last + PARENT]
        room.records[last + PARENT], node, last = node, last, parent
    logged, length = memory[m.LOGGED], memory[m.LENGTH]
    while node != NO_NODE and outcome == m.DONE:
        leg = machine.instructions[room.records[node + LEG]]
        for k in range(leg.arity):
            memory[memory[m.ARGUMENTS_AT] + k] = room.records[node + ARGUMENTS + k]
        outcome = attempt(machine, leg.apply_code, memory, room)
        memory[m.LENGTH] += leg.apply_code != m.DONE and not room.counts[m.TRYING]
        node = room.records[node + PARENT]
    if outcome == m.OUT_OF_ROOM:  # The whole route is run again later.
        undo(memory, room, mark)
        memory[m.LOGGED], memory[m.LENGTH] = logged, length
    if not (room.counts[m.TRYING] or room.counts[m.IN_NEED]):
        room.counts[m.TRAIL] = mark
    return outcome


@inline
def find_route(machine: Machine, route: Any, memory: Array, room: Room) -> tuple[int, int]:
    """Give the outcome, and the route's last node. The caller undoes what is left on the trail."""
    records, base = room.records, room.counts[m.TRAIL]
    room.counts[m.RECORDS], room.counts[m.HEAP], room.counts[m.SEEN] = ARGUMENTS, 1, 0
    room.counts[m.SEARCH] += 1
    records[COST], records[PLACE], records[END] = 0, NO_NODE, ARGUMENTS
    room.heap[0, 0] = room.heap[0, 1] = 0
    outcome, best = try_to_finish(machine, route, 0, NO_NODE, memory, room)
    while outcome == m.DONE and room.counts[m.HEAP] and not (route.is_uniform and best != NO_NODE):
        node = room.heap[0, 1]
        heaps.remove(room.heap, room.counts[m.HEAP], 0)
        room.counts[m.HEAP] -= 1
        if best != NO_NODE and records[node + COST] >= records[best + COST]:
            break
        if records[node + COST] > room.counts[m.BUDGET] - 2 * route.least_cost:
            room.counts[m.WAS_TOO_FAR] = 1  # Two more moves would be.
            break
        undo(memory, room, base)
        arity = machine.instructions[records[node + LEG]].arity if node else 0
        for at in range(node + ARGUMENTS + arity, records[node + END], 2):
            if not remember(memory, room, records[at], m.PLAIN):
                return m.OUT_OF_ROOM, NO_NODE
            store(memory, records[at], records[at + 1])
        outcome, best = expand(machine, route, node, best, base, memory, room)
    return m.INAPPLICABLE if outcome == m.DONE and best == NO_NODE else outcome, best


@inline
def expand(
    machine: Machine, route: Any, node: int, best: int, base: int, memory: Array, room: Room
) -> tuple[int, int]:
    """Make the new states that one move leads to, and try to finish from each."""
    mark = room.counts[m.TRAIL]
    for row in range(route.other_legs, route.rows_end):
        leg = machine.instructions[row]
        outcome = attempt(machine, leg.code, memory, room)
        while outcome == m.DONE:
            memory[m.SCANNED] += _WORK_PER_NODE
            if machine.stop[0]:
                return m.STOPPED, best
            if not has_room(room, leg.arity + 2 * (room.counts[m.TRAIL] - base)):
                return m.OUT_OF_ROOM, best
            place = place_after(room, mark, room.records[node + PLACE])
            if is_novel(memory, room, mark, place, cost_after(memory, room, node)):
                child = add_node(machine, node, row, place, memory, room)
                add_changes(child, base, memory, room)
                heaps.push(room.heap, room.counts[m.HEAP], room.records[child + COST], child)
                room.counts[m.HEAP] += 1
                outcome, best = try_to_finish(machine, route, child, best, memory, room)
                if outcome != m.DONE or (route.is_uniform and best != NO_NODE):
                    return outcome, best
            undo(memory, room, mark)
            outcome = attempt(machine, leg.next_code, memory, room)
        if outcome != m.INAPPLICABLE:
            return outcome, best
    return m.OUT_OF_STEPS if memory[m.SCANNED] > memory[m.WORK_LIMIT] else m.DONE, best


@routine
def try_to_finish(
    machine: Machine, route: Any, node: int, best: int, memory: Array, room: Room
) -> tuple[int, int]:
    """Look for a last move from the present state that makes a cheaper route than the `best`.

    Where all moves cost the same, which `route.is_uniform` says, the first route is the cheapest.
    """
    for row in range(route.rows, route.other_legs):
        leg = machine.instructions[row]
        outcome = attempt(machine, leg.code, memory, room)
        while outcome == m.DONE:
            most = room.counts[m.BUDGET] if best == NO_NODE else room.records[best + COST] - 1
            if cost_after(memory, room, node) <= most:
                if not has_room(room, leg.arity):
                    return m.OUT_OF_ROOM, best
                best = add_node(machine, node, row, NO_NODE, memory, room)
                if route.is_uniform:
                    return m.DONE, best
            elif best == NO_NODE:
                room.counts[m.WAS_TOO_FAR] = 1
            outcome = attempt(machine, leg.next_code, memory, room)
        if outcome != m.INAPPLICABLE:
            return outcome, best
    return m.DONE, best


@inline
def has_room(room: Room, words: int) -> bool:
    """Whether there is room for one more node, and for what it has made true."""
    return bool(
        room.counts[m.RECORDS] + ARGUMENTS + words <= len(room.records)
        and room.counts[m.HEAP] < len(room.heap)
        and room.counts[m.SEEN] + words < len(room.heap)
    )


@inline
def cost_after(memory: Array, room: Room, node: int) -> int:
    before = room.records[node + COST]
    return before + min(max(memory[m.COST], 0), MAX_VALUE - before)  # type: ignore[no-any-return]


@inline
def place_after(room: Room, mark: int, place: int) -> int:
    """The address of the atom that says where the mover is, after the move on top of the trail."""
    for entry in range(mark, room.counts[m.TRAIL]):
        if room.trail[entry, 2] == m.POSITION:
            place = room.trail[entry, 0]
    return place


@inline
def is_novel(memory: Array, room: Room, mark: int, place: int, cost: int) -> bool:
    novel = False
    for entry in range(mark, room.counts[m.TRAIL]):
        cell, kind = room.trail[entry, 0], room.trail[entry, 2]
        if kind == m.NUMBER:
            novel |= improves(room, place, cell, memory[cell])
        if kind in (m.NUMBER, m.STOCK):
            novel |= improves(room, place, ~cell, ~memory[cell])
        elif kind != m.PLAIN:
            novel |= improves(room, place, cell, cost)
    return novel


@routine
def improves(room: Room, place: int, cell: int, score: int) -> bool:
    """Whether a score is the lowest so far for a cell in a place. If so, it is noted."""
    seen, last = room.seen, index(len(room.seen) - 1)
    slot = ((index(place) * MIXER + index(cell)) * MIXER >> index(32)) & last
    while seen[slot, 0] == room.counts[m.SEARCH]:
        if seen[slot, 1] == place and seen[slot, 2] == cell:
            if score >= seen[slot, 3] or seen[slot, 4] >= MAX_RENEWALS:
                return False
            seen[slot, 3] = score
            seen[slot, 4] += 1
            return True
        slot = (slot + index(1)) & last
    seen[slot, 0], seen[slot, 1], seen[slot, 2] = room.counts[m.SEARCH], place, cell
    seen[slot, 3], seen[slot, 4] = score, 0
    room.counts[m.SEEN] += 1
    return True


@inline
def add_node(machine: Machine, parent: int, row: int, place: int, memory: Array, room: Room) -> int:
    records, node, arity = room.records, room.counts[m.RECORDS], machine.instructions[row].arity
    records[node + PARENT], records[node + LEG], records[node + PLACE] = parent, row, place
    records[node + COST] = cost_after(memory, room, parent)
    for k in range(arity):
        records[node + ARGUMENTS + k] = memory[memory[m.ARGUMENTS_AT] + k]
    room.counts[m.RECORDS] = records[node + END] = node + ARGUMENTS + arity
    return node  # type: ignore[no-any-return]


@inline
def add_changes(node: int, base: int, memory: Array, room: Room) -> None:
    """End the newest record with the cells that differ from what they were at the route's start."""
    end = room.records[node + END]
    for entry in range(base, room.counts[m.TRAIL]):
        cell = room.trail[entry, 0]
        is_change = memory[cell] != room.trail[entry, 1]
        for earlier in range(base, entry):  # Only a cell's first entry has its value at the start.
            is_change &= room.trail[earlier, 0] != cell
        if is_change:
            room.records[end], room.records[end + 1] = cell, memory[cell]
            end += 2
    room.counts[m.RECORDS] = room.records[node + END] = end
