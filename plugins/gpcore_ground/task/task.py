"""An instance as numbered atoms and actions."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from attrs import frozen

from gpcore.model.domain import Domain
from gpcore.model.instance import Array, Instance
from gpcore.model.wording import Wording
from gpcore_ground.task.lists import Lists, closure
from gpcore_ground.task.tables import Relation, find, offsets

# A fact is 2 * its atom + its truth, so `fact ^ 1` is its negation. Atom 0 is always true.
FALSE, TRUE = 0, 1
ASSIGN, INCREASE, DECREASE, SCALE = range(4)


class Rules(NamedTuple):
    """A derived atom is true if all of the body of one of its rules holds.

    Layer k has the rules from `layers[k]` to `layers[k + 1]`, and only later layers may negate
    their heads. In the last one, each rule comes after all those that it uses.
    """

    heads: Array
    bodies: Lists
    layers: Array


class Numbers(NamedTuple):
    """A graph of nodes with their first `values`. The first `variable_count` are the state's."""

    values: Array
    variable_count: int
    operations: Array  # Rows of a node, an operator's code and two earlier nodes.
    comparisons: Array  # Rows of a fact, a node, and 1 if that must be over 0, and not just 0.
    changes: Array  # Rows of an action, a condition, a variable, an operator and a node.
    helps: Array  # Rows of an action, and the fact of a comparison that it may bring nearer.
    gains: Array  # For each of those: by how much, or NaN if that depends on the state.


class Relaxed(NamedTuple):
    """The task without deletes: its actions, conditional effects and rules, all in one form.

    `actions` has the action of each, or -1 for a rule. Negations of derived atoms are `free`.
    """

    preconditions: Lists
    effects: Lists
    actions: Array
    free: Array


@frozen(slots=False)
class GroundTask:
    """The atoms and actions that may be reached, by their numbers.

    The `atoms` of each predicate have numbers in a row, from the one in `firsts`. Those below
    `state_size` make up a state, and all others are derived. `initial` lists the true ones of the
    start, as facts. `preconditions`, `effects` and `goals` are facts too, and an add wins over a
    delete. Unless it `is_exact`, some number has been rounded. `work` is what it took to make.
    """

    domain: Domain
    instance: Instance
    atoms: Mapping[str, Relation]
    firsts: Mapping[str, int]
    state_size: int
    atom_count: int
    initial: Array
    goals: Array
    arguments: Sequence[Array]  # For each schema, a row of positions for each of its actions.
    preconditions: Lists
    effects: Lists
    conditional: Array  # Rows of an action, a condition and an effect.
    costs: Array
    rules: Rules
    numbers: Numbers
    is_exact: bool
    work: int

    @cached_property
    def schemas(self) -> Array:
        """For each action, its place in `domain.actions`."""
        return np.arange(len(self.arguments)).repeat(list(map(len, self.arguments)))

    def step(self, action: int) -> tuple[str, ...]:
        """An action as a step of a `Plan`."""
        number = self.schemas[action]
        schema, first = self.domain.actions[number], self.schemas.searchsorted(number)
        positions = self.arguments[number][action - first].tolist()
        objects = self.instance.object_names(list(schema.parameters.values()), positions)
        return schema.name_in_plans, *objects

    def fact(self, predicate: str, positions: Sequence[int], truth: bool = True) -> int:
        """For a predicate that actions change, or a recursive one."""
        own = self.atoms[predicate]
        (is_there,), (place,) = find(own.cells, offsets(positions, own.shape, 1))
        return int(2 * (self.firsts[predicate] + place) + 1 if is_there else FALSE) ^ (not truth)

    def text(self, fact: int) -> str:
        for name, first in self.firsts.items():
            if 0 <= (place := fact // 2 - first) < len(self.atoms[name].cells):
                positions = tuple(int(column[place]) for column in self.atoms[name].columns)
                return Wording(self.domain, self.instance).fact(name, positions, fact & 1)
        return f"fact {fact}"

    @cached_property
    def holding(self) -> Array:
        """A mask of the facts that hold at the start, with the derived ones."""
        holds, (heads, bodies, layers) = np.zeros(2 * self.atom_count, bool), self.rules
        facts, nodes, is_strict = self.numbers.comparisons.T
        values = self.numbers.values[nodes]
        holds[facts] = np.where(is_strict, values > 0, values >= 0)
        holds[TRUE] = holds[self.initial] = True
        for first, end in pairwise(layers):
            own, holds[::2] = np.arange(first, end), ~holds[1::2]
            holds, _ = closure(holds, bodies.take(own), Lists.of_rows(heads[own, None]))
        holds[::2] = ~holds[1::2]
        return holds

    @cached_property
    def relaxed(self) -> Relaxed:
        actions, conditions, facts = self.conditional.T
        helpers, helped = self.numbers.helps.T
        count, own = len(self.costs), self.preconditions.take(actions)
        with_conditions = Lists.of_pairs(
            np.concatenate([own.owners, np.arange(len(actions))]),
            np.concatenate([own.items, conditions]),
            len(actions),
        )
        needs = self.preconditions, self.preconditions.take(helpers), with_conditions
        others = np.concatenate([helped, facts, self.rules.heads])
        return Relaxed(
            Lists.joined([*needs, self.rules.bodies]),
            Lists.joined([self.effects, Lists.of_rows(others[:, None])]),
            np.concatenate(
                [np.arange(count), helpers, actions, np.full(len(self.rules.heads), -1)]
            ),
            2 * np.arange(self.state_size, self.atom_count),
        )

    @cached_property
    def reachable(self) -> Array:
        """A mask of the facts that can come to hold if nothing is ever undone."""
        is_given = self.holding.copy()
        is_given[self.relaxed.free] = True
        return closure(is_given, self.relaxed.preconditions, self.relaxed.effects)[0]
