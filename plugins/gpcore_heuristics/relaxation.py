"""Plans that ignore deletes, as in the FF heuristic (Hoffmann and Nebel, 2001)."""

from typing import NamedTuple, Self

import numpy as np

from gpcore import Batch, Domain
from gpcore.machine.kernels.hashes import hash_of
from gpcore.toolkit import Array, inline, kernel
from gpcore_ground import Grounder, Lists, Task

UNREACHABLE = -1
_CACHE_SIZE = 2**12
_MAX_COST = 10_000
_UNREACHED, _GIVEN = -1, -2


class Graph(NamedTuple):
    """A relaxed task as arrays, with scratch space."""

    facts: Array
    goals: Array
    goal_columns: Array  # For each fact the column that counts it if it is a goal, or else -1.
    action_columns: Array
    preconditions: Lists
    effects: Lists
    needed_by: Lists  # For each fact its actions, and last the actions that need nothing.
    waiting: Array  # For each action, how many of its preconditions are unreached.
    supporters: Array
    costs: Array  # For each fact, its additive cost.
    queue: Array
    known_states: Array  # Hashes, and for each its row of `Plans`, end to end.
    known_counts: Array


class Plans(NamedTuple):
    """What the relaxed plans from some halted states hold."""

    lengths: Array  # [program, instance], or UNREACHABLE
    # [program, column]: whether any instance needs each action schema, then each goal predicate
    work_left: Array
    goal_costs: Array  # [program, instance, goal]


class Relaxation:
    """`goal_predicates` has, for each predicate of the goals, a mask over [instance, goal]."""

    def __init__(self, batch: Batch) -> None:
        domain = batch.problem.domain
        self._graphs = [
            _graph(Grounder(batch.problem, one).task(), domain) for one in batch.instances
        ]
        self._work_left_end = 1 + len(domain.actions) + len(domain.fluents)
        columns = np.zeros((len(self._graphs), max(len(graph.goals) for graph in self._graphs)))
        for row, graph in zip(columns, self._graphs, strict=True):
            row[: len(graph.goals)] = graph.goal_columns[graph.goals]
        self.goal_predicates = [columns == column for column in np.unique(columns) if column]
        self._width = self._work_left_end + columns.shape[1]

    @classmethod
    def of(cls, batch: Batch) -> Self:
        """The one that all heuristics of a search share, so that instances are grounded once."""
        return batch.shared(__name__, lambda: cls(batch))

    def plans(self, batch: Batch) -> Plans:
        counts = np.zeros((len(self._graphs), len(batch), self._width), np.int32)
        truths, end = batch.truths, self._work_left_end
        for instance, graph in enumerate(self._graphs):
            count_plans(graph, truths, truths.view(np.uint64), instance, counts[instance])
            size = self._width + len(graph.facts) + len(graph.waiting)
            batch.charge(4000 + len(batch) * size // 2)
        goal_costs = np.ascontiguousarray(counts[:, :, end:].swapaxes(0, 1))
        return Plans(counts[:, :, 0].T, np.asarray(counts[:, :, 1:end].any(axis=0)), goal_costs)


def _graph(task: Task, domain: Domain) -> Graph:
    facts, first_goal_column = len(task.facts), 1 + len(domain.actions)
    goal_columns = np.full(facts, -1)
    goal_columns[task.goals] = first_goal_column + np.array(task.variables, np.int64)[task.goals]
    return Graph(
        task.facts,
        np.array(task.goals, np.uint32),
        goal_columns,
        1 + np.array(task.schemas, np.uint32),
        Lists.of(task.preconditions),
        Lists.of(task.effects),
        task.needed_by(),
        waiting=np.zeros(len(task.effects), np.int32),
        supporters=np.zeros(facts, np.int32),
        costs=np.zeros(facts, np.int32),
        queue=np.zeros(facts + 1, np.uint32),
        known_states=np.zeros(_CACHE_SIZE, np.uint64),
        known_counts=np.zeros(
            (_CACHE_SIZE, first_goal_column + len(domain.fluents) + len(task.goals)), np.int32
        ),
    )


@kernel
def count_plans(graph: Graph, truths: Array, words: Array, instance: int, counts: Array) -> None:
    """`words` are the `truths`, eight at a time."""
    for row in range(len(truths)):
        digest, state = hash_of(words[row, instance]), truths[row, instance]
        slot = (digest >> np.uint64(32)) % np.uint64(_CACHE_SIZE)
        known = graph.known_counts[slot]
        if graph.known_states[slot] != digest:
            graph.known_states[slot] = digest
            for fact in range(len(graph.facts)):
                holds = state[np.uint64(graph.facts[fact] >> 1)] == graph.facts[fact] & 1
                graph.supporters[fact], graph.costs[fact] = _GIVEN if holds else _UNREACHED, 0
            for column in range(len(known)):
                known[column] = 0
            known[0] = extract(graph, known) if explore(graph) else UNREACHABLE
            for k in range(len(graph.goals)):
                known[len(known) - len(graph.goals) + k] = graph.costs[graph.goals[k]]
        for column in range(len(known)):
            counts[row, column] = known[column]


@inline
def explore(graph: Graph) -> bool:
    """Give each fact its earliest supporter, breadth first, until all goals have one."""
    needs, effects, needed_by = graph.preconditions, graph.effects, graph.needed_by
    for action in range(len(graph.waiting)):
        graph.waiting[action] = needs.starts[action + 1] - needs.starts[action]
    graph.queue[0], head, tail, unmet = len(graph.facts), 0, 1, 0
    for fact in range(len(graph.facts)):
        if graph.supporters[fact] == _GIVEN:
            graph.queue[tail] = fact
            tail += 1
        else:
            unmet += graph.goal_columns[fact] >= 0
    while unmet and head < tail:
        reached = graph.queue[head]
        head += 1
        for at in range(needed_by.starts[reached], needed_by.starts[reached + 1]):
            action = needed_by.items[at]
            graph.waiting[action] -= 1
            if graph.waiting[action] <= 0:
                for place in range(effects.starts[action], effects.starts[action + 1]):
                    fact = effects.items[place]
                    if graph.supporters[fact] == _UNREACHED:
                        graph.supporters[fact], graph.queue[tail] = action, fact
                        cost = 1
                        for need in range(needs.starts[action], needs.starts[action + 1]):
                            cost += graph.costs[needs.items[need]]
                        graph.costs[fact] = min(cost, _MAX_COST)
                        tail += 1
                        unmet -= graph.goal_columns[fact] >= 0
    return not unmet


@inline
def extract(graph: Graph, counts: Array) -> int:
    """Count the supporters that the goals depend on. Facts are marked as given once stacked."""
    needs, supporters, stack = graph.preconditions, graph.supporters, graph.queue
    size = length = 0
    for goal in graph.goals:
        if supporters[goal] >= 0:
            counts[graph.goal_columns[goal]] += 1
            stack[size], supporters[goal] = supporters[goal], _GIVEN
            size += 1
    while size:
        size -= 1
        action = stack[size]
        if graph.waiting[action] <= 0:
            graph.waiting[action] = 1
            counts[graph.action_columns[action]] += 1
            length += 1
            for at in range(needs.starts[action], needs.starts[action + 1]):
                fact = needs.items[at]
                if supporters[fact] >= 0:
                    stack[size], supporters[fact] = supporters[fact], _GIVEN
                    size += 1
    return length
