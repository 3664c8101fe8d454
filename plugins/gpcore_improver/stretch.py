"""A plan for a ground task, and two methods that make it cheaper."""

import math
import random
from collections.abc import Sequence
from itertools import chain, cycle

import numpy as np
from attrs import evolve

from gpcore.host.watchdog import Watchdog
from gpcore.toolkit import Array
from gpcore_ground import GroundTask
from gpcore_improver.kernels.agendas import COST, LENGTH, Greed
from gpcore_improver.kernels.annealing import BEST, Agendas, anneal, follow
from gpcore_improver.kernels.routes import FAR
from gpcore_improver.tables import prepare
from gpcore_planner import Prepared, Search

_GREEDS = ((400, True), (400, False), (24, True), (24, False))  # The size of a range, and `swaps`.
_NO_GREED = Greed(0, 0, False)
# Shares of the plan, in turn.
_WINDOWS = (1 / 2, 1 / 4, 1 / 8, 1 / 16, 3 / 4, 1 / 8, 1 / 16, 1 / 32)
_WEIGHTS = (math.inf, 2, 1.3)  # Of the relaxed plan, beside the cost so far. The first is greedy.
_HEAT = 0.2  # Of the mean cost for one step of the agenda.
_WORK_PER_CALL, _WORK_PER_ITEM, _WORK_PER_STEP, _SEARCH_PER_STEP = 5000, 15, 400, 100_000


