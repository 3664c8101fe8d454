"""Conditions as facts. Whatever is no literal gets a derived atom, with rules or a comparison."""

from collections.abc import Mapping, Sequence

import numpy as np

from gpcore.machine.compiling.integers import compared
from gpcore.model.expressions import DEFINED, Condition, Exists, Expression, Operation, Read, names
from gpcore.model.instance import Array
from gpcore_ground.task.joins import Joiner
from gpcore_ground.task.lists import Lists
from gpcore_ground.task.numbers import Graph
from gpcore_ground.task.start import Start
from gpcore_ground.task.tables import Table, find
from gpcore_ground.task.task import FALSE, TRUE

_ORIGIN = " origin"  # A column that says which row of another table a row extends.


class Formulas:
    """It gathers the rules and comparisons that its facts rest on, each after all that it uses.

    `firsts` has the number of each predicate's first atom. A row of `slopes` has a comparison's
    fact, a variable that it reads, and how much its value rises with that.
    """

    def __init__(
        self, start: Start, joiner: Joiner, graph: Graph, firsts: Mapping[str, int], count: int
    ) -> None:
        self._start, self._joiner, self._graph, self._firsts = start, joiner, graph, firsts
        self.atom_count = count
        self.heads, self.bodies = [np.zeros(0, np.int64)], list[Lists]()
        self.comparisons, self.slopes = [np.zeros((0, 3), np.int64)], [np.zeros((0, 3))]

    def atoms(self, predicate: str, offsets: Array) -> Array:
        """The facts that some atoms are true. One that is out of reach is FALSE."""
        is_there, places = find(self._joiner.relations[predicate].cells, offsets)
        return np.where(is_there, 2 * (self._firsts[predicate] + places) + 1, FALSE)

    def table(self, conditions: Sequence[Condition], rows: Table, truth: bool = True) -> Array:
        """For each row and each condition, the fact that it has some truth."""
        facts = np.empty((rows.size, len(conditions)), np.uint32)
        for column, condition in enumerate(conditions):
            facts[:, column] = self._facts(condition, rows, truth)
        return facts

    def all_of(self, facts: Lists) -> Array:
        """For each list, the fact that all of it holds."""
        found, is_new, rest = self._joined(facts, FALSE)
        self.add_rules(found[is_new], rest)
        return found

    def any_of(self, facts: Lists) -> Array:
        found, is_new, rest = self._joined(facts, TRUE)
        self.add_rules(found[is_new].repeat(rest.sizes), Lists.of_rows(rest.items[:, None]))
        return found

    def add_rules(self, heads: Array, bodies: Lists) -> None:
        self.heads.append(heads)
        self.bodies.append(bodies)

    def _joined(self, facts: Lists, decisive: int) -> tuple[Array, Array, Lists]:
        """A fact for each list, a mask of those that are new, and the lists for those."""
        owners, found = facts.owners, np.full(len(facts.sizes), decisive ^ 1)
        found[owners[facts.items == decisive]] = decisive
        rest = facts.where((facts.items > TRUE) & (found[owners] != decisive))
        found[rest.owners] = rest.items
        is_new = rest.sizes > 1
        found[is_new] = self._new_facts(int(is_new.sum()))
        return found, is_new, rest.take(np.flatnonzero(is_new))

    def _new_facts(self, count: int) -> Array:
        self.atom_count += count
        return 2 * np.arange(self.atom_count - count, self.atom_count) + 1

    def _facts(self, condition: Condition, rows: Table, truth: bool) -> Array:
        """Negations are pushed inwards, so that a relaxed plan sees what they take."""
        start = self._start
        if start.is_fixed(condition):
            return np.where(start.holds(condition, rows) == truth, TRUE, FALSE)
        if literal := start.literal(condition):
            atom, value = literal
            return self.atoms(atom.variable, start.offsets(atom, rows)) ^ (value != truth)
        match condition:
            case Condition("!=" | "==" as sign, Exists() as some, 0):
                return self._quantified(some, rows, (sign == "!=") == truth)
            case Condition(sign, Read() as cell, _) if sign == DEFINED:
                return self._not_below(cell, cell, rows, is_strict=False) ^ (not truth)
        sign = (condition if truth else condition.negated()).operator
        return self.compared(sign, *compared(condition.left, condition.right, start.domain), rows)

    def _quantified(self, some: Exists, rows: Table, truth: bool) -> Array:
        outer, places = rows.only(n for n in names(some) if n in rows.columns).distinct()
        query = self._joiner.query(dict(some.variables), some.conditions)
        inner = self._joiner.join(outer.plus(_ORIGIN, "", np.arange(outer.size)), query)
        within, across = (self.all_of, self.any_of) if truth else (self.any_of, self.all_of)
        facts = within(Lists.of_rows(self.table(query.others, inner, truth)))
        return np.asarray(across(Lists.of_pairs(inner.columns[_ORIGIN], facts, outer.size))[places])

    def compared(self, sign: str, left: Expression, right: Expression, rows: Table) -> Array:
        """The sides are in the integers that cells hold."""
        if sign in (">", ">="):
            return self._not_below(left, right, rows, is_strict=sign == ">")
        if sign in ("<", "<="):
            return self._not_below(right, left, rows, is_strict=sign == "<")
        junction, signs = (self.all_of, (">=", "<=")) if sign == "==" else (self.any_of, "><")
        both = [self.compared(one, left, right, rows) for one in signs]
        return junction(Lists.of_rows(np.column_stack(both)))

    def _not_below(
        self, left: Expression, right: Expression, rows: Table, is_strict: bool
    ) -> Array:
        gap = Operation("-", left, right)
        nodes = self._graph.nodes(gap, rows)
        nodes, firsts, places = np.unique(nodes, return_index=True, return_inverse=True)
        facts = self._new_facts(len(nodes))
        self.comparisons.append(np.column_stack([facts, nodes, np.full(len(nodes), is_strict)]))
        for slope in self._graph.slopes(gap, rows.take(firsts), np.ones(len(nodes))):
            self.slopes.append(np.column_stack([facts, *slope])[slope.variables >= 0])
        return np.asarray(facts[places])
