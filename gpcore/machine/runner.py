"""Running one program on the instances of a problem, under validation's rules."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve

from gpcore.machine import layout as m
from gpcore.machine.assembler import Assembly
from gpcore.machine.diagnosis import Probe, why_no_case
from gpcore.machine.executions import Execution, Mismatch, Outcome, Plan, Step
from gpcore.machine.fitting import fit
from gpcore.machine.instructions import Case, Goto, Inc, Route
from gpcore.machine.interpreter import execute
from gpcore.machine.program import Program
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array, Cells, Instance
from gpcore.model.problem import Problem
from gpcore.watchdog import Watchdog

MAX_STEPS = 4 * 10**9
_MAX_MISMATCHES = 10
_FIRST_ROOM = 256
_OUTCOMES: dict[int, tuple[Outcome, str]] = {
    m.DONE: ("solved", ""),
    m.GOAL_UNMET: ("goal-unmet", "the program ends, but the goal does not hold"),
    m.INAPPLICABLE: ("inapplicable", "{instruction} is inapplicable: {reason}"),
    m.LOOPING: ("infinite-loop", "an infinite loop: the same state comes round again"),
    m.OUT_OF_STEPS: ("step-limit", "no end after {steps:,} steps (see --max-steps)"),
    m.OVERFLOW: ("overflow", "{instruction} overflows 64 bits"),
    m.HALTED: ("halted", "the program is undefined here"),
}


class Ending(NamedTuple):
    """The last `state`, as a `Simulator` has it, and the `cost` if the runner counts `costs`."""

    solved: bool
    state: Array
    cost: int
    length: int
    work: int


class Runner:
    """A program, assembled for a problem. With `plans`, solved executions carry their plan."""

    def __init__(
        self,
        program: Program,
        problem: Problem,
        watchdog: Watchdog,
        max_steps: int | None = None,
        loop_detection: bool = True,
        plans: bool = False,
        costs: bool = False,
    ) -> None:
        self.domain = problem.domain
        self.program = program = fit(program, problem.domain)
        self._watchdog = watchdog
        self._max_steps = MAX_STEPS if max_steps is None else max_steps
        self._detects = loop_detection and any(isinstance(i, Goto) for i in program.instructions)
        self._plans, self._room_size = plans, _FIRST_ROOM
        lines = program.instructions
        self._assembly = Assembly(
            problem, program.pointers, lines, program, logs=plans, costs=costs
        )
        self._code = np.arange(len(lines), dtype=np.uint16)

    def run(self, instance: Instance) -> Execution:
        memory = self._start(instance)
        ending, _ = self._execute(memory)
        outcome, cause = _OUTCOMES[ending]
        line, steps = int(max(memory[m.LINE], ~memory[m.LINE])), int(memory[m.STEPS])
        execution = Execution(instance.name, outcome, line, steps)
        if execution.solved:
            return (
                evolve(execution, plan=self._plan(instance, memory)) if self._plans else execution
            )
        instruction = self.program.instructions[line]
        reason = (
            f"the pointer is on the {'last' if isinstance(instruction, Inc) else 'first'} object"
        )
        if self._assembly.instructions[line]["kind"] != m.STEP:
            reason = self._assembly.reasons.get(int(memory[m.FAULT]), "")
        if isinstance(instruction, Route):
            reason = "no moves make its atom true"
        cause = cause.format(instruction=instruction, reason=reason, steps=steps)
        if ending != m.GOAL_UNMET:
            return evolve(execution, cause=cause)
        if any(isinstance(line, Case) for line in self.program.instructions):
            cause = why_no_case(self.program, self._probe(instance, memory)) or cause
        return evolve(execution, cause=cause, mismatches=self._mismatches(instance, memory))

    def ending(self, instance: Instance, work_limit: int = MAX_VALUE) -> Ending:
        """Run as `run` does, but give bare figures. Cases and routes stop at the `work_limit`."""
        memory = self._start(instance)
        memory[m.WORK_LIMIT] = work_limit
        is_solved = self._execute(memory)[0] == m.DONE
        state = memory[memory[m.STATE_AT] : memory[m.STATE_END]]
        cost, length = int(memory[m.SPENT]), int(memory[m.LENGTH])
        return Ending(is_solved, state, cost, length, int(memory[m.STEPS] + memory[m.SCANNED]))

    def trace(self, instance: Instance, numbers: Sequence[int]) -> Iterator[Step]:
        """The steps with the given ascending numbers, which count from 1."""
        memory, map = self._start(instance), self._assembly.map
        for number in numbers:
            memory[m.STEP_LIMIT] = number - 1
            self._execute(memory)
            before = memory[: memory[m.STATE_END]].copy()
            memory[m.STEP_LIMIT] = number
            self._execute(memory)
            changes = {}
            for name in self.domain.fluents:
                old, new = map.view(before, instance, name), map.view(memory, instance, name)
                for index in np.argwhere(old != new).tolist():
                    changes[self._cell_name(instance, name, index)] = int(new[tuple(index)])
            pointers = {
                name: str(objects[memory[map.address(name)]]) if objects else "-"
                for name, type in map.pointers.items()
                for objects in [instance.objects[type]]
            }
            zero, carry = (bool(memory[m.FLAGS] == flag) for flag in (m.IS_ZERO, m.POSITIVE))
            yield Step(number, int(before[m.LINE]), pointers, zero, carry, changes)

    def _probe(self, instance: Instance, memory: Array) -> Probe:
        tables = {n: self._assembly.map.view(memory, instance, n) for n in self.domain.fluents}
        state = {n: Cells(np.argwhere(table), table[table != 0]) for n, table in tables.items()}
        last = evolve(instance, init={**instance.init, **state})

        def probe(program: Program) -> list[Step]:
            runner = Runner(program, Problem(self.domain, [last]), self._watchdog)
            memory = runner._start(last)
            runner._execute(memory)
            return list(runner.trace(last, range(1, memory[m.STEPS] + 1)))

        return probe

    def _start(self, instance: Instance) -> Array:
        rule = self.program.rule or self.domain.rule
        return self._assembly.map.lower(instance, rule, self._max_steps)

    def _execute(self, memory: Array, log: int = 0) -> tuple[int, Array]:
        snapshot = int(memory[m.STATE_END]) * self._detects
        machine = self._assembly.machine(snapshot, self._watchdog.flag, log)
        size = self._room_size
        while (
            ending := execute(machine, self._code, memory, self._assembly.room(size))
        ) == m.OUT_OF_ROOM:
            size = self._room_size = 4 * size
        self._watchdog.check()
        return ending, machine.log

    def _plan(self, instance: Instance, finished: Array) -> Plan:
        """Run again, now that the length of the log is known."""
        _, log = self._execute(self._start(instance), int(finished[m.LOGGED]))
        signatures = [
            (action.name, [instance.objects[type] for type in action.parameters.values()])
            for action in self.domain.actions
        ]
        words, actions, cost = iter(log.tolist()), [], 0
        for number in words:
            name, axes = signatures[number]
            actions.append((name, *[str(objects[next(words)]) for objects in axes]))
            cost += next(words)
        return Plan(
            tuple(actions), cost, all(action.cost is None for action in self.domain.actions)
        )

    def _mismatches(self, instance: Instance, memory: Array) -> tuple[Mismatch, ...]:
        found = []
        for name, cells in instance.goal.items():
            if name in self.domain.fluents or name in self.domain.pointers:
                table = self._assembly.map.view(memory, instance, name)
                actual = table.reshape(-1)[cells.offsets(table.shape)]
            else:
                fixed = instance.init[name].to_dict() if name in instance.init else {}
                actual = np.array([fixed.get(tuple(index), 0) for index in cells.indices.tolist()])
            for k in np.flatnonzero(actual != cells.values)[:_MAX_MISMATCHES]:
                cell = self._cell_name(instance, name, cells.indices[k].tolist())
                found.append(Mismatch(cell, int(cells.values[k]), int(actual[k])))
        return tuple(found[:_MAX_MISMATCHES])

    def _cell_name(self, instance: Instance, name: str, index: Sequence[int]) -> str:
        objects = instance.object_names(self.domain.variables.get(name, ()), index)
        return f"{name}[{', '.join(objects)}]" if objects else name
