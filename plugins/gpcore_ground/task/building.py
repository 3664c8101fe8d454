"""Making the ground task: first all atoms that may be reached, then the actions over those."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from gpcore.machine.compiling.integers import amounts, in_scale
from gpcore.model.domain import Action
from gpcore.model.expressions import (
    Condition,
    Effect,
    Exists,
    Operation,
    Read,
    is_add,
    parts,
    reads,
)
from gpcore.model.instance import Array, Instance
from gpcore.model.problem import Problem
from gpcore_ground.plain_actions import effect_variants, variants
from gpcore_ground.task.formulas import Formulas
from gpcore_ground.task.joins import Joiner, Query
from gpcore_ground.task.lists import Lists, spans
from gpcore_ground.task.numbers import Graph
from gpcore_ground.task.reaching import Rule, reach
from gpcore_ground.task.start import Start
from gpcore_ground.task.tables import Relation, Table, distinct_rows
from gpcore_ground.task.task import (
    ASSIGN,
    DECREASE,
    FALSE,
    INCREASE,
    SCALE,
    TRUE,
    GroundTask,
    Numbers,
    Rules,
)

WORK_PER_ROW = 10
_ACTION = " action"  # A column with the number of the action that a row belongs to.
_CHANGES = {"=": ASSIGN, "+=": INCREASE, "-=": DECREASE, "*=": SCALE}


def ground(
    problem: Problem,
    instance: Instance | None = None,
    *,
    part: Mapping[str, Array] | None = None,
    most_work: float = math.inf,
) -> GroundTask:
    """The ground task of an instance, or of the problem's only one. It may raise `GroundingError`.

    With a `part`, actions take only some objects: it has their ascending positions for each type.
    """
    start = Start(problem, instance or problem.only_instance())
    return _Builder(start, Joiner(start, most_work / WORK_PER_ROW), part).task()


class _Occasions(NamedTuple):
    """The rows for which an effect may take place, and what else it takes."""

    effect: Effect
    rows: Table
    conditions: list[Condition]


class _Builder:
    def __init__(self, start: Start, joiner: Joiner, part: Mapping[str, Array] | None) -> None:
        self._start, self._joiner, self._domain = start, joiner, start.domain
        self._has_part = part is not None
        for type, positions in (part or {}).items():  # As a predicate, it takes part in the joins.
            joiner.relations[f" {type}"] = Relation([type], start.instance.shape([type]), positions)
        reach(start, joiner, list(self._reaching_rules()))
        self._tables = list(map(self._matches, self._domain.actions))
        changing = (*self._domain.fluents, *self._domain.recursive)
        self._atoms = {
            name: joiner.relations[name] for name in changing if name in start.predicates
        }
        ends = list(accumulate((len(own.cells) for own in self._atoms.values()), initial=1))
        self._firsts = dict(zip(self._atoms, ends, strict=False))
        self._state_size = ends[len(self._atoms) - len(self._domain.recursive)]
        self._tracked = self._numbers_that_matter()
        self._graph = Graph(start, self._changed_cells())
        self._formulas = Formulas(start, joiner, self._graph, self._firsts, ends[-1])

    def task(self) -> GroundTask:
        start, formulas, layers = self._start, self._formulas, [0]
        for layer in self._domain.layers:
            for name, rule in layer.items():
                self._define(name, rule)
            layers.append(sum(map(len, formulas.heads)))
        preconditions, count = [], 0
        for schema, action in enumerate(self._domain.actions):
            needs, rows = self._preconditions(action, self._tables[schema])
            self._tables[schema] = rows.plus(_ACTION, "", count + np.arange(rows.size))
            preconditions.append(needs)
            count += rows.size
        pairs = list(zip(self._domain.actions, self._tables, strict=True))
        conditional, changes, goals = self._conditional(), self._changes(), self._goals()
        heads = np.concatenate(formulas.heads)
        return GroundTask(
            self._domain,
            start.instance,
            self._atoms,
            self._firsts,
            self._state_size,
            formulas.atom_count,
            _end_to_end([formulas.atoms(n, start.true_atoms(n).cells) for n in self._atoms]),
            goals,
            [_side_by_side([t.columns[n] for n in a.parameters], t.size) for a, t in pairs],
            Lists.joined(preconditions),
            Lists.joined(self._sure_effects(*pair) for pair in pairs),
            conditional,
            _end_to_end([self._costs(*pair) for pair in pairs]),
            Rules(heads, Lists.joined(formulas.bodies), np.array([*layers, len(heads)])),
            self._numbers(changes),
            start.is_exact,
            WORK_PER_ROW * self._joiner.rows,
        )

    def _query(self, variant: Action, action: Action) -> Query:
        query = self._joiner.query(variant.parameters, variant.preconditions + variant.provisos)
        chosen = [Read(f" {type}", (name,)) for name, type in action.parameters.items()]
        return query._replace(atoms=[*query.atoms, *chosen]) if self._has_part else query

    def _reaching_rules(self) -> Iterator[Rule]:
        row = self._start.row
        for action in self._domain.actions:
            for variant in (*variants(action), *effect_variants(action)):
                adds = (effect.left for effect in variant.sure_effects if is_add(effect))
                if heads := [atom for atom in adds if atom.variable in self._start.predicates]:
                    yield Rule(row, self._query(variant, action), heads)
        for name, rule in self._domain.recursive.items():
            variables = dict(rule.variables)
            for variant in variants(Action(name, variables, rule.conditions)):
                yield Rule(row, self._query(variant, Action(name)), [Read(name, tuple(variables))])

    def _matches(self, action: Action) -> Table:
        """The objects with which an action may be applicable."""
        row, every = self._start.row, variants(action)
        tables = [self._joiner.join(row, self._query(variant, action)) for variant in every]
        if every == [action]:
            return tables[0]
        types = {**row.types, **action.parameters}
        columns = {name: _end_to_end([one.columns[name] for one in tables]) for name in types}
        return Table(sum(one.size for one in tables), columns, types).distinct()[0]

    def _preconditions(self, action: Action, rows: Table) -> tuple[Lists, Table]:
        """Also the rows that are left, without those whose preconditions can never hold."""
        others = self._query(action, action).others
        facts = self._formulas.table(others, rows)
        is_possible = (facts != FALSE).all(axis=1)
        return _without_true(facts[is_possible]), rows.where(is_possible)

    def _define(self, name: str, rule: Exists) -> None:
        rows, own = Table(len(self._atoms[name].cells), {}, {}), self._atoms[name]
        for (variable, type), column in zip(rule.variables, own.columns, strict=True):
            rows = rows.plus(variable, type, column)
        bodies = _without_true(self._formulas.table(rule.conditions, rows))
        self._formulas.add_rules(self._formulas.atoms(name, own.cells), bodies)

    def _goals(self) -> Array:
        start, formulas = self._start, self._formulas
        found = [formulas.table(start.instance.conditions, start.row).ravel()]
        for name, cells in start.instance.goal.items():
            rows = Table(len(cells.values), {" value": cells.values}, {})
            for k, type in enumerate(self._domain.variables.get(name, ())):
                rows = rows.plus(f"?{k}", type, cells.indices[:, k])
            cell = Read(name, tuple(rows.columns)[1:])
            if name in self._domain.pointers:
                found.append(np.where(start.value(name, start.row) == cells.values, TRUE, FALSE))
            elif name in start.predicates:
                facts = formulas.table([Condition("!=", cell, 0)], rows).ravel()
                found.append(facts ^ (cells.values == 0))
            else:
                found.append(formulas.compared("==", cell, " value", rows))
        goals = _end_to_end(found)
        return np.asarray(goals[goals != TRUE])

    def _facts(self, effect: Effect, rows: Table) -> Array:
        offsets = self._start.offsets(effect.left, rows)
        return self._formulas.atoms(effect.left.variable, offsets) ^ (not is_add(effect))

    def _sure_effects(self, action: Action, rows: Table) -> Lists:
        own = (e for e in action.ordered_effects if e.left.variable in self._atoms)
        columns = [self._facts(effect, rows) for effect in own if not effect.is_conditional]
        return _without_true(_side_by_side(columns, rows.size))

    def _occasions(self, variables: set[str]) -> Iterator[_Occasions]:
        """Of the effects on some variables, but for the sure ones on predicates."""
        for action, rows in zip(self._domain.actions, self._tables, strict=True):
            for effect in action.effects:
                is_plain = effect.left.variable in self._atoms and not effect.is_conditional
                if effect.left.variable in variables and not is_plain:
                    query = self._joiner.query(dict(effect.variables), effect.conditions)
                    yield _Occasions(effect, self._joiner.join(rows, query), list(query.others))

    def _conditions(self, occasions: _Occasions) -> Array:
        facts = self._formulas.table(occasions.conditions, occasions.rows)
        return self._formulas.all_of(Lists.of_rows(facts))

    def _conditional(self) -> Array:
        found = [np.zeros((0, 3), np.int64)]
        for own in self._occasions(set(self._atoms)):
            actions, facts = own.rows.columns[_ACTION], self._facts(own.effect, own.rows)
            found.append(np.column_stack([actions, self._conditions(own), facts]))
        rows = _by_action(np.concatenate(found))
        return np.asarray(rows[rows[:, 2] != TRUE])

    def _costs(self, action: Action, rows: Table) -> Array:
        """One that depends on the state counts as 1."""
        if not (self._start.instance.counts_costs and self._start.is_fixed(action.price)):
            return np.ones(rows.size)
        scale, is_exact = self._domain.cost_scale, self._start.is_exact
        costs = self._start.value(in_scale(action.price, scale, self._domain), rows) / scale
        self._start.is_exact = is_exact  # No plan hangs on a cost's last digits.
        return costs

    def _numbers_that_matter(self) -> set[str]:
        """A number that nothing tests, such as the fuel used so far, is no part of the state."""
        start = self._start
        conditions = (p for one in start.formulas for p in parts(one) if isinstance(p, Condition))
        tested = reads(*(one for one in conditions if not start.is_fixed(one)))
        found, count = {*start.instance.goal, *(read.variable for read in tested)}, 0
        while len(found) > count:
            count = len(found)
            effects = (e for e in start.formulas if isinstance(e, Effect))
            values = [effect.right for effect in effects if effect.left.variable in found]
            found |= {read.variable for read in reads(*values)}
        return found & set(self._domain.fluents) - start.predicates

    def _changed_cells(self) -> dict[str, Array]:
        found = defaultdict(list)
        for effect, rows, _ in self._occasions(self._tracked):
            found[effect.left.variable].append(self._start.offsets(effect.left, rows))
        return {name: np.unique(np.concatenate(own)) for name, own in found.items()}

    def _changes(self) -> Array:
        """A last column says whether the amount is the same in all states."""
        found = [np.zeros((0, 6), np.int64)]
        for own in self._occasions(self._tracked):
            effect, rows, _ = own
            amount, *divisor = amounts(effect, self._domain)
            amount = Operation("/", amount, divisor[0]) if divisor else amount
            variables, nodes = (self._graph.nodes(one, rows) for one in (effect.left, amount))
            columns = [rows.columns[_ACTION], self._conditions(own), variables]
            columns += [np.full(rows.size, _CHANGES[effect.operator]), nodes]
            found.append(
                np.column_stack([*columns, np.full(rows.size, self._start.is_fixed(amount))])
            )
        return _by_action(np.concatenate(found))

    def _numbers(self, changes: Array) -> Numbers:
        graph, formulas = self._graph, self._formulas
        actions, conditions, variables, operators, nodes, is_fixed = changes.T
        signs = np.select([operators == INCREASE, operators == DECREASE], [1, -1], np.nan)
        steps = np.where(is_fixed & (conditions == TRUE), signs * graph.values[nodes], np.nan)
        slopes = np.concatenate(formulas.slopes)
        facts, read, rises = slopes[slopes[:, 1].argsort(kind="stable")].T
        firsts = read.searchsorted(variables)
        sizes = read.searchsorted(variables, "right") - firsts
        self._joiner.count(int(sizes.sum()))
        places = spans(firsts, sizes)
        helps = np.column_stack([actions.repeat(sizes), facts[places].astype(np.int64)])
        firsts, kinds = distinct_rows(helps.T, len(helps))
        gains = np.bincount(kinds, steps.repeat(sizes) * rises[places], len(firsts))
        may_help = ~(gains <= 0)
        return Numbers(
            graph.values,
            graph.variable_count,
            np.concatenate(graph.operations),
            np.concatenate(formulas.comparisons),
            np.ascontiguousarray(changes[:, :-1]),
            helps[firsts[may_help]],
            gains[may_help].astype(float),
        )


def _by_action(rows: Array) -> Array:
    """Rows that start with an action and a condition, without those that never take place."""
    rows = rows[rows[:, 1] != FALSE]
    return np.asarray(rows[rows[:, 0].argsort(kind="stable")])


def _without_true(facts: Array) -> Lists:
    return Lists.of_rows(facts).where(facts.ravel() != TRUE)


def _end_to_end(parts: list[Array]) -> Array:
    return np.concatenate([np.zeros(0, np.int32), *parts])


def _side_by_side(columns: list[Array], size: int) -> Array:
    return np.array(columns, np.uint32).reshape(len(columns), size).T
