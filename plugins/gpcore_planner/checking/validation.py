"""Checking a plan step by step, on the machine, or in exact fractions where that will not do."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

from attrs import evolve

from gpcore.errors import InputError, Place, at, counted, unknown
from gpcore.host.watchdog import Watchdog
from gpcore.machine.exact import Chosen, Objects, OutOfReachError
from gpcore.model.domain import Action
from gpcore.model.expressions import Effect
from gpcore.model.instance import Instance
from gpcore.model.numbers import Number
from gpcore.model.problem import Problem
from gpcore.programs.executions import Execution, Plan, Validation
from gpcore_planner.checking.interference import Applied, Interference, Object
from gpcore_planner.checking.plan_files import PlanStep, happenings, read_plan
from gpcore_planner.checking.steppers import ExactStepper, FullError, MachineStepper, Stepper

T = TypeVar("T")
Happenings: TypeAlias = Sequence[Sequence[PlanStep]]  # Those of one time stand together.


class Reading(NamedTuple):
    """An action that a step may mean, and its objects. `misfit` says if one has another type."""

    action: Action
    objects: Objects
    misfit: str


def validate_plan(
    steps: Sequence[PlanStep], path: Place | None, problem: Problem, watchdog: Watchdog
) -> Validation:
    started, checker = time.perf_counter(), _Checker(problem, watchdog, path)
    execution, cost = checker.follow(checker.read_all(steps), _verdict)
    failures, seconds = () if execution.solved else (execution,), time.perf_counter() - started
    return Validation(
        1, failures, execution.steps, seconds, watchdog.peak_mb, cost, is_of_plan=True
    )


def checked_plan(
    steps: Iterable[Sequence[str]], problem: Problem, watchdog: Watchdog
) -> Plan | None:
    """Some steps as a plan with its cost, if they solve the problem's one instance."""
    checker = _Checker(problem, watchdog, None)
    plan = checker.read_all(_numbered(steps))
    _, cost = checker.follow(plan, _verdict)
    return None if cost is None else checker.as_plan(plan, cost)


def plan_or_fault(
    steps: Iterable[Sequence[str]], problem: Problem, watchdog: Watchdog
) -> Plan | str:
    """Like `checked_plan`, for steps that may be anything. Where they are no plan, it says why."""
    checker = _Checker(problem, watchdog, None)
    try:
        plan = checker.read_all(_numbered(steps))
    except InputError as fault:
        return fault.message
    execution, cost = checker.follow(plan, _verdict)
    return execution.cause if cost is None else checker.as_plan(plan, cost)


def state_after(
    steps: Iterable[Sequence[str]], problem: Problem, watchdog: Watchdog
) -> Instance | Execution:
    """The instance that starts where some steps lead, or else how one of them fails."""
    return state_after_file(_numbered(steps), None, None, problem, watchdog)


def state_after_file(
    steps: Sequence[PlanStep],
    most: int | None,
    path: Place | None,
    problem: Problem,
    watchdog: Watchdog,
) -> Instance | Execution:
    checker = _Checker(problem, watchdog, path)
    in_order = [step for together in checker.read_all(steps) for step in together]
    return checker.follow(happenings(in_order[:most]), _state)


def _numbered(steps: Iterable[Sequence[str]]) -> Sequence[PlanStep]:
    return read_plan(Plan(tuple(map(tuple, steps)), 0, True)) or []


def _verdict(stepper: Stepper, last: Execution) -> tuple[Execution, Number | None]:
    """How a plan ends, and its cost if it is valid."""
    if not last.solved:
        return last, None
    execution, cost = stepper.ending()
    cause = execution.cause.replace("the program ends", "the plan ends")
    execution = evolve(execution, line=last.line, steps=last.steps, cause=cause)
    return execution, cost if execution.solved else None


def _state(stepper: Stepper, last: Execution) -> Instance | Execution:
    return stepper.now() if last.solved else last


