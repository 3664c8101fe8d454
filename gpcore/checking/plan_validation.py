"""Checking a plan step by step, on the machine that runs programs."""

import time
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from attrs import evolve

from gpcore.checking.explanation import Chosen
from gpcore.checking.interference import Applied, Interference, Object
from gpcore.checking.runner import INEXACT, Runner, explainer_of
from gpcore.checking.validation import refuse_inexact
from gpcore.errors import InputError, Place, at, counted, unknown
from gpcore.host.watchdog import Watchdog
from gpcore.machine.kernels import layout as m
from gpcore.machine.simulator import Simulator
from gpcore.model.domain import Action
from gpcore.model.expressions import Effect
from gpcore.model.instance import Instance
from gpcore.model.numbers import exact
from gpcore.model.problem import Problem
from gpcore.programs.executions import Execution, Outcome, Plan, Validation
from gpcore.programs.instructions import End
from gpcore.programs.plan_files import PlanStep, happenings
from gpcore.programs.program import Program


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
    if steps and checker.is_ffs_last_word(steps[-1]):
        steps = steps[:-1]
    for step in steps:
        with at(path, step.line):
            checker.read(step.words)
    while (ending := checker.run(happenings(steps), spare)) is None:
        spare = 2 * spare + 4096
    execution, cost = ending
    failures = () if execution.solved else (execution,)
    refuse_inexact(failures, problem)
    seconds = time.perf_counter() - started
    return Validation(
        1,
        failures,
        execution.steps,
        seconds,
        watchdog.peak_mb,
        None if failures else exact(cost, problem.domain.cost_scale),
        is_of_plan=True,
    )


def checked_plan(
    steps: Iterable[Sequence[str]], problem: Problem, watchdog: Watchdog
) -> Plan | None:
    """Some steps as a plan with its cost, if they solve the problem's one instance."""
    actions = tuple(map(tuple, steps))
    numbered = [PlanStep(words, line) for line, words in enumerate(actions, 1)]
    cost = validate_plan(numbered, None, problem, watchdog).cost
    has_costs = any(action.cost is not None for action in problem.domain.actions)
    is_unit = not (has_costs and problem.instances[0].counts_costs)
    return None if cost is None else Plan(actions, cost, is_unit)


