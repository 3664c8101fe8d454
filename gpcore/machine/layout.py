"""The machine's memory map and instruction formats, shared by the assembler and the kernels.

An execution has one array of 64-bit words:

    facts | registers | pointers | loop counters | slots | state cells | static tables | goal

Only the registers, pointers, loop counters and state cells change from step to step. Slots hold
constants, scratch values, and where each table lies, so that one code serves every instance.
"""

from typing import NamedTuple

import numpy as np

from gpcore.model.instance import Array

# Facts: addresses of what is fixed for an instance, and of four scratch words.
ZERO, OBJECTS, SKIPS, BOUND, STEP_LIMIT, SLOTS_AT, STATE_AT, STATE_END = range(8)
GOAL_AT, GOAL_END, GOAL_CODE, UNMET, FAULT, LOGGED, SCANNED = range(8, 15)
# Registers. A negative LINE is ~start, and waits for the loop that opens on `start` to be closed.
LINE, FLAGS, STEPS, LENGTH, POINTERS_AT = range(15, 20)

# What FLAGS holds: zero + 2 * carry.
NEGATIVE, IS_ZERO, POSITIVE = range(3)

# How an execution, or the code of one instruction, ends. Code starts after these addresses.
DONE, INAPPLICABLE, OVERFLOW, OUT_OF_BOUNDS, STOPPED = range(5)
FIRST_ADDRESS = 5
HALTED, GOAL_UNMET, LOOPING, OUT_OF_STEPS = range(5, 9)
ENDINGS = 9

# Kinds of instruction.
UNDEFINED, END, JUMP, STEP, PERFORM, FIND, CLOSE, FOR_TYPE, FOR_ATOMS, REPEAT = range(10)
INSTRUCTION = np.dtype(
    [
        ("kind", "u1"),
        ("flags", "u1"),  # with which a jump falls through
        ("delta", "i2"),  # by which a pointer steps
        ("target", "i4"),  # the line of a jump, or of the loop to close
        ("address", "u4"),  # of the pointer, or of the loop counters
        ("size", "u4"),  # address of the number of objects
        ("code", "u4"),
        ("next_code", "u4"),  # for the next pass of a loop over atoms
    ]
)

# Operations, of which the code of an instruction is made. Each has two operands, at the address
# offset + memory[table] + memory[row] * memory[table + 1] + memory[column].
CHECK, MOVE, COMPARE, ADD, SUBTRACT, MULTIPLY, NEXT, LOOK_UP, LOG = range(9)
OPERATION = np.dtype(
    [
        ("code", "u2"),
        ("detail", "u2"),  # CHECK: a bit for each sign that passes. Writes: whether BOUND holds.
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
