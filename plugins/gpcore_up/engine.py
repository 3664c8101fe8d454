"""The engine: it plans as `gpcore.plan` does, with a program if it has one or can learn one."""

import re
import time
import warnings
from collections.abc import Sequence
from typing import IO, Any

from unified_planning import engines
from unified_planning.engines import LogLevel, LogMessage, PlanGenerationResult
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.model import ProblemKind
from unified_planning.plans import ActionInstance, SequentialPlan

import gpcore
from gpcore.model.domain import spelled

_FEATURES = """
    ACTION_BASED FLAT_TYPING HIERARCHICAL_TYPING EQUALITIES
    NEGATIVE_CONDITIONS DISJUNCTIVE_CONDITIONS EXISTENTIAL_CONDITIONS UNIVERSAL_CONDITIONS
    CONDITIONAL_EFFECTS FORALL_EFFECTS INCREASE_EFFECTS DECREASE_EFFECTS
    STATIC_FLUENTS_IN_BOOLEAN_ASSIGNMENTS FLUENTS_IN_BOOLEAN_ASSIGNMENTS
    STATIC_FLUENTS_IN_NUMERIC_ASSIGNMENTS FLUENTS_IN_NUMERIC_ASSIGNMENTS
    INT_FLUENTS REAL_FLUENTS SIMPLE_NUMERIC_PLANNING GENERAL_NUMERIC_PLANNING
    UNDEFINED_INITIAL_NUMERIC
    PLAN_LENGTH ACTIONS_COST INT_NUMBERS_IN_ACTIONS_COST REAL_NUMBERS_IN_ACTIONS_COST
    STATIC_FLUENTS_IN_ACTIONS_COST FLUENTS_IN_ACTIONS_COST
""".split()  # noqa: SIM905
_OPTIONS_OF_PLAN = {"preset", "seed", "time_limit", "memory_limit", "jobs", "debug", "on_progress"}
_ONLY_OF_PLAN = {"planner", "no_program"}
_STOPS = {"time limit": Status.TIMEOUT, "memory limit": Status.MEMOUT}


class Engine(engines.Engine, engines.mixins.OneshotPlannerMixin):  # type: ignore[misc]
    """It takes a `program`, or `training` problems with `options` for `gpcore.solve`.

    A program that is learned from those is kept in `program`. With neither, it treats each
    problem as `gpcore.plan` does.
    """

    def __init__(self, program: Any = None, training: Sequence[Any] = (), **options: Any) -> None:
        engines.Engine.__init__(self)
        engines.mixins.OneshotPlannerMixin.__init__(self)
        self._plugins = options.pop("plugins", None) or gpcore.Plugins()
        self.program = program and gpcore.load_program(program, plugins=self._plugins)
        self._training, self._options = training, options

    @property
    def name(self) -> str:
        return "gpcore"

    @staticmethod
    def supported_kind() -> Any:
        return ProblemKind(_FEATURES, version=3)

    @staticmethod
    def supports(problem_kind: Any) -> bool:
        return bool(problem_kind <= Engine.supported_kind())

    @staticmethod
    def satisfies(optimality_guarantee: Any) -> bool:
        return bool(optimality_guarantee == engines.OptimalityGuarantee.SATISFICING)

    def _solve(
        self,
        problem: Any,
        heuristic: Any = None,
        timeout: float | None = None,
        output_stream: IO[str] | None = None,
    ) -> Any:
        if heuristic is not None:
            warnings.warn("gpcore does not use the heuristic that it is given", stacklevel=3)
        started = time.perf_counter()
        try:
            if timeout is not None and timeout <= 0:
                raise gpcore.Stopped("time limit")
            with gpcore.limits(timeout):
                status, plan, words = self._plan(problem)
        except gpcore.Stopped as stop:
            if stop.reason not in _STOPS:
                raise
            status, plan, words = _STOPS[stop.reason], None, f"The {stop.reason} was reached."
        except gpcore.InputError as error:
            status, plan, words = Status.INTERNAL_ERROR, None, str(error)
        words = _without_flags(words)
        if output_stream:
            print(words, file=output_stream)
        metrics = {"engine_internal_time": str(time.perf_counter() - started)}
        return PlanGenerationResult(
            status, plan, self.name, metrics, [LogMessage(LogLevel.INFO, words)]
        )

    def _plan(self, problem: Any) -> tuple[Any, Any, str]:
        try:
            task = gpcore.load(problem, plugins=self._plugins)
        except gpcore.InputError as error:
            return Status.UNSUPPORTED_PROBLEM, None, str(error)
        own = {name: value for name, value in self._options.items() if name in _ONLY_OF_PLAN}
        options = {name: value for name, value in self._options.items() if name not in own}
        program = self.program
        if not program and (self._training or options.keys() - _OPTIONS_OF_PLAN):
            result = gpcore.solve(self._training or task, plugins=self._plugins, **options)
            if not (program := result.program):
                return _failed(result)
            self.program = program if self._training else None
        own |= {name: value for name, value in options.items() if name in _OPTIONS_OF_PLAN}
        found = gpcore.plan(
            task, program=program or None, wait_for_program=False, plugins=self._plugins, **own
        )
        words = "\n".join([str(found), *found.notes])
        return _solved(found.plan, problem, words) if found.plan else _failed(found)


def _solved(plan: gpcore.Plan, problem: Any, words: str) -> tuple[Any, Any, str]:
    objects = {spelled(one.name): one for one in problem.all_objects}
    objects |= {one.name: one for one in problem.all_objects}
    steps = [
        ActionInstance(problem.action(name), [objects[one] for one in arguments])
        for name, *arguments in plan.actions
    ]
    return Status.SOLVED_SATISFICING, SequentialPlan(steps, problem.environment), words


def _failed(result: gpcore.Result | gpcore.PlanResult) -> tuple[Any, None, str]:
    if result.status == "interrupted":
        raise KeyboardInterrupt
    notes = "\n".join(result.notes)
    if result.status == "unsolvable":
        notes = f"There is no plan.\n{notes}"
    stops = [status for reason, status in _STOPS.items() if reason in notes.partition("\n")[0]]
    return [*stops, Status.UNSOLVABLE_INCOMPLETELY][0], None, notes


def _without_flags(notes: str) -> str:
    """The notes, one a line, without their advice on the command line, which is of no use here."""
    lines = re.sub(r" \((?:see )?--[^()]*\)", "", notes).split("\n")
    return " ".join(line for line in lines if not re.search(r"(?<!\S)--[a-z]", line))
