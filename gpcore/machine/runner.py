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
from gpcore.machine.image import Image
from gpcore.machine.instructions import Case, Goto, Inc, Route
from gpcore.machine.interpreter import execute
from gpcore.machine.program import Program
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array, Instance
from gpcore.model.problem import Problem
from gpcore.watchdog import Watchdog

MAX_STEPS = 4 * 10**9
_MAX_MISMATCHES = 10
_FIRST_ROOM = 256
_FIRST_LOG = 2**22  # Words. Only those that are written take memory.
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
    """The bare figures of a run. `cost` is counted only by a runner with `costs`."""

    solved: bool
    cost: int
    length: int
    work: int
    image: Image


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
        self._plans, self._room_size, self._spare = plans, _FIRST_ROOM, 0
        lines = program.instructions
        self._assembly = Assembly(
            problem, program.pointers, lines, program, "indexed", plans, costs
        )
        self._code = np.arange(len(lines), dtype=np.uint16)

    def run(self, instance: Instance) -> Execution:
        ending, image, log = self._run_whole(instance, _FIRST_LOG * self._plans)
        if image.memory[m.LOGGED] > len(log) and ending == m.DONE:
            ending, image, log = self._run_whole(instance, int(image.memory[m.LOGGED]))
        memory, (outcome, cause) = image.memory, _OUTCOMES[ending]
        line, steps = int(max(memory[m.LINE], ~memory[m.LINE])), int(memory[m.STEPS])
        if ending == m.DONE:
            plan = self._plan(instance, log[: memory[m.LOGGED]]) if self._plans else None
            return Execution(instance.name, outcome, line, steps, plan=plan)
        execution = Execution(instance.name, outcome, line, steps)
        instruction = self.program.instructions[line]
        reason = (
            f"the pointer is on the {'last' if isinstance(instruction, Inc) else 'first'} object"
        )
        if self._assembly.instructions[line]["kind"] != m.STEP:
            reason = self._assembly.reasons.get(int(memory[m.FAULT]), "")
        if isinstance(instruction, Route):
            reason = "no moves make its atom true"
        cause = cause.format(instruction=instruction, reason=reason, steps=steps)
        if ending == m.GOAL_UNMET:
            execution = evolve(execution, mismatches=self._mismatches(instance, image))
            if any(isinstance(line, Case) for line in self.program.instructions):
                cause = why_no_case(self.program, self._probe(instance, image)) or cause
        for name, index in image.undefined_reads():
            objects = instance.object_names(self.domain.variables[name], index)
            cause += f"; ({' '.join((name, *objects))}) was read, but is undefined"
        return evolve(execution, cause=cause)

    def ending(self, instance: Instance, work_limit: int = MAX_VALUE) -> Ending:
        """Run as `run` does, but give bare figures. Cases and routes stop at the `work_limit`."""
        ending, image, _ = self._run_whole(instance, 0, work_limit)
        cost, length, steps, scanned = image.memory[
            [m.SPENT, m.LENGTH, m.STEPS, m.SCANNED]
        ].tolist()
        return Ending(ending == m.DONE, cost, length, steps + scanned, image)

    def trace(self, instance: Instance, numbers: Sequence[int]) -> Iterator[Step]:
        """The steps with the given ascending numbers, which count from 1.

        The instance must have been run before, so that the hash table is known to be large enough.
        """
        image, map = self._start(instance), self._assembly.map
        memory = image.memory
        for number in numbers:
            memory[m.STEP_LIMIT] = number - 1
            self._execute(memory)
            before = memory[: memory[m.STATE_END]].copy()
            memory[m.STEP_LIMIT] = number
            self._execute(memory)
            changes = {
                self._cell_name(instance, name, index): value
                for name, cells in image.state(before != memory[: len(before)])
                for index, value in cells.to_dict().items()
            }
            pointers = {
                name: str(objects[memory[map.address(name)]]) if objects else "-"
                for name, type in map.pointers.items()
                for objects in [instance.objects[type]]
            }
            zero, carry = (bool(memory[m.FLAGS] == flag) for flag in (m.IS_ZERO, m.POSITIVE))
            yield Step(number, int(before[m.LINE]), pointers, zero, carry, changes)

    def _probe(self, instance: Instance, image: Image) -> Probe:
        init, fluents = {**instance.init, **dict(image.state())}, set(self.domain.fluents)
        last = evolve(instance, init=init, undefined=instance.undefined - fluents)

        def probe(program: Program) -> list[Step]:
            runner = Runner(program, Problem(self.domain, [last]), self._watchdog)
            steps = runner.ending(last).image.memory[m.STEPS]
            return list(runner.trace(last, range(1, steps + 1)))

        return probe

    def _start(self, instance: Instance) -> Image:
        rule = self.program.rule or self.domain.rule
        return Image(self._assembly.map, instance, rule, self._max_steps, spare=self._spare)

    def _run_whole(
        self, instance: Instance, log: int, work_limit: int = MAX_VALUE
    ) -> tuple[int, Image, Array]:
        """Where the hash table fills up, start again with a larger one."""
        while True:
            image = self._start(instance)
            image.memory[m.WORK_LIMIT] = work_limit
            ending, words = self._execute(image.memory, log)
            if ending != m.HASH_TABLE_FULL:
                return ending, image, words
            self._spare = 2 * int(image.memory[m.HASH_SIZE])

    def _execute(self, memory: Array, log: int = 0) -> tuple[int, Array]:
        """Where the room is too small, go on with a larger one."""
        snapshot = int(memory[m.STATE_END]) * self._detects
        machine, size = self._assembly.machine(snapshot, self._watchdog.flag, log), self._room_size
        while (
            ending := execute(machine, self._code, memory, self._assembly.room(size))
        ) == m.OUT_OF_ROOM:
            size = self._room_size = 4 * size
        self._watchdog.check()
        return ending, machine.log

    def _plan(self, instance: Instance, log: Array) -> Plan:
        signatures = [
            (
                action.alias or action.name,
                [instance.objects[type] for type in action.parameters.values()],
            )
            for action in self.domain.actions
        ]
        words, actions, cost = iter(log.tolist()), [], 0
        for number in words:
            name, axes = signatures[number]
            actions.append((name, *[str(objects[next(words)]) for objects in axes]))
            cost += next(words)
        has_costs = any(action.cost is not None for action in self.domain.actions)
        return Plan(tuple(actions), cost, not (has_costs and instance.counts_costs))

    def _mismatches(self, instance: Instance, image: Image) -> tuple[Mismatch, ...]:
        found = []
        for name, cells in instance.goal.items():
            actual = image.values(name, cells)
            for k in np.flatnonzero(actual != cells.values)[:_MAX_MISMATCHES]:
                cell = self._cell_name(instance, name, cells.indices[k].tolist())
                found.append(Mismatch(cell, int(cells.values[k]), int(actual[k])))
        return tuple(found[:_MAX_MISMATCHES])

    def _cell_name(self, instance: Instance, name: str, index: Sequence[int]) -> str:
        objects = instance.object_names(self.domain.variables.get(name, ()), index)
        return f"{name}[{', '.join(objects)}]" if objects else name
