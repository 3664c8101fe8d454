"""Driving a portfolio to its end, with progress reports and checkpoints between its turns."""

import os
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Any

from attrs import define, evolve

from gpcore.errors import InputError, Place, warn
from gpcore.extending.components import Choice, Component
from gpcore.forwarding import find
from gpcore.host.clock import clock
from gpcore.host.watchdog import Stopped
from gpcore.programs.program import Program
from gpcore.solving import summary
from gpcore.solving.checkpoint import Checkpoint
from gpcore.solving.reachability import Reachability, warn_of_contradictions
from gpcore.solving.request import Member, Portfolio, Request
from gpcore.solving.result import Progress, Result
from gpcore.solving.turns import Turns

_PROGRESS_SECONDS, _CHECKPOINT_SECONDS = 0.1, 60


@define
class Driver:
    """Its fields are the options of `solve` that say how to run, and not what to search for.

    `is_enough` may end the search before any turn. `on_program` is told of each best program.
    `watch` may give the members solvers that do the same, and take notes.
    """

    checkpoint: Place | None = None
    checkpoint_seconds: float = _CHECKPOINT_SECONDS
    cluster: str | None = None
    on_progress: Callable[[Progress], None] | None = None
    optimize: float | None = None
    skip_unsolvable: bool | None = None
    debug: bool = False
    is_enough: Callable[[Turns], bool] = lambda turns: False
    on_program: Callable[[Program], None] | None = None
    max_expansions: int | None = None
    also: Sequence[str] = ()
    watch: Callable[[Portfolio], Portfolio] = lambda portfolio: portfolio
    _warning: str = ""
    _first_cost: float | None = None

    @property
    def is_strict(self) -> bool:
        """Whether any component's fault ends the run."""
        return self.debug or bool(os.environ.get("GPCORE_STRICT"))

    def solve(self, request: Request, preset: Choice, solver: Choice | None) -> Result:
        """Run a preset's portfolio, or only those of its members that have the `solver`."""
        if self.optimize is not None and not self.optimize > 0:
            raise InputError(f"--optimize must be above 0, not {self.optimize}")
        if self.max_expansions is not None and self.max_expansions < 1:
            raise InputError(f"--max-expansions must be at least 1, not {self.max_expansions}")
        if self.max_expansions and self.cluster:
            raise InputError("--max-expansions cannot be kept on a --cluster")
        if self.checkpoint_seconds != _CHECKPOINT_SECONDS and not self.checkpoint:
            warn("--checkpoint-seconds has no effect without --checkpoint")
        request.problem.domain.require_no_recursion()
        warn_of_contradictions(request.problem)
        if self.skip_unsolvable:
            return self._solve_the_rest(
                request, preset, solver, Reachability(request.problem, request.plugins)
            )
        result, goals = self._search(request, preset, solver)
        may_skip = self.skip_unsolvable is None and not self.checkpoint
        if result.unsolvable and may_skip and goals.are_few and request.engine.watchdog.rearm():
            second = self._solve_the_rest(request, preset, solver, goals)
            return evolve(second, seconds=result.seconds + second.seconds)
        return result

    def _solve_the_rest(
        self, request: Request, preset: Choice, solver: Choice | None, goals: Reachability
    ) -> Result:
        """Leave out the instances that have no plan, unless that leaves none."""
        rest = goals.without_unsolvable()
        if not (rest.instances and goals.unsolvable):
            return self._search(request, preset, solver)[0]
        result, _ = self._search(evolve(request, problem=rest), preset, solver)
        return summary.with_skipped(result, goals.obstacles)

    def _search(
        self, request: Request, preset: Choice, solver: Choice | None
    ) -> tuple[Result, Reachability]:
        chosen = request.plugins.get("preset", preset)
        portfolio, names = request.preset(chosen), {"preset": str(chosen)}
        if solver is not None:
            only = request.plugins.get("solver", solver)
            portfolio, names["solver"] = _narrowed(portfolio, only, request), str(only)
        _warn_of_idle_options(request, portfolio)
        if self.also:
            portfolio = find("with_more_members")(portfolio, self.also, request, chosen)
            names["also"] = "; ".join(self.also)
        turns = Turns(request, self.watch(portfolio))
        turns.max_expansions = self.max_expansions
        turns.is_tolerant = solver is None and self._may_drop_members(request)
        turns.on_found = self.on_program or turns.on_found
        file = Checkpoint(self.checkpoint, turns, names) if self.checkpoint else None
        if file:
            file.resume()
        with ExitStack() as resources:
            dispatcher = self.cluster and _dispatcher(self.cluster, turns, resources)
            turns.next_player()  # If every member refuses the problem, that shows here.
            result = summary.conclude(turns, *self._run(turns, dispatcher, file))
        if file and file.has_resumed:
            result = evolve(result, notes=(*result.notes, f"It has resumed from {file.path}."))
        if result.status in ("limit", "interrupted"):
            result = evolve(result, notes=(*result.notes, _on_resuming(turns, file)))
        if result.program and self._first_cost is not None:
            result = summary.with_costs(result, self._first_cost, turns.cost(result.program))
        if self._warning:
            result = evolve(result, notes=(*result.notes, self._warning))
        return result, turns.goals

    def _may_drop_members(self, request: Request) -> bool:
        """A fault in what the user has named is the answer to their question."""
        options = request.options
        has_named = options.language or options.heuristics or options.open_list or self.also
        return not (has_named or self.is_strict)

    def _run(self, turns: Turns, dispatcher: Any, file: Checkpoint | None) -> tuple[str, float]:
        """Take turns until they end. Give the reason for a stop, if any, and the seconds."""
        watchdog, reason, failure = turns.request.engine.watchdog, "", None

        def searched() -> float:
            return clock.now() - turns.warm_up_seconds

        started = reported = saved = searched()
        try:
            turns.finish_review()
            while not self.is_enough(turns) and (
                (dispatcher or turns).step() or self._start_optimizing(turns)
            ):
                watchdog.check()
                now = searched()
                if not turns.found:
                    turns.goals.look_further(now - started)
                if self.on_progress and now > reported + _PROGRESS_SECONDS:
                    self.on_progress(summary.progress(turns, now - started))
                    reported = now
                if file and now > saved + self.checkpoint_seconds:
                    if dispatcher:
                        dispatcher.drain()
                    self._save(file)
                    saved = searched()
            # An instance without a plan is a better reason than a spent search.
            if not turns.found:
                turns.goals.look_at_the_rest()
        except Stopped as stop:
            reason = stop.reason
        except InputError as error:  # If a cluster has failed, the search so far is still good.
            if not dispatcher or (turns.found and not turns.found.is_reviewed):
                raise
            failure = error
        except MemoryError:  # A failed allocation may have left a search half changed.
            reason, file = "memory limit", None
        watchdog.disarm()
        seconds = searched() - started
        if file:
            if dispatcher:
                dispatcher.recall()
            self._save(file)
        if failure and not turns.found:
            raise failure
        return reason, seconds

    def _start_optimizing(self, turns: Turns) -> bool:
        """Once the search would end with a solution, let it go on for a while."""
        if not self.optimize or not turns.found or turns.is_optimizing:
            return False
        self._first_cost, turns.is_optimizing = turns.cost(turns.found.program), True
        turns.request.engine.watchdog.hurry(self.optimize)
        return True

    def _save(self, file: Checkpoint) -> None:
        """If the file cannot be written, the search goes on without."""
        try:
            file.write()
            self._warning = ""
        except InputError as error:
            self._warning = f"The checkpoint is not up to date: {error}"


