"""What whole executions did. The search resumes children, so this runs them once more."""

from gpcore.host.jit import kernel
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.interpreter import copy_state, run
from gpcore.machine.kernels.layout import Machine, Profile, Room
from gpcore.model.instance import Array


@kernel
def profile(
    machine: Machine,
    starts: Array,
    memories: tuple[Array, Array],
    programs: Array,
    writes: Array,
    counts: Array,
    changed: Array,
    room: Room | None,
) -> int:
    """Fill `counts` and `changed`, which are by program and instance. Give the work done.

    The `memories` of all instances lie end to end: at their start, and as space to run in.
    """
    work = 0
    for instance in range(len(starts) - 1):
        initial, memory = memories[0][starts[instance] :], memories[1][starts[instance] :]
        for row in range(len(programs)):
            copy_state(initial, memory)
            own = Profile(initial, writes, counts[row, instance], changed[row, instance])
            run(machine, programs[row], memory, room, own)
            work += 2 + memory[m.STEPS] + memory[m.SCANNED]
    return work
