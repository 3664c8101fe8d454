"""Running one program on the instances of a problem, under validation's rules."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np
from attrs import evolve

from gpcore.errors import counted
from gpcore.host.watchdog import Stopped, Watchdog
from gpcore.machine.compiling.assembler import Assembly
from gpcore.machine.exact import Chosen, ExactState, Objects
from gpcore.machine.image import Image
from gpcore.machine.kernels import layout as m
from gpcore.machine.kernels.interpreter import execute
from gpcore.model.domain import Action
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array, Instance
from gpcore.model.numbers import Number, for_json
from gpcore.model.problem import Problem
from gpcore.model.wording import Wording
from gpcore.programs.executions import Plan, Step
from gpcore.programs.fitting import fit
from gpcore.programs.instructions import OPEN, Call, Dec, Inc, Jump, Needing, Set, While
from gpcore.programs.program import Program

MAX_STEPS = 4 * 10**9
_FIRST_ROOM, _FIRST_SPARE = 256, 4096
_TRACED_WORDS = 2**16  # Of the log, for the actions of one need.
_FIRST_LOG = 2**22  # Words. Only those that are written take memory.


def current_line(memory: Array) -> int:
    """The line that a run is on. The machine may store it as its complement."""
    line = int(memory[m.LINE])
    return max(line, ~line)


class Applied(NamedTuple):
    action: Action
    objects: Objects


class Ending(NamedTuple):
    """The bare figures of a run. `cost` is counted only by a runner with `costs`."""

    solved: bool
    cost: float
    length: int
    work: int
    image: Image

    @property
    def line(self) -> int:
        """Where it ended."""
        return current_line(self.image.memory)

    @property
    def unmet_need(self) -> tuple[str, tuple[int, ...]] | None:
        """The predicate and the objects of the first need that has failed, if it is a literal's."""
        return self.image.needs.first_unmet() if self.image.needs else None


