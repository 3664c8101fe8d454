"""The compiled interpreter. Its `room` is None for programs without cases, routes and indexes."""

from typing import Any

from gpcore.host.jit import inline, kernel, routine
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.layout import Machine, Profile, Room
from gpcore.machine.kernels.operations import attempt, distance, index, perform, search, sign, undo
from gpcore.machine.kernels.routing import follow_route
from gpcore.machine.kernels.trials import choose_case
from gpcore.model.instance import Array

FIRST_SNAPSHOT = 2  # Most executions in a search end before their second backward jump.


@kernel
def execute(machine: Machine, program: Array, memory: Array, room: Room | None) -> int:
    """Run a program from the state in `memory` until it ends, and say how it ended."""
    return run(machine, program, memory, room, None)


@inline
def run(
    machine: Machine, program: Array, memory: Array, room: Room | None, profile: Profile | None
) -> int:
    line, steps, limit = memory[m.LINE], memory[m.STEPS], memory[m.STEP_LIMIT]
    if line < 0:
        line = after_block(machine, program, ~line)
    # Brent's cycle detection: compare with a snapshot that is renewed at doubling intervals.
    jumps, renewal, witness = 0, FIRST_SNAPSHOT, m.LINE
    ending = m.HALTED
    while line >= 0:
        instruction = machine.instructions[program[index(line)]]
        kind = instruction.kind
        if kind <= m.END:
            if kind >= m.WAY:  # The ways come after all other lines.
                ending = m.DONE if distance(machine, memory, 1) == 0 else m.GOAL_UNMET
            break
        if steps >= limit:
            ending = m.OUT_OF_STEPS
            break
        steps += 1
        following, may_circle = line + 1, False
        if kind == m.JUMP:
            if memory[m.FLAGS] != instruction.flags:
                following, may_circle = instruction.target, instruction.target <= line
        elif kind <= m.PERFORM:
            if kind == m.STEP:
                outcome = step(instruction, memory)
            else:
                outcome = act(machine, instruction.code, memory, room)
            if outcome == m.DONE:
                memory[m.LENGTH] += 1
            elif outcome != m.INAPPLICABLE or not memory[m.SKIPS]:
                ending = outcome
                steps -= outcome == m.OUT_OF_ROOM
                break
        elif kind <= m.CASE:
            outcome, following = search_ahead(machine, program, line, memory, room)
            if outcome in (m.HALTED, m.OUT_OF_ROOM):  # The line is run again later.
                steps -= 1
            if outcome != m.DONE:
                line, ending = following, outcome
                break
        else:
            following = steer(machine, program, line, memory)
            if machine.stop[0]:
                ending = m.STOPPED
                break
            if kind == m.JUMP_IF:
                may_circle = following <= line
            elif 0 < following <= line:
                may_circle = machine.instructions[program[index(following - 1)]].kind == m.WHILE
        if profile is not None:
            note_step(profile, line, program[index(line)], memory)
        if may_circle:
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
        line = following
    memory[m.LINE], memory[m.STEPS] = line, steps
    return ending


@inline
def note_step(profile: Profile, line: int, instruction: int, memory: Array) -> None:
    profile.counts[index(line)] += 1
    if profile.writes[instruction]:
        start = index(memory[m.STATE_AT])
        for at in range(start, index(memory[m.STATE_END])):
            profile.changed[at - start] |= memory[at] != profile.initial[at]


@inline
def search_ahead(
    machine: Machine, program: Array, line: int, memory: Array, room: Room | None
) -> tuple[int, int]:
    """Run a `route` or a `case`. Give the outcome, and the line to go on with or to stop at."""
    if room is None:
        return m.INAPPLICABLE, line
    instruction = machine.instructions[program[line]]
    if instruction.kind == m.ROUTE:
        outcome = follow_route(machine, program[line], memory, room)
        goes_on = outcome == m.DONE or (outcome == m.INAPPLICABLE and memory[m.SKIPS] != 0)
        return (m.DONE, line + 1) if goes_on else (outcome, line)
    return choose_case(machine, program, line, memory, room)


@inline
def act(machine: Machine, code: int, memory: Array, room: Room | None) -> int:
    """Run the code of a plain line. With a room, its writes keep the indexes up to date."""
    if room is None:
        return perform(machine, code, memory, None)
    logged, outcome = memory[m.LOGGED], attempt(machine, code, memory, room)
    if outcome == m.OUT_OF_ROOM:
        undo(memory, room, 0)
        memory[m.LOGGED] = logged
    room.counts[m.TRAIL] = 0
    return outcome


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


@routine
def steer(machine: Machine, program: Array, line: int, memory: Array) -> int:
    """Run a line that tests, opens or closes a block, or ends a pass. Give the next line."""
    instruction = machine.instructions[program[line]]
    kind = instruction.kind
    if kind == m.JUMP_IF:
        return instruction.target if search(machine, instruction.code, memory) else line + 1
    if m.ELSE <= kind <= m.BRANCH:
        if kind == m.END_IF or (kind == m.BRANCH and search(machine, instruction.code, memory)):
            return line + 1
        return after_block(machine, program, line)
    if kind <= m.FIND:
        if kind == m.FIND and search(machine, instruction.code, memory):
            return line + 1
        start = loop_around(machine, program, line)
        if start < 0:
            return len(program) - 1
    else:
        start = instruction.target if kind == m.CLOSE else line
    if next_pass(machine, machine.instructions[program[start]], start, memory, start == line):
        return start + 1
    return line + 1 if kind == m.CLOSE else after_block(machine, program, start)


@inline
def next_pass(machine: Machine, loop: Any, start: int, memory: Array, first: bool) -> bool:
    """Prepare a pass of the loop that opens on line `start`, if one remains."""
    if loop.kind == m.FOR_TYPE:
        if not first:
            return advance(loop, memory)
        memory[loop.address] = 0 if loop.delta > 0 else max(memory[loop.size] - 1, 0)
        return bool(memory[loop.size] > 0)
    if m.FOR_ATOMS <= loop.kind <= m.WHILE:
        return search(machine, loop.code if first else loop.next_code, memory)
    if loop.kind != m.REPEAT:  # A partial program may close a loop that it never opened.
        return False
    passes, length = loop.address + 2 * start, loop.address + 2 * start + 1
    idle = not first and memory[length] == memory[m.LENGTH]
    memory[passes] = 1 if first else memory[passes] + 1
    memory[length] = memory[m.LENGTH]
    return not idle and memory[passes] <= memory[m.PASSES]


@routine
def after_block(machine: Machine, program: Array, start: int) -> int:
    """The line after the block that opens on `start`, or ~start while that is not closed."""
    opener = machine.instructions[program[start]]
    named = opener.target if opener.kind == m.ELSE else start
    for line in range(start + 1, len(program)):
        instruction = machine.instructions[program[line]]
        if m.CLOSE <= instruction.kind <= m.END_IF and instruction.target == named:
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
        # A plugin's language may offer an `endfor` whose loop would open on a later line.
        line = (min(instruction.target, line) if instruction.kind == m.CLOSE else line) - 1
    return line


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
