"""The length of a plan that ignores deletes (Hoffmann and Nebel, 2001)."""

from typing import NamedTuple

import numpy as np

from gpcore import Batch
from gpcore.toolkit import Array, inline, kernel
from gpcore_heuristics.grounding import Grounder, Lists, Task
from gpcore_heuristics.performance import Aggregate, combine

_CACHE_SIZE = 2**14
_UNREACHED, _GIVEN = -1, -2


class Graph(NamedTuple):
    """A relaxed task as arrays, with scratch space."""

    facts: Array
    is_goal: Array
    preconditions: Lists
    effects: Lists
    needed_by: Lists  # For each fact its actions, and last the actions that need nothing.
    waiting: Array  # For each action, how many of its preconditions are unreached.
    supporters: Array
    queue: Array
    known_states: Array  # Hashes, and the lengths for them.
    known_lengths: Array

    @classmethod
    def of(cls, task: Task) -> "Graph":
        facts = len(task.facts)
        needed_by: list[list[int]] = [[] for _ in range(facts + 1)]
        for action, needs in enumerate(task.preconditions):
            for fact in needs or [facts]:
                needed_by[fact].append(action)
        lists = map(Lists.of, (task.preconditions, task.effects, needed_by))
        sizes = len(task.effects), facts, facts + 1, _CACHE_SIZE
        scratch = [np.zeros(size, np.int64) for size in sizes]
        is_goal = np.isin(np.arange(facts), task.goals)
        return cls(task.facts, is_goal, *lists, *scratch, np.zeros(_CACHE_SIZE))  # type: ignore[arg-type]


class RelaxedPlan:
    """The actions that the goal still needs if nothing is ever deleted: the FF heuristic.

    It looks at predicates only. It is infinite where the goal is out of reach even so.
    """

    def __init__(self, *, aggregate: Aggregate = "mean") -> None:
        self._aggregate, self._graphs = aggregate, list[Graph]()

    def __call__(self, batch: Batch) -> Array:
        if not self._graphs:
            self._graphs = [
                Graph.of(Grounder(batch.problem, one).task()) for one in batch.instances
            ]
        lengths = np.empty((len(self._graphs), len(batch)))
        for instance, graph in enumerate(self._graphs):
            plan_lengths(graph, np.array(batch.state(instance), order="C"), lengths[instance])
            batch.charge(1000 + len(batch) * (len(graph.facts) + len(graph.waiting)) // 2)
        return combine(lengths.T, self._aggregate)


@kernel
def plan_lengths(graph: Graph, states: Array, lengths: Array) -> None:
    for row in range(len(states)):
        digest = np.uint64(1)
        for fact in range(len(graph.facts)):
            holds = states[row, graph.facts[fact] >> 1] == graph.facts[fact] & 1
            graph.supporters[fact] = _GIVEN if holds else _UNREACHED
            if holds:
                digest = (digest ^ digest >> np.uint64(29) ^ np.uint64(fact + 1)) * np.uint64(
                    0x9E3779B97F4A7C15
                )
        slot = (digest >> np.uint64(32)) % np.uint64(_CACHE_SIZE)
        if graph.known_states[slot] != np.int64(digest):
            graph.known_states[slot] = np.int64(digest)
            graph.known_lengths[slot] = extract(graph) if explore(graph) else np.inf
        lengths[row] = graph.known_lengths[slot]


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
            unmet += graph.is_goal[fact]
    while unmet and head < tail:
        reached = graph.queue[head]
        head += 1
        for action in needed_by.items[needed_by.starts[reached] : needed_by.starts[reached + 1]]:
            graph.waiting[action] -= 1
            if graph.waiting[action] <= 0:
                for fact in effects.items[effects.starts[action] : effects.starts[action + 1]]:
                    if graph.supporters[fact] == _UNREACHED:
                        graph.supporters[fact], graph.queue[tail] = action, fact
                        tail += 1
                        unmet -= graph.is_goal[fact]
    return not unmet


@inline
def extract(graph: Graph) -> int:
    """Count the supporters that the goals depend on. Counted facts are marked as given."""
    needs, supporters, stack = graph.preconditions, graph.supporters, graph.queue
    size = length = 0
    for fact in range(len(graph.facts)):
        if graph.is_goal[fact] and supporters[fact] >= 0:
            stack[size], supporters[fact] = supporters[fact], _GIVEN
            size += 1
    while size:
        size -= 1
        action = stack[size]
        if graph.waiting[action] <= 0:
            graph.waiting[action] = 1
            length += 1
            for fact in needs.items[needs.starts[action] : needs.starts[action + 1]]:
                if supporters[fact] >= 0:
                    stack[size], supporters[fact] = supporters[fact], _GIVEN
                    size += 1
    return length
