"""Single actions for compiled code, such as a planner's, by the same code that programs use."""

from typing import NamedTuple

from gpcore.host.jit import inline, kernel
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.operations import outcome_of
from gpcore.model.instance import Array


class Stepper(NamedTuple):
    """What compiled code needs to step through states."""

    machine: m.Machine
    memory: Array
    actions: Array  # The code of each action.
    gaps: Array  # For each fluent, code that works out how far one of its cells is from the goal.


@inline
def apply_action(stepper: Stepper, action: int, objects: Array) -> bool:
    """Apply an action, by its number in the domain, if it is applicable to some positions."""
    return _run(stepper, stepper.actions[action], objects) == m.DONE


@inline
def goal_gap(stepper: Stepper, fluent: int, objects: Array) -> int:
    """What `unmet` gives for a cell of a fluent, by its number among the domain's fluents."""
    _run(stepper, stepper.gaps[fluent], objects)
    return stepper.memory[m.COST]  # type: ignore[no-any-return]


@inline
def _run(stepper: Stepper, code: int, objects: Array) -> int:
    for k in range(len(objects)):
        stepper.memory[stepper.memory[m.ARGUMENTS_AT] + k] = objects[k]
    outcome = outcome_of(stepper.machine, code, stepper.memory)
    stepper.memory[m.OVERFLOWS] += outcome == m.OVERFLOW
    return outcome


@kernel
def run_once(stepper: Stepper, code: int, objects: Array) -> int:
    return _run(stepper, code, objects)
