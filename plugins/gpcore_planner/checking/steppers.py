"""Two ways to apply the steps of a plan: quickly on the machine, and in exact fractions."""

from collections.abc import Sequence
from typing import Protocol

from attrs import evolve

from gpcore.checking.explanation import Explainer, exact_ending
from gpcore.checking.runner import Runner, explainer_of
from gpcore.host.watchdog import Watchdog
from gpcore.machine.exact import Objects
from gpcore.machine.kernels import layout as m
from gpcore.model.domain import Action
from gpcore.model.expressions import Effect
from gpcore.model.instance import Instance
from gpcore.model.numbers import Number
from gpcore.model.problem import Problem
from gpcore.programs.executions import Execution
from gpcore.programs.instructions import End
from gpcore.programs.program import Program
from gpcore_ground import Simulator
from gpcore_planner.checking.whole_states import WholeState


class Stepper(Protocol):
    """The state of a problem's one instance. Each method may raise an OverflowError."""

    def apply(self, action: Action, objects: Objects) -> bool:
        """Apply an action, if it is applicable."""

    def takes_place(self, action: Action, effect: Effect | None, objects: Objects) -> bool:
        """Whether an effect would take place now, or without one, the action."""

    def explainer(self) -> Explainer: ...

    def ending(self) -> tuple[Execution, Number]:
        """Whether the goal holds now, and the cost so far."""

    def now(self) -> Instance:
        """The instance that starts here, with the cost so far."""


class FullError(Exception):
    """The machine's memory needs more spare entries."""


class MachineStepper:
    """It knows only the `used` actions, and needs `tests` for `takes_place`."""

    def __init__(
        self, problem: Problem, used: Sequence[Action], watchdog: Watchdog, spare: int, tests: bool
    ) -> None:
        self._problem, self._watchdog = problem, watchdog
        actions: dict[object, Action] = {id(action): action for action in used}
        for action in used if tests else ():
            actions[id(action), None] = evolve(action, effects=(), cost=0, sets_flags=False)
            for effect in action.effects:
                parameters = {**action.parameters, **dict(effect.variables)}
                actions[id(action), effect] = Action("test", parameters, effect.conditions, cost=0)
        self._numbers = {key: number for number, key in enumerate(actions)}
        own = evolve(problem, domain=evolve(problem.domain, actions=tuple(actions.values())))
        self._simulator = Simulator(own, own.instances[0], watchdog.flag, spare, costs=True)
        self._image = self._simulator.image

    def apply(self, action: Action, objects: Objects) -> bool:
        return self._succeeds(id(action), objects)

    def takes_place(self, action: Action, effect: Effect | None, objects: Objects) -> bool:
        spent = self._image.memory[m.SPENT]  # Without a metric, even a test counts as 1.
        holds = self._succeeds((id(action), effect), objects)
        self._image.memory[m.SPENT] = spent
        return holds

    def explainer(self) -> Explainer:
        return explainer_of(self._problem, self._image.now(), self._watchdog)

    def ending(self) -> tuple[Execution, Number]:
        last = self._image.now()
        alone = evolve(self._problem, instances=[last])
        execution = Runner(Program([End()]), alone, self._watchdog).run(last)
        if execution.outcome == "overflow":
            raise OverflowError
        return execution, alone.total_cost(last, int(self._image.memory[m.SPENT]))

    def now(self) -> Instance:
        last = self._image.now()
        return evolve(
            last, initial_cost=self._problem.total_cost(last, int(self._image.memory[m.SPENT]))
        )

    def _succeeds(self, key: object, objects: Objects) -> bool:
        positions = [one.position for one in objects.values()]
        outcome = self._simulator.outcome(self._numbers[key], positions)
        self._watchdog.check()
        if outcome == m.FULL:
            raise FullError
        if outcome == m.OVERFLOW:
            raise OverflowError
        return outcome == m.DONE


class ExactStepper:
    def __init__(self, problem: Problem, watchdog: Watchdog) -> None:
        self._domain, (self._instance,) = problem.domain, problem.instances
        self._state = WholeState(self._domain, self._instance, watchdog)

    def apply(self, action: Action, objects: Objects) -> bool:
        return self._state.apply(action, objects)

    def takes_place(self, action: Action, effect: Effect | None, objects: Objects) -> bool:
        conditions = effect.conditions if effect else action.preconditions + action.provisos
        return self._state.find((), conditions, objects) is not None

    def explainer(self) -> Explainer:
        return Explainer(self._domain, self._instance, self._state)

    def ending(self) -> tuple[Execution, Number]:
        return exact_ending(self._domain, self._instance, self._state), self._state.cost

    def now(self) -> Instance:
        return self._state.now()
