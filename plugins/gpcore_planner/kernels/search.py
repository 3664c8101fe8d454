"""Lazy greedy best-first search, in the manner of LAMA (Richter and Westphal, JAIR 2010).

A state is evaluated only when it is taken from a queue, and its successors wait with its costs. So
a queue holds nodes, each of which has a list of the actions that are yet to be tried, preferred
ones first. The queues take turns. All is kept in arrays, so the search can pause at any node.
"""

from typing import NamedTuple

import numpy as np

from gpcore.host.jit import inline, kernel, routine
from gpcore.machine.kernels import heaps
from gpcore.machine.kernels.hashes import hash_of, mix
from gpcore.toolkit import Array
from gpcore_ground import Lists, span
from gpcore_planner.kernels.look_ahead import follow
from gpcore_planner.kernels.relaxed_plans import (
    APPLICABLE,
    DEAD_END,
    SUBGOALS,
    WORK,
    Relaxation,
    estimate,
)
from gpcore_planner.kernels.states import Actions, State, apply, calculate, holds

PAUSED, FULL, EXHAUSTED = -1, -2, -3
# The columns of `links`. All but the first and the last are places in `steps`, which has for each
# node the actions that lead to it from its parent, and then those that are applicable in it.
PARENT, PATH, PATH_END, NEXT, PREFERRED_END, END, PRICE = range(7)
# The queues. The preferred ones take only preferred actions, and get more turns after any progress.
BY_FF, PREFERRED_BY_FF, BY_LANDMARKS, PREFERRED_BY_LANDMARKS, BY_NOVELTY = range(5)
QUEUES = 5
_BOOST, _BRIEF_BOOST = 1000, 30  # A search that looks ahead leans more on novelty.
# The counts of `Nodes`.
NODES, STEPS, BEST_FF, BEST_LANDMARKS, IS_WAITING, LAST_FF = range(6)
_WORK_PER_NODE = 150


class Nodes(NamedTuple):
    """A node's row has its state, and then a bit for each atom that has held on the way to it."""

    rows: Array
    floats: Array  # The same memory.
    links: Array
    steps: Array
    table: Array  # A hash table of nodes, each plus one.
    queues: Array
    sizes: Array
    turns: Array
    seen: Array  # A bit for each hash of the estimates with one or two atoms.
    counts: Array


class Guides(NamedTuple):
    landmarks: Array  # A bit for each atom that is one, and no goal.
    givers: Lists  # For each fact its operators.
    look_ahead: int  # The most steps of one.
    variables: int
    prices: Array  # For each action, in sixteenths of a step of the relaxed plan. Or else empty.


@kernel
def search(
    actions: Actions,
    r: Relaxation,
    state: State,
    nodes: Nodes,
    guides: Guides,
    stop: Array,
    most: int,
) -> int:
    """Go on until the work is past its `most`. Give a goal state's node, or else the reason."""
    counts = nodes.counts
    while not stop[0] and r.counts[WORK] <= most:
        room = len(nodes.steps) - counts[STEPS] - len(r.applicable) - 2 * guides.look_ahead - 1
        if counts[NODES] + 1 >= len(nodes.rows) or room < 0:
            return FULL
        is_from_look_ahead = counts[IS_WAITING]
        if not (is_from_look_ahead or take_successor(actions, state, nodes, guides)):
            return EXHAUSTED
        counts[IS_WAITING] = False
        r.counts[WORK] += _WORK_PER_NODE + 2 * nodes.rows.shape[1]
        r.counts[WORK] += len(actions.rules.bodies.items) + 4 * len(actions.operations)
        node = counts[NODES]
        if not store(state, nodes, guides):
            continue
        unmet = settle_goals(actions, r, state)
        if not unmet:
            return int(node)
        length = estimate(actions, r, state)
        if length == DEAD_END:
            continue
        again = 2 * unsettle_goals(r)  # Each must be undone, and met once more.
        length, unmet = length + again, unmet + again
        list_successors(r, nodes, node)
        enqueue(r, nodes, guides, node, length, unmet + count_landmarks(nodes, guides, node))
        if guides.look_ahead and not (is_from_look_ahead and node and length >= counts[LAST_FF]):
            start_child(nodes, node, len(state.bits))
            reached = nodes.rows[counts[NODES]][-len(state.bits) :]
            path = nodes.steps[counts[STEPS] :][: guides.look_ahead]
            taken = follow(actions, r, guides.givers, state, reached, path, stop)
            nodes.links[counts[NODES], PATH_END] += taken
            counts[IS_WAITING], counts[LAST_FF] = taken > 1, length
    return PAUSED


