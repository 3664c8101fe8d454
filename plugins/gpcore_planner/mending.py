"""A program and the planner together: where the program is stuck, the planner meets one more goal.

It first tries small parts of the task, so a large one is never ground. Without a program, this is
planning goal by goal.
"""

from contextlib import closing
from typing import NamedTuple

import numpy as np
from attrs import evolve

from gpcore import Instance, Problem, Program
from gpcore.model.instance import Cells
from gpcore.toolkit import Array, Request, Runner
from gpcore_planner.best_first import searching
from gpcore_planner.checking.validation import state_after
from gpcore_planner.neighbours import Neighbours
from gpcore_planner.turns import SECOND, Answer, Step, Working, within

_SMALLEST_PART, _WORK_PER_OBJECT = 4, SECOND // 50  # Objects of each kind, and the search for each.
_WORK_PER_CALL, _WORK_PER_FACT, _WORK_PER_STEP = 1_000_000, 200, 1500
_RUN, _RUN_PER_FACT = 200_000_000, 16_000  # The work allowed to one run of the program.
_MOST_GOALS = 8  # Without a program, a piece takes on more goals for as long as that goes well.
_IN_SIGHT, _DISCOUNT = 40 * SECOND, 1 / 8
_FIRST_RETREAT, _MOST_PATIENCE = 8, 64


class Mended(NamedTuple):
    """For each of its steps, `is_planned` says whether it is the planner's."""

    steps: list[Step]
    is_planned: list[bool]


def mending(request: Request, program: Program | None) -> Working[Mended | None]:
    """While the end is in sight, it reports less work than it does, and so gets more turns."""
    mender = _Mender(request, program)
    with closing(mender.plan()) as working:
        try:
            while True:
                mender.work += (work := next(working))
                yield work * (_DISCOUNT if mender.work_left() < _IN_SIGHT else 1)
        except StopIteration as end:
            mended: Mended | None = end.value
            return mended


class _Mender:
    def __init__(self, request: Request, program: Program | None) -> None:
        self._problem, self._watchdog = request.problem, request.engine.watchdog
        self._program, self._state = program, request.problem.instances[0]
        self._so_far = Mended([], [])
        self._size = 0  # Of the last part. The next piece is likely to need about as much.
        self._goals = self._left = _count_unmet(self._state)
        self.work = self._work_at_last_goal = 0.0

    def work_left(self) -> float:
        """At the rate so far. It is infinite once it has been stuck for half of its time."""
        met = self._goals - self._left
        is_stuck = met <= 0 or self.work > 2 * self._work_at_last_goal + SECOND
        return float("inf") if is_stuck else self.work * self._left / met

    def plan(self) -> Working[Mended | None]:
        if not self._program and self._goals < 2:
            return None  # That would be the whole task, which has a search of its own.
        count, most = 1, 1 if self._program else _MOST_GOALS
        while not (self._program and (yield from self._run(self._program))):
            target = _with_more_goals(self._state, count)
            is_last = target is self._state
            if count > 1:
                piece = yield from within(SECOND + self.work / 2, self._piece(target, 1))
            else:
                piece = yield from self._piece_or_retreat(target)
            if isinstance(piece, list) and (after := self._after(self._state, piece)):
                yield self._keep(piece, after, is_planned=True)
                if is_last:
                    break
                count = min(count + 1, most)
            elif count > 1:
                count = most = count // 2
            else:
                return None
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
        while not isinstance(piece := (yield from self._piece(target, patience)), list):
            if not self._so_far.steps and (piece is False or patience > _MOST_PATIENCE):
                return None
            yield self._take_back(_FIRST_RETREAT * patience)
            target, patience = evolve(target, init=self._state.init), 2 * patience
        return piece

    def _piece(self, target: Instance, patience: int) -> Working[Answer]:
        """Try ever larger parts, around the objects of the goals that are unmet."""
        problem, watchdog = self._alone(target), self._watchdog
        unmet = {name: cells.indices[~_is_met(target, name)] for name, cells in target.goal.items()}
        neighbours, size = Neighbours(problem, unmet), max(_SMALLEST_PART, self._size * 3 // 4)
        while True:
            part, self._size = neighbours.part(size), size
            most = patience * size * _WORK_PER_OBJECT
            steps, work = (yield from within(most, searching(problem, watchdog, part))) or (None, 0)
            yield _WORK_PER_CALL + work
            if isinstance(steps, list) or part is None:
                return steps
            size *= 2

    def _keep(self, steps: list[Step], after: Instance, is_planned: bool) -> float:
        """Give the work that it has taken to get there."""
        self._so_far.steps.extend(steps)
        self._so_far.is_planned.extend([is_planned] * len(steps))
        self._state, left = after, _count_unmet(after)
        if left < self._left:
            self._left, self._work_at_last_goal = left, self.work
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


def _with_more_goals(state: Instance, count: int) -> Instance:
    """The goals that are met, and the first so many that are not."""
    if _count_unmet(state) <= count:
        return state
    goal = {}
    for name, cells in state.goal.items():
        is_kept = _is_met(state, name)
        new = np.flatnonzero(~is_kept)[:count]
        is_kept[new], count = True, count - len(new)
        unrounded = None if cells.unrounded is None else cells.unrounded[is_kept]
        goal[name] = Cells(cells.indices[is_kept], cells.values[is_kept], unrounded)
    return evolve(state, goal=goal, conditions=())