def _on_resuming(turns: Turns, file: Checkpoint | None) -> str:
    """A solver without `save` keeps nothing in a checkpoint."""
    unfinished = [player for player in turns.started if player.is_open]
    anew = [one.member.solver.name for one in unfinished if not hasattr(one.solver, "save")]
    if anew and len(anew) == len(unfinished):
        return f"The solver {anew[0]} keeps nothing in a checkpoint, so another run starts anew."
    if not file:
        return "With --checkpoint FILE, a stopped search can be resumed."
    others = f" Only {' and '.join(dict.fromkeys(anew))} will start anew." if anew else ""
    return f"The same command resumes the search from its checkpoint.{others}"


def _warn_of_idle_options(request: Request, portfolio: Portfolio) -> None:
    """An option is idle if each member lacks it, or has a solver that `ignores` it."""
    for name in request.options.stated():
        if all(
            getattr(one.options, name) is None or name in getattr(one.solver.factory, "ignores", ())
            for one in portfolio.members
        ):
            solvers = " or ".join(dict.fromkeys(one.solver.name for one in portfolio.members))
            warn(f"--{name.replace('_', '-')} has no effect on the solver {solvers}")


def _narrowed(portfolio: Portfolio, solver: Component, request: Request) -> Portfolio:
    """The members that have a solver. If there are none, that solver runs alone."""
    kept = [
        evolve(member, solver=member.solver.given(solver.values))
        for member in portfolio.members
        if member.solver.factory is solver.factory
    ]
    alone = Member(solver.name, solver.summary, solver, request.options)
    return evolve(portfolio, members=kept or [alone])


def _dispatcher(address: str, turns: Turns, resources: ExitStack) -> Any:
    """What takes the turns on a cluster: the executor that the address names, or else the first."""
    if not (executors := turns.request.plugins.of_kind("executor")):
        raise InputError("--cluster needs a plugin that has an executor")
    name, _, rest = address.partition(":")
    named = [one for one in executors if name in (one.name, *one.aliases)]
    component = [*named, *executors][0]
    executor = component(rest if named and rest and not rest.startswith("//") else address)
    resources.callback(component.blamed()(executor.close))
    with component.blamed():
        return executor.dispatcher(turns, component)
