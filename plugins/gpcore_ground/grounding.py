"""A small instance as plain actions over literals, to learn programs from and to score them.

Its facts are cells of the machine, and it leaves out all conditions that are no literals.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from gpcore.model.domain import Action
from gpcore.model.expressions import Condition, Effect, Read, is_add, is_delete, reads
from gpcore.model.instance import Array, Instance
from gpcore.model.problem import Problem
from gpcore.programs.binding import binding_order
from gpcore_ground.plain_actions import effect_variants, variants
from gpcore_ground.states import BitAction, BitTask
from gpcore_ground.task.joins import Joiner
from gpcore_ground.task.lists import Lists, closure
from gpcore_ground.task.start import TRUTHS, Start, TooLargeError
from gpcore_ground.task.tables import Table

_MOST_ROWS = 2_000_000
MAX_ACTIONS = 30_000


class Variant(NamedTuple):
    """A plain action that stands for a part of the domain's action with the number `schema`.

    Its first parameters are those of that action. With `is_effect` it has conditional effects only.
    """

    action: Action
    schema: int
    is_effect: bool = False


class Ground(NamedTuple):
    """The ground actions of one variant, a row each. A fact is 2 * its cell + its value."""

    variant: Variant
    arguments: Array
    preconditions: Array
    effects: Array


class Task(NamedTuple):
    """A relaxed task over the facts that matter, which `facts` lists; the rest index into it."""

    facts: Array
    initial: list[int]
    goals: list[int]
    preconditions: list[list[int]]
    effects: list[list[int]]
    arguments: list[list[tuple[str, int]]]
    schemas: list[int]  # For each action, its place in `domain.actions`.
    variables: list[int]  # For each fact, its place in `domain.fluents`.
    is_whole: bool  # If not, the instance is too large, and the actions are stand-ins.
    variants: Sequence[Variant] = ()  # For each action, what it is made from.

    def needed_by(self) -> Lists:
        """For each fact its actions, and last the actions that need nothing."""
        users: list[list[int]] = [[] for _ in range(len(self.facts) + 1)]
        for action, needs in enumerate(self.preconditions):
            for fact in needs or [-1]:
                users[fact].append(action)
        return Lists.of(users)


class Grounder:
    def __init__(self, problem: Problem, instance: Instance) -> None:
        self._domain, self._instance = problem.domain, instance
        self._predicates = problem.predicates
        self._shapes = {name: instance.shape(t) for name, t in self._domain.variables.items()}
        sizes = [math.prod(self._shapes[name]) for name in self._domain.fluents]
        self._starts = dict(zip(self._domain.fluents, accumulate(sizes, initial=0), strict=False))
        self._start = Start(problem, instance)
        self._joiner = Joiner(self._start, _MOST_ROWS)
        true = (self._start.true_atoms(name).cells + first for name, first in self._starts.items())
        self._true = np.concatenate([np.zeros(0, np.int64), *true])
        effects = (effect for action in self._domain.actions for effect in action.effects)
        self._added = {effect.left.variable for effect in effects if not is_delete(effect)}

    def task(self) -> Task:
        """The reachable actions. Of too large an instance, each goal is given a free achiever."""
        goals, is_whole = self._goal_facts(), True
        try:
            schemas = self._schemas
        except TooLargeError:
            nothing, is_whole = np.zeros((len(goals), 0), np.int64), False
            stand_in = Variant(Action(""), 0)
            schemas = [Ground(stand_in, nothing, nothing, np.array(goals, np.int64)[:, None])]
        needed = [np.array(goals, np.int64), *(s.preconditions.ravel() for s in schemas)]
        facts = np.unique(np.concatenate(needed))
        number = {fact: k for k, fact in enumerate(facts.tolist())}

        def numbered(tables: Iterator[Array]) -> list[list[int]]:
            rows = (row for table in tables for row in table.tolist())
            return [sorted({number[fact] for fact in row if fact in number}) for row in rows]

        return Task(
            facts,
            np.flatnonzero(self._at_start(facts)).tolist(),
            sorted({number[goal] for goal in goals}),
            numbered(schema.preconditions for schema in schemas),
            numbered(schema.effects for schema in schemas),
            [
                list(zip(s.variant.action.parameters.values(), row, strict=True))
                for s in schemas
                for row in s.arguments.tolist()
            ],
            [schema.variant.schema for schema in schemas for _ in schema.effects],
            (np.searchsorted(list(self._starts.values()), facts >> 1, "right") - 1).tolist(),
            is_whole,
            [schema.variant for schema in schemas for _ in schema.effects],
        )

    def ignored(self) -> set[str]:
        """The variables that actions read in a way that the relaxed task does not show."""
        return {
            read.variable
            for action, _, _ in self._variants()
            for read in reads(
                *(c for c in action.preconditions if not self._is_literal(c, action)),
                *(effect.right for effect in action.effects),
            )
        }

    def unreachable_goals(self) -> list[tuple[str, tuple[int, ...], int]]:
        """The variable, the cell and the value of each goal that no actions can make hold."""
        goals = self._instance.goal.items()
        cells = [(name, *item) for name, own in goals for item in own.to_dict().items()]
        try:
            can_be = self.reachable()
        except TooLargeError:
            return []
        changing = self._starts.keys() & self._predicates
        return [cell for cell in cells if cell[0] in changing and not can_be(*cell)]

    def reachable(self) -> Callable[[str, tuple[int, ...], int], bool]:
        """A test of whether a predicate's cell can get a value, if actions delete nothing."""
        written = {fact for schema in self._schemas for fact in schema.effects.ravel().tolist()}
        start = {name: cells.to_dict() for name, cells in self._instance.init.items()}

        def can_be(name: str, index: tuple[int, ...], value: int) -> bool:
            if start.get(name, {}).get(index, 0) == value:
                return True
            offset = int(np.ravel_multi_index(index, self._shapes[name])) if index else 0
            return name in self._starts and 2 * (self._starts[name] + offset) + value in written

        return can_be

    def bit_task(self) -> BitTask | None:
        """None with conditional effects. Conditions that are no literals count as met."""
        if any(schema.variant.is_effect for schema in self._schemas):
            return None
        places: dict[int, int] = {}

        def bits(facts: Iterable[int]) -> int:
            return sum({1 << places.setdefault(fact, len(places)) for fact in facts})

        actions = []
        for schema in self._schemas:
            for needs, effects in zip(
                schema.preconditions.tolist(), schema.effects.tolist(), strict=True
            ):
                # Adds win.
                made = [fact for fact in effects if fact & 1 or fact + 1 not in effects]
                actions.append(BitAction(bits(needs), bits(fact ^ 1 for fact in made), bits(made)))
        goals = [bits([fact]) for fact in self._goal_facts()]
        facts = np.array(list(places), np.int64)
        start = bits(facts[self._at_start(facts)].tolist())
        return BitTask(start, actions, goals)

    @cached_property
    def _schemas(self) -> list[Ground]:
        return self._reachable(list(map(self._ground, self._variants())))

    def _goal_facts(self) -> list[int]:
        return [
            int(fact)
            for name, cells in self._instance.goal.items()
            if name in self._starts and name in self._predicates
            for fact in 2 * (self._starts[name] + cells.offsets(self._shapes[name])) + cells.values
        ]

    def _variants(self) -> Iterator[Variant]:
        for schema, action in enumerate(self._domain.actions):
            yield from (Variant(one, schema) for one in variants(action))
            yield from (Variant(one, schema, is_effect=True) for one in effect_variants(action))

    def _ground(self, variant: Variant) -> Ground:
        """Join the parameters through the static preconditions."""
        action = variant.action
        literals = [c for c in action.preconditions if self._is_literal(c, action)]
        static = [c for c in literals if _atom(c).variable not in self._starts]
        never_added = [c for c in literals if _value(c) and _atom(c).variable not in self._added]
        query = self._joiner.query(action.parameters, static + never_added)
        rows = self._joiner.join(Table(1, {}, {}), query)
        if order := [stage.name for stage in binding_order(static, list(action.parameters))[1]]:
            rows = rows.take(np.lexsort([rows.columns[name] for name in reversed(order)]))

        def facts(formulas: Sequence[Condition | Effect]) -> Array:
            cells = [
                self._starts[_atom(f).variable] + self._start.offsets(_atom(f), rows)
                for f in formulas
            ]
            values = np.array(list(map(_value, formulas)), np.int64)
            return np.asarray(2 * _side_by_side(cells, rows.size) + values)

        effects = [e for e in action.sure_effects if e.left.variable in self._predicates]
        if not all(self._is_over_parameters(effect.left, action) for effect in effects):
            raise TooLargeError
        arguments = _side_by_side([rows.columns[name] for name in action.parameters], rows.size)
        dynamic = [condition for condition in literals if condition not in static]
        return Ground(variant, arguments, facts(dynamic), facts(effects))

    def _reachable(self, schemas: list[Ground]) -> list[Ground]:
        facts = np.unique(
            np.concatenate(
                [np.zeros(0, np.int64), *(table.ravel() for s in schemas for table in s[2:])]
            )
        )
        needs, effects = (
            Lists.joined(Lists.of_rows(facts.searchsorted(table)) for table in tables)
            for tables in ([s.preconditions for s in schemas], [s.effects for s in schemas])
        )
        _, is_usable = closure(self._at_start(facts), needs, effects)
        if is_usable.sum() > MAX_ACTIONS:
            raise TooLargeError
        usable = np.split(is_usable, np.cumsum([len(s.arguments) for s in schemas]))
        pairs = zip(schemas, usable, strict=False)
        return [Ground(s.variant, *(table[rows] for table in s[1:])) for s, rows in pairs]

    def _is_literal(self, condition: Condition, action: Action) -> bool:
        atom = condition.left
        return (
            isinstance(atom, Read)
            and atom.variable in self._predicates
            and (condition.operator, condition.right) in TRUTHS
            and self._is_over_parameters(atom, action)
        )

    def _is_over_parameters(self, atom: Read, action: Action) -> bool:
        pairs = zip(atom.indices, self._shapes[atom.variable], strict=True)
        return all(i < size if isinstance(i, int) else i in action.parameters for i, size in pairs)

    def _at_start(self, facts: Array) -> Array:
        return np.asarray(np.isin(facts >> 1, self._true) == facts & 1)


def _atom(formula: Condition | Effect) -> Read:
    assert isinstance(formula.left, Read)
    return formula.left


def _value(formula: Condition | Effect) -> bool:
    if isinstance(formula, Effect):
        return is_add(formula)
    return TRUTHS[formula.operator, formula.right]


def _side_by_side(columns: list[Array], count: int) -> Array:
    return np.array(columns, np.int64).reshape(len(columns), count).T
