"""Simulated annealing on an agenda, with the changes that are usual in vehicle routing."""

from typing import NamedTuple

import numpy as np

from gpcore.host.jit import inline, kernel, routine
from gpcore.machine.kernels.hashes import mix
from gpcore.toolkit import Array
from gpcore_ground import span
from gpcore_improver.kernels.agendas import COST, Greed, Task, carry_out, restart, take
from gpcore_improver.kernels.routes import FAR, distance

_LONGEST_BLOCK, _LONGEST_GREEDY, _MOST_CANDIDATES = 8, 16, 12
NOW, TRIAL, BEST = range(3)


class Agendas(NamedTuple):
    """Three rows of steps, each with its length and its cost, and the state of the dice."""

    rows: Array
    lengths: Array
    costs: Array
    dice: Array


@kernel
def follow(task: Task, plan: Array) -> int:
    """Apply a plan as it is, and say how many of its steps were applicable in a row."""
    restart(task)
    for k in range(len(plan)):
        if not take(task, plan[k]):
            return k
    return len(plan)


@kernel
def anneal(task: Task, agendas: Agendas, greed: Greed, heat: float, work: int, stop: Array) -> None:
    """Try the agenda as it is, and then changes. A change stays if it costs little more.

    That is about `heat` at first, and nothing at the end.
    """
    spent, lengths, costs = task.routes.work, agendas.lengths, agendas.costs
    end, bound = spent[0] + work, costs[NOW]
    copy(agendas, NOW, TRIAL)
    steps = agendas.rows[TRIAL, : lengths[NOW]]
    while True:
        lengths[TRIAL] = carry_out(task, steps, greed, bound)
        if lengths[TRIAL] >= 0:
            costs[TRIAL] = task.run.totals[COST]
            copy(agendas, TRIAL, NOW)
            if costs[NOW] < costs[BEST]:
                copy(agendas, NOW, BEST)
        if spent[0] >= end or not lengths[NOW] or stop[0]:
            return
        copy(agendas, NOW, TRIAL)
        steps, greed = change(task, agendas.rows[TRIAL, : lengths[NOW]], agendas.dice)
        luck = -np.log((1 + roll(agendas.dice, 1000)) / 1000)
        bound = costs[NOW] + int(luck * heat * max(0, end - spent[0]) / work)
        spent[0] += 30 + len(steps)


@inline
def copy(agendas: Agendas, source: int, target: int) -> None:
    for k in range(agendas.lengths[source]):
        agendas.rows[target, k] = agendas.rows[source, k]
    agendas.lengths[target], agendas.costs[target] = agendas.lengths[source], agendas.costs[source]


@routine
def roll(dice: Array, sides: int) -> int:
    dice[0] += 1
    return int(np.int64(mix(mix(np.uint64(0), dice[0]), 0) >> np.uint64(1)) % sides)


@inline
def change(task: Task, steps: Array, dice: Array) -> tuple[Array, Greed]:
    """Make a random change. Give the steps that are left, and a range to be ordered greedily."""
    count, kind = len(steps), roll(dice, 20)
    at = roll(dice, count)
    other = near(task, steps, at, dice)
    low, high = min(at, other), max(at, other)
    if kind < 2:  # Drop a step. A move that meets a goal costs nothing while it is needless.
        if not (
            task.routes.origins[steps[at]] and task.steps.is_goal[task.steps.purposes[steps[at]]]
        ):
            shift(steps, at, count - 1)
            return steps[:-1], Greed(0, 0, False)
    elif kind < 4:
        steps[at] = sibling(task, steps[at], dice)
    elif kind < 7:
        shift(steps, at, other)
    elif kind < 9:
        steps[at], steps[other] = steps[other], steps[at]
    elif kind < 11:
        reverse(steps[low + 1 : high + 1])
    elif kind < 13:  # Move a block of steps.
        size = 1 + roll(dice, min(_LONGEST_BLOCK, high - low + 1))
        cut = low + size if at < other else high + 1 - size
        reverse(steps[low:cut])
        reverse(steps[cut : high + 1])
        reverse(steps[low : high + 1])
    elif kind < 19:
        move_job(task, steps, at, dice)
    else:
        return steps, Greed(at, at + 2 + roll(dice, _LONGEST_GREEDY), roll(dice, 2) == 1)
    return steps, Greed(0, 0, False)


@inline
def move_job(task: Task, steps: Array, at: int, dice: Array) -> None:
    """Move a step, at times to another mover, and behind it the one that uses its purpose."""
    user, purpose = at + 1, task.steps.purposes[steps[at]]
    while user < len(steps) and task.steps.subjects[steps[user]] != purpose:
        user += 1
    if not roll(dice, 3):
        steps[at] = sibling(task, steps[at], dice)
    to = near(task, steps, at, dice)
    shift(steps, at, to)
    if user < len(steps):
        user -= to >= user
        behind = to if user < to else to + 1
        shift(steps, user, behind)
        rest = steps[behind:][: 2 + roll(dice, len(steps))]
        shift(rest, 0, near(task, rest, 0, dice))


@routine
def near(task: Task, steps: Array, at: int, dice: Array) -> int:
    """Of a few random steps, the one that takes place nearest to this one."""
    here, best, lowest = task.steps.spots[steps[at]], roll(dice, len(steps)), FAR
    if not here:
        return min(max(0, at + roll(dice, 17) - 8), len(steps) - 1) if roll(dice, 2) else best
    for _ in range(roll(dice, _MOST_CANDIDATES + len(steps) // 4)):
        other = roll(dice, len(steps))
        own = distance(task.actions, task.routes, task.steps.spots[steps[other]], here)
        if other != at and own < lowest:
            best, lowest = other, own
    return best


@routine
def sibling(task: Task, step: int, dice: Array) -> int:
    """Another action that has the same purpose, or the same subject."""
    givers, users = task.steps.givers, task.steps.users
    others = givers.items[span(givers, task.steps.purposes[step])]
    if roll(dice, 3):
        others = users.items[span(users, task.steps.subjects[step])]
    return int(others[roll(dice, len(others))]) if len(others) else step


@routine
def shift(steps: Array, source: int, target: int) -> None:
    way = 1 if source < target else -1
    for k in range(source, target, way):
        steps[k], steps[k + way] = steps[k + way], steps[k]


@routine
def reverse(steps: Array) -> None:
    for k in range(len(steps) // 2):
        steps[k], steps[-1 - k] = steps[-1 - k], steps[k]
