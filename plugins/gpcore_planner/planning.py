"""Finding a plan for one task. Planners, and the search for a program, take turns by their work."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from typing import NamedTuple

from attrs import define, evolve

import gpcore
from gpcore import InputError, Stopped
from gpcore.errors import Place, counted
from gpcore.extending.components import Choice, Component
from gpcore.programs.executions import Plan
from gpcore.programs.fitting import fit
from gpcore.programs.program import Program
from gpcore.solving.driver import Driver
from gpcore.solving.reachability import Reachability
from gpcore.solving.request import Request
from gpcore.solving.result import PlanResult, Result, stopped
from gpcore.solving.summary import DOUBT
from gpcore.solving.turns import Turns
from gpcore_planner.cheapest import Cheapest
from gpcore_planner.checking.validation import checked_plan, plan_or_fault
from gpcore_planner.mending import Mended, mending
from gpcore_planner.turns import SECOND, Working, in_turns

_HEAD_START = 1.5 * SECOND  # Most tasks need no more, and then no program is searched for.
_SHARE = 0.7  # Of the work that the search for a program does, the planners together get so much.
_SHARE_OF_MENDING, _SHARE_GOAL_BY_GOAL = 1, 0.5  # Beside a planner for the whole task.
# Once there is a plan, the search goes on so long for a program: by default, or if it is awaited.
_MORE_WORK = {None: 4 * SECOND, True: 120 * SECOND, False: 0}
_FOR_A_BETTER_PROGRAM = 4 * SECOND
_IMPROVING, _SHARE_OF_IMPROVING = 0.85 * SECOND, 0.35


class Wishes(NamedTuple):
    """The options of `gpcore.plan` that are not those of the search."""

    preset: Choice
    program: Program | Place | None
    no_program: bool
    planner: Choice | None
    wait_for_program: bool | None
    on_plan: Callable[[Plan], None] | None
    optimize: float | None


class Found(NamedTuple):
    """A checked plan, and how many of its actions are a planner's."""

    plan: Plan
    planned: int


@define
class _Contender:
    working: Working[Found | None]
    share: float
    work: float = 0


def find_plan(request: Request, wishes: Wishes, driver: Driver) -> PlanResult:
    """What `gpcore.plan` does once it has loaded the task."""
    request.problem.only_instance()
    if wishes.program is not None and wishes.no_program:
        raise InputError("--program and --no-program contradict each other")
    if wishes.optimize is not None and not 0 <= wishes.optimize < float("inf"):
        raise InputError(f"--optimize takes a number of seconds from 0 up, not {wishes.optimize}")
    with ExitStack() as generators:
        race = _Race(evolve(request, plans={}), wishes, driver, generators)
        search = None
        try:
            search = race.run()
            if race.best and request.engine.watchdog.rearm():
                race.improve()
                request.engine.watchdog.disarm()
        except Stopped as stop:
            request.engine.watchdog.disarm()
            search = search or stopped(stop.reason, request.engine.watchdog.peak_mb)
    return race.conclude(search)


