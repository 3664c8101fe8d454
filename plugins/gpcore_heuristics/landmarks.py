"""Landmarks for planning programs (Segovia-Aguas, Jiménez, Sebastiá and Jonsson, 2022)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gpcore import Batch, Instance
from gpcore.toolkit import Array, inline, kernel
from gpcore_ground import Grounder, Lists, Task
from gpcore_heuristics.performance import Aggregate, combine

_MAX_ACHIEVERS = 16


class Graph(NamedTuple):
    """Facts that every plan makes true, each before those that it must precede."""

    facts: Array
    is_goal: Array
    earlier: Lists  # For each landmark, those that must hold just before it first does.
    achievers: Lists  # For each landmark, the actions that can make it true first.
    objects: Lists  # For each of those actions, its arguments.
    pointed_at: Array  # For each pointer and position, the object.
    needed: Array  # Scratch space: for each landmark, whether it still counts,
    covered: Array  # and for each object, whether a pointer is on it.


class Landmarks:
    """The facts that every plan must still make true, and the pointers that the next one lacks.

    It looks at predicates only.
    """

    def __init__(self, *, aggregate: Aggregate = "mean") -> None:
        self._aggregate, self._graphs = aggregate, list[Graph]()

    def __call__(self, batch: Batch) -> Array:
        if not self._graphs:
            self._graphs = [
                _graph(Grounder(batch.problem, one).task(), one, batch.pointer_types)
                for one in batch.instances
            ]
        counts = np.empty((len(self._graphs), len(batch)), np.int64)
        for k, graph in enumerate(self._graphs):
            states, pointers = batch.state(k).copy(), batch.pointers[:, k].copy()
            count_landmarks(graph, states, pointers, counts[k])
            batch.charge(1000 + len(batch) * len(graph.facts))
        return combine(counts.T, self._aggregate)


def _graph(task: Task, instance: Instance, pointers: Mapping[str, str]) -> Graph:
    labels = _labels(task)
    first: dict[int, list[int]] = {fact: [] for fact in range(len(task.facts))}
    for action, (needs, effects) in enumerate(zip(task.preconditions, task.effects, strict=True)):
        for fact in effects:
            if fact in task.initial or not any(fact in labels[need] for need in needs):
                first[fact].append(action)
    landmarks, before = list(task.goals), {}
    for fact in landmarks:
        shared = [set(task.preconditions[action]) for action in first[fact]]
        before[fact] = sorted(set.intersection(*shared)) if shared else []
        landmarks += [other for other in before[fact] if other not in landmarks]
    landmarks.sort(key=lambda fact: -len(labels.get(fact, ())))
    place = {fact: k for k, fact in enumerate(landmarks)}
    identity: dict[object, int] = {}

    def number(type: str, position: int) -> int:
        name = instance.objects[type][position]
        return identity.setdefault(
            name if isinstance(name, str) else (type, name), len(identity) + 1
        )

    objects = Lists.of([sorted({number(*pair) for pair in row}) for row in task.arguments])
    pointed_at = np.zeros(
        (len(pointers), 1 + max(map(len, instance.objects.values()), default=0)), np.int64
    )
    for row, type in zip(pointed_at, pointers.values(), strict=True):
        row[: len(instance.objects[type])] = [
            number(type, k) for k in range(len(instance.objects[type]))
        ]
    return Graph(
        task.facts[landmarks],
        np.isin(landmarks, task.goals),
        Lists.of([[place[other] for other in before[fact]] for fact in landmarks]),
        Lists.of([first[fact][:_MAX_ACHIEVERS] for fact in landmarks]),
        objects,
        pointed_at,
        np.zeros(len(landmarks), bool),
        np.zeros(len(identity) + 1, np.int64),
    )


def _labels(task: Task) -> dict[int, frozenset[int]]:
    """For each fact, the facts on every relaxed path to it (Zhu and Givan, 2003)."""
    labels = {fact: frozenset([fact]) for fact in task.initial}
    changed = True
    while changed:
        changed = False
        for needs, effects in zip(task.preconditions, task.effects, strict=True):
            if all(need in labels for need in needs):
                path = frozenset[int]().union(*(labels[need] for need in needs))
                for fact in effects:
                    label = (path | {fact}) & labels.get(fact, path | {fact})
                    changed |= label != labels.get(fact)
                    labels[fact] = label
    return labels


@kernel
def count_landmarks(graph: Graph, states: Array, pointers: Array, counts: Array) -> None:
    """A false landmark counts if it is a goal, or must precede another that counts."""
    earlier = graph.earlier
    for row in range(len(states)):
        for item in range(len(graph.covered)):
            graph.covered[item] = False
        for pointer in range(pointers.shape[1]):
            graph.covered[graph.pointed_at[pointer, pointers[row, pointer]]] = True
        for landmark in range(len(graph.facts)):
            graph.needed[landmark] = graph.is_goal[landmark]
        count, lacking = 0, -1
        for landmark in range(len(graph.facts)):
            if graph.needed[landmark] and not holds(graph, states[row], landmark):
                count, ready = count + 1, True
                for other in earlier.items[earlier.starts[landmark] : earlier.starts[landmark + 1]]:
                    graph.needed[other] = True
                    ready = ready and holds(graph, states[row], other)
                if ready and lacking:
                    own = pointers_lacking(graph, landmark)
                    lacking = own if lacking < 0 else min(lacking, own)
        counts[row] = 2 * count + min(max(lacking, 0), 1)


@inline
def holds(graph: Graph, state: Array, landmark: int) -> bool:
    return bool(state[graph.facts[landmark] >> 1] == graph.facts[landmark] & 1)


@inline
def pointers_lacking(graph: Graph, landmark: int) -> int:
    """The fewest arguments without a pointer, of any action that can make a landmark true."""
    achievers, objects, fewest = graph.achievers, graph.objects, len(graph.covered)
    for action in achievers.items[achievers.starts[landmark] : achievers.starts[landmark + 1]]:
        lacking = 0
        for item in objects.items[objects.starts[action] : objects.starts[action + 1]]:
            lacking += 1 - graph.covered[item]
        fewest = min(fewest, lacking)
    return fewest
