"""An exact state that also knows recursive predicates, and can become an instance again."""

from collections import defaultdict

import numpy as np
from attrs import evolve

from gpcore import Domain, Instance, Problem
from gpcore.host.watchdog import Watchdog
from gpcore.machine.exact import Cell, ExactState
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Cells
from gpcore.model.numbers import Number, rounded
from gpcore_ground import ground


class WholeState(ExactState):
    def __init__(self, domain: Domain, instance: Instance, watchdog: Watchdog) -> None:
        super().__init__(domain, instance, watchdog)
        self._derived: set[Cell] | None = None
        self._rules_alone = evolve(domain, actions=())

    def now(self) -> Instance:
        tables: dict[str, dict[tuple[int, ...], Number]] = defaultdict(dict)
        for (name, index), value in (self._start | self._changes).items():
            tables[name][index] = value
        init = {name: self._cells(name, table) for name, table in tables.items()}
        return evolve(self._instance, init=init, initial_cost=self.cost)

    def _cells(self, name: str, table: dict[tuple[int, ...], Number]) -> Cells:
        scaled = {index: value * self._domain.scale(name) for index, value in table.items()}
        held = {
            index: max(-MAX_VALUE, min(rounded(one), MAX_VALUE)) for index, one in scaled.items()
        }
        cells = Cells.from_dict(held, len(self._domain.variables.get(name, ())))
        return (
            cells
            if held == scaled
            else evolve(cells, unrounded=np.array([*table.values()], object))
        )

    def _read(self, cell: Cell) -> Number:
        if cell[0] not in self._domain.recursive:
            return super()._read(cell)
        if self._derived is None:
            self._derived = self._derive()
        return int(cell in self._derived)

    def _write(self, cell: Cell, value: Number) -> None:  # type: ignore[override]
        super()._write(cell, value)
        self._derived = None

    def _derive(self) -> set[Cell]:
        """Without actions, the ground task holds just the rules, over the present state."""
        task = ground(Problem(self._rules_alone, [evolve(self.now(), goal={}, conditions=())]))
        found = set()
        for name, own in task.atoms.items():
            holds = task.holding[2 * task.firsts[name] + 1 :: 2][: len(own.cells)]
            rows = np.array(own.columns).reshape(len(own.columns), len(holds)).T[holds]
            found |= {(name, tuple(row)) for row in rows.tolist()}
        return found