class Stretch:
    """The `plan` is always valid, and only gets cheaper."""

    def __init__(self, ground: GroundTask, longest: int, watchdog: Watchdog) -> None:
        self.ground, self._watchdog, self._dice = ground, watchdog, random.Random(0)
        self._task = prepare(ground, 2 * longest + 100)
        self._is_first_round = True
        self._windows = chain([1], cycle(_WINDOWS))
        self._weights = cycle(_WEIGHTS)
        self.plan, self.cost = np.zeros(0, np.int64), FAR
        self._items = len(ground.preconditions.items) + len(ground.effects.items)
        self._own_work = _WORK_PER_ITEM * self._items

    @property
    def work(self) -> int:
        return self._own_work + int(self._task.routes.work[0])

    def take(self, plan: Array) -> bool:
        """If it is valid and cheaper."""
        run = self._task.run
        is_valid = self._follow(plan) and self._holding()[self.ground.goals].all()
        if is_better := bool(is_valid and run.totals[COST] < self.cost):
            self.plan, self.cost = plan.copy(), int(run.totals[COST])
        return is_better

    def reorder(self, work: int) -> None:
        """Take the moves out, and anneal. The first time, go greedily and drop steps too."""
        end = self.work + work
        agenda, cost = self._agenda(end)
        if self._is_first_round:
            self._is_first_round = False
            agenda, cost = self._nearest_first(agenda, cost, end + work)
            agenda, cost = self._without_needless_steps(agenda, cost, end)
        if len(agenda) and self.work < end:
            heat = _HEAT * self._dice.random() * cost / len(agenda)
            if best := self._annealed(agenda, cost, _NO_GREED, heat, end - self.work):
                self._try(best[0], FAR)

    def replan(self, work: int) -> None:
        """It takes no turn where the plan is free, or even to set up a search would be too much."""
        end = self.work + work
        self._own_work += _WORK_PER_CALL
        while self.cost > 0 and self.work < end and _WORK_PER_ITEM * self._items < 2 * work:
            self._replan(max(3, math.ceil(next(self._windows) * len(self.plan))), end - self.work)

    def _replan(self, size: int, work: int) -> None:
        """Plan anew for some steps in a row: from their start to what the rest needs."""
        plan = self.plan
        first = self._dice.randint(0, max(0, len(plan) - size))
        rest, ground = plan[first + size :], self.ground
        self._follow(plan[:first])
        start = self._holding()
        atoms = np.flatnonzero(start[1 : 2 * ground.state_size : 2])[1:]
        numbers = ground.numbers._replace(values=self._task.run.state.values.copy())
        goals = self._needed_by(rest) if len(rest) else ground.goals
        prepared = Prepared(evolve(ground, initial=2 * atoms + 1, goals=goals, numbers=numbers))
        prices = self._task.routes.costs * len(plan) / self.cost / next(self._weights)
        search = Search(
            prepared, self._watchdog, False, lambda steps: True, prices if prices.any() else None
        )
        self._own_work += search.advance(0)
        if not search.is_over:
            self._own_work += prepared.find_landmarks() + search.advance(
                min(2 * work, _SEARCH_PER_STEP * size) + prepared.work
            )
        self._own_work += 2 * prepared.work
        if search.actions is not None:
            self.take(np.array([*plan[:first], *search.actions, *rest], np.int64))

    def _agenda(self, end: int) -> tuple[Array, int]:
        """Without all moves that meet no goal, or else without those that routes can replace."""
        steps, plan = self._task.steps, self.plan
        purposes = steps.purposes[plan]
        is_errand = steps.is_goal[purposes] & (self._task.routes.movers[purposes] < 0)
        is_needless = (self._task.routes.origins[plan] > 0) & ~is_errand
        if found := self._try(plan[~is_needless], FAR):
            return found
        is_kept, found = np.ones(len(plan), bool), self._try(plan, FAR)
        for move in np.flatnonzero(is_needless) if found else ():
            is_kept[move] = False
            if self.work < end and (better := self._try(plan[is_kept], self.cost)):
                found = better
            else:
                is_kept[move] = True
        return found or (plan[:0], FAR)

    def _nearest_first(self, agenda: Array, cost: int, end: int) -> tuple[Array, int]:
        """Each range of the agenda in its greedy order, where that is cheaper."""
        for size, swaps in _GREEDS:
            for first in range(0, len(agenda), size):
                greed = Greed(first, first + size, swaps)
                if self.work < end and (better := self._try(agenda, cost - 1, greed)):
                    agenda, cost = better
        return agenda, cost

    def _without_needless_steps(self, agenda: Array, cost: int, end: int) -> tuple[Array, int]:
        """From the last step back, each is dropped together with those that then fail."""
        for step in reversed(range(len(agenda))):
            if step < len(agenda) and self.work < end:
                agenda, cost = self._try(np.delete(agenda, step), cost - 1) or (agenda, cost)
        return agenda, cost

    def _try(self, agenda: Array, bound: int, greed: Greed = _NO_GREED) -> tuple[Array, int] | None:
        """The plan is taken if it is cheaper."""
        found, run = self._annealed(agenda, bound, greed, 0.0, 0), self._task.run
        if found and found[1] < self.cost:
            self.plan, self.cost = run.plan[: run.totals[LENGTH]].copy(), found[1]
        return found

    def _annealed(
        self, agenda: Array, bound: int, greed: Greed, heat: float, work: int
    ) -> tuple[Array, int] | None:
        """The best agenda and its cost, if one is within the bound."""
        rows, lengths = np.tile(agenda, (3, 1)), np.full(3, len(agenda))
        costs, dice = np.array([bound, bound, bound + 1]), np.array([self._dice.getrandbits(48)])
        anneal(
            self._task, Agendas(rows, lengths, costs, dice), greed, heat, work, self._watchdog.flag
        )
        self._own_work += _WORK_PER_CALL
        self._watchdog.check()
        return (rows[BEST, : lengths[BEST]], int(costs[BEST])) if costs[BEST] <= bound else None

    def _needed_by(self, rest: Sequence[int] | Array) -> Array:
        """By regression. Derived facts and conditional effects are left to the check."""
        ground, needed = self.ground, set(self.ground.goals.tolist())
        lists = (
            one.take(np.asarray(rest)[::-1]).to_list()
            for one in (ground.effects, ground.preconditions)
        )
        for effects, needs in zip(*lists, strict=True):
            needed.difference_update(effects)
            needed.update(needs)
        self._own_work += _WORK_PER_STEP * len(rest)
        return np.array(sorted(f for f in needed if f < 2 * ground.state_size), ground.goals.dtype)

    def _follow(self, plan: Array) -> bool:
        self._own_work += _WORK_PER_CALL
        return bool(follow(self._task, plan) == len(plan))

    def _holding(self) -> Array:
        bits = self._task.run.state.bits.view(np.uint8)
        truths = np.unpackbits(bits, count=self.ground.atom_count, bitorder="little").astype(bool)
        return np.column_stack([~truths, truths]).ravel()
