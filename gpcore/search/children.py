"""The compiled expansion: run each child of some programs, and keep those that do not fail.

A parent runs on an instance only when a child needs it, and its children resume from where it
halted. The instance that last refuted a child is tried first, so most children cost one short run.
"""

from typing import NamedTuple

from gpcore.host.jit import inline, kernel
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.interpreter import copy, copy_state, run
from gpcore.machine.kernels.layout import Machine, Room
from gpcore.machine.kernels.operations import distance, index
from gpcore.machine.kernels.trials import resume_case
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array

# What a language can say of an instruction, beside 0: that it is allowed; only if it applies on
# some instance; or only if every instance that halted on its line goes straight on to the next.
ALLOWED, IF_IT_APPLIES, IF_IT_HOLDS = 1, 2, 3
# Allowed, and the child's first undefined line comes next, even if no execution gets there yet.
IN_ORDER = 4
WORK = m.ENDINGS  # The tally counts refutations by their ending, and then the work done.
_NOT_RUN, _DEAD = -1, -2


class Workspace(NamedTuple):
    """The memories of all instances, end to end, with one thread's scratch space."""

    starts: Array  # of each instance's memory, and then the end
    initial: Array
    halted: Array  # where the parent ended
    memory: Array  # where runs take place; between children it equals `halted`
    endings: Array  # of the parent on each instance
    order: Array  # in which to try the instances
    tally: Array


class Children(NamedTuple):
    """A row for each surviving child.

    The last five parts have an entry for each instance. They are filled only where the caller
    has left room for them, which it does once a heuristic has asked.
    """

    programs: Array
    lines: Array
    parents: Array  # The place of each one's parent among those that were expanded.
    totals: Array  # of the distances to the goals
    work: Array  # that the child's runs took
    distances: Array
    registers: Array
    pointers: Array
    cells: Array
    truths: Array


@kernel
def expand(
    machine: Machine,
    workspace: Workspace,
    parents: Array,
    lines: Array,
    allowed: Array,
    out: Children,
    room: Room | None,
) -> tuple[int, int]:
    """Expand parents while `out` has room. Give the numbers of parents done and of children."""
    count = 0
    for parent in range(len(parents)):
        program, line, choices = parents[parent], lines[parent], allowed[parent]
        if count + len(choices) > len(out.lines) or machine.stop[0]:
            return parent, count
        for instance in range(len(workspace.endings)):
            workspace.endings[instance] = _NOT_RUN
        for choice in range(1, len(choices)):
            if choices[choice]:
                before = workspace.tally[WORK]
                following = evaluate(
                    machine, workspace, program, line, choice, choices[choice], out, count, room
                )
                if following != _DEAD:
                    copy(program, 0, len(program), out.programs[count], 0)
                    out.programs[count, line], out.lines[count] = choice, following
                    out.parents[count] = parent
                    out.work[count] = workspace.tally[WORK] - before
                    count += 1
    return len(parents), count


@inline
def evaluate(
    machine: Machine,
    workspace: Workspace,
    program: Array,
    line: int,
    choice: int,
    condition: int,
    out: Children,
    row: int,
    room: Room | None,
) -> int:
    """Run one child on every instance, and give PC-max: the last line if it solves them all."""
    highest, waiting, total = -1, False, 0
    probing = condition == IF_IT_APPLIES  # A first round, which records nothing, finds that out.
    rank = 0
    while rank < len(workspace.order):
        instance = workspace.order[rank]
        start = workspace.starts[index(instance)]
        memory, halted = workspace.memory[start:], workspace.halted[start:]
        ending = workspace.endings[index(instance)]
        is_parent = ending == _NOT_RUN
        resumes = ending == m.HALTED and (memory[m.LINE] == line or memory[m.LINE] < 0)
        if is_parent:
            copy_state(workspace.initial[start:], memory)
        if is_parent or resumes:
            program[line] = 0 if is_parent else choice
            ending = metered_run(machine, program, memory, workspace.tally, room)
        if is_parent:
            copy_state(memory, halted)
            workspace.endings[index(instance)] = ending
            continue
        survives = ending in (m.DONE, m.HALTED)
        if condition == IF_IT_HOLDS and halted[m.LINE] == line:
            survives &= memory[m.LINE] > line and memory[m.STEPS] == halted[m.STEPS] + 1
        applied = memory[m.LENGTH] != halted[m.LENGTH]
        if survives and not probing:
            gap = record(machine, workspace, instance, memory, out, row)
            total += min(gap, MAX_VALUE - total)
            if ending == m.HALTED:
                highest, waiting = max(highest, memory[m.LINE]), True
        if resumes:
            restore(halted, memory, applied or ending in (m.OVERFLOW, m.OUT_OF_BOUNDS))
        if not survives:
            workspace.tally[index(ending)] += 1
            move_to_front(workspace.order, rank)
            return _DEAD
        rank = 0 if probing and applied else rank + 1
        probing = probing and not applied
    out.totals[row] = total
    if waiting and condition == IN_ORDER:
        for following in range(len(program) - 1):
            number = choice if following == line else program[following]
            if machine.instructions[number].kind == m.UNDEFINED:
                return following
        return _DEAD
    if probing or (waiting and highest < 0):
        return _DEAD
    return highest if waiting else len(program) - 1


@inline
def metered_run(
    machine: Machine, program: Array, memory: Array, tally: Array, room: Room | None
) -> int:
    before = memory[m.STEPS] + memory[m.SCANNED]
    if room is not None:
        resume_case(machine, program, memory)
    ending = run(machine, program, memory, room, None)
    overhead = 2 + (memory[m.STATE_END] - memory[m.STATE_AT] >> 5)
    tally[WORK] += overhead + memory[m.STEPS] + memory[m.SCANNED] - before
    return ending


@inline
def record(
    machine: Machine, workspace: Workspace, instance: int, memory: Array, out: Children, row: int
) -> int:
    """Write down where a child halted on an instance, and give its distance to the goal."""
    if out.registers.shape[2]:
        copy(memory, m.LINE, m.POINTERS_AT, out.registers[row, instance], 0)
    if out.pointers.shape[2]:
        end = m.POINTERS_AT + out.pointers.shape[2]
        copy(memory, m.POINTERS_AT, end, out.pointers[row, instance], 0)
    if out.cells.shape[2]:
        copy(memory, memory[m.STATE_AT], memory[m.STATE_END], out.cells[row, instance], 0)
    if out.truths.shape[2]:
        note_truths(memory, out.truths[row, instance])
    workspace.tally[WORK] += 2 + (memory[m.GOAL_END] - memory[m.GOAL_AT] >> 3)
    gap = distance(machine, memory, MAX_VALUE)
    if out.distances.shape[2]:
        out.distances[row, instance, 0] = gap
    return gap


@inline
def note_truths(memory: Array, truths: Array) -> None:
    start, count = memory[m.STATE_AT], memory[m.STATE_END] - memory[m.STATE_AT]
    for cell in range(count):
        truths[index(cell)] = memory[index(start + cell)] != 0
    for cell in range(count, len(truths)):
        truths[index(cell)] = False


@inline
def restore(halted: Array, memory: Array, cells_too: bool) -> None:
    copy(halted, m.LINE, memory[m.SLOTS_AT], memory, m.LINE)
    if cells_too:
        copy(halted, memory[m.STATE_AT], memory[m.STATE_END], memory, memory[m.STATE_AT])


@inline
def move_to_front(order: Array, rank: int) -> None:
    first = order[rank]
    for place in range(rank, 0, -1):
        order[index(place)] = order[index(place - 1)]
    order[0] = first
