"""Why conditions do not hold in a state, down to the atoms that are at fault."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from attrs import evolve

from gpcore.model.domain import Action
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
from gpcore.programs.executions import Plan
from gpcore.programs.instructions import OPEN, Call, End
from gpcore.programs.program import Program


class Chosen(NamedTuple):
    """The object that a name stands for."""

    type: str
    position: int


Objects: TypeAlias = Mapping[str, Chosen]


class Explainer:
    """It explains the start of an instance. The machine does all testing, by way of `run`."""

    def __init__(
        self, problem: Problem, instance: Instance, run: Callable[[Program, Problem], Plan | None]
    ) -> None:
        self._domain, self._run = problem.domain, run
        self._wording = Wording(problem.domain, instance)
        self._instance = evolve(instance, goal={}, conditions=(), counts_costs=True)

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

    def _find(
        self, variables: Variables, conditions: Sequence[Condition], objects: Objects
    ) -> Objects | None:
        """The first objects for some variables that meet the conditions."""
        plan = self._probe(variables, conditions, 0, objects)
        if plan is None:
            return None
        pairs = zip(variables, plan.actions[0][1:], strict=False)
        return {
            name: Chosen(type, list(map(str, self._instance.objects[type])).index(found))
            for (name, type), found in pairs
        }

    def _value(self, cell: Expression, objects: Objects) -> Number | None:
        plan = self._probe((), (), cell, objects)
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
        domain = evolve(self._domain, actions=(action,), cost_scale=scale)
        return self._run(program, Problem(domain, [self._instance]))