class _Checker:
    def __init__(self, problem: Problem, watchdog: Watchdog, path: Place | None) -> None:
        self._problem, self._watchdog, self._path = problem, watchdog, path
        with at(path):
            self._instance = instance = problem.only_instance()
        self._positions = {
            type: {str(name): k for k, name in enumerate(own)}
            for type, own in instance.objects.items()
        }
        self._objects = {name: name for own in self._positions.values() for name in own}
        self._objects = {name.lower(): name for name in self._objects} | self._objects
        self._readings: dict[tuple[str, ...], list[Reading]] = {}
        self._names: dict[tuple[str, ...], tuple[str, ...]] = {}
        self._actions: dict[str, list[Action]] = {}
        for action in problem.domain.actions:
            self._actions.setdefault(action.name_in_plans.lower(), []).append(action)

    def read_all(self, steps: Sequence[PlanStep]) -> Happenings:
        """For a goal with a choice, FF ends its plan with an action of its own."""
        if steps and steps[-1].words == ("REACH-GOAL",) and "reach-goal" not in self._actions:
            steps = steps[:-1]
        for step in steps:
            if step.words not in self._readings:
                with at(self._path, step.line):
                    self._read(step.words)
        return happenings(steps)

    def as_plan(self, plan: Happenings, cost: Number) -> Plan:
        """With the names spelled as the task has them."""
        steps = tuple(self._names[step.words] for together in plan for step in together)
        return Plan(steps, cost, self._problem.has_unit_costs(self._instance))

    def _read(self, words: tuple[str, ...]) -> None:
        """A step has several readings where actions share a name.

        Letter case matters only if it must.
        """
        name, *given = (part for word in words for part in self._parts(word))
        if name.lower() not in self._actions:
            raise unknown("action", name, self._actions)
        namesakes = self._actions[name.lower()]
        namesakes = [a for a in namesakes if a.name_in_plans == name] or namesakes
        if not (fitting := [one for one in namesakes if len(one.parameters) == len(given)]):
            count = len(namesakes[0].parameters)
            raise InputError(f"{name!r} takes {counted(count, 'argument')}, not {len(given)}")
        objects = list(map(self._object, given))
        self._readings[words] = [self._reading(action, objects) for action in fitting]
        self._names[words] = (fitting[0].name_in_plans, *objects)

    def follow(self, plan: Happenings, finish: Callable[[Stepper, Execution], T]) -> T:
        """Apply the steps. `finish` gets the stepper, and an execution: solved if all apply."""
        problem, spare = self._problem, 4 * sum(map(len, plan))
        used = {id(one.action): one.action for own in self._readings.values() for one in own}
        has_company = any(len(together) > 1 for together in plan)
        while not (problem.domain.precision or problem.domain.recursive):
            machine = MachineStepper(problem, [*used.values()], self._watchdog, spare, has_company)
            try:
                return finish(machine, self._run(plan, machine))
            except FullError:
                spare = 2 * spare + 4096
            except OverflowError:
                break
        exact = ExactStepper(problem, self._watchdog)
        return finish(exact, self._run(plan, exact))

    def _run(self, plan: Happenings, stepper: Stepper) -> Execution:
        count = line = 0
        for together in plan:
            if len(together) > 1 and (failure := self._clash(together, stepper, count)):
                return failure
            for step in together:
                count, line = count + 1, step.line
                if reason := self._apply(step, count, stepper):
                    return self._failure(step, count, f"is inapplicable: {reason}")
        return Execution(self._instance.name, "solved", line, count)

    def _apply(self, step: PlanStep, count: int, stepper: Stepper) -> str:
        """Apply the step's first reading that is applicable, or say why there is none."""
        readings = self._readings[step.words]
        try:
            for action, objects, misfit in readings:
                if not misfit and stepper.apply(action, objects):
                    return ""
        except OutOfReachError as error:
            cause = f"there is no verdict: at step {count}, {step}, {error.message}"
            raise OutOfReachError(cause, self._instance.name) from None
        action, objects, misfit = readings[0]
        reason = misfit or stepper.explainer().why_not(
            action.preconditions + action.provisos, objects
        )
        return reason or "an effect needs an object that is not there"

    def _clash(self, steps: Sequence[PlanStep], stepper: Stepper, done: int) -> Execution | None:
        """Steps that have a wrong object fail by themselves."""
        applied, objects = [], self._instance.objects
        for step in steps:
            readings = [one for one in self._readings[step.words] if not one.misfit]
            if not readings:
                return None
            possible = (r for r in readings if stepper.takes_place(r.action, None, r.objects))
            action, chosen, _ = next(possible, readings[0])
            named = {name: objects[type][position] for name, (type, position) in chosen.items()}
            applied.append(Applied(str(step), action, named))

        def takes_place(action: Action, effect: Effect, named: Mapping[str, Object]) -> bool:
            types = {**action.parameters, **dict(effect.variables)}
            chosen = {n: Chosen(t, self._positions[t][str(named[n])]) for n, t in types.items()}
            return stepper.takes_place(action, effect, chosen)

        interference = Interference(self._problem.domain, self._instance, takes_place)
        if (clash := interference.among(applied)) is None:
            return None
        number, how = clash
        what = f"interferes with another at time {steps[number].time}: {how}"
        return self._failure(steps[number], done + number + 1, what)

    def _failure(self, step: PlanStep, count: int, what: str) -> Execution:
        cause = f"step {count}, {step}, {what}"
        return Execution(self._instance.name, "inapplicable", step.line, count, cause)

    def _parts(self, word: str) -> list[str]:
        """A comma parts two words, unless an object or an action has one in its name."""
        is_known = word.lower() in self._objects or word.lower() in self._actions
        return [word] if is_known else list(filter(None, word.split(",")))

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
