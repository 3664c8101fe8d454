"""Finding the objects that may meet some conditions, by joins with the atoms that may hold."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gpcore.model.expressions import Condition, Read, names
from gpcore.model.instance import Array
from gpcore_ground.task.lists import spans
from gpcore_ground.task.start import Start, TooLargeError
from gpcore_ground.task.tables import Relation, Table, find, offsets

_ROWS_FOR_A_JOIN = 300  # Starting one takes as long.


class Query(NamedTuple):
    """Variables with their types, the atoms to join, and tests with the names that they need.

    The `others` are the conditions that can change, which the joins do not settle.
    """

    variables: Mapping[str, str]
    atoms: Sequence[Read]
    tests: Sequence[tuple[Condition, set[str]]]
    others: Sequence[Condition]


class Joiner:
    """`relations` has the atoms that may hold. `rows` counts what joins have made, up to `most`."""

    def __init__(self, start: Start, most: float) -> None:
        self._start, self._most = start, most
        self.relations = {name: start.true_atoms(name) for name in start.predicates}
        self.rows = 0

    def query(self, variables: Mapping[str, str], conditions: Sequence[Condition]) -> Query:
        start, atoms, tests, others = self._start, [], [], []
        for condition in dict.fromkeys(conditions):
            literal, is_fixed = start.literal(condition), start.is_fixed(condition)
            if literal and literal[1]:
                atoms.append(literal[0])
            elif is_fixed:
                tests.append((condition, set(names(condition)) & variables.keys()))
            if not is_fixed:
                others.append(condition)
        return Query(variables, atoms, tests, others)

    def join(self, table: Table, query: Query) -> Table:
        """Extend each row in all ways. The atom that adds the fewest rows is always next."""
        atoms, tests, types = list(query.atoms), query.tests, query.variables
        while table.size:
            for test, needed in tests:
                if needed <= table.columns.keys():
                    table = table.where(self._start.holds(test, table))
            tests = [one for one in tests if not one[1] <= table.columns.keys()]
            if atoms:
                atom = min(atoms, key=lambda atom: self._spread(atom, table))
                atoms.remove(atom)
                table = self.with_atom(table, atom, self.relations[atom.variable], types)
            elif name := next((name for name in types if name not in table.columns), None):
                table = self._with_each_object(table, name, types[name])
            else:
                return table
        for name, type in types.items():
            table = table.plus(name, type, np.zeros(0))
        return table

    def _spread(self, atom: Read, table: Table) -> float:
        places, relation = _known_places(atom, table), self.relations[atom.variable]
        return 0 if len(places) == len(atom.indices) else relation.index(places)[2]

    def with_atom(
        self, table: Table, atom: Read, relation: Relation, types: Mapping[str, str]
    ) -> Table:
        start, places = self._start, _known_places(atom, table)
        known = (start.positions(atom.indices[k], relation.types[k], table) for k in places)
        keys = offsets(known, (relation.shape[k] for k in places), table.size)
        if len(places) == len(atom.indices):
            self.count(table.size)
            return table.where(find(relation.cells, keys)[0])
        ascending, rows, _ = relation.index(places)
        firsts = ascending.searchsorted(keys)
        sizes = ascending.searchsorted(keys, "right") - firsts
        table, rows = self._repeated(table, sizes), rows[spans(firsts, sizes)]
        fits = np.ones(table.size, bool)
        for k, name in enumerate(map(str, atom.indices)):
            if k not in places:
                column = start.cast(relation.columns[k][rows], relation.types[k], types[name])
                fits &= column >= 0
                if name in table.columns:  # The atom has it twice.
                    fits &= column == table.columns[name]
                table = table.plus(name, types[name], column)
        return table.where(fits)

    def _with_each_object(self, table: Table, name: str, type: str) -> Table:
        """For a variable that no atom binds."""
        count = len(self._start.instance.objects[type])
        longer = self._repeated(table, np.full(table.size, count))
        return longer.plus(name, type, np.tile(np.arange(count, dtype=np.int32), table.size))

    def _repeated(self, table: Table, times: Array) -> Table:
        self.count(size := int(times.sum()))
        columns = {name: column.repeat(times) for name, column in table.columns.items()}
        return Table(size, columns, table.types)

    def count(self, rows: int) -> None:
        self.rows += rows + _ROWS_FOR_A_JOIN
        if self.rows > self._most:
            raise TooLargeError("it is too large to ground")


def _known_places(atom: Read, table: Table) -> tuple[int, ...]:
    terms = enumerate(atom.indices)
    return tuple([k for k, term in terms if term in table.columns or isinstance(term, int)])
