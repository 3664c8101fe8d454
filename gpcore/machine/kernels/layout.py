"""The machine's memory map and instruction formats, shared by the assembler and the kernels.

An execution has one array of 64-bit words:

    facts | registers | pointers | loop counters | slots | state | fixed tables | goal

Only the registers, pointers, loop counters and the state change from step to step. Slots hold
constants, scratch values, and where each table lies, so that one code serves every instance.
"""

from typing import NamedTuple

import numpy as np

from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array

# Facts: addresses of what is fixed for an instance, and of some scratch words.
ZERO, PASSES, SKIPS, BOUND, STEP_LIMIT, SLOTS_AT, STATE_AT, STATE_END = range(8)
GOAL_AT, GOAL_END, GOAL_CODE, UNMET, FAULT, LOGGED, SCANNED = range(8, 15)
# For cases and routes: a limit on SCANNED, the code that notes which of the goal's conditions
# hold and the code that checks them again, and the arguments and the cost of a move.
WORK_LIMIT, NOTE_CODE, KEPT_CODE, ARGUMENTS_AT, COST = range(15, 20)
SPENT = 20  # The cost of the plan so far, where that is counted.
KEPT_END = 21  # After the goal come those of its cells that cases keep, by ascending address.
HASH_AT, HASH_SIZE, HASH_USED, INDEXES_AT = range(22, 26)  # See `store.py`.
# For needs: the address of a literal's cell, and where the goal's cells lie that needs may keep.
CELL, NEEDED_AT, NEEDED_END = range(26, 29)
PARTS_AT, PARTS_END = 29, 30  # The rows for the parts of the goal, if `need(goal)` is used.
FLOOR = 31  # A route with a reserve must arrive with more than this.
OVERFLOWS = 32  # How many single steps of a planner could not be worked out.
# Registers. A negative LINE is ~start, and waits for the block that opens on `start` to be closed.
LINE, FLAGS, STEPS, LENGTH, POINTERS_AT = range(33, 38)

# What FLAGS holds: zero + 2 * carry.
NEGATIVE, IS_ZERO, POSITIVE = range(3)

# How an execution, or the code of one instruction, ends. Code starts after these addresses.
# FULL means that the hash table, or the list of pending effects, needs a larger memory.
DONE, INAPPLICABLE, OVERFLOW, OUT_OF_BOUNDS, STOPPED, FULL = range(6)
FIRST_ADDRESS = 6
HALTED, GOAL_UNMET, LOOPING, OUT_OF_STEPS, OUT_OF_ROOM = range(6, 11)
ENDINGS = 11

PASSES_FOR_A_GOAL = 10  # In a program with cases, `repeat` has so many more for each.

# Kinds of instruction. The interpreter halts at a NEED, which `needs.py` then meets.
UNDEFINED, NEED, WAY, END, JUMP, STEP, PERFORM, ROUTE, CASE, END_CASE, FIND, CLOSE = range(12)
ELSE, END_IF, BRANCH, JUMP_IF = range(12, 16)
FOR_TYPE, FOR_ATOMS, WHILE, REPEAT = range(16, 20)  # FOR_ATOMS also serves for ranges.
# Further rows of the table of instructions describe legs of routes, lines of cases and levers.
LEG, CASE_LINE, LEVER = range(20, 23)

# Each field means one thing, and is 0 in the kinds of row that have no use for it.
INSTRUCTION = np.dtype(
    [
        ("kind", "u1"),
        ("flags", "u1"),  # with which a jump falls through
        ("delta", "i2"),  # by which a pointer steps
        ("target", "i4"),  # the line of a jump, of the block to close, or after a case or need
        ("address", "u4"),  # of the pointer, or of the loop counters
        ("size", "u4"),  # address of the number of objects
        ("code", "u4"),  # what the line does or tests, or the search for its first objects
        ("next_code", "u4"),  # the search for its next objects
        # Cases
        ("is_nearest", "u1"),
        ("keeps_goals", "u1"),
        # Routes
        ("is_uniform", "u2"),  # whether all moves cost the same
        ("arity", "i4"),  # of a leg's action
        ("least_cost", "i4"),  # of any move
        ("apply_code", "u4"),  # applies a leg for good
        ("reserve_code", "u4"),  # puts the reserve in CELL, and takes the margin off it
        ("refill", "u4"),  # the row of a route to any refill
        ("pointers", "u4"),  # a bit for each that a route reads; the last is for all others
        # Further rows: all lines for a case, a comparison's levers, or legs with the last first
        ("rows", "u4"),
        ("other_legs", "u4"),
        ("rows_end", "u4"),
        # Needs and ways
        ("literal_code", "u4"),  # puts a need's objects in the arguments, and its cell in CELL
        ("gap_code", "u4"),  # puts in COST how far a comparison is from holding
        ("last_line", "u4"),  # of the program, in the row of a comparison
        ("next_way", "i2"),  # the line of a need's first way, or of a way's next; 0 if none
        ("is_negated", "u1"),
        ("stays_met", "u1"),
        ("is_direct", "u4"),  # whether a way has no needs
    ]
)