class _Race:
    def __init__(
        self, request: Request, wishes: Wishes, driver: Driver, generators: ExitStack
    ) -> None:
        self._request, self._wishes, self._generators = request, wishes, generators
        self._driver, self._watchdog = driver, request.engine.watchdog
        self._contenders: list[_Contender] = []
        self._work, self._end_at = 0.0, float("inf")
        self._tried: set[str] = set()  # The programs that have been mended.
        self._mender: _Contender | None = None
        self.best: Found | None = None  # The cheapest as it was found.
        self._answer = Cheapest(request, wishes.on_plan)
        self._earlier_work = 0.0  # Of the planners, before the search for a program.
        self._program: Program | None = None  # It solves the task.
        self._has_no_plan, self._notes = False, list[str]()

    def run(self) -> Result | None:
        """The result is that of the search for a program, if there has been one."""
        request, wishes, domain = self._request, self._wishes, self._request.problem.domain
        if wishes.program is not None:
            saved = fit(gpcore.load_program(wishes.program, plugins=request.plugins), domain)
            self._mend(saved)
            self._play(_HEAD_START)
            request = request.given(repair=saved)
        self._enter_planners()
        is_alone = wishes.no_program or domain.recursive
        self._play(
            float("inf") if is_alone else self._work + _HEAD_START * (3 if wishes.planner else 1)
        )
        is_done = self._program or (self.best and wishes.wait_for_program is False)
        if is_alone or is_done or self._has_no_plan:
            return None
        self._work, self._earlier_work = 0, self._work
        driver = evolve(self._driver, is_enough=self._is_enough, on_program=self._take)
        return driver.solve(request, wishes.preset, None)

    def improve(self, most: float = float("inf")) -> None:
        """For a short time, or for a part of the work that the planners have done."""
        if self.best:
            usual = max(_IMPROVING, _SHARE_OF_IMPROVING * (self._earlier_work + self._work))
            seconds = self._wishes.optimize
            work = usual if seconds is None else seconds * SECOND
            try:
                self._answer.improve(self.best.plan, min(work, most))
            except (InputError, MemoryError) as fault:
                if self._driver.is_strict:
                    raise
                self._notes.append(
                    f"Improving the plan ended early: {str(fault) or 'no memory was left'}"
                )

    def _enter_planners(self) -> None:
        plugins, named = self._request.plugins, self._wishes.planner
        for planner in [plugins.get("planner", named)] if named else self._request.planners:
            self._enter(self._planning(planner), 1)
        if not named:
            self._enter(self._mending(None), _SHARE_GOAL_BY_GOAL, work=SECOND / 8)

    def _enter(self, working: Working[Found | None], share: float, work: float = 0) -> _Contender:
        """It starts level with the others, or so much behind them."""
        level = min((one.work / one.share for one in self._contenders), default=0)
        contender = _Contender(
            self._generators.enter_context(closing(working)), share, level * share + work
        )
        self._contenders.append(contender)
        return contender

    def _mend(self, program: Program) -> None:
        self._tried.add(str(program))
        self._mender = self._enter(self._mending(program), _SHARE_OF_MENDING)

    def _play(self, until: float) -> None:
        while self._contenders and self._work < until and not (self.best or self._has_no_plan):
            contender = min(self._contenders, key=lambda one: one.work / one.share)
            try:
                work = next(contender.working)
                contender.work, self._work = contender.work + work, self._work + work
            except StopIteration as end:
                self._contenders.remove(contender)
                if end.value:
                    self._offer(end.value)
            except MemoryError:
                self._contenders.remove(contender)
            self._watchdog.check()

    def _is_enough(self, turns: Turns) -> bool:
        """Between the turns of the search. If no solver is left, the planners go on alone."""
        if not (self.best or turns.goals.obstacles):
            if self._work < _SHARE * turns.work and self._mender not in self._contenders:
                self._mend_a_new_program(turns)
            self._play(_SHARE * turns.work if turns.next_player() else float("inf"))
        if self.best:
            if self._wishes.wait_for_program is not False and not turns.found:
                self.improve(most=_IMPROVING)  # A limit may end the wait for a program.
            more = _MORE_WORK[self._wishes.wait_for_program]
            self._end_at = min(
                self._end_at,
                turns.work + (min(more, _FOR_A_BETTER_PROGRAM) if turns.found else more),
            )
        return self._has_no_plan or turns.work >= self._end_at

    def _mend_a_new_program(self, turns: Turns) -> None:
        """A learner's best so far may do most of the work."""
        for player in turns.started:
            is_learner = hasattr(player.solver, "closest") and not player.member.options.lines
            with player.member.solver.blamed():
                closest = is_learner and player.solver.closest()
            if closest and closest[1].is_of_cases and str(closest[1]) not in self._tried:
                self._mend(closest[1])
                return

    def _planning(self, planner: Component) -> Working[Found | None]:
        request = self._request
        steps = yield from in_turns(planner, request)
        if steps is None or steps is False:
            self._has_no_plan |= steps is False
            return None
        with planner.blamed():
            verdict = plan_or_fault(steps, request.problem, self._watchdog)
        if isinstance(verdict, Plan):
            return Found(verdict, len(verdict.actions))
        self._notes.append(f"The plan of the planner {planner.name} is invalid: {verdict}.")
        return None

    def _mending(self, program: Program | None) -> Working[Found | None]:
        mended: Mended | None = yield from mending(self._request, program)
        if not (
            mended and (plan := checked_plan(mended.steps, self._request.problem, self._watchdog))
        ):
            return None
        if program and not any(mended.is_planned):
            self._note(program)
        return Found(plan, sum(mended.is_planned))

    def _take(self, program: Program) -> None:
        """The search's best program so far."""
        assert self._request.plans
        self._offer(
            Found(self._request.plans[id(self._request.problem.instances[0]), str(program)], 0)
        )
        self._note(program)

    def _note(self, program: Program) -> None:
        self._program = program
        if self._driver.on_program:
            self._driver.on_program(program)

    def _offer(self, found: Found) -> None:
        """Of two plans the cheaper is kept, and of equals the later."""
        with self._watchdog.shield():
            if not self.best or found.plan.cost <= self.best.plan.cost:
                self.best = found
                self._answer.keep(found.plan)

    def conclude(self, search: Result | None) -> PlanResult:
        if self.best:
            (plan, planned), answer = self.best, self._answer.plan or self.best.plan
            notes = [*self._notes, self._origin(self.best), *_on_the_program(search)]
            if answer.cost < plan.cost:
                notes.append(
                    f"It cost {plan.cost:,} as it was found, and {answer.cost:,} once improved."
                )
            result = PlanResult(
                "solved", answer, self._program, "planner", 0, tuple(notes), planned, plan.cost
            )
            if self._program and not planned:
                return evolve(result, source="program")
            return evolve(result, source="both") if planned < len(plan.actions) else result
        if self._has_no_plan or (search and search.unsolvable):
            return PlanResult("unsolvable", notes=(f"The cause: {self._cause(search)}.",))
        return PlanResult(
            search.status if search else "exhausted", notes=tuple(self._advice(search))
        )

    def _origin(self, found: Found) -> str:
        if self._program and not found.planned:
            return "The plan is from a program."
        if own := len(found.plan.actions) - found.planned:
            actions = counted(own, "action")
            return f"A program gave {actions} of the plan, and the planner {found.planned:,}."
        why = ", as its plan is cheaper than the program's" if self._program else ""
        if self._wishes.wait_for_program and not self._program:
            why = ", as no program was found"
        return f"The plan is from a planner{why}."

    def _cause(self, search: Result | None) -> str:
        causes = search.unsolvable if search else {}
        if not causes:
            goals = Reachability(self._request.problem, self._request.plugins)
            goals.look_at_the_rest()
            causes = goals.obstacles
        return next(iter(causes.values()), "the goal holds in no state that can be reached")

    def _advice(self, search: Result | None) -> Iterator[str]:
        """The search's own notes are for `solve`, with its options and its training set."""
        is_limit = search and search.status == "limit"
        yield from search.notes[:1] if search and is_limit else ()
        yield from self._notes
        yield "Neither a program nor a planner has found a plan. That does not prove there is none."
        if self._request.problem.domain.precision:
            yield "The search rounds this task's decimals, and may miss a plan that needs them all."
        for name, fault in search.dropped.items() if search else ():
            yield f"Dropped the member {name}: {fault}"
        more = "raise the limit; or " if is_limit else ""
        yield (
            f"To get further: {more}let `gpcore solve` learn a program from smaller tasks of this "
            "domain, and give it to this command as --program."
        )


def _on_the_program(search: Result | None) -> Iterator[str]:
    """Doubts ask for other training tasks, and `plan` takes only one."""
    if search and search.program:
        yield from (note for note in search.notes if not note.startswith(DOUBT))
        if search.doubts:
            yield f"{DOUBT} try it on other tasks with `gpcore validate`."
