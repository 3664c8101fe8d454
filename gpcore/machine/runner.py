"""Running one program on the instances of a problem, under validation's rules."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from attrs import evolve

from gpcore.machine import layout as m
from gpcore.machine.assembler import Assembly
from gpcore.machine.diagnosis import Probe, why_no_case
from gpcore.machine.executions import Execution, Mismatch, Outcome, Plan, Step
from gpcore.machine.explanation import Chosen, Explainer
from gpcore.machine.fitting import fit
from gpcore.machine.image import Image
from gpcore.machine.instructions import OPEN, Call, Case, Dec, Goto, Inc, Instruction, Route
from gpcore.machine.interpreter import execute
from gpcore.machine.program import Program
from gpcore.model.domain import Action
from gpcore.model.expressions import MAX_VALUE, Exists
from gpcore.model.instance import Array, Instance
from gpcore.model.problem import Problem
from gpcore.model.wording import Wording
from gpcore.watchdog import Watchdog

MAX_STEPS = 4 * 10**9
_MAX_MISMATCHES = 10
_FIRST_ROOM, _FIRST_SPARE = 256, 4096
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
        self.domain, self._problem = problem.domain, problem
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
        ending, image, log = self._run_logged(instance)
        memory, (outcome, cause) = image.memory, _OUTCOMES[ending]
        line, steps = int(max(memory[m.LINE], ~memory[m.LINE])), int(memory[m.STEPS])
        if ending == m.DONE:
            plan = self._plan(instance, log[: memory[m.LOGGED]]) if self._plans else None
            return Execution(instance.name, outcome, line, steps, plan=plan)
        execution = Execution(instance.name, outcome, line, steps)
        instruction, wording = self.program.instructions[line], Wording(self.domain, instance)
        reason = self._why_inapplicable(instruction, image) if ending == m.INAPPLICABLE else ""
        cause = cause.format(instruction=instruction, reason=reason, steps=steps)
        if ending == m.GOAL_UNMET:
            execution = evolve(execution, mismatches=self._mismatches(instance, image))
            if any(isinstance(line, Case) for line in self.program.instructions):
                cause = why_no_case(self.program, self._probe(image.now()), wording) or cause
            if instance.conditions and not execution.mismatches:
                explainer = explainer_of(self._problem, image.now(), self._watchdog)
                reason = explainer.why_not(instance.conditions, {})
                cause += f": {reason}" * bool(reason)
        for name, index in image.undefined_reads():
            cause += f"; {wording.cell(name, index)} was read, but is undefined"
        return evolve(execution, cause=cause)

    def plan(self, instance: Instance) -> Plan | None:
        """Only the plan, from a runner with `plans`. It spends no time on explaining a failure."""
        ending, image, log = self._run_logged(instance)
        return self._plan(instance, log[: image.memory[m.LOGGED]]) if ending == m.DONE else None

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
        image, map = self.start(instance), self._assembly.map
        memory = image.memory
        for number in numbers:
            memory[m.STEP_LIMIT] = number - 1
            self._execute(memory)
            before = memory[: memory[m.STATE_END]].copy()
            memory[m.STEP_LIMIT] = number
            self._execute(memory)
            written = [
                (name, index, value)
                for name, cells in image.state(before != memory[: len(before)])
                for index, value in cells.to_dict().items()
            ]
            changes = {self._cell_name(instance, n, index): value for n, index, value in written}
            words = [Wording(self.domain, instance).fact(*one) for one in written]
            if not self.domain.is_pddl:
                words = [text.replace(" ", "") for text in words]
            pointers = {
                name: str(objects[memory[map.address(name)]]) if objects else "-"
                for name, type in map.pointers.items()
                for objects in [instance.objects[type]]
            }
            zero, carry = (bool(memory[m.FLAGS] == flag) for flag in (m.IS_ZERO, m.POSITIVE))
            yield Step(number, int(before[m.LINE]), pointers, zero, carry, changes, tuple(words))

    def _why_inapplicable(self, instruction: Instruction | None, image: Image) -> str:
        match instruction:
            case Inc() | Dec():
                end = "last" if isinstance(instruction, Inc) else "first"
                return f"the pointer is on the {end} object"
            case Route():
                return "no moves make its atom true"
            case Call(name, arguments) if OPEN not in arguments:
                action = self.domain.action(name, arguments)
                conditions = action.preconditions + action.provisos
                if self.domain.is_pddl or any(isinstance(c.left, Exists) for c in conditions):
                    objects = self._objects(action, arguments, image)
                    explainer = explainer_of(self._problem, image.now(), self._watchdog)
                    if objects is not None and (reason := explainer.why_not(conditions, objects)):
                        return reason
        fault = self._assembly.reasons.get(int(image.memory[m.FAULT]), "")
        if isinstance(fault, str):
            return fault
        return f"{Wording(self.domain, image.instance).condition(fault, {})} does not hold"

    def _objects(
        self, action: Action, terms: Sequence[str], image: Image
    ) -> dict[str, Chosen] | None:
        """What an action is given by some pointers and constants, unless one has no object."""
        found, objects = {}, image.instance.objects
        for (name, type), term in zip(action.parameters.items(), terms, strict=True):
            object: str | int = term
            if term in self.program.pointers:
                if not (own := objects[self.program.pointers[term]]):
                    return None
                object = own[image.memory[self._assembly.map.address(term)]]
            found[name] = Chosen(type, [*objects[type]].index(object))
        return found

    def _probe(self, last: Instance) -> Probe:
        def probe(program: Program) -> list[Step]:
            runner = Runner(program, Problem(self.domain, [last]), self._watchdog)
            steps = runner.ending(last).image.memory[m.STEPS]
            return list(runner.trace(last, range(1, steps + 1)))

        return probe

    def start(self, instance: Instance) -> Image:
        """The memory before the first step."""
        rule = self.program.rule or self.domain.rule
        return Image(self._assembly.map, instance, rule, self._max_steps, spare=self._spare)

    def _run_logged(self, instance: Instance) -> tuple[int, Image, Array]:
        ending, image, log = self._run_whole(instance, _FIRST_LOG * self._plans)
        if image.memory[m.LOGGED] > len(log) and ending == m.DONE:
            return self._run_whole(instance, int(image.memory[m.LOGGED]))
        return ending, image, log

    def _run_whole(
        self, instance: Instance, log: int, work_limit: int = MAX_VALUE
    ) -> tuple[int, Image, Array]:
        """Where the memory fills up, start again with a larger one."""
        while True:
            image = self.start(instance)
            image.memory[m.WORK_LIMIT] = work_limit
            ending, words = self._execute(image.memory, log)
            if ending != m.FULL:
                return ending, image, words
            self._spare = 2 * max(int(image.memory[m.HASH_SIZE]), self._spare, _FIRST_SPARE)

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
        found, wording = [], Wording(self.domain, instance)
        for name, cells in instance.goal.items():
            actual = image.values(name, cells)
            for k in np.flatnonzero(actual != cells.values)[:_MAX_MISMATCHES]:
                index, values = cells.indices[k].tolist(), (int(cells.values[k]), int(actual[k]))
                words = wording.cell(name, index), *(wording.value(name, one) for one in values)
                found.append(Mismatch(self._cell_name(instance, name, index), *values, words))
        return tuple(found[:_MAX_MISMATCHES])

    def _cell_name(self, instance: Instance, name: str, index: Sequence[int]) -> str:
        objects = instance.object_names(self.domain.variables.get(name, ()), index)
        return f"{name}[{', '.join(objects)}]" if objects else name


def explainer_of(problem: Problem, instance: Instance, watchdog: Watchdog) -> Explainer:
    def run(program: Program, probe: Problem) -> Plan | None:
        return Runner(program, probe, watchdog, plans=True).plan(probe.instances[0])

    return Explainer(problem, instance, run)
