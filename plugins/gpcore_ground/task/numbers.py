"""Numeric expressions, ground into one graph whose nodes can be worked out in order."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from gpcore.model.expressions import Expression, Operation, Read
from gpcore.model.instance import Array
from gpcore_ground.task.start import OPERATORS, Start
from gpcore_ground.task.tables import Table, distinct_rows, find

CODES = {sign: code for code, sign in enumerate(OPERATORS)}


class Slope(NamedTuple):
    """For each row a variable, and how much the expression rises with it. NaN is "it depends"."""

    variables: Array
    rises: Array


class Graph:
    """`values` has each node's at the start. The first nodes are the state's variables.

    Those are all the `cells`, by their offsets, that actions change. A row of `operations` has a
    node, an operator's code and two earlier nodes.
    """

    def __init__(self, start: Start, cells: Mapping[str, Array]) -> None:
        self._start, self._cells = start, cells
        self.values, self.operations = np.zeros(0), [np.zeros((0, 4), np.int64)]
        self._firsts = {name: self._add(start.values(name, own)) for name, own in cells.items()}
        self.variable_count = len(self.values)

    def nodes(self, expression: Expression, table: Table) -> Array:
        """A node for each row."""
        match expression:
            case Read(name) if name in self._cells:
                variables = self._variables(expression, table)
                is_fixed = variables < 0
                fixed = self._start.value(expression, table.where(is_fixed))
                variables[is_fixed] = self._constants(fixed)
                return variables
            case Operation(sign, left, right) if not self._start.is_fixed(expression):
                lefts, rights = self.nodes(left, table), self.nodes(right, table)
                firsts, places = distinct_rows([lefts, rights], table.size)
                lefts, rights = lefts[firsts], rights[firsts]
                with np.errstate(all="ignore"):
                    values = OPERATORS[sign](self.values[lefts], self.values[rights])
                new = self._add(values) + np.arange(len(values))
                codes = np.full(len(new), CODES[sign])
                self.operations.append(np.column_stack([new, codes, lefts, rights]))
                return np.asarray(new[places])
        return self._constants(self._start.value(expression, table))

    def slopes(self, expression: Expression, table: Table, factor: Array) -> list[Slope]:
        """Of the expression times a factor."""
        start = self._start
        match expression:
            case Read(name) if name in self._cells:
                return [Slope(self._variables(expression, table), factor)]
            case Operation("+" | "-" as sign, left, right):
                other = factor if sign == "+" else -factor
                return self.slopes(left, table, factor) + self.slopes(right, table, other)
            case Operation("*", left, right) if start.is_fixed(left):
                return self.slopes(right, table, factor * start.value(left, table))
            case Operation("*", left, right) if start.is_fixed(right):
                return self.slopes(left, table, factor * start.value(right, table))
            case Operation(_, left, right):
                unknown = factor * np.nan
                return self.slopes(left, table, unknown) + self.slopes(right, table, unknown)
        return []

    def _variables(self, read: Read, table: Table) -> Array:
        """-1 for a cell that no action changes."""
        is_there, places = find(self._cells[read.variable], self._start.offsets(read, table))
        return np.where(is_there, self._firsts[read.variable] + places, -1)

    def _constants(self, values: Array) -> Array:
        distinct, places = np.unique(values, return_inverse=True)
        return np.asarray(self._add(distinct) + places)

    def _add(self, values: Array) -> int:
        """Give the first of the new nodes."""
        self.values = np.concatenate([self.values, values])
        return len(self.values) - len(values)