class BareRunner:
    """A program, assembled for a problem. It runs and traces, but explains no failure.

    With `plans` it keeps the plans, and with `costs` it counts what they cost.
    """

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
        self._plans, self._room_size, self._spare = plans, _FIRST_ROOM, 0
        self._logs = plans or bool(self.domain.precision)  # For the exact check.
        lines = program.instructions
        self._detects = loop_detection and any(isinstance(item, Jump | While) for item in lines)
        self._assembly = Assembly(
            problem, program.pointers, lines, program, "indexed", self._logs, costs
        )
        self._code = np.arange(len(lines), dtype=np.uint16)
        self._needs = {line for line, item in enumerate(lines) if isinstance(item, Needing)}

    def plan(self, instance: Instance) -> Plan | None:
        """Only the plan, from a runner with `plans`."""
        ending, _, log = self._run_logged(instance)
        if ending != m.DONE:
            return None
        if not self.domain.precision:
            return self._plan(instance, log)
        cost = self._exact_cost(instance, log)
        return None if cost is None else evolve(self._plan(instance, log), cost=cost)

    def ending(self, instance: Instance, work_limit: int = MAX_VALUE) -> Ending:
        """The bare figures of a run. Cases and routes stop at the `work_limit`."""
        return self._figures(instance, *self._run_logged(instance, work_limit))

    def attempt(self, instance: Instance, work_limit: int) -> tuple[Ending, Plan]:
        """With `plans`, also the actions, solved or not. A failure with too many gives none."""
        ending, image, log = self._run_logged(instance, work_limit)
        whole = log[: len(log) * (len(log) == image.memory[m.LOGGED])]
        return self._figures(instance, ending, image, log), self._plan(instance, whole)

    def _figures(self, instance: Instance, ending: int, image: Image, log: Array) -> Ending:
        cost, length, steps, scanned = image.memory[
            [m.SPENT, m.LENGTH, m.STEPS, m.SCANNED]
        ].tolist()
        cost = for_json(self._problem.total_cost(instance, cost))
        is_solved = ending == m.DONE
        if is_solved and self.domain.precision:
            is_solved = self._exact_cost(instance, log) is not None
        return Ending(is_solved, cost, length, steps + scanned, image)

    def trace(self, instance: Instance, numbers: Sequence[int]) -> Iterator[Step]:
        """The steps with the given ascending numbers, which count from 1.

        The instance must have been run before, so that the hash table is known to be large enough.
        """
        image, map = self.start(instance, is_tracing=True), self._assembly.map
        memory, wording = image.memory, Wording(self.domain, instance)
        for number in numbers:
            memory[m.STEP_LIMIT] = number - 1
            self._execute(image)
            before = memory[: memory[m.STATE_END]].copy()
            memory[m.STEP_LIMIT], memory[m.LOGGED] = number, 0
            _, log = self._execute(image, _TRACED_WORDS * self._logs)
            log, plan = log[: memory[m.LOGGED]], partial(self._plan, instance)
            served = tuple(image.needs.served(log, plan)) if image.needs else ()
            written = [
                (name, index, value)
                for name, cells in image.state(before != memory[: len(before)])
                for index, value in cells.to_dict().items()
            ]
            changes = {
                wording.plain_cell(name, index): self.domain.number(name, value)
                for name, index, value in written
            }
            words = [wording.fact(*one) for one in written]
            if not self.domain.is_pddl:
                words = [text.replace(" ", "") for text in words]
            pointers = {
                name: str(objects[memory[map.address(name)]]) if objects else "-"
                for name, type in map.pointers.items()
                for objects in [instance.objects[type]]
            }
            zero, carry = (bool(memory[m.FLAGS] == flag) for flag in (m.IS_ZERO, m.POSITIVE))
            line = int(before[m.LINE])
            step = Step(number, line, pointers, zero, carry, changes, tuple(words), served)
            item = self.program.instructions[line]
            if isinstance(item, Call | Inc | Dec | Set) and memory[m.LENGTH] == before[m.LENGTH]:
                step = evolve(step, is_skipped=bool(memory[m.SKIPS]))
            elif isinstance(item, Call) and OPEN in item.arguments and self._logs:
                step = evolve(step, action=plan(log).actions[0])
            yield step

    def start(self, instance: Instance, is_tracing: bool = False) -> Image:
        """The memory before the first step."""
        rule = self.program.rule or self.domain.rule
        image = Image(self._assembly, instance, rule, self._max_steps, spare=self._spare)
        if look_ahead := self._assembly.look_ahead:
            image.needs = look_ahead.needs(image, self._max_steps, is_tracing)
        return image

    def _run_logged(
        self, instance: Instance, work_limit: int = MAX_VALUE
    ) -> tuple[int, Image, Array]:
        """The log is whole if the program has come to its end."""
        ending, image, log = self._run_whole(instance, _FIRST_LOG * self._logs, work_limit)
        length = int(image.memory[m.LOGGED])
        if length > len(log) and (ending == m.DONE or self._may_be_wrong(ending)):
            ending, image, log = self._run_whole(instance, length)
        return ending, image, log[:length]

    def _may_be_wrong(self, ending: int) -> bool:
        """Whether it is a verdict on the goal that rests on rounded numbers."""
        return bool(self.domain.precision) and ending in (m.DONE, m.GOAL_UNMET)

    def _exact_cost(self, instance: Instance, log: Array) -> Number | None:
        """What the logged actions cost, if they solve the instance in exact fractions too."""
        state, failure = self._replay(instance, log)
        return state.cost if not failure and state.is_goal() else None

    def _replay(self, instance: Instance, log: Array) -> tuple[ExactState, Applied | None]:
        """Apply the logged actions in exact fractions, up to the first that is inapplicable."""
        state, words = ExactState(self.domain, instance, self._watchdog), iter(log.tolist())
        for number in words:
            action = self.domain.actions[number]
            objects = {name: Chosen(type, next(words)) for name, type in action.parameters.items()}
            next(words)  # Its rounded cost.
            if not state.apply(action, objects):
                return state, Applied(action, objects)
        return state, None

    def _run_whole(
        self, instance: Instance, log: int, work_limit: int = MAX_VALUE
    ) -> tuple[int, Image, Array]:
        """Where the memory fills up, start again with a larger one."""
        while True:
            image = self.start(instance)
            image.memory[m.WORK_LIMIT] = work_limit
            ending, words = self._execute(image, log)
            if ending != m.FULL:
                return ending, image, words
            self._spare = 2 * max(int(image.memory[m.HASH_SIZE]), self._spare, _FIRST_SPARE)

    def _execute(self, image: Image, log: int = 0) -> tuple[int, Array]:
        """Where the room is too small, go on with a larger one."""
        memory = image.memory
        snapshot = int(memory[m.STATE_END]) * self._detects
        machine = self._assembly.machine(snapshot, self._watchdog.flag, log)
        room = self._assembly.room(self._room_size)
        with _saying_how_far(memory):
            while True:
                ending = execute(machine, self._code, memory, room)
                if ending == m.HALTED and int(memory[m.LINE]) in self._needs:
                    assert image.needs
                    assert room
                    ending = image.needs.meet(machine, memory, room)
                    if ending == m.DONE:
                        continue
                if ending != m.OUT_OF_ROOM:
                    self._watchdog.check()
                    return ending, machine.log
                self._room_size *= 4
                room = self._assembly.room(self._room_size)

    def _plan(self, instance: Instance, log: Array) -> Plan:
        signatures = [
            (
                action.name_in_plans,
                [instance.objects[type] for type in action.parameters.values()],
            )
            for action in self.domain.actions
        ]
        words, actions, cost = iter(log.tolist()), [], 0
        for number in words:
            name, axes = signatures[number]
            actions.append((name, *[str(objects[next(words)]) for objects in axes]))
            cost += next(words)
        is_unit = self._problem.has_unit_costs(instance)
        return Plan(tuple(actions), self._problem.total_cost(instance, cost), is_unit)


@contextmanager
def _saying_how_far(memory: Array) -> Iterator[None]:
    try:
        yield
    except Stopped as stop:
        line, actions = current_line(memory), int(memory[m.LENGTH])
        stop.progress = f"The program was on line {line}, after {counted(actions, 'action')}."
        raise