class _Stepper:
    """A simulator for some actions. With `tests`, it can also ask about them and change nothing."""

    def __init__(
        self, problem: Problem, used: list[Action], watchdog: Watchdog, spare: int, tests: bool
    ) -> None:
        actions: dict[object, Action] = {id(action): action for action in used}
        for action in used if tests else ():
            actions[id(action), None] = evolve(action, effects=(), cost=0, sets_flags=False)
            for effect in action.effects:
                parameters = {**action.parameters, **dict(effect.variables)}
                actions[id(action), effect] = Action("test", parameters, effect.conditions, cost=0)
        self._numbers = {key: number for number, key in enumerate(actions)}
        own = evolve(problem, domain=evolve(problem.domain, actions=tuple(actions.values())))
        self._simulator = Simulator(own, own.instances[0], watchdog.flag, spare, costs=True)
        self.image = self._simulator.image

    def apply(self, readings: Sequence[Reading]) -> int:
        """Apply the first reading that is applicable, and say how that ended."""
        for action, objects, misfit in readings:
            if not misfit:
                positions = [one.position for one in objects.values()]
                outcome = self._simulator.outcome(self._numbers[id(action)], positions)
                if outcome != m.INAPPLICABLE:
                    return outcome
        return m.INAPPLICABLE

    def is_applicable(self, reading: Reading) -> bool:
        positions = [one.position for one in reading.objects.values()]
        return self.takes_place(reading.action, None, positions)

    def takes_place(self, action: Action, effect: Effect | None, positions: Sequence[int]) -> bool:
        """Whether an effect would take place now, or without one, the action."""
        spent = self.image.memory[m.SPENT]  # Without a metric, even a test counts as 1.
        holds = self._simulator.apply(self._numbers[id(action), effect], positions)
        self.image.memory[m.SPENT] = spent
        return holds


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
        self._readings: dict[tuple[str, ...], list[Reading]] = {}
        self._actions: dict[str, list[Action]] = {}
        for action in problem.domain.actions:
            self._actions.setdefault((action.alias or action.name).lower(), []).append(action)

    def is_ffs_last_word(self, step: PlanStep) -> bool:
        """For a goal with a choice, FF ends its plan with an action of its own."""
        return step.words == ("REACH-GOAL",) and "reach-goal" not in self._actions

    def read(self, words: tuple[str, ...]) -> None:
        """A step has several readings where actions share a name.

        Letter case matters only if it must.
        """
        name, *given = words
        if name.lower() not in self._actions:
            raise unknown("action", name, self._actions)
        namesakes = self._actions[name.lower()]
        namesakes = [a for a in namesakes if (a.alias or a.name) == name] or namesakes
        if not (fitting := [one for one in namesakes if len(one.parameters) == len(given)]):
            count = len(namesakes[0].parameters)
            raise InputError(f"{name!r} takes {counted(count, 'argument')}, not {len(given)}")
        objects = list(map(self._object, given))
        self._readings[words] = [self._reading(action, objects) for action in fitting]

    def run(self, plan: Sequence[Sequence[PlanStep]], spare: int) -> tuple[Execution, int] | None:
        """The verdict and the cost, or None if the memory needs more `spare` entries."""
        used = {id(one.action): one.action for own in self._readings.values() for one in own}
        has_company = any(len(together) > 1 for together in plan)
        stepper = _Stepper(self._problem, list(used.values()), self._watchdog, spare, has_company)
        done: list[PlanStep] = []
        for together in plan:
            if len(together) > 1 and (failure := self._clash(together, stepper, len(done))):
                return failure, 0
            for step in together:
                done.append(step)
                outcome = stepper.apply(self._readings[step.words])
                self._watchdog.check()
                if outcome == m.FULL:
                    return None
                if outcome == m.OVERFLOW:
                    what = INEXACT if self._problem.has_decimals else "overflows 64 bits"
                    return self._failure(step, len(done), "overflow", what), 0
                if outcome != m.DONE:
                    reason = self._why_not(self._readings[step.words][0], stepper.image.now())
                    return self._failure(
                        step, len(done), "inapplicable", f"is inapplicable: {reason}"
                    ), 0
        return self._at_the_end(done, stepper.image.now()), int(stepper.image.memory[m.SPENT])

    def _clash(self, steps: Sequence[PlanStep], stepper: "_Stepper", done: int) -> Execution | None:
        """Steps that have a wrong object fail by themselves."""
        applied, objects = [], self._instance.objects
        for step in steps:
            readings = [one for one in self._readings[step.words] if not one.misfit]
            if not readings:
                return None
            action, chosen, _ = next(filter(stepper.is_applicable, readings), readings[0])
            named = {name: objects[type][position] for name, (type, position) in chosen.items()}
            applied.append(Applied(str(step), action, named))

        def takes_place(action: Action, effect: Effect, named: Mapping[str, Object]) -> bool:
            types = {**action.parameters, **dict(effect.variables)}
            positions = [self._positions[type][str(named[name])] for name, type in types.items()]
            self._watchdog.check()
            return stepper.takes_place(action, effect, positions)

        interference = Interference(self._problem.domain, self._instance, takes_place)
        if (clash := interference.among(applied)) is None:
            return None
        number, how = clash
        what = f"interferes with another at time {steps[number].time}: {how}"
        return self._failure(steps[number], done + number + 1, "inapplicable", what)

    def _failure(self, step: PlanStep, count: int, kind: Outcome, what: str) -> Execution:
        cause = f"step {count}, {step}, {what}"
        return Execution(self._instance.name, kind, step.line, count, cause)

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
