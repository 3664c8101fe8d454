"""`gpcore.diagnose`."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

import gpcore
from gpcore import End, InputError, Plugins, Problem, Program, Stopped
from gpcore.errors import Place
from gpcore.extending.components import Choice
from gpcore.host.resources import thread_count
from gpcore.host.watchdog import INTERRUPTED
from gpcore.search.engine import engine
from gpcore.search.options import Heuristics
from gpcore.sources import Source
from gpcore.toolkit import Request, SearchSolver, fit
from gpcore_lab.diagnosis.findings import Diagnosis
from gpcore_lab.diagnosis.following import Follower
from gpcore_lab.diagnosis.path import path_to
from gpcore_trust import languages_of

_AS_IN_THE_PAPER = {"language": "goto", "open_list": "tiebreaking"}
_PAPERS_HEURISTICS = "h5,f1"


def diagnose(
    source: Source,
    *,
    heuristics: Choice | Sequence[Heuristics] = _PAPERS_HEURISTICS,
    program: Program | Place | None = None,
    lines: int | None = None,
    pointers: int | str | Mapping[str, int] | None = None,
    language: Choice | None = None,
    open_list: Choice | None = None,
    batch: int | None = None,
    max_steps: int | None = None,
    max_value: int | None = None,
    seed: int | None = None,
    max_expansions: int = 1_000_000,
    time_limit: float | None = None,
    jobs: int | None = None,
    plugins: Plugins | None = None,
) -> Diagnosis:
    """Follow a solution with one search for each item of `heuristics`. Limits are for each."""
    orders = list(heuristics) if isinstance(heuristics, list | tuple) else [heuristics]
    if not orders or max_expansions < 1:
        raise InputError("give at least one heuristic, and --max-expansions of at least 1")
    plugins = plugins or Plugins()
    problem = gpcore.load(source, seed=seed or 0, plugins=plugins)
    problem.require_instances()
    options: dict[str, Any] = {"lines": lines, "pointers": pointers, "language": language}
    options |= {"batch": batch, "max_steps": max_steps, "max_value": max_value, "seed": seed}
    request = Request(problem, plugins).given(**options, open_list=open_list)
    for order in orders:
        request.given(heuristics=order)  # A slip in a name shows before any search.
    if program is None:
        options |= {"time_limit": time_limit, "jobs": jobs, "plugins": plugins}
        own = {"heuristics": orders[0], "open_list": open_list, "max_expansions": max_expansions}
        solution = _found(problem, own, options)
    else:
        solution = fit(gpcore.load_program(program, plugins=plugins), problem.domain)
        request = _suited_to(solution, request)
    request, courses = request.given(lines=len(solution), **_AS_IN_THE_PAPER), []
    for order in orders:
        ordered = request.given(heuristics=order)
        path = path_to(solution, SearchSolver(ordered))
        with gpcore.limits(time_limit) as watchdog, engine(watchdog, thread_count(jobs)) as threads:
            follower = Follower(SearchSolver(evolve(ordered, engine=threads)), path)
            follower.follow(max_expansions)
        courses.append(follower.course())
    return Diagnosis(solution, path.last_line, tuple(courses))


def _found(problem: Problem, own: dict[str, Any], options: dict[str, Any]) -> Program:
    """The solution of the first search, or else that of the paper's."""
    if not (options["lines"] or problem.lines):
        raise InputError("this source has no usual length: give --lines, or a --program to follow")
    for settings in (own, {"heuristics": _PAPERS_HEURISTICS}):
        result = gpcore.solve(problem, preset="paper", **settings, **options)
        if result.status == "interrupted":
            raise Stopped(INTERRUPTED)
        if result.program:
            return result.program
    if result.status == "limit":
        stop = Stopped(result.notes[0].removeprefix("The ").removesuffix(" was reached."))
        stop.progress = "No solution was found to follow: give one as --program."
        raise stop
    raise InputError(f"there is no solution to follow. {result.notes[0]}")


def _suited_to(solution: Program, request: Request) -> Request:
    """The request with the program's pointers and rule, and by default its language."""
    if solution.has_needs or solution.has_cases:
        cause = "it has cases or needs, which are learned, and not searched for line by line"
        raise InputError(cause, solution.path)
    if failures := gpcore.validate(solution, request.problem, jobs=1).failures:
        raise InputError(f"it is no solution: {failures[0]}", solution.path)
    if (lines := request.options.lines or len(solution)) < len(solution):
        raise InputError(f"it has {len(solution)} lines, more than --lines", solution.path)
    root = Program([*[None] * (lines - 1), End()], solution.pointers, solution.rule)
    return request.given(sketch=root, language=languages_of(solution, request)[0])
