"""The Python side of the search for a plan: its arrays, and more room when they are full."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from gpcore.host.watchdog import Watchdog
from gpcore.toolkit import Array
from gpcore_ground import TRUE, GroundTask, Lists, relevant
from gpcore_planner.kernels import relaxed_plans, search
from gpcore_planner.kernels.landmarks import pass_on
from gpcore_planner.kernels.relaxed_plans import MOST_COST, SUBGOALS, UNREACHED, WORK, Relaxation
from gpcore_planner.kernels.states import Actions, State
from gpcore_planner.turns import Step

_FIRST_NODES = 256
_LOOK_AHEAD = 2**14  # The most steps of one.
_STEPS_PER_WORK = 5  # The kernel counts small steps.
_WORK_PER_ITEM, _WORK_TO_START, _WORK_TO_CHECK = 4, 300_000, 1_000_000
_MOST_LABEL_WORK = 400_000_000


def actions_of(task: GroundTask) -> Actions:
    numbers, every = task.numbers, np.arange(len(task.costs) + 1)
    return Actions(
        task.preconditions,
        task.effects,
        task.conditional,
        task.conditional[:, 0].searchsorted(every),
        numbers.changes,
        numbers.changes[:, 0].searchsorted(every),
        task.rules,
        numbers.operations,
        numbers.comparisons,
        task.goals,
    )


def start_of(task: GroundTask, actions: Actions) -> State:
    most = (
        np.diff(one).max(initial=0) for one in (actions.conditional_starts, actions.change_starts)
    )
    values, gaps = task.numbers.values.copy(), np.zeros(task.atom_count)
    facts, nodes, is_strict = task.numbers.comparisons.T
    gaps[facts >> 1] = is_strict - values[nodes]
    scratch = np.zeros(next(most), bool), np.zeros(next(most))
    return State(_bits(task.holding[1::2]), values, gaps, *scratch, np.zeros(1, bool))


class Prepared:
    """What the searches on one task share."""

    def __init__(self, whole: GroundTask) -> None:
        self.whole = whole
        self.task, self.originals = task, _ = relevant(whole)
        self.actions = actions_of(task)
        self.relaxation = _relaxation(task)
        self.landmarks = _bits(np.zeros(task.atom_count, bool))
        self.work = _WORK_TO_START + _WORK_PER_ITEM * (
            len(whole.preconditions.items) + len(whole.effects.items)
        )

    @cached_property
    def givers(self) -> Lists:
        return self.relaxation.effects.inverse(2 * self.task.atom_count)

    def find_landmarks(self) -> int:
        """Call this just after the start has been evaluated: only its subgoals can be landmarks.

        It gives the work that it has taken.
        """
        r, task = self.relaxation, self.task
        candidates = r.subgoals[: r.counts[SUBGOALS]]
        candidates = candidates[(candidates & 1 == 1) & (r.is_goal[candidates] == 0)]
        size = len(r.preconditions.items) + len(r.effects.items) + len(r.costs)
        candidates = candidates[: 64 * (_MOST_LABEL_WORK // (8 * size))]
        own = np.full(len(r.costs), -1)
        own[candidates] = np.arange(len(candidates))
        labels = np.full((len(own), -(-len(candidates) // 64)), -1)
        labels[task.holding] = labels[task.relaxed.free] = 0
        is_waiting = r.tallies & 0xFFFFFFFF != 0
        order = np.where(is_waiting, UNREACHED, r.tallies >> 32).argsort(kind="stable")
        scratch, rounds = np.zeros(labels.shape[1], np.int64), 1
        while len(candidates) and pass_on(r, order, own, labels, scratch):
            rounds += 1
        needed = np.bitwise_or.reduce(labels[task.goals], axis=0).view(np.uint8)
        is_landmark = np.zeros(task.atom_count, bool)
        is_landmark[candidates >> 1] = np.unpackbits(
            needed, count=len(candidates), bitorder="little"
        )
        self.landmarks[:] = _bits(is_landmark)
        return rounds * size * (2 + len(scratch)) // _STEPS_PER_WORK


class Search:
    """Once a search `is_over`, it has a `plan`, `is_proof` that there is none, or is too large.

    After it has rounded a number, it asks whether a plan `is_valid`, and searches on if not.
    With `prices` for the actions of the whole task, a state counts with those on the way to it.
    """

    def __init__(
        self,
        prepared: Prepared,
        watchdog: Watchdog,
        looks_ahead: bool,
        is_valid: Callable[[list[Step]], bool],
        prices: Array | None = None,
    ) -> None:
        self._is_valid = is_valid
        self._prepared, self._watchdog = prepared, watchdog
        self._state = start_of(prepared.task, prepared.actions)
        words, variables = len(self._state.bits), prepared.task.numbers.variable_count
        givers = prepared.givers if looks_ahead else Lists.of([])
        most = _LOOK_AHEAD * looks_ahead
        own = np.zeros(0) if prices is None else 16 * prices[prepared.originals]
        self._guides = search.Guides(prepared.landmarks, givers, most, variables, own.astype(int))
        self._width = words + variables
        rows = np.zeros((_FIRST_NODES, self._width + words), np.int64)
        self._nodes = search.Nodes(
            rows,
            rows.view(float),
            np.zeros((_FIRST_NODES, search.PRICE + 1), np.int64),
            np.zeros(2 * (len(prepared.task.costs) + 2 * most + _FIRST_NODES), np.int32),
            np.zeros(2 * _FIRST_NODES, np.int32),
            np.zeros((search.QUEUES, _FIRST_NODES, 2), np.int64),
            np.zeros(search.QUEUES, np.int64),
            np.zeros(search.QUEUES, np.int64),
            np.zeros(2**22, np.uint8),
            np.array([0, 0, 2**62, 2**62, True, 0]),
        )
        self.plan: list[Step] | None = None
        self.actions: list[int] | None = None  # The same, by their numbers.
        self.is_over, self.is_proof, self.work = False, False, 0

    def advance(self, work: float) -> int:
        """Search for about so much more work, and say how much it was."""
        prepared, counts = self._prepared, self._prepared.relaxation.counts
        before, given = int(counts[WORK]), (prepared.actions, prepared.relaxation, self._state)
        while True:
            outcome = search.search(
                *given,
                self._nodes,
                self._guides,
                self._watchdog.flag,
                int(before + work * _STEPS_PER_WORK),
            )
            if outcome != search.FULL or not self._grow():
                break
        self._watchdog.check()
        is_exact = prepared.task.is_exact and not self._state.is_rounded[0]
        self.is_proof = outcome == search.EXHAUSTED and is_exact
        self.is_over = outcome != search.PAUSED
        done = (int(counts[WORK]) - before) // _STEPS_PER_WORK
        if outcome >= 0:
            self.actions = prepared.originals[self._path(outcome)].tolist()
            self.plan = list(map(prepared.whole.step, self.actions or ()))
            if not (is_exact or self._is_valid(self.plan)):
                self.plan = self.actions = None
                self.is_over, done = False, done + _WORK_TO_CHECK
        self.work += done
        return done

    def _path(self, node: int) -> list[int]:
        backwards = []
        while node:
            node, first, end = self._nodes.links[node, : search.PATH_END + 1].tolist()
            backwards += self._nodes.steps[first:end].tolist()[::-1]
        return backwards[::-1]

    def _grow(self) -> bool:
        """Say whether there is the memory for that."""
        nodes = self._nodes
        if sum(array.nbytes for array in nodes) > spare_bytes(self._watchdog):
            return False
        if nodes.counts[search.NODES] + 1 < len(nodes.rows):
            self._nodes = nodes._replace(steps=_doubled(nodes.steps, 0))
            return True
        rows, table = _doubled(nodes.rows, 0), np.zeros(2 * len(nodes.table), np.int32)
        links, queues = _doubled(nodes.links, 0), _doubled(nodes.queues, 1)
        self._nodes = nodes._replace(
            rows=rows, floats=rows.view(float), links=links, table=table, queues=queues
        )
        search.enter_all(self._nodes, self._width)
        return True


def spare_bytes(watchdog: Watchdog) -> float:
    """Half of the memory that is left. The search for a program is to have the rest."""
    return (watchdog.ceiling_mb - watchdog.memory_mb()) * 2**20 / 2


def _doubled(array: Array, axis: int) -> Array:
    """The new half takes no memory until it is written."""
    larger = np.zeros([size * (1 + (k == axis)) for k, size in enumerate(array.shape)], array.dtype)
    larger[tuple(map(slice, array.shape))] = array
    return larger


def _bits(truths: Array) -> Array:
    padded = np.concatenate([truths, np.zeros(-len(truths) % 64, bool)])
    return np.packbits(padded, bitorder="little").view(np.int64)


def _relaxation(task: GroundTask) -> Relaxation:
    """Only effects that something needs are kept, and those that undo a goal."""
    needs, effects, actions, _ = task.relaxed
    facts, count = 2 * task.atom_count, len(task.costs)
    is_goal = np.zeros(facts, np.uint8)
    is_goal[task.goals] = 1
    is_needed = is_goal.astype(bool)
    is_needed[needs.items] = is_needed[task.goals ^ 1] = True
    effects = effects.where(is_needed[effects.items])
    free = np.flatnonzero(needs.sizes == 0)  # These wait for the fact that always holds.
    users = np.concatenate([needs.owners, free.astype(np.uint32)])
    needed = np.concatenate([needs.items, np.full(len(free), TRUE, np.uint32)])
    return Relaxation(
        needs,
        effects,
        Lists.of_pairs(needed, users, facts),
        actions.astype(np.int32),
        task.numbers.gains,
        is_goal,
        np.zeros(facts, bool),
        2 * task.state_size,
        first_tallies=np.maximum(needs.sizes, 1).astype(np.int32),
        tallies=np.zeros(len(actions), np.int64),
        costs=np.zeros(facts, np.int32),
        supporters=np.zeros(facts, np.int32),
        buckets=np.zeros(MOST_COST + 1, np.uint32),
        entries=np.zeros((1 + facts + len(effects.items), 2), np.uint32),
        is_marked=np.zeros(facts, bool),
        is_chosen=np.zeros(count, np.uint8),
        stack=np.zeros(1 + facts + len(needs.items) * int(effects.sizes.max(initial=1)), np.int32),
        applicable=np.zeros(count, np.uint32),
        subgoals=np.zeros(facts, np.uint32),
        counts=np.zeros(relaxed_plans.WORK + 1, np.int64),
    )
