"""FF's heuristic (Hoffmann and Nebel, JAIR 2001), with the supporters of least additive cost.

An action that brings a comparison nearer counts as often as it must be repeated (Scala, Haslum and
Thiébaux, IJCAI 2016). The exploration also finds the applicable actions: they need nothing more.
"""

from typing import NamedTuple

import numpy as np

from gpcore.host.jit import inline, routine
from gpcore.machine.kernels.operations import index
from gpcore.toolkit import Array
from gpcore_ground import Lists, span
from gpcore_planner.kernels.states import Actions, State, holds

DEAD_END = -1
MOST_COST = 2**16  # Higher costs count as this one.
UNREACHED = MOST_COST + 1
_MOST_REPEATS = 1000
# The counts of `Relaxation`.
APPLICABLE, SUBGOALS, WORK = range(3)


class Relaxation(NamedTuple):
    """The operators of a `Relaxed` task, with scratch space."""

    preconditions: Lists
    effects: Lists
    needed_by: Lists
    actions: Array
    gains: Array  # of the operators that follow the actions' own
    is_goal: Array
    is_settled: Array  # For each fact, whether it is a goal that is to stay met.
    first_free: int  # From this fact on, negations cost 1.
    first_tallies: Array
    tallies: Array  # The sum of the preconditions' costs, shifted by 32, plus how many are missing.
    costs: Array
    supporters: Array
    buckets: Array  # For each cost the first of a linked list of `entries`, or 0.
    entries: Array  # Rows of a fact and the next entry.
    is_marked: Array  # For each fact, whether it is in the relaxed plan.
    is_chosen: Array  # For each action, the same.
    stack: Array
    applicable: Array
    subgoals: Array  # The facts of the relaxed plan, each after those that it needs.
    counts: Array


@routine
def estimate(actions: Actions, relaxation: Relaxation, state: State) -> int:
    """The length of a relaxed plan, or DEAD_END."""
    if explore(relaxation, state, len(actions.goals)):
        return extract(actions, relaxation, state)
    return DEAD_END


@inline
def explore(r: Relaxation, state: State, goals: int) -> bool:
    """Give facts their costs, the cheapest first, until all goals have one."""
    for operator in range(len(r.tallies)):
        r.tallies[operator] = r.first_tallies[operator]
    used = 1
    for fact in range(len(r.costs)):
        r.costs[fact], r.supporters[fact] = UNREACHED, -1
        if holds(state.bits, fact):
            used = enqueue(r, fact, 0, used)
        elif fact >= r.first_free and not fact & 1:
            used = enqueue(r, fact, 1, used)
    cost = found = touched = 0
    highest = 1
    while cost <= highest and (goals or not cost):
        entry = r.buckets[cost]
        if not entry:
            cost += 1
            continue
        fact, r.buckets[cost] = r.entries[entry, 0], r.entries[entry, 1]
        if r.costs[fact] < cost:
            continue
        goals -= r.is_goal[fact]
        first, end = r.needed_by.starts[fact], r.needed_by.starts[fact + 1]
        touched += int(end) - int(first)
        for at in range(first, end):  # Slices would be slower in these loops.
            operator = r.needed_by.items[index(at)]
            tally = r.tallies[operator] + (cost << 32) - 1
            r.tallies[operator] = tally
            if tally & 0xFFFFFFFF:
                continue
            if not tally and operator < len(r.is_chosen):
                r.applicable[found] = operator
                found += 1
            total = min((tally >> 32) + weight(r, operator, state), MOST_COST)
            touched += 3
            for place in range(r.effects.starts[operator], r.effects.starts[index(operator + 1)]):
                effect = r.effects.items[index(place)]
                if total < r.costs[effect]:
                    used = enqueue(r, effect, total, used)
                    r.supporters[effect], highest = operator, max(highest, total)
    for rest in range(cost, highest + 1):
        r.buckets[rest] = 0
    r.counts[APPLICABLE] = found
    r.counts[WORK] += touched + 3 * used + len(r.costs) + (len(r.tallies) + highest) // 4
    return not goals


@inline
def enqueue(r: Relaxation, fact: int, cost: int, entry: int) -> int:
    """Give the next free entry."""
    r.entries[entry, 0], r.entries[entry, 1] = fact, r.buckets[cost]
    r.costs[fact], r.buckets[cost] = cost, entry
    return entry + 1


@inline
def weight(r: Relaxation, operator: int, state: State) -> int:
    """How many steps an operator stands for."""
    place = np.int64(operator) - len(r.is_chosen)
    if place < 0:
        return 1
    if place >= len(r.gains):
        return 1 if r.actions[operator] >= 0 else 0
    fact = r.effects.items[r.effects.starts[operator]]
    repeats = np.ceil(state.gaps[fact >> 1] / r.gains[place])
    return int(min(repeats, _MOST_REPEATS)) if repeats > 1 else 1


@inline
def extract(actions: Actions, r: Relaxation, state: State) -> int:
    """Depth first from the goals. A fact waits on the stack, as its complement, for its needs."""
    for fact in r.subgoals[: r.counts[SUBGOALS]]:
        r.is_marked[fact] = False
    length = count = 0
    for goal in actions.goals:
        r.stack[0], size = goal, 1
        while size:
            size -= 1
            fact = r.stack[size]
            if fact < 0:
                r.subgoals[count] = ~fact
                count += 1
            elif r.costs[fact] and not r.is_marked[fact]:
                r.is_marked[fact], r.stack[size], operator = True, ~fact, r.supporters[fact]
                size += 1
                if operator < 0:
                    length += 1
                    continue
                action = r.actions[operator]
                if action >= 0:
                    length += weight(r, operator, state) - r.is_chosen[action]
                    r.is_chosen[action] = 1
                for need in r.preconditions.items[span(r.preconditions, operator)]:
                    r.stack[size] = need
                    size += 1
    r.counts[SUBGOALS] = count
    return length
