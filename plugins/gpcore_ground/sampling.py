"""Which tests tell states apart, as far as random walks through the instances show."""

import random
from collections.abc import Iterator, Sequence

import numpy as np

from gpcore import End, Instance, Test
from gpcore.machine.compiling.assembler import Assembly
from gpcore.machine.image import Image
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.interpreter import execute
from gpcore.model.expressions import MAX_VALUE
from gpcore.toolkit import Instruction, Read, Space

SAMPLED_STATES = 1500
_LONGEST_WALK, _MOST_WORK = 40, 20_000_000
_SAME_MOVE_AGAIN = 0.5  # Loops repeat moves, and so get to states that are far from the start.


def telling_atoms(space: Space, moves: Sequence[Instruction], atoms: Sequence[Read]) -> list[Read]:
    """Without those that are constant, or always agree or always disagree with an earlier one."""
    machine = _SingleLines(space, [*moves, *map(Test, atoms)])
    alike: list[list[Read | None]] = [[None, *atoms]]  # None stands for a constant.
    first: dict[Read, bool] = {}

    def has_changed(atom: Read | None) -> bool:
        return bool(atom and (now := machine.holds(atom)) != first.setdefault(atom, now))

    for _ in _walks(machine, space.problem.instances, moves):
        for group in [group for group in alike if len(group) > 1]:
            leader, *others = map(has_changed, group)
            if apart := [one for one, own in zip(group[1:], others, strict=True) if own != leader]:
                group[:] = [one for one in group if one not in apart]
                alike.append(apart)
        if len(alike) > len(atoms):
            break
    return [atom for atom in atoms if any(group[0] == atom for group in alike)]


def _walks(
    machine: "_SingleLines", instances: Sequence[Instance], moves: Sequence[Instruction]
) -> Iterator[None]:
    """Stop in each state. All instances get the same share of the states and of the work."""
    dice, move = random.Random(0), None
    for instance in instances:
        most_work = machine.work + _MOST_WORK // len(instances)
        for step in range(max(1, SAMPLED_STATES // len(instances))):
            if step % _LONGEST_WALK == 0:
                machine.start(instance)
            elif moves:
                move = move if move and dice.random() < _SAME_MOVE_AGAIN else dice.choice(moves)
                machine.run(move)
            yield
            if machine.work > most_work:
                break


class _SingleLines:
    """A machine that runs one instruction at a time."""

    def __init__(self, space: Space, instructions: Sequence[Instruction]) -> None:
        listed = [None, End(), *instructions]
        self._code = Assembly(space.problem, space.pointers, listed, space.root, "dense")
        self._machine = self._code.machine(0, np.zeros(1, np.int64))
        self._programs = {item: np.array([k, 0], np.uint16) for k, item in enumerate(listed)}
        self.work = 0

    def start(self, instance: Instance) -> None:
        self._memory = Image(self._code, instance, "skip", MAX_VALUE).memory

    def run(self, instruction: Instruction) -> None:
        self._memory[m.LINE] = self._memory[m.SCANNED] = 0
        execute(self._machine, self._programs[instruction], self._memory, None)
        self.work += int(self._memory[m.SCANNED])

    def holds(self, atom: Read) -> bool:
        self._memory[m.FLAGS] = m.IS_ZERO  # So it stays if an object is missing.
        self.run(Test(atom))
        return bool(self._memory[m.FLAGS] != m.IS_ZERO)
