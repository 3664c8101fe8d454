"""Finding a plan for one task: by a program if one is found, and else by a planner."""

from collections.abc import Callable, Iterator

from attrs import evolve

from gpcore import Stopped
from gpcore.extending.components import Choice
from gpcore.programs.executions import Plan
from gpcore.programs.program import Program
from gpcore.solving.driver import Driver
from gpcore.solving.request import Request
from gpcore.solving.result import PlanResult, Result, stopped
from gpcore.solving.summary import DOUBT
from gpcore.solving.turns import Turns

_FIRST_EFFORT, _MOST_EFFORT = 0.25, 256
_WORK_PER_EFFORT = 100_000_000  # The search for a program does so much before the planners' turn.
_MORE_WORK = 400_000_000  # For a program, or a better one, once there is a plan.


def find_plan(
    request: Request, preset: Choice, driver: Driver, on_plan: Callable[[Plan], None] | None
) -> PlanResult:
    """What `gpcore.plan` does once it has loaded the task."""
    request.problem.only_instance()
    request, watchdog = evolve(request, plans={}), request.engine.watchdog
    fallback = Fallback(request, on_plan, driver.on_program)
    driver = evolve(driver, is_enough=fallback.is_enough, on_program=fallback.take)
    try:
        return fallback.conclude(driver.solve(request, preset, None))
    except Stopped as stop:
        watchdog.disarm()
        return fallback.conclude(stopped(stop.reason, watchdog.peak_mb))


class Fallback:
    """The planners. They take turns with the search for a program, with more effort each time.

    The request must keep its `plans`. `on_plan` and `on_program` are told of the best so far.
    """

    def __init__(
        self,
        request: Request,
        on_plan: Callable[[Plan], None] | None,
        on_program: Callable[[Program], None] | None,
    ) -> None:
        self._request, self._effort = request, _FIRST_EFFORT
        self._on_plan, self._on_program = on_plan, on_program
        self._own: Plan | None = None
        self._due_at, self._end_at = 0.0, float("inf")
        self.plan: Plan | None = None
        self.is_unsolvable = False

    def is_enough(self, turns: Turns) -> bool:
        """Ask this between turns. If no solver is left, the planners go on alone."""
        while self._is_wanted(turns) and (turns.work >= self._due_at or not turns.next_player()):
            found = self._request.plan(self._request.problem.instances[0], self._effort)
            self.plan, self.is_unsolvable = found or None, found is False
            with self._request.engine.watchdog.shield():
                self._announce()
            self._effort *= 4
            self._due_at = turns.work + _WORK_PER_EFFORT * self._effort
        if self.plan or turns.found:
            self._end_at = min(self._end_at, turns.work + _MORE_WORK)
        return self.is_unsolvable or turns.work >= self._end_at

    def _is_wanted(self, turns: Turns) -> bool:
        is_settled = self.plan or turns.found or self.is_unsolvable or turns.goals.obstacles
        return not is_settled and self._effort <= _MOST_EFFORT

    def take(self, program: Program) -> None:
        """Note the search's best program so far."""
        assert self._request.plans
        self._own = self._request.plans[id(self._request.problem.instances[0]), str(program)]
        self._announce()
        if self._on_program:
            self._on_program(program)

    @property
    def _best(self) -> Plan | None:
        """Of two plans the cheaper, and of equals the program's own."""
        return min(filter(None, (self._own, self.plan)), key=lambda plan: plan.cost, default=None)

    def _announce(self) -> None:
        if self._on_plan and self._best:
            self._on_plan(self._best)

    def conclude(self, search: Result) -> PlanResult:
        own = self._own
        if own and own is self._best:
            notes = ("The plan is from a program.", *_on_the_program(search))
            return PlanResult("solved", own, search.program, "program", notes=notes)
        if self.plan:
            reason = "its plan is cheaper than the program's" if own else "no program was found"
            notes = (
                f"The plan is from a planner, as {reason}.",
                *(_on_the_program(search) if own else ()),
            )
            return PlanResult("solved", self.plan, search.program, "planner", notes=notes)
        if self.is_unsolvable or search.unsolvable:
            causes = [*search.unsolvable.values(), "the goal holds in no state that can be reached"]
            return PlanResult("unsolvable", notes=(f"The cause: {causes[0]}.",))
        return PlanResult(search.status, notes=tuple(self._advice(search)))

    def _advice(self, search: Result) -> Iterator[str]:
        """The search's own notes are for `solve`, with its options and its training set."""
        if search.status == "limit":
            yield search.notes[0]
        yield "Neither a program nor a planner has found a plan. That does not prove there is none."
        if self._request.problem.domain.precision:
            yield "The search rounds this task's decimals, and may miss a plan that needs them all."
        yield from (f"Dropped the member {name}: {fault}" for name, fault in search.dropped.items())
        more = "raise the limit; or " if search.status == "limit" else ""
        yield (
            f"To get further: {more}let `gpcore solve` learn a program from smaller tasks of this "
            "domain, and `gpcore run` it on this one."
        )


def _on_the_program(search: Result) -> Iterator[str]:
    """Doubts ask for other training tasks, and `plan` takes only one."""
    yield from (note for note in search.notes if not note.startswith(DOUBT))
    if search.doubts:
        yield f"{DOUBT} try it on other tasks with `gpcore validate`."
