"""The part of a ground task that can help with its goal."""

from typing import NamedTuple

import numpy as np
from attrs import evolve

from gpcore.model.instance import Array
from gpcore_ground.task.lists import Lists, end_to_end
from gpcore_ground.task.task import TRUE, GroundTask, Rules


class Relevant(NamedTuple):
    """A task that has numbers of its own and no names, and the old number of each action."""

    task: GroundTask
    actions: Array


def relevant(task: GroundTask) -> Relevant:
    """Without the actions that give nothing needed, and the atoms that are unread or constant."""
    is_needed, is_useful = _needed(task)
    is_read = is_needed[::2] | is_needed[1::2]
    actions = np.flatnonzero(is_useful)
    effects = task.effects.take(actions)
    can_hold = task.holding.copy()
    can_hold[effects.items] = can_hold[task.conditional[:, 2]] = True
    can_hold[2 * task.state_size :] = True
    is_kept = is_read & can_hold[::2] & can_hold[1::2]
    is_kept[0] = True
    # An atom that goes becomes TRUE or FALSE, as it is at the start.
    facts = task.holding.astype(np.uint32)
    facts[is_kept.repeat(2)] = np.arange(2 * is_kept.sum())
    new_actions = is_useful.cumsum() - 1

    def renamed(lists: Lists, least: int) -> Lists:
        items = facts[lists.items]
        return Lists(lists.starts, items).where((items > TRUE) | (items < least))

    def rows(table: Array, *fact_columns: int) -> Array:
        table = table[is_useful[table[:, 0]]]
        table[:, 0], table[:, fact_columns] = (
            new_actions[table[:, 0]],
            facts[table[:, fact_columns]],
        )
        return table

    heads, bodies, layers = task.rules
    rules, numbers = np.flatnonzero(is_kept[heads >> 1]), task.numbers
    comparisons = numbers.comparisons[is_kept[numbers.comparisons[:, 0] >> 1]]
    comparisons[:, 0] = facts[comparisons[:, 0]]
    conditional, helps = rows(task.conditional, 1, 2), rows(numbers.helps, 1)
    initial, goals, is_help = facts[task.initial], facts[task.goals], helps[:, 1] > TRUE
    smaller = evolve(
        task,
        atoms={},
        firsts={},
        arguments=(),
        state_size=int(is_kept[: task.state_size].sum()),
        atom_count=int(is_kept.sum()),
        initial=initial[initial > TRUE],
        goals=np.unique(goals[goals != TRUE]),
        preconditions=renamed(task.preconditions.take(actions), TRUE),
        effects=renamed(effects, 0),
        conditional=conditional[conditional[:, 2] > TRUE],
        costs=task.costs[actions],
        rules=Rules(
            facts[heads[rules]], renamed(bodies.take(rules), TRUE), rules.searchsorted(layers)
        ),
        numbers=numbers._replace(
            comparisons=comparisons,
            changes=rows(numbers.changes, 1),
            helps=helps[is_help],
            gains=numbers.gains[is_useful[numbers.helps[:, 0]]][is_help],
        ),
    )
    return Relevant(smaller, actions)


def _needed(task: GroundTask) -> tuple[Array, Array]:
    """Masks of facts and of actions, found backwards from the goal.

    A condition of an effect is needed both ways, as one may have to keep it from holding.
    """
    count, (heads, bodies, _) = 2 * task.atom_count, task.rules
    conditions = np.concatenate([task.conditional[:, 1], task.numbers.changes[:, 1]])
    is_needed = np.zeros(count + len(task.costs), bool)  # The actions come after the facts.
    is_needed[np.concatenate([task.goals, conditions, conditions ^ 1])] = True
    is_needed[count + task.numbers.changes[:, 0]] = True
    defined, actions = heads[bodies.owners], count + task.conditional[:, 0]
    sources = [task.effects.items, task.conditional[:, 2], defined, defined ^ 1]
    targets = [count + task.effects.owners, actions, bodies.items, bodies.items ^ 1]
    below = Lists.of_pairs(end_to_end(sources), end_to_end(targets), count)
    edges = Lists.joined([below, task.preconditions])
    new = np.flatnonzero(is_needed)
    while len(new):
        before = is_needed.copy()
        is_needed[edges.take(new).items] = True
        new = np.flatnonzero(is_needed != before)
    return is_needed[:count], is_needed[count:]
