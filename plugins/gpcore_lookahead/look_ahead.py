"""One program's cases, routes and needs: their code, their part of the memory, their failures."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from gpcore import Case, Instance, NeedGoal, Problem, Program, Route, Step
from gpcore.checking.runner import Runner
from gpcore.errors import ModelError
from gpcore.host.watchdog import Watchdog
from gpcore.machine.compiling.emitter import Emitter, Row
from gpcore.machine.image import Image
from gpcore.machine.kernels import layout as m
from gpcore.model.wording import Wording
from gpcore.toolkit import Array, Condition, Instruction
from gpcore_lookahead.analysis.needs import parts_of_goal
from gpcore_lookahead.analysis.statics import is_position
from gpcore_lookahead.compiling import case_code, route_code
from gpcore_lookahead.compiling.way_code import WayCode
from gpcore_lookahead.diagnosis import why_no_case
from gpcore_lookahead.needing import NeedMeeter

_NO_PAIRS = np.zeros((0, 2), np.int64)


class LookAhead:
    """Its methods are described in `gpcore/machine/compiling/look_ahead.py`."""

    def __init__(
        self, out: Emitter, instructions: Sequence[Instruction | None], root: Program
    ) -> None:
        self._out, self._root, self._first_further_row = out, root, len(instructions)
        self._has_cases = any(isinstance(item, Case) for item in instructions)
        self._further_rows = case_code.case_lines(out, root) if self._has_cases else []
        self._goal_rows: dict[tuple[Condition, ...], range] = {}  # For `need(goal)`.

    def row(self, instruction: Case | Route) -> Row:
        if isinstance(instruction, Case):
            return Row(m.CASE, is_nearest=instruction.nearest, rows=self._first_further_row)
        return route_code.route(self._out, instruction, self._further_rows, self._first_further_row)

    def all_rows(self, rows: Sequence[Row]) -> list[Row]:
        if self._root.has_needs:  # Such a program is assembled alone, so its rows are its lines.
            ways, map = WayCode(self._out, self._root, self._further_rows), self._out.map
            map.argument(0)
            rows = [ways.row(line, row) for line, row in enumerate(rows)]
            if NeedGoal() in self._root.instructions:
                goals = (parts_of_goal(one, map.domain) for one in map.instances)
                self._goal_rows = {parts: ways.goal(parts) for parts in dict.fromkeys(goals)}
        return [*rows, *self._further_rows]

    def goal_code(self, conditions: Sequence[Condition]) -> dict[int, int]:
        if not self._has_cases:
            return {}
        noting, keeping = case_code.note_and_keep(self._out, conditions)
        return {m.NOTE_CODE: noting, m.KEPT_CODE: keeping}

    def words(self, instance: Instance) -> int:
        """Cases keep two for each cell of the goal, and needs three."""
        return instance.goal_cell_count * (2 * self._has_cases + 3 * self._root.has_needs)

    def fill(self, image: Image, goal: dict[str, Array]) -> None:
        memory, instance = image.memory, image.instance
        end = int(memory[m.GOAL_END])
        if self._has_cases:
            memory[m.PASSES] += m.PASSES_FOR_A_GOAL * instance.goal_count
            kept = [pairs[~self._is_position(name, instance)] for name, pairs in goal.items()]
            memory[m.KEPT_END] = end = _put(memory, end, _in_order(kept))
        if self._root.has_needs:  # See `agenda.goal_of`.
            pairs = _in_order(list(goal.values()))
            _put(memory, end, pairs.T)
            memory[m.NEEDED_AT], memory[m.NEEDED_END] = end, end + 3 * len(pairs)
        if self._goal_rows:
            if (rows := self._goal_rows.get(parts_of_goal(instance, self._out.domain))) is None:
                raise ModelError("the code was assembled for other instances", instance.name)
            memory[m.PARTS_AT], memory[m.PARTS_END] = rows.start, rows.stop

    def needs(self, image: Image, max_steps: int, is_tracing: bool) -> NeedMeeter | None:
        if not self._root.has_needs:
            return None
        return NeedMeeter(self._root, self._out.domain, image, max_steps, is_tracing)

    def why_unmet(self, image: Image, watchdog: Watchdog) -> str:
        if not self._has_cases:
            return ""
        domain, last = self._out.domain, image.now()

        def probe(program: Program) -> list[Step]:
            runner = Runner(program, Problem(domain, [last]), watchdog)
            steps = runner.ending(last).image.memory[m.STEPS]
            return list(runner.trace(last, range(1, steps + 1)))

        return why_no_case(self._root, probe, Wording(domain, image.instance))

    def _is_position(self, name: str, instance: Instance) -> Array:
        """For each of a variable's goals, whether it is a mover's place, which cases may undo."""
        domain = self._out.domain
        find = partial(is_position, name, instance.goal[name].indices, domain, instance)
        return instance.remember((name, domain.key), find)


def _in_order(tables: list[Array]) -> Array:
    """Pairs of an address and a value, by their addresses."""
    pairs = np.concatenate([_NO_PAIRS, *tables])
    return np.asarray(pairs[pairs[:, 0].argsort()])


def _put(memory: Array, start: int, table: Array) -> int:
    memory[start : start + table.size] = table.ravel()
    return start + table.size
