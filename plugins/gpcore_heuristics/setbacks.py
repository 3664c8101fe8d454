"""Harm that a partial program has done to the outputs already."""

import numpy as np

from gpcore import Batch, Problem
from gpcore.toolkit import Array, Effect, Read


def setbacks(batch: Batch, *, price: float = 6) -> Array:
    """Infinite if an output that only grows is past its goal, or if the last block never runs.

    A wrong cell costs `price` in a list that starts as zeros, and whose cells are only assigned.
    """
    costs, goals = np.where(_is_shut_out(batch), np.inf, 0), batch.goals
    growing, assigned = batch.shared(setbacks, lambda: _outputs(batch.problem))
    for name in (name for name in goals if name in growing | assigned):
        is_stated = ~np.ma.getmaskarray(goals[name])
        ours, wanted = batch.variables[name][:, is_stated], np.asarray(goals[name])[is_stated]
        if name in growing:
            costs[(ours > wanted).any(axis=1)] = np.inf
        else:
            costs += price * ((ours != wanted) & (ours != 0)).any(axis=1)
    return costs


def _is_shut_out(batch: Batch) -> Array:
    """Whether every execution has passed by an open block, with no loop around it to come back."""
    lines, is_loop = batch.halting_lines, batch.open_loops
    first_loop = np.where(is_loop.any(axis=1), is_loop.argmax(axis=1), is_loop.shape[1])
    waits = batch.open_blocks[np.arange(len(batch))[:, None], lines]
    return np.asarray((waits & (lines <= first_loop[:, None])).all(axis=1))


def _outputs(problem: Problem) -> tuple[set[str], set[str]]:
    """The variables that only grow, and the lists that are only filled in."""
    domain, effects = problem.domain, [e for one in problem.domain.actions for e in one.effects]

    def starts(name: str) -> Array:
        given = [one.init[name].values for one in problem.instances if name in one.init]
        return np.concatenate([np.zeros(1, np.int64), *given])

    def adds(effect: Effect) -> bool:
        match effect:
            case Effect("+=", _, int(amount)):
                return amount >= 0
            case Effect("+=", _, Read(name)):
                return name not in domain.fluents and starts(name).min() >= 0
        return False

    fluents = set(domain.fluents)
    blank_lists = {name for name in fluents if domain.variables[name] and not starts(name).any()}
    return (
        fluents - {effect.left.variable for effect in effects if not adds(effect)},
        blank_lists - {effect.left.variable for effect in effects if effect.operator != "="},
    )
