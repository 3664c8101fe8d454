"""A program and the planner together: where the program is stuck, the planner meets one more goal.

It first tries small parts of the task, so a large one is never ground. Without a program, this is
planning goal by goal.
"""

from typing import NamedTuple

import numpy as np
from attrs import evolve

from gpcore import Instance, Problem, Program
from gpcore.model.instance import Cells
from gpcore.toolkit import Array, Request, Runner
from gpcore_planner.best_first import searching
from gpcore_planner.checking.validation import state_after
from gpcore_planner.neighbours import Neighbours
from gpcore_planner.turns import SECOND, Step, Working, within

_WORK_PER_PIECE = SECOND // 20  # For the smallest part. It doubles with each larger one.
_WORK_PER_CALL, _WORK_PER_FACT, _WORK_PER_STEP = 1_000_000, 200, 1500
_RUN, _RUN_PER_FACT = 200_000_000, 16_000  # The work allowed to one run of the program.
_FIRST_RETREAT = 8


class Mended(NamedTuple):
    """For each of its steps, `is_planned` says whether it is the planner's."""

    steps: list[Step]
    is_planned: list[bool]


def mending(request: Request, program: Program | None) -> Working[Mended | None]:
    return _Mender(request, program).plan()


class _Mender:
    def __init__(self, request: Request, program: Program | None) -> None:
        self._problem, self._watchdog = request.problem, request.engine.watchdog
        self._program, self._state = program, request.problem.instances[0]
        self._so_far = Mended([], [])

    def plan(self) -> Working[Mended | None]:
        while True:
            if self._program and (yield from self._run(self._program)):
                return self._so_far
            if not self._so_far.steps and not self._program and _count_unmet(self._state) < 2:
                return None  # That would be the whole task, which has a search of its own.
            is_last, target = _count_unmet(self._state) < 2, _with_one_more_goal(self._state)
            if (piece := (yield from self._piece_or_retreat(target))) is None:
                return None
            if not (after := self._after(self._state, piece)):
                return None
            yield self._keep(piece, after, is_planned=True)
            if is_last:
                return self._so_far

    def _run(self, program: Program) -> Working[bool]:
        """Keep what the program does, if that meets more goals. Say whether it meets all."""
        problem = self._alone(self._state)
        most = _RUN + _RUN_PER_FACT * problem.size(self._state)[1]
        ending, plan = Runner(program, problem, self._watchdog, most, plans=True).attempt(
            self._state, most
        )
        steps = list(plan.actions)
        if ending.solved:
            self._keep(steps, self._state, is_planned=False)
            return True
        yield ending.work
        after = self._after(self._state, steps)
        if after and _count_unmet(after) < _count_unmet(self._state):
            yield self._keep(steps, after, is_planned=False)
        return False

    def _piece_or_retreat(self, target: Instance) -> Working[list[Step] | None]:
        """At a dead end, take back the last steps, and twice as many the next time."""
        patience = 1
        while (piece := (yield from self._piece(target, patience))) is None and self._so_far.steps:
            yield self._take_back(_FIRST_RETREAT * patience)
            target, patience = evolve(target, init=self._state.init), 2 * patience
        return piece

    def _piece(self, target: Instance, patience: int) -> Working[list[Step] | None]:
        """Try ever larger parts, around the objects of the goals that are unmet."""
        problem, most = self._alone(target), patience * _WORK_PER_PIECE
        unmet = {name: cells.indices[~_is_met(target, name)] for name, cells in target.goal.items()}
        for part in Neighbours(problem, unmet).parts():
            yield _WORK_PER_CALL
            steps = yield from within(most, searching(problem, self._watchdog.flag, part))
            if isinstance(steps, list):
                return steps
            most *= 2 if steps is None else 1
        return None

    def _keep(self, steps: list[Step], after: Instance, is_planned: bool) -> float:
        """Give the work that it has taken to get there."""
        self._so_far.steps.extend(steps)
        self._so_far.is_planned.extend([is_planned] * len(steps))
        self._state = after
        return self._work_for(steps)

    def _take_back(self, count: int) -> float:
        del self._so_far.steps[-count:], self._so_far.is_planned[-count:]
        start = self._problem.instances[0]
        self._state = self._after(start, self._so_far.steps) or start
        return self._work_for(self._so_far.steps)

    def _after(self, state: Instance, steps: list[Step]) -> Instance | None:
        after = state_after(steps, self._alone(state), self._watchdog)
        return after if isinstance(after, Instance) else None

    def _alone(self, instance: Instance) -> Problem:
        return evolve(self._problem, instances=[instance])

    def _work_for(self, steps: list[Step]) -> float:
        facts = self._problem.size(self._state)[1]
        return _WORK_PER_CALL + _WORK_PER_FACT * facts + _WORK_PER_STEP * len(steps)


def _is_met(state: Instance, name: str) -> Array:
    """For each goal on a variable."""
    now = state.init[name].to_dict() if name in state.init else {}
    wanted = state.goal[name].to_dict().items()
    return np.array([now.get(cell, 0) == value for cell, value in wanted], bool)


def _count_unmet(state: Instance) -> int:
    """The goal's further conditions count as one, which comes last."""
    return bool(state.conditions) + sum(int((~_is_met(state, name)).sum()) for name in state.goal)


def _with_one_more_goal(state: Instance) -> Instance:
    """The goals that are met, and the first that is not."""
    if _count_unmet(state) < 2:
        return state
    goal, has_one = {}, False
    for name, cells in state.goal.items():
        is_kept = _is_met(state, name)
        if not (has_one or is_kept.all()):
            is_kept[is_kept.argmin()] = has_one = True
        unrounded = None if cells.unrounded is None else cells.unrounded[is_kept]
        goal[name] = Cells(cells.indices[is_kept], cells.values[is_kept], unrounded)
    return evolve(state, goal=goal, conditions=())
