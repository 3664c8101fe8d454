"""From an agenda to a plan. An agenda has a plan's steps, without the moves that lead to them.

Each step stands for its purpose, which is one of its effects. If it cannot be done, the cheapest
other action with that effect is: so a load counts from what the truck holds by then. If there is
none, it is left out, and so needless steps go in whole chains (Nakhost and Müller, ICAPS 2010).
"""

from typing import NamedTuple

from gpcore.host.jit import inline, routine
from gpcore.toolkit import Array
from gpcore_ground import Lists, span
from gpcore_improver.kernels.routes import FAR, Routes, distance, fill, row_for
from gpcore_planner import Actions, State, all_hold, apply_ground, holds

COST, LENGTH = range(2)  # The totals of a run.
_WORK_PER_STEP, _WORK_PER_TEST = 12, 2


class Steps(NamedTuple):
    """For each action its purpose, what it uses up for that, and a spot where it takes place."""

    purposes: Array
    subjects: Array
    spots: Array
    givers: Lists  # For each fact, the actions that make it hold.
    users: Lists  # And those whose subject it is.
    is_goal: Array


class Run(NamedTuple):
    """The state after the `plan` so far, and how to begin anew."""

    state: State
    first_bits: Array
    first_values: Array
    first_spots: Array
    plan: Array
    totals: Array


class Greed(NamedTuple):
    """From `first` to `end`, the nearest step comes next. If it `swaps`, with any mover."""

    first: int
    end: int
    swaps: bool


class Task(NamedTuple):
    actions: Actions
    routes: Routes
    steps: Steps
    run: Run


@routine
def carry_out(task: Task, agenda: Array, greed: Greed, bound: int) -> int:
    """Leave the steps that were done at the agenda's front, and count them.

    It gives -1 if the goal is missed, or the cost is over the bound.
    """
    run, done = task.run, 0
    restart(task)
    for k in range(len(agenda)):
        if greed.first <= k < greed.end:
            bring_forward(task, agenda[k : greed.end], greed.swaps)
        step = agenda[k]
        if not is_passed(task, step):
            step = choose(task, step)
            if step < 0 or not perform(task, step):
                continue
        agenda[done] = step
        done += 1
        if run.totals[COST] > bound:
            return -1
    for goal in task.actions.goals:
        if not holds(run.state.bits, goal):
            step = cheapest(task, goal)
            if step < 0 or not perform(task, step):
                return -1
    is_good = run.totals[COST] <= bound and all_hold(run.state.bits, task.actions.goals)
    return done if is_good else -1


@inline
def restart(task: Task) -> None:
    run, routes = task.run, task.routes
    for k in range(len(run.first_bits)):
        run.state.bits[k] = run.first_bits[k]
    for k in range(len(run.first_values)):
        run.state.values[k] = run.first_values[k]
    for k in range(len(run.first_spots)):
        routes.where[k] = run.first_spots[k]
    run.totals[:] = 0
    routes.work[0] += (
        20 + len(task.actions.goals) + len(run.first_bits) // 4 + len(run.first_values)
    )


@inline
def is_passed(task: Task, step: int) -> bool:
    """Whether it is a move whose purpose has been met on the way to others."""
    return task.routes.origins[step] > 0 and holds(task.run.state.bits, task.steps.purposes[step])


@inline
def bring_forward(task: Task, steps: Array, swaps: bool) -> None:
    at, best, lowest = 0, steps[0], FAR
    users, spots, movers = task.steps.users, task.steps.spots, task.routes.movers
    for k in range(len(steps)):
        step = -1 if is_passed(task, steps[k]) else choose(task, steps[k])
        own = detour(task, step) if step >= 0 else FAR
        if own < lowest:
            at, best, lowest = k, step, own
        for other in users.items[span(users, task.steps.subjects[steps[k]] * swaps)]:
            if movers[spots[other]] != movers[spots[steps[k]]] and detour(task, other) < lowest:
                at, best, lowest = k, other, detour(task, other)
    for k in range(at, 0, -1):
        steps[k] = steps[k - 1]
    steps[0] = best


@routine
def detour(task: Task, action: int) -> int:
    own = price(task, action)
    return int(own - task.routes.costs[action]) if own < FAR else FAR


@routine
def choose(task: Task, step: int) -> int:
    """The step itself if it can be done and is no move, or else another for its purpose, or -1."""
    if not task.routes.origins[step] and price(task, step) < FAR:
        return step
    purpose = task.steps.purposes[step]
    return -1 if holds(task.run.state.bits, purpose) else cheapest(task, purpose)


@routine
def cheapest(task: Task, fact: int) -> int:
    best, lowest = -1, FAR
    for action in task.steps.givers.items[span(task.steps.givers, fact)]:
        own = price(task, action)
        if own < lowest:
            best, lowest = action, own
    return best


@inline
def price(task: Task, action: int) -> int:
    """With the routes that it takes. It is `FAR` or more if it needs more than those."""
    actions, routes, bits = task.actions, task.routes, task.run.state.bits
    needs = actions.preconditions.items[span(actions.preconditions, action)]
    routes.work[0] += _WORK_PER_TEST
    for fact in needs:
        if routes.movers[fact] < 0 and not holds(bits, fact):
            return FAR
    total = routes.costs[action]
    for fact in needs:
        if not holds(bits, fact):
            here = routes.where[routes.movers[fact]]
            total += distance(actions, routes, here, fact) if holds(bits, here) else FAR
    return int(total)


@routine
def perform(task: Task, action: int) -> bool:
    actions, bits = task.actions, task.run.state.bits
    for fact in actions.preconditions.items[span(actions.preconditions, action)]:
        if task.routes.movers[fact] >= 0 and not holds(bits, fact):
            travel(task, fact)
    return take(task, action)


@inline
def travel(task: Task, target: int) -> None:
    """By the usual route, and from where that is blocked by the best that is open."""
    actions, routes, bits = task.actions, task.routes, task.run.state.bits
    row, last = row_for(actions, routes, target), len(routes.targets) - 1
    while not holds(bits, target):
        column = routes.columns[routes.where[routes.movers[target]]]
        if routes.distances[row, column] in (0, FAR) or not take(task, routes.ways[row, column]):
            if row == last:
                return
            row = last
            fill(actions, routes, row, target, bits)


@routine
def take(task: Task, action: int) -> bool:
    """Apply an action, if it is applicable and the plan has room."""
    actions, routes, run = task.actions, task.routes, task.run
    needs = actions.preconditions.items[span(actions.preconditions, action)]
    if run.totals[LENGTH] == len(run.plan) or not all_hold(run.state.bits, needs):
        return False
    apply_ground(actions, action, run.state)
    for fact in actions.effects.items[span(actions.effects, action)]:
        if routes.movers[fact] >= 0:
            routes.where[routes.movers[fact]] = fact
    run.plan[run.totals[LENGTH]] = action
    run.totals[LENGTH] += 1
    run.totals[COST] += routes.costs[action]
    routes.work[0] += (
        _WORK_PER_STEP + len(actions.rules.bodies.items) // 2 + len(actions.operations)
    )
    routes.work[0] += actions.conditional_starts[action + 1] - actions.conditional_starts[action]
    return True
