"""Example plans to learn from: without needless actions, and with the variant of each step."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gpcore import Instance, Problem
from gpcore.toolkit import Action, Array, Condition
from gpcore_learners.examples.planner import Atom, Planner


class Step(NamedTuple):
    """An action of a plan, and the object of each parameter.

    `variant` is the action as it was used here, with the further parameters of `exists`. `extras`
    are the variants for its conditional effects that took place.
    """

    action: Action
    objects: dict[str, str | int]
    variant: Action
    extras: tuple["Step", ...] = ()


class Teacher(Planner):
    """A planner whose plans are for one more goal, and say why each of their steps applies."""

    def __init__(self, problem: Problem, instance: Instance, stop: Array) -> None:
        super().__init__(problem, instance, stop)
        self._alike: dict[tuple[int, ...], list[int]] = {}  # The ground variants of each call.
        for number in range(len(self._task.schemas)):
            self._alike.setdefault(self._call(number), []).append(number)

    def plan(self, state: Array, goal: Atom, kept: Sequence[Atom], seed: int) -> list[Step] | None:
        """A plan without needless actions that brings a goal nearer, and ends with `kept` met.

        Each seed gives its own order to plans that weigh about the same.
        """
        if not (self.is_whole and len(state)):
            return None
        self._load(state)
        most = {goal: self._simulator.gap(*goal) - 1} | dict.fromkeys(kept, 0)
        if not (plan := self.find(state, most, seed)):
            return None
        plan = self._shortened(plan, state, most)
        return list(self._steps(plan, state))

    def _shortened(self, plan: list[int], state: Array, most: dict[Atom, int]) -> list[int]:
        """Leave out each action in turn, and with it those that no longer apply."""
        at = 0
        while at < len(plan):
            self._load(state)
            rest = [action for action in plan[:at] + plan[at + 1 :] if self._apply(action)]
            if self._meets(most):
                plan = rest
            else:
                at += 1
        return plan

    def _meets(self, most: dict[Atom, int]) -> bool:
        return all(self._simulator.gap(*goal) <= gap for goal, gap in most.items())

    def _true_facts(self) -> Array:
        return np.asarray(self._state()[self._actions.fact_cells] == self._actions.fact_values)

    def _fitting(self, action: int) -> tuple[int, list[int]]:
        """The variant of a ground action that fits the present state, and those of its effects."""
        alike, holding = self._alike[self._call(action)], self._true_facts()
        fitting = [one for one in alike if holding[self._task.preconditions[one]].all()]
        fitting = list(filter(self._meets_equalities, fitting))
        extras = [one for one in fitting if self._task.variants[one].is_effect]
        return next((one for one in fitting if one not in extras), alike[0]), extras

    def _meets_equalities(self, number: int) -> bool:
        """The relaxed task leaves out conditions such as `?from != ?to` and `?to == depot`."""
        step = self._step(number)
        for condition in step.variant.preconditions:
            match condition:
                case Condition("==" | "!=" as sign, str(name), other) if name in step.objects:
                    objects = list(self._instance.objects[step.variant.parameters[name]])
                    if isinstance(other, int):
                        is_same = objects.index(step.objects[name]) == other
                    elif isinstance(other, str) and other in step.objects:
                        is_same = step.objects[name] == step.objects[other]
                    else:
                        continue
                    if is_same != (sign == "=="):
                        return False
        return True

    def _steps(self, plan: list[int], start: Array) -> Iterator[Step]:
        """Go through a plan, and see which variants of each action fit."""
        self._load(start)
        for number in plan:
            main, extras = self._fitting(number)
            yield self._step(main)._replace(extras=tuple(map(self._step, extras)))
            schema, *positions = self._call(number)
            self._simulator.apply(schema, positions)

    def _step(self, number: int) -> Step:
        variant, schema, _ = self._task.variants[number]
        objects = [self._instance.objects[type][k] for type, k in self._task.arguments[number]]
        named = dict(zip(variant.parameters, objects, strict=True))
        return Step(self._problem.domain.actions[schema], named, variant)
