"""Other starts for a small task, by random walks."""

import random

from gpcore import Instance, Problem
from gpcore.toolkit import Array
from gpcore_ground import Grounder, Simulator

_LENGTHS = (1, 2, 3, 5, 8, 13, 21, 34)
_LAST_STEPS, _TRIES_PER_STEP = 8, 60


class Walker:
    def __init__(self, problem: Problem, instance: Instance, stop: Array) -> None:
        self._problem, self._instance, self._stop = problem, instance, stop
        task, actions = Grounder(problem, instance).task(), problem.domain.actions
        self._calls: dict[int, list[list[int]]] = {}
        for schema, arguments in (
            zip(task.schemas, task.arguments, strict=True) if task.is_whole else ()
        ):
            own = arguments[: len(actions[schema].parameters)]
            self._calls.setdefault(schema, []).append([position for _, position in own])
        self._writes = sum(map(len, task.effects)) + 10 * max(_LENGTHS)

    def walk(self, dice: random.Random) -> Instance:
        """Of its last states, take the one that is most like a start, as with an empty hand."""
        simulator = Simulator(self._problem, self._instance, self._stop, self._writes)
        states, seen = list[Instance](), {simulator.image.snapshot()}
        for left in reversed(range(dice.choice(_LENGTHS) if self._calls else 0)):
            if not self._step(simulator, seen, dice):
                break
            if left < _LAST_STEPS:
                states.append(simulator.image.now())
        return min(reversed(states), key=self._strangeness, default=simulator.image.now())

    def _step(self, simulator: Simulator, seen: set[bytes], dice: random.Random) -> bool:
        """Go to a new state. A walk that may turn back hardly gets away from its start."""
        memory, schemas = simulator.image.memory, list(self._calls)
        before = memory.copy()
        for _ in range(_TRIES_PER_STEP):
            schema = dice.choice(schemas)
            if simulator.apply(schema, dice.choice(self._calls[schema])):
                if (key := simulator.image.snapshot()) not in seen:
                    seen.add(key)
                    return True
                memory[:] = before
        return False

    def _strangeness(self, state: Instance) -> int:
        """How many predicates have atoms that had none at the start, or the other way round."""

        def used(instance: Instance) -> set[str]:
            return {name for name, cells in instance.init.items() if cells.values.any()}

        return len(used(state) ^ used(self._instance))
