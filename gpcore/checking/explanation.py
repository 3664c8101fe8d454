"""Why conditions do not hold in a state, down to the atoms that are at fault."""

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Protocol

from attrs import evolve

from gpcore.machine.exact import Chosen, ExactState, Objects
from gpcore.model.domain import Action, Domain
from gpcore.model.expressions import (
    APART,
    DEFINED,
    Condition,
    Exists,
    Expression,
    Read,
    Variables,
    definedness,
    names,
)
from gpcore.model.instance import Instance
from gpcore.model.logic import negation
from gpcore.model.numbers import Number
from gpcore.model.problem import Problem
from gpcore.model.wording import Wording, as_written
from gpcore.programs.executions import Execution, Mismatch, Plan
from gpcore.programs.instructions import OPEN, Call, End
from gpcore.programs.program import Program

GOAL_UNMET = "the program ends, but the goal does not hold"
MAX_MISMATCHES = 10


class Tester(Protocol):
    """A state that can be asked: an `ExactState`, or a `MachineTester`."""

    def find(
        self, variables: Variables, conditions: Sequence[Condition], objects: Objects
    ) -> Objects | None:
        """The first objects for some variables that meet the conditions."""

    def value(self, expression: Expression, objects: Objects) -> Number | None: ...


def exact_ending(domain: Domain, instance: Instance, state: ExactState) -> Execution:
    """Whether the goal holds in a state, and why not. The caller knows the line and the steps."""
    if state.is_goal():
        return Execution(instance.name, "solved", 0, 0)
    wording, mismatches, cause = Wording(domain, instance), [], GOAL_UNMET
    for (name, index), expected, actual in islice(state.mismatches(), MAX_MISMATCHES):
        values = (wording.number(name, one) for one in (expected, actual))
        words = wording.cell(name, index), *values
        mismatches.append(Mismatch(wording.plain_cell(name, index), expected, actual, words))
    if not mismatches:
        reason = Explainer(domain, instance, state).why_not(instance.conditions, {})
        cause += f": {reason}"
    return Execution(instance.name, "goal-unmet", 0, 0, cause, tuple(mismatches))


class Explainer:
    def __init__(self, domain: Domain, instance: Instance, tester: Tester) -> None:
        self._instance, self._wording = instance, Wording(domain, instance)
        self._find, self._value = tester.find, tester.value

    def why_not(self, conditions: Sequence[Condition], objects: Objects) -> str:
        """What is wrong with the first of some conditions that fails. It is empty if none does."""
        while len(conditions) > 1:
            first, second = conditions[: len(conditions) // 2], conditions[len(conditions) // 2 :]
            conditions = second if self._holds(first, objects) else first
        if self._holds(conditions, objects):
            return ""
        match condition := conditions[0]:
            case Condition("!=", Exists((), inner), 0):
                return self.why_not(inner, objects)
            case Condition("!=", Exists(variables, inner), 0):
                return self._why_none(variables, inner, objects)
            case Condition("==", Exists((), (proviso,)), 0) if proviso.is_proviso:
                return ""  # That a cell has a value is no news.
            case Condition("==", Exists(variables, inner), 0):
                return self._counterexample(variables, inner, objects)
        return self._atom_at_fault(condition, objects)

    def _counterexample(
        self, variables: Variables, conditions: Sequence[Condition], objects: Objects
    ) -> str:
        found = self._find(variables, conditions, objects) or {}
        reasons = [self.why_not(negation([one]), {**objects, **found}) for one in conditions]
        reason = " and ".join(dict.fromkeys(filter(None, reasons))) or "it can never hold"
        return f"{self._choice(found)}{reason}"

    def _why_none(
        self, variables: Variables, conditions: Sequence[Condition], objects: Objects
    ) -> str:
        """Show the objects that get furthest through the conditions."""
        wanted = ", ".join(f"{as_written(name)} - {type}" for name, type in variables)
        for count in reversed(range(len(conditions))):
            if found := self._find(variables, conditions[:count], objects):
                reason = self.why_not(conditions, {**objects, **found})
                return f"no {wanted} will do ({self._choice(found)}{reason})"
        return f"there is no {wanted}"

    def _atom_at_fault(self, condition: Condition, objects: Objects) -> str:
        cells = [one.left for one in definedness(condition) if condition.operator != APART]
        for cell in cells:
            if not self._holds([Condition(DEFINED, cell, 0)], objects):
                return f"{self._text(cell, objects)} is undefined"
        left, right = (self._text(side, objects) for side in (condition.left, condition.right))
        if condition.operator == APART:
            return f"two effects on {left} conflict"
        match condition:
            case Condition("==" | "!=", Read(name), 0) if self._wording.is_atom(name):
                return f"{left} is {'true' if condition.operator == '==' else 'false'}"
        values = [f"{self._text(c, objects)} is {self._value(c, objects)}" for c in cells]
        reason = f"{left} {condition.operator} {right} does not hold"
        return f"{reason}, as {' and '.join(values)}" if values else reason

    def _choice(self, found: Objects) -> str:
        pairs = ", ".join(f"{as_written(name)} = {self._text(name, found)}" for name in found)
        return f"with {pairs}, " if found else ""

    def _text(self, expression: Expression, objects: Objects) -> str:
        """An expression with objects in place of its names."""
        names = {
            name: str(self._instance.objects[type][position])
            for name, (type, position) in objects.items()
        }
        return self._wording.expression(expression, names)

    def _holds(self, conditions: Sequence[Condition], objects: Objects) -> bool:
        return self._find((), conditions, objects) is not None


class MachineTester:
    """It tests the start of an instance by little programs, which it gives to `run`."""

    def __init__(
        self, domain: Domain, instance: Instance, run: Callable[[Program, Problem], Plan | None]
    ) -> None:
        self._domain, self._run = domain, run
        self._instance = evolve(instance, goal={}, conditions=(), counts_costs=True, initial_cost=0)

    def find(
        self, variables: Variables, conditions: Sequence[Condition], objects: Objects
    ) -> Objects | None:
        plan = self._probe(variables, conditions, 0, objects)
        if plan is None:
            return None
        pairs = zip(variables, plan.actions[0][1:], strict=False)
        return {
            name: Chosen(type, list(map(str, self._instance.objects[type])).index(found))
            for (name, type), found in pairs
        }

    def value(self, expression: Expression, objects: Objects) -> Number | None:
        plan = self._probe((), (), expression, objects)
        return plan.cost if plan else None

    def _probe(
        self,
        variables: Variables,
        conditions: Sequence[Condition],
        cost: Expression,
        objects: Objects,
    ) -> Plan | None:
        """Apply an action that has the conditions as its preconditions."""
        used = set(names(*conditions, cost)) - dict(variables).keys()
        given = {name: own for name, own in objects.items() if name in used}
        parameters = dict(variables) | {name: own.type for name, own in given.items()}
        pins = [Condition("==", name, own.position) for name, own in given.items()]
        defined = definedness(*(one for one in conditions if one.operator != APART))
        action = Action(
            "probe", parameters, (*pins, *conditions), cost=cost, provisos=tuple(defined)
        )
        program = Program([Call("probe", (OPEN,) * len(parameters)), End()], rule="fail")
        scale = self._domain.scale(cost.variable) if isinstance(cost, Read) else 1
        domain = evolve(self._domain, actions=(action,), cost_scale=scale, precision=0)
        return self._run(program, Problem(domain, [self._instance]))
