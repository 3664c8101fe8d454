"""Running a program, and saying in words how it ended."""

from collections.abc import Sequence

import numpy as np
from attrs import evolve

from gpcore.checking.explanation import (
    GOAL_UNMET,
    MAX_MISMATCHES,
    Explainer,
    MachineTester,
    exact_ending,
)
from gpcore.host.watchdog import Watchdog
from gpcore.machine.exact import Chosen
from gpcore.machine.image import Image
from gpcore.machine.kernels import layout as m
from gpcore.machine.runner import BareRunner, current_line
from gpcore.model.domain import Action
from gpcore.model.expressions import Exists
from gpcore.model.instance import Array, Instance
from gpcore.model.problem import Problem
from gpcore.model.wording import Wording
from gpcore.programs.executions import Execution, Mismatch, Outcome, Plan
from gpcore.programs.inspection import neighbours
from gpcore.programs.instructions import (
    OPEN,
    Call,
    Dec,
    Inc,
    Instruction,
    Need,
    NeedThat,
    Route,
)
from gpcore.programs.program import Program

INEXACT = "needs a number that 64 bits cannot hold exactly"
_OUTCOMES: dict[int, tuple[Outcome, str]] = {
    m.DONE: ("solved", ""),
    m.GOAL_UNMET: ("goal-unmet", GOAL_UNMET),
    m.INAPPLICABLE: ("inapplicable", "{instruction} is inapplicable: {reason}"),
    m.LOOPING: ("infinite-loop", "an infinite loop: the same state comes round again"),
    m.OUT_OF_STEPS: ("step-limit", "no end after {steps:,} steps (see --max-steps)"),
    m.OVERFLOW: (
        "overflow",
        "{instruction} overflows 64 bits, the limit also on the way to a result",
    ),
    m.HALTED: ("halted", "the program is undefined here"),
}


class Runner(BareRunner):
    """A program, assembled for a problem. With `plans`, solved executions carry their plan."""

    def run(self, instance: Instance) -> Execution:
        ending, image, log = self._run_logged(instance)
        memory, (outcome, cause) = image.memory, _OUTCOMES[ending]
        line, steps = current_line(memory), int(memory[m.STEPS])
        if self._may_be_wrong(ending):
            verdict = evolve(self._exact_verdict(instance, log), line=line, steps=steps)
            if verdict.solved or ending == m.DONE:
                return verdict
        if ending == m.DONE:
            plan = self._plan(instance, log) if self._plans else None
            return Execution(instance.name, outcome, line, steps, plan=plan)
        execution = Execution(instance.name, outcome, line, steps)
        instruction, wording = self.program.instructions[line], Wording(self.domain, instance)
        reason = self._why_inapplicable(instruction, image) if ending == m.INAPPLICABLE else ""
        cause = cause.format(instruction=instruction, reason=reason, steps=steps)
        if ending == m.OVERFLOW and self._problem.has_decimals:
            cause = f"{instruction} {INEXACT}"
        if ending == m.GOAL_UNMET:
            execution = evolve(execution, mismatches=self._mismatches(instance, image))
            if look_ahead := self._assembly.look_ahead:
                cause = look_ahead.why_unmet(image, self._watchdog) or cause
            if instance.conditions and not execution.mismatches:
                explainer = explainer_of(self._problem, image.now(), self._watchdog)
                try:
                    reason = explainer.why_not(instance.conditions, {})
                except OverflowError:
                    what = INEXACT if self._problem.has_decimals else "overflows 64 bits"
                    return evolve(execution, outcome="overflow", cause=f"the goal {what}")
                cause = f"{cause}: {reason}" if reason else cause
        if image.needs:
            cause = image.needs.why_not(ending) or cause
        for name, index in image.undefined_reads():
            cause += f"; {wording.cell(name, index)} was read, but is undefined"
        return evolve(execution, cause=cause)

    def _exact_verdict(self, instance: Instance, log: Array) -> Execution:
        state, failure = self._replay(instance, log)
        if failure:
            action, objects = failure
            explainer = Explainer(self.domain, instance, state)
            reason = explainer.why_not(action.preconditions + action.provisos, objects)
            cause = f"only rounding has made {action.name} applicable: {reason}"
            return Execution(instance.name, "inapplicable", 0, 0, cause)
        execution = exact_ending(self.domain, instance, state)
        if execution.solved and self._plans:
            return evolve(execution, plan=evolve(self._plan(instance, log), cost=state.cost))
        return execution

    def _why_inapplicable(self, instruction: Instruction | None, image: Image) -> str:
        match instruction:
            case Inc() | Dec():
                end = "last" if isinstance(instruction, Inc) else "first"
                return f"the pointer is on the {end} object"
            case Need() | NeedThat():
                return "a pointer has no object"
            case Route():
                return "no moves make its atom true"
            case Call(name, arguments) if not (OPEN in arguments or neighbours(instruction)):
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

    def _mismatches(self, instance: Instance, image: Image) -> tuple[Mismatch, ...]:
        found, wording = [], Wording(self.domain, instance)
        for name, cells in instance.goal.items():
            actual = image.values(name, cells)
            for k in np.flatnonzero(actual != cells.values)[:MAX_MISMATCHES]:
                index, values = cells.indices[k].tolist(), (int(cells.values[k]), int(actual[k]))
                words = wording.cell(name, index), *(wording.value(name, one) for one in values)
                expected, now = (self.domain.number(name, one) for one in values)
                found.append(Mismatch(wording.plain_cell(name, index), expected, now, words))
        return tuple(found[:MAX_MISMATCHES])


class _Prober(BareRunner):
    def plan(self, instance: Instance) -> Plan | None:
        """A test that overflows is neither true nor false."""
        ending, _, log = self._run_logged(instance)
        if ending == m.OVERFLOW:
            raise OverflowError
        return self._plan(instance, log) if ending == m.DONE else None


def explainer_of(problem: Problem, instance: Instance, watchdog: Watchdog) -> Explainer:
    def run(program: Program, probe: Problem) -> Plan | None:
        return _Prober(program, probe, watchdog, plans=True).plan(probe.instances[0])

    return Explainer(problem.domain, instance, MachineTester(problem.domain, instance, run))
