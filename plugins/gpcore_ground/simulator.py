"""Applying single actions to an instance, with the same code that programs use."""

from collections.abc import Sequence

import numpy as np

from gpcore.machine.compiling.assembler import Assembly
from gpcore.machine.image import Image
from gpcore.machine.kernels import layout as m
from gpcore.model.instance import Array, Instance
from gpcore.model.problem import Problem
from gpcore.programs.instructions import End
from gpcore.programs.program import Program
from gpcore_ground.stepping import Stepper, run_once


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
        self.image = Image(code, instance, domain.rule, step_limit=0, spare=writes)
        machine = code.machine(0, stop)
        self.stepper = Stepper(machine, self.image.memory, code.action_code, code.gap_code)

    @property
    def has_overflowed(self) -> bool:
        """Whether some action has failed only because the machine cannot hold its numbers."""
        return bool(self.image.memory[m.OVERFLOWS])

    def apply(self, action: int, objects: Sequence[int]) -> bool:
        return self.outcome(action, objects) == m.DONE

    def outcome(self, action: int, objects: Sequence[int]) -> int:
        """Apply an action, and say how its code ended."""
        positions = self._checked(objects, tuple(self._domain.actions[action].parameters.values()))
        return run_once(self.stepper, self.stepper.actions[action], positions)

    def gap(self, variable: str, objects: Sequence[int]) -> int:
        code = self.stepper.gaps[self._domain.fluents.index(variable)]
        run_once(self.stepper, code, self._checked(objects, self._domain.variables[variable]))
        return int(self.stepper.memory[m.COST])

    def _checked(self, objects: Sequence[int], types: Sequence[str]) -> Array:
        for position, type in zip(objects, types, strict=True):
            if not 0 <= position < len(self._objects[type]):
                raise IndexError(f"there is no object {position} of type {type!r}")
        return np.array(objects, np.int64)