# Operations, of which the code of an instruction is made. Each has two operands, at the address
# offset + memory[table] + memory[row] * memory[table + 1] + memory[column].
CHECK, MOVE, COMPARE, ADD, SUBTRACT, MULTIPLY, NEXT, LOOK_UP, LOG, GAP, RESUME = range(11)
SEEK, FETCH, CLAIM = range(11, 14)  # SEEK's detail says how far back the first of a row of them is.
LOCATE = 14  # It gives the address of a cell.
DIVIDE, MODULO, DIVIDE_EXACTLY = range(15, 18)  # To the last, a remainder is an OVERFLOW.
# The detail of a write is BOUNDED or not, plus one of these marks if a trial must be able to undo
# it. All but the first tell the search for a route what a move has done.
BOUNDED = 1
PLAIN, ATOM, POSITION, NUMBER, STOCK = range(2, 12, 2)
OPERATION = np.dtype(
    [
        ("code", "u2"),
        ("detail", "u2"),  # CHECK: a bit for each sign that passes. Writes: see above.
        ("success", "u4"),
        ("failure", "u4"),
        *(
            (f"{side}_{part}", "u4")
            for side in "ab"
            for part in ("offset", "table", "row", "column")
        ),
    ]
)


class Machine(NamedTuple):
    """Assembled code, with the scratch space of one thread."""

    instructions: Array
    operations: Array
    snapshot: Array  # An earlier state, to detect loops with. Empty: do not detect them.
    log: Array  # The plan so far: an instruction, its objects and its cost, again and again.
    stop: Array  # One word, which another thread sets to end the execution.


class Profile(NamedTuple):
    """Where one execution notes how often each line runs, and which cells of the state change."""

    initial: Array  # The memory at its start.
    writes: Array  # For each instruction, whether it can change the state.
    counts: Array
    changed: Array


# The words of `Room.counts`: entries on the trail, words of records, nodes in the heap, entries in
# `seen`, the number of the current route search, and whether actions are only being tried.
TRAIL, RECORDS, HEAP, SEEN, SEARCH, TRYING = range(6)
# Also: the distance that routes may still go, and the line and the distance of the best case.
BUDGET, CHOSEN, BEST = range(6, 9)
WAS_TOO_FAR = 9  # Whether the budget has cut some route short.
IN_NEED = 10  # Whether a need is being met, which may yet take back what has been applied.
# For the route that a case begins with: what it depends on, its writes, and the budget after it.
KEPT_KEY, KEPT_COUNT, KEPT_BUDGET = range(11, 14)


class Room(NamedTuple):
    """One thread's scratch space for cases and routes. If it is too small, it is made anew."""

    counts: Array
    pointers: Array  # as the best case has them
    trail: Array  # [entry, 3]: the address, old value and mark of each write that may be undone
    records: Array  # The nodes of a route's search, end to end: see `routing.py`.
    heap: Array  # [entry, 2]: those nodes after their costs
    seen: Array  # [entry, 5]: a hash table of what the search has made true, and where
    kept: Array  # [entry, 3]: the trail of a case's first route, with the new values

    @classmethod
    def of_size(cls, size: int, pointers: int) -> "Room":
        """The size is a power of two."""
        trail, heap, seen = (size, 3), (size, 2), (2 * size, 5)
        shapes = (KEPT_BUDGET + 1, pointers, trail, 8 * size, heap, seen, trail)
        room = cls(*(np.zeros(shape, np.int64) for shape in shapes))
        room.counts[BUDGET] = MAX_VALUE
        return room
