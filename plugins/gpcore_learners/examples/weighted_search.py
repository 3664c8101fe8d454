"""The compiled planner: weighted A* with a relaxed plan as its estimate, for one goal."""

from typing import NamedTuple

import numpy as np

from gpcore.machine.kernels import heaps
from gpcore.machine.kernels.hashes import hash_of
from gpcore.toolkit import Array, inline, kernel
from gpcore_ground import Lists, Stepper, apply_action, goal_gap, span

NO_PLAN, GAVE_UP = -1, -2
_FAR = 2**30


class Actions(NamedTuple):
    """Ground actions, and their preconditions and effects as facts of the relaxed task."""

    schemas: Array
    objects: Lists
    weights: Array
    preconditions: Lists
    effects: Lists
    needed_by: Lists  # For each fact its actions, and last the actions that need nothing.
    fact_cells: Array  # A fact holds where this cell of a node has the value in `fact_values`.
    fact_values: Array


class Goals(NamedTuple):
    """Cells that may be at most so far from their goals, and the same as facts."""

    fluents: Array
    objects: Lists
    most: Array
    facts: Array


class Nodes(NamedTuple):
    """The search's memory. A state has only the cells that matter, at the addresses `cells`."""

    cells: Array
    states: Array
    parents: Array
    actions: Array
    costs: Array
    heap: Array
    table: Array  # A hash table of nodes, each plus one.


class Estimates(NamedTuple):
    """Scratch space for relaxed plans. `work` is one word."""

    costs: Array
    supporters: Array
    waiting: Array
    sums: Array
    heap: Array
    work: Array


@kernel
def find_plan(
    stepper: Stepper,
    actions: Actions,
    goals: Goals,
    nodes: Nodes,
    scratch: Estimates,
    greed: int,
    budget: int,
) -> int:
    """Search from the stepper's state, and give the node at which a plan ends."""
    store(stepper, nodes, 0)
    is_new(nodes, 0)
    heaps.push(nodes.heap, 0, 0, 0)
    nodes.costs[0], count, waiting = 0, 1, 1
    while waiting:
        node = nodes.heap[0, 1]
        heaps.remove(nodes.heap, waiting, 0)
        waiting -= 1
        load(stepper, nodes, node)
        if is_goal(stepper, goals):
            return int(node)
        scratch.work[0] += len(actions.schemas)
        for action in range(len(actions.schemas)):
            if scratch.work[0] > budget or count == len(nodes.costs) or stepper.machine.stop[0]:
                return GAVE_UP
            if not may_apply(actions, action, nodes.states[node]):
                continue
            if apply_action(
                stepper,
                actions.schemas[action],
                actions.objects.items[span(actions.objects, action)],
            ):
                store(stepper, nodes, count)
                scratch.work[0] += len(nodes.cells) // 2
                if is_new(nodes, count):
                    nodes.parents[count], nodes.actions[count] = node, action
                    nodes.costs[count] = nodes.costs[node] + actions.weights[action]
                    left = estimate(actions, goals, nodes.states[count], scratch)
                    if left < _FAR:
                        priority = min(nodes.costs[count] + greed * left // 2, _FAR)
                        heaps.push(nodes.heap, waiting, priority, count)
                        waiting += 1
                    count += 1
            load(stepper, nodes, node)
    return NO_PLAN


@inline
def store(stepper: Stepper, nodes: Nodes, node: int) -> None:
    for k in range(len(nodes.cells)):
        nodes.states[node, k] = stepper.memory[nodes.cells[k]]


@inline
def load(stepper: Stepper, nodes: Nodes, node: int) -> None:
    for k in range(len(nodes.cells)):
        stepper.memory[nodes.cells[k]] = nodes.states[node, k]


@inline
def is_new(nodes: Nodes, node: int) -> bool:
    """Whether no other node has this one's state. If so, the node enters the table."""
    state = nodes.states[node]
    slot = np.int64(hash_of(state) >> np.uint64(33)) % len(nodes.table)
    while nodes.table[slot]:
        other, same = nodes.states[nodes.table[slot] - 1], 0
        while same < len(state) and state[same] == other[same]:
            same += 1
        if same == len(state):
            return False
        slot = (slot + 1) % len(nodes.table)
    nodes.table[slot] = node + 1
    return True


@inline
def is_goal(stepper: Stepper, goals: Goals) -> bool:
    for k in range(len(goals.fluents)):
        if (
            goal_gap(stepper, goals.fluents[k], goals.objects.items[span(goals.objects, k)])
            > goals.most[k]
        ):
            return False
    return True


@inline
def holds(actions: Actions, fact: int, state: Array) -> bool:
    return bool(state[actions.fact_cells[fact]] == actions.fact_values[fact])


@inline
def may_apply(actions: Actions, action: int, state: Array) -> bool:
    """A quick look, which spares most calls of the machine."""
    for fact in actions.preconditions.items[span(actions.preconditions, action)]:
        if not holds(actions, fact, state):
            return False
    return True


@inline
def estimate(actions: Actions, goals: Goals, state: Array, scratch: Estimates) -> int:
    """The weight of a plan that ignores deletes, made of the supporters of least additive cost."""
    explore(actions, state, scratch)
    total = size = 0
    for goal in goals.facts:
        if scratch.costs[goal] >= _FAR:
            return _FAR
        scratch.heap[size, 1] = goal
        size += 1
    while size:  # The heap now serves as a stack of facts.
        size -= 1
        action = scratch.supporters[scratch.heap[size, 1]]
        if action >= 0 and scratch.waiting[action] <= 0:
            scratch.waiting[action] = 1
            total += actions.weights[action]
            for fact in actions.preconditions.items[span(actions.preconditions, action)]:
                scratch.heap[size, 1] = fact
                size += 1
    return total


@inline
def explore(actions: Actions, state: Array, scratch: Estimates) -> None:
    """Give each fact its additive cost and its supporter, the cheapest fact first."""
    facts, needs = len(actions.fact_cells), actions.preconditions
    scratch.work[0] += facts + len(needs.items) // 2 + len(actions.schemas)
    for action in range(len(actions.schemas)):
        scratch.waiting[action] = needs.starts[action + 1] - needs.starts[action]
        scratch.sums[action] = actions.weights[action]
    size = 0
    for fact in range(facts + 1):  # The last is the fact that always holds.
        scratch.costs[fact], scratch.supporters[fact] = _FAR, -1
        if fact == facts or holds(actions, fact, state):
            scratch.costs[fact], scratch.heap[size, 0], scratch.heap[size, 1] = 0, 0, fact
            size += 1
    while size:
        cost, fact = scratch.heap[0, 0], scratch.heap[0, 1]
        heaps.remove(scratch.heap, size, 0)
        size -= 1
        if cost > scratch.costs[fact]:
            continue
        for action in actions.needed_by.items[span(actions.needed_by, fact)]:
            scratch.waiting[action] -= 1
            scratch.sums[action] = min(scratch.sums[action] + cost, _FAR - 1)
            if scratch.waiting[action] <= 0:
                for added in actions.effects.items[span(actions.effects, action)]:
                    if scratch.sums[action] < scratch.costs[added]:
                        scratch.costs[added] = scratch.sums[action]
                        scratch.supporters[added] = action
                        heaps.push(scratch.heap, size, scratch.sums[action], added)
                        size += 1
