"""The improver. A long plan is taken in stretches, each ground with only its own objects."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from attrs import evolve

from gpcore import Instance, Plan
from gpcore.toolkit import Array, Cells, Request
from gpcore_ground import GroundingError, GroundTask, ground
from gpcore_improver.stretch import Stretch
from gpcore_improver.tables import numbered
from gpcore_planner import SECOND, Step, state_after

_LONGEST, _SHORTEST = 1500, 20  # Steps of a stretch.
_FEW = 12  # Objects of a type. So few all take part in each stretch: counts, or spare vehicles.
_GROUNDING = 1 / 4  # Of the work that is left.
_WORK_PER_ACTION = 500  # At least so much must be left for each ground one.
_ROUNDS, _ROUND_PER_PAIR, _IDLE_ROUNDS = 10, 2000, 6
_WORK_PER_FACT, _WORK_PER_STEP = 300, 1500  # To get a state, or to check a plan.


def local_search(
    request: Request, plan: Plan, work: float, offer: Callable[[list[Step]], bool]
) -> None:
    """Drops needless steps, reorders and merges the work, and plans stretches anew."""
    _Improver(request, list(plan.actions), work, offer).run()


class _Improver:
    """The steps before `_first` are behind it, and lead to `_state`."""

    def __init__(
        self, request: Request, steps: list[Step], work: float, offer: Callable[[list[Step]], bool]
    ) -> None:
        self._problem, self._watchdog = request.problem, request.engine.watchdog
        self._steps, self._left, self._offer = steps, work, offer
        self._state, self._first = self._problem.only_instance(), 0
        self._work_per_state = _WORK_PER_FACT * self._problem.size(self._state)[1]
        self._is_patient = work > 2 * SECOND

    def run(self) -> None:
        """A stretch that is too large to ground is halved."""
        size = _LONGEST
        while (count := len(self._steps) - self._first) and self._left > 0 and size >= _SHORTEST:
            stretches = math.ceil(count / size)
            steps = self._steps[self._first :][: math.ceil(count / stretches)]
            later = count - len(steps)
            if not (task := self._ground(steps, is_last=not later)):
                size = len(steps) // 2
                continue
            stretch = Stretch(task, len(steps), self._watchdog)
            if (plan := numbered(task, steps)) is not None and stretch.take(plan):
                self._improve(stretch, later, max(self._left / stretches, 2 * stretch.work))
            self._left -= stretch.work
            end = len(self._steps) - later
            self._state = self._after(self._steps[self._first : end]) if later else self._state
            self._first = end

    def _improve(self, stretch: Stretch, later: int, work: float) -> None:
        """The way that has last gained has the next round, unless it gained under half as much."""
        most = stretch.work + min(work, self._left)
        share = min(max(work / _ROUNDS, stretch.work), _ROUND_PER_PAIR * len(stretch.plan) ** 2)
        ways, gains, idle = [stretch.reorder, stretch.replan], [math.inf, math.inf], 0
        while stretch.work < most and (idle < _IDLE_ROUNDS or self._is_patient) and share:
            turn, cost = gains.index(max(gains)), stretch.cost
            ways[turn](int(min(share * 2 ** min(idle // 2, 4), most - stretch.work)))
            if gain := cost - stretch.cost:
                gains[turn], gains[1 - turn], idle = gain, max(gains[1 - turn], gain / 2), 0
            else:  # Without gains they alternate.
                gains[turn], idle = -stretch.work, idle + 1
            if gain and len(self._steps) <= _LONGEST:
                self._put(stretch, later)
        self._put(stretch, later)

    def _put(self, stretch: Stretch, later: int) -> None:
        """In the place of all steps but the `later` ones."""
        old, own = self._steps, map(stretch.ground.step, stretch.plan.tolist())
        if (steps := [*old[: self._first], *own, *old[len(old) - later :]]) != old:
            self._left -= self._work_per_state + _WORK_PER_STEP * len(steps)
            self._steps = steps if self._offer(steps) else old

    def _ground(self, steps: Sequence[Step], is_last: bool) -> GroundTask | None:
        """With all objects, if the plan is one stretch and that is cheap."""
        state, named = self._state, {one for step in steps for one in step[1:]}
        named.update(self._problem.domain.constants)
        named.update(str(one) for own in state.objects.values() if len(own) <= _FEW for one in own)
        masks = {
            t: np.array([str(o) in named for o in own], bool) for t, own in state.objects.items()
        }
        if not is_last:
            state = evolve(state, goal=self._same_end(steps, masks), conditions=())
        part = {type: np.flatnonzero(mask) for type, mask in masks.items()}
        for objects in (None, part) if len(steps) == len(self._steps) else (part,):
            most = _GROUNDING * self._left
            self._left -= self._work_per_state
            try:
                task = ground(self._problem, state, part=objects, most_work=most)
            except GroundingError:
                self._left -= most
            else:
                self._left -= task.work
                if _WORK_PER_ACTION * len(task.costs) < self._left:
                    return task
        return None

    def _same_end(self, steps: Sequence[Step], masks: dict[str, Array]) -> dict[str, Cells]:
        """A goal: of the atoms about some objects, those that hold then, and those that are undone.

        Whether that is enough for the later steps, the check of the whole plan will tell.
        """
        domain, end, goal = self._problem.domain, self._after(steps), {}
        for name in (one for one in domain.fluents if one in self._problem.predicates):
            values: dict[tuple[int, ...], int] = {}
            for state, truth in ((self._state, 0), (end, 1)):
                cells = state.init.get(name, Cells.from_dict({}, len(domain.variables[name])))
                rows = cells.indices[cells.values != 0]
                for axis, type in enumerate(domain.variables[name]):
                    rows = rows[masks[type][rows[:, axis]]]
                values |= dict.fromkeys(map(tuple, rows.tolist()), truth)
            goal[name] = Cells.from_dict(values, len(domain.variables[name]))
        return goal

    def _after(self, steps: Sequence[Step]) -> Instance:
        state = state_after(steps, evolve(self._problem, instances=[self._state]), self._watchdog)
        assert isinstance(state, Instance)
        self._left -= self._work_per_state + _WORK_PER_STEP * len(steps)
        return state
