"""Checking a plan step by step, on the machine that runs programs."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from attrs import evolve

from gpcore.errors import InputError, Place, at, unknown
from gpcore.machine import layout as m
from gpcore.machine.executions import Execution, Outcome, Validation
from gpcore.machine.explanation import Chosen
from gpcore.machine.instructions import End
from gpcore.machine.plan_files import PlanStep
from gpcore.machine.program import Program
from gpcore.machine.runner import Runner, explainer_of
from gpcore.machine.simulator import Simulator
from gpcore.model.domain import Action
from gpcore.model.instance import Instance
from gpcore.model.problem import Problem
from gpcore.watchdog import Watchdog


class Reading(NamedTuple):
    """An action that a step may mean, and its objects. `misfit` says if one has another type."""

    action: Action
    objects: dict[str, Chosen]
    misfit: str


def validate_plan(
    steps: Sequence[PlanStep], path: Place | None, problem: Problem, watchdog: Watchdog
) -> Validation:
    if len(problem.instances) > 1:
        count = len(problem.instances)
        raise InputError(
            f"a plan is for one problem, but the source holds {count:,}: name one", path
        )
    started, checker, spare = time.perf_counter(), _Checker(problem, watchdog), 4 * len(steps)
    readings = []
    for step in steps:
        with at(path, step.line):
            readings.append(checker.readings(step.words))
    while (ending := checker.run(steps, readings, spare)) is None:
        spare = 2 * spare + 4096
    execution, cost = ending
    failures = () if execution.solved else (execution,)
    seconds = time.perf_counter() - started
    return Validation(
        1,
        failures,
        execution.steps,
        seconds,
        watchdog.peak_mb,
        None if failures else cost,
        is_of_plan=True,
    )


class _Checker:
    def __init__(self, problem: Problem, watchdog: Watchdog) -> None:
        self._problem, self._watchdog = problem, watchdog
        self._instance = instance = problem.instances[0]
        self._positions = {
            type: {str(name): k for k, name in enumerate(own)}
            for type, own in instance.objects.items()
        }
        self._objects = {name: name for own in self._positions.values() for name in own}
        self._objects = {name.lower(): name for name in self._objects} | self._objects
        self._actions: dict[str, list[Action]] = {}
        for action in problem.domain.actions:
            self._actions.setdefault((action.alias or action.name).lower(), []).append(action)

    def readings(self, words: Sequence[str]) -> list[Reading]:
        """A step has several where actions share a name. Letter case matters only if it must."""
        name, *given = words
        if name.lower() not in self._actions:
            raise unknown("action", name, self._actions)
        namesakes = self._actions[name.lower()]
        namesakes = [a for a in namesakes if (a.alias or a.name) == name] or namesakes
        if not (fitting := [one for one in namesakes if len(one.parameters) == len(given)]):
            count = len(namesakes[0].parameters)
            raise InputError(f"{name!r} takes {count} argument(s), not {len(given)}")
        objects = list(map(self._object, given))
        return [self._reading(action, objects) for action in fitting]

    def run(
        self, steps: Sequence[PlanStep], readings: Sequence[list[Reading]], spare: int
    ) -> tuple[Execution, int] | None:
        """The verdict and the cost, or None if the memory needs more `spare` entries."""
        used = {id(one.action): one.action for own in readings for one in own}
        numbers = {key: number for number, key in enumerate(used)}
        problem = evolve(
            self._problem, domain=evolve(self._problem.domain, actions=tuple(used.values()))
        )
        simulator = Simulator(problem, self._instance, self._watchdog.flag, spare, costs=True)
        for count, (step, own) in enumerate(zip(steps, readings, strict=True), 1):
            outcome = m.INAPPLICABLE
            for action, objects, misfit in own:
                if outcome == m.INAPPLICABLE and not misfit:
                    positions = [one.position for one in objects.values()]
                    outcome = simulator.outcome(numbers[id(action)], positions)
            self._watchdog.check()
            if outcome == m.FULL:
                return None
            if outcome != m.DONE:
                kind: Outcome = "overflow" if outcome == m.OVERFLOW else "inapplicable"
                what = "overflows 64 bits"
                if kind == "inapplicable":
                    what = f"is inapplicable: {self._why_not(own[0], simulator.image.now())}"
                cause = f"step {count}, {step}, {what}"
                return Execution(self._instance.name, kind, step.line, count, cause), 0
        return self._at_the_end(steps, simulator.image.now()), int(simulator.image.memory[m.SPENT])

    def _at_the_end(self, steps: Sequence[PlanStep], last: Instance) -> Execution:
        alone = evolve(self._problem, instances=[last])
        execution = Runner(Program([End()]), alone, self._watchdog).run(last)
        cause = execution.cause.replace("the program ends", "the plan ends")
        return evolve(execution, line=steps[-1].line if steps else 0, steps=len(steps), cause=cause)

    def _why_not(self, reading: Reading, state: Instance) -> str:
        conditions = reading.action.preconditions + reading.action.provisos
        explainer = explainer_of(self._problem, state, self._watchdog)
        return reading.misfit or explainer.why_not(conditions, reading.objects)

    def _object(self, word: str) -> str:
        if (name := self._objects.get(word) or self._objects.get(word.lower())) is None:
            raise unknown("object", word, self._objects)
        return name

    def _reading(self, action: Action, names: Sequence[str]) -> Reading:
        objects = {}
        for (parameter, type), name in zip(action.parameters.items(), names, strict=True):
            if name not in self._positions[type]:
                return Reading(action, {}, f"{name} is not of the type {type}")
            objects[parameter] = Chosen(type, self._positions[type][name])
        return Reading(action, objects, "")
