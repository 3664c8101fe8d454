"""Applying single actions to an instance, with the same code that programs use."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpcore.jit import inline, kernel
from gpcore.machine import layout as m
from gpcore.machine.assembler import Assembly
from gpcore.machine.image import Image
from gpcore.machine.instructions import End
from gpcore.machine.operations import outcome_of
from gpcore.machine.program import Program
from gpcore.model.instance import Array, Instance
from gpcore.model.problem import Problem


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
    return outcome_of(stepper.machine, code, stepper.memory)


@kernel
def _run_once(stepper: Stepper, code: int, objects: Array) -> int:
    return _run(stepper, code, objects)


class Simulator:
    """An instance, to which single actions are applied. So many `writes` may go to new cells."""

    def __init__(
        self, problem: Problem, instance: Instance, stop: Array, writes: int, costs: bool = False
    ) -> None:
        self._domain = domain = problem.domain
        self._objects = instance.objects
        pointers = {name: pointer.type for name, pointer in domain.pointers.items()}
        alone = Problem(domain, [instance])
        code = Assembly(
            alone, pointers, [], Program([End()]), "sparse", costs=costs, single_steps=True
        )
        self.image = Image(code.map, instance, domain.rule, step_limit=0, spare=writes)
        machine = code.machine(0, stop)
        self.stepper = Stepper(machine, self.image.memory, code.action_code, code.gap_code)

    def apply(self, action: int, objects: Sequence[int]) -> bool:
        return self.outcome(action, objects) == m.DONE

    def outcome(self, action: int, objects: Sequence[int]) -> int:
        """Apply an action, and say how its code ended."""
        positions = self._checked(objects, tuple(self._domain.actions[action].parameters.values()))
        return _run_once(self.stepper, self.stepper.actions[action], positions)

    def gap(self, variable: str, objects: Sequence[int]) -> int:
        code = self.stepper.gaps[self._domain.fluents.index(variable)]
        _run_once(self.stepper, code, self._checked(objects, self._domain.variables[variable]))
        return int(self.stepper.memory[m.COST])

    def _checked(self, objects: Sequence[int], types: Sequence[str]) -> Array:
        for position, type in zip(objects, types, strict=True):
            if not 0 <= position < len(self._objects[type]):
                raise IndexError(f"there is no object {position} of type {type!r}")
        return np.array(objects, np.int64)