@inline
def settle_goals(actions: Actions, r: Relaxation, state: State) -> int:
    """Count the goals that are unmet."""
    count = 0
    for goal in actions.goals:
        r.is_settled[goal] = holds(state.bits, goal)
        count += not r.is_settled[goal]
    return count


@inline
def unsettle_goals(r: Relaxation) -> int:
    """Count the goals that the relaxed plan undoes, as when a tower stands on the wrong block."""
    count = 0
    for fact in r.subgoals[: r.counts[SUBGOALS]]:
        if r.supporters[fact] >= 0:
            for effect in r.effects.items[span(r.effects, r.supporters[fact])]:
                count += r.is_settled[effect ^ 1]
                r.is_settled[effect ^ 1] = False
    return count


@inline
def take_successor(actions: Actions, state: State, nodes: Nodes, guides: Guides) -> bool:
    """Make the next state, if there is one."""
    while True:
        queue = next_queue(nodes)
        if queue < 0:
            return False
        parent = nodes.queues[queue, 0, 1]
        links = nodes.links[parent]
        is_preferred = queue in (PREFERRED_BY_FF, PREFERRED_BY_LANDMARKS)
        if links[NEXT] >= links[PREFERRED_END if is_preferred else END]:
            heaps.remove(nodes.queues[queue], nodes.sizes[queue], 0)
            nodes.sizes[queue] -= 1
            continue
        nodes.turns[queue] += 1
        action, words = nodes.steps[links[NEXT]], len(state.bits)
        links[NEXT] += 1
        for word in range(words):
            state.bits[word] = nodes.rows[parent, word]
        for variable in range(guides.variables):
            state.values[variable] = nodes.floats[parent, words + variable]
        calculate(actions, state)
        apply(actions, action, state)
        start_child(nodes, parent, words)
        nodes.steps[nodes.counts[STEPS]] = action
        nodes.links[nodes.counts[NODES], PATH_END] += 1
        if len(guides.prices):
            nodes.links[nodes.counts[NODES], PRICE] = links[PRICE] + guides.prices[action]
        return True


@inline
def next_queue(nodes: Nodes) -> int:
    best = -1
    for queue in range(QUEUES):
        if nodes.sizes[queue] and (best < 0 or nodes.turns[queue] < nodes.turns[best]):
            best = queue
    return best


@inline
def start_child(nodes: Nodes, parent: int, words: int) -> None:
    """Begin the next node, with an empty path."""
    links, first = nodes.links[nodes.counts[NODES]], nodes.rows.shape[1] - words
    links[PARENT], links[PATH], links[PATH_END] = parent, nodes.counts[STEPS], nodes.counts[STEPS]
    for word in range(first, first + words):
        nodes.rows[nodes.counts[NODES], word] = nodes.rows[parent, word]


@inline
def store(state: State, nodes: Nodes, guides: Guides) -> bool:
    """Make the state that of the next node, unless an earlier node has it."""
    node, words = nodes.counts[NODES], len(state.bits)
    row, width = nodes.rows[node], words + guides.variables
    for word in range(words):
        row[word] = state.bits[word]
        row[width + word] |= state.bits[word]
    for variable in range(guides.variables):
        nodes.floats[node, words + variable] = state.values[variable]
    if not enter(nodes, node, width):
        return False
    nodes.counts[NODES], nodes.counts[STEPS] = node + 1, nodes.links[node, PATH_END]
    return True


@inline
def enter(nodes: Nodes, node: int, width: int) -> bool:
    row, mask = nodes.rows[node], len(nodes.table) - 1
    slot = np.int64(hash_of(row[:width]) >> np.uint64(24)) & mask
    while nodes.table[slot]:
        other, same = nodes.rows[nodes.table[slot] - 1], 0
        while same < width and row[same] == other[same]:
            same += 1
        if same == width:
            return False
        slot = (slot + 1) & mask
    nodes.table[slot] = node + 1
    return True


@kernel
def enter_all(nodes: Nodes, width: int) -> None:
    """Fill a new hash table."""
    for node in range(nodes.counts[NODES]):
        enter(nodes, node, width)


@inline
def list_successors(r: Relaxation, nodes: Nodes, node: int) -> None:
    """Those of the relaxed plan are preferred."""
    links, at = nodes.links[node], nodes.counts[STEPS]
    links[NEXT] = at
    for wanted in range(1, -1, -1):
        links[PREFERRED_END] = at
        for action in r.applicable[: r.counts[APPLICABLE]]:
            if r.is_chosen[action] == wanted:
                nodes.steps[at] = action
                at += 1
    links[END] = nodes.counts[STEPS] = at
    for fact in r.subgoals[: r.counts[SUBGOALS]]:
        if r.supporters[fact] >= 0 and r.actions[r.supporters[fact]] >= 0:
            r.is_chosen[r.actions[r.supporters[fact]]] = 0


@inline
def count_landmarks(nodes: Nodes, guides: Guides, node: int) -> int:
    count, first = 0, nodes.rows.shape[1] - len(guides.landmarks)
    for word in range(len(guides.landmarks)):
        missing = guides.landmarks[word] & ~nodes.rows[node, first + word]
        while missing:
            missing &= missing - 1
            count += 1
    return count


@inline
def enqueue(
    r: Relaxation, nodes: Nodes, guides: Guides, node: int, length: int, landmarks: int
) -> None:
    counts = nodes.counts
    if length < counts[BEST_FF] or landmarks < counts[BEST_LANDMARKS]:
        counts[BEST_FF] = min(length, counts[BEST_FF])
        counts[BEST_LANDMARKS] = min(landmarks, counts[BEST_LANDMARKS])
        for queue in (PREFERRED_BY_FF, PREFERRED_BY_LANDMARKS):
            if guides.look_ahead:
                nodes.turns[queue] = nodes.turns[BY_NOVELTY] - _BRIEF_BOOST
            else:
                nodes.turns[queue] -= _BOOST
    width = novelty(r, nodes, node, landmarks << 32 | length, len(guides.landmarks))
    for queue in range(QUEUES):
        priority = length if queue < BY_LANDMARKS else landmarks
        if queue == BY_NOVELTY or (queue == PREFERRED_BY_LANDMARKS and guides.look_ahead):
            priority += width << 32
        if len(guides.prices):  # That is weighted A*.
            priority = (16 * length + nodes.links[node, PRICE]) << 16 | length & 0xFFFF
        heaps.push(nodes.queues[queue], nodes.sizes[queue], priority, node)
        nodes.sizes[queue] += 1


@routine
def novelty(r: Relaxation, nodes: Nodes, node: int, group: int, words: int) -> int:
    """1 if the node has an atom that is new in its group, 2 if a pair of atoms is, and else 3.

    Only pairs with an atom that the parent lacks are looked at (Lipovetzky and Geffner, AAAI 2017).
    """
    row, parent = nodes.rows[node], nodes.rows[nodes.links[node, PARENT]]
    count, width = 0, 3
    for word in range(words):
        for bit in range(64 if row[word] else 0):
            if row[word] >> bit & 1:
                r.stack[count] = 64 * word + bit
                count += 1
    pairs = 0
    for atom in r.stack[:count]:
        digest = mix(mix(np.uint64(0), group), atom)
        if is_new(nodes.seen, digest):
            width = 1
        if not holds(parent, 2 * atom + 1) and pairs < 4 * count:
            pairs += count
            for other in r.stack[:count]:
                if is_new(
                    nodes.seen, mix(mix(np.uint64(group), min(atom, other)), max(atom, other))
                ):
                    width = min(width, 2)
    r.counts[WORK] += 4 * (count + pairs)
    return width


@inline
def is_new(seen: Array, digest: np.uint64) -> bool:
    place = np.int64(digest >> np.uint64(8)) & (8 * len(seen) - 1)
    old = seen[place >> 3]
    seen[place >> 3] = old | 1 << (place & 7)
    return bool(not old >> (place & 7) & 1)
