"""The Python API: a function for each command."""

from collections.abc import Callable, Mapping, Sequence

from attrs import evolve, fields_dict

from gpcore.checking.runner import Runner
from gpcore.checking.validation import validate_all
from gpcore.errors import InputError, Place, PluginError
from gpcore.extending.components import Choice
from gpcore.extending.registry import Plugins
from gpcore.forwarding import find
from gpcore.host.clock import clock
from gpcore.host.resources import thread_count
from gpcore.host.watchdog import Stopped, limits, watched
from gpcore.model.problem import Problem
from gpcore.programs.executions import Execution, Plan, Step, Validation
from gpcore.programs.fitting import fit
from gpcore.programs.program import Program
from gpcore.search.engine import Engine, engine
from gpcore.search.options import Heuristics, Options
from gpcore.solving.driver import Driver
from gpcore.solving.request import Request
from gpcore.solving.result import PlanResult, Progress, Result, stopped
from gpcore.sources import Source, Split, load, load_program, load_program_or_plan, named_domain

_SHALLOW = 100  # A renderer that runs out of stack on so few lines is at fault itself.


def solve(
    source: Source,
    *,
    preset: Choice = "auto",
    solver: Choice | None = None,
    lines: int | None = None,
    pointers: int | str | Mapping[str, int] | None = None,
    language: Choice | None = None,
    heuristics: Heuristics | None = None,
    open_list: Choice | None = None,
    batch: int | None = None,
    active: int | None = None,
    shuffles: int | None = None,
    sketch: Program | Place | None = None,
    repair: Program | Place | None = None,
    simplify: bool | None = None,
    max_steps: int | None = None,
    max_value: int | None = None,
    seed: int | None = None,
    optimize: float | None = None,
    skip_unsolvable: bool | None = None,
    validate_on: Source | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    jobs: int | None = None,
    checkpoint: Place | None = None,
    checkpoint_seconds: float = 60,
    cluster: str | None = None,
    debug: bool = False,
    plugins: Plugins | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_program: Callable[[Program], None] | None = None,
    also: str | Sequence[str] | None = None,
    max_expansions: int | None = None,
    record: Place | None = None,
) -> Result:
    """Search for a program that solves every instance. Options are those of `gpcore solve`."""
    given = dict(locals())
    search = {name: given[name] for name in fields_dict(Options)}
    given["also"] = [also] if isinstance(also, str) else list(also or ())
    driver = Driver(**{name: given[name] for name in fields_dict(Driver) if name in given})
    with limits(time_limit, memory_limit) as watchdog, engine(watchdog, thread_count(jobs)) as own:
        try:
            plugins = plugins or Plugins()
            search["sketch"] = sketch and load_program(sketch, plugins=plugins)
            search["repair"] = repair and load_program(repair, plugins=plugins)
            options = Options.parse(plugins, **search)
            problem = load(source, seed=seed or 0, plugins=plugins)
            problem.require_instances()
            with clock.paused():  # The limits are for the search.
                unseen = validate_on and _held_out(validate_on, problem, seed or 0, plugins)
            request = Request(problem, plugins, options, own, simplify)
            if record:
                result: Result = find("solve_on_record")(record, driver, request, preset, solver)
            else:
                result = driver.solve(request, preset, solver)
        except Stopped as stop:
            watchdog.disarm()
            return stopped(stop.reason, watchdog.peak_mb)
    if unseen and result.program:
        try:
            return evolve(result, validation=validate(result.program, unseen, jobs=jobs))
        except Stopped as stop:  # The program must not be lost to it.
            return evolve(
                result,
                notes=(*result.notes, f"Not validated: {stop.reason}. {stop.progress}".strip()),
            )
    return result


def plan(
    source: Source,
    *,
    preset: Choice = "auto",
    seed: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    jobs: int | None = None,
    debug: bool = False,
    plugins: Plugins | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[Plan], None] | None = None,
    on_program: Callable[[Program], None] | None = None,
    program: Program | Place | None = None,
    no_program: bool = False,
    planner: Choice | None = None,
    wait_for_program: bool | None = None,
    optimize: float | None = None,
) -> PlanResult:
    """Find a plan for one task, and if possible a program for others like it."""
    driver = Driver(on_progress=on_progress, debug=debug, on_program=on_program)
    started = clock.now()
    with limits(time_limit, memory_limit) as watchdog, engine(watchdog, thread_count(jobs)) as own:
        try:
            plugins = plugins or Plugins()
            problem, options = load(source, plugins=plugins), Options.parse(plugins, seed=seed)
            request = Request(problem, plugins, options, own)
            wishes = find("Wishes")(
                preset, program, no_program, planner, wait_for_program, on_plan, optimize
            )
            result: PlanResult = find("find_plan")(request, wishes, driver)
        except Stopped as stop:
            watchdog.disarm()
            early = stopped(stop.reason, watchdog.peak_mb)
            result = PlanResult(early.status, notes=early.notes)
    return evolve(result, seconds=clock.now() - started)


def _held_out(source: Source, problem: Problem, seed: int, plugins: Plugins) -> Problem:
    """Load it before the search, so that a mistake shows at once."""
    unseen = load(source, "validation", seed=seed, plugins=plugins)
    unseen.require_instances()
    ours, theirs = (
        (d.variables, d.pointers, {a.name for a in d.actions})
        for d in (problem.domain, unseen.domain)
    )
    if ours != theirs:
        raise InputError(
            f"--validate-on: its domain {unseen.domain.name} has other variables, pointers or "
            f"actions than {problem.domain.name}"
        )
    return unseen


def validate(
    program: Program | Plan | Place,
    source: Source,
    *,
    loop_detection: bool = True,
    max_steps: int | None = None,
    jobs: int | None = None,
    plugins: Plugins | None = None,
    generate: int | None = None,
    unlike: bool = False,
    seed: int = 0,
) -> Validation:
    """Run a program on every instance. A domain's name means its validation set.

    With `generate`, it runs on so many made tasks instead. In place of a program, it checks a plan
    or a plan file on one instance.
    """

    def check(program: Program, problem: Problem) -> Validation:
        runner = Runner(program, problem, watchdog, max_steps, loop_detection)
        return validate_all(runner, problem, watchdog, thread_count(jobs))

    if unlike and generate is None:
        raise InputError("--unlike needs --generate N")
    with watched() as watchdog:
        loaded = load_program_or_plan(program, plugins)
        split: Split = "validation" if generate is None else "train"
        problem = load(source, split, seed=seed, plugins=plugins)
        problem.require_instances()
        if not isinstance(loaded, Program):
            if generate is not None:
                raise InputError("--generate is for a program, as a plan fits only one task")
            path = None if isinstance(program, Plan | Program) else program
            verdict: Validation = find("validate_plan")(loaded, path, problem, watchdog)
        elif generate is not None:
            plugins = plugins or Plugins()
            request = Request(problem, plugins, Options.parse(plugins, seed=seed), Engine(watchdog))
            domain = named_domain(source, plugins)
            verdict = find("validate_on_made_tasks")(
                loaded, request, generate, domain, unlike, check
            )
        else:
            verdict = check(loaded, problem)
        return verdict


def run(
    program: Program | Place,
    source: Source,
    *,
    max_steps: int | None = None,
    plugins: Plugins | None = None,
) -> list[Execution]:
    """Run a program on every instance, and keep the plans of those that it solves."""
    with watched() as watchdog:
        problem = load(source, plugins=plugins)
        program = load_program(program, plugins=plugins)
        runner = Runner(program, problem, watchdog, max_steps, plans=True)
        return [runner.run(instance) for instance in problem.instances]


def trace(
    program: Program | Place,
    source: Source,
    *,
    instance: int = 0,
    first: int = 30,
    last: int = 10,
    max_steps: int | None = None,
    plugins: Plugins | None = None,
) -> list[Step]:
    """The `first` and `last` steps of a program on one instance."""
    with watched() as watchdog:
        problem = load(source, plugins=plugins)
        chosen = problem.instances[instance]
        problem = evolve(problem, instances=[chosen])
        program = load_program(program, plugins=plugins)
        runner = Runner(program, problem, watchdog, max_steps, plans=True)
        numbers = range(1, runner.run(chosen).steps + 1)
        shown = [*numbers[:first], *numbers[max(first, len(numbers) - last) :]]
        return list(runner.trace(chosen, shown))


def show(
    program: Program | Place,
    source: Source | None = None,
    *,
    renderer: Choice = "listing",
    plugins: Plugins | None = None,
) -> str:
    """A program as text, made by a renderer. Some renderers need the program's problem."""
    plugins = plugins or Plugins()
    component = plugins.get("renderer", renderer)
    program = load_program(program, plugins=plugins)
    problem = None if source is None else load(source, plugins=plugins)
    try:
        text = component(fit(program, problem.domain) if problem else program, problem)
    except PluginError as fault:
        if not (isinstance(fault.__cause__, RecursionError) and len(program) > _SHALLOW):
            raise
        cause = f"the program is nested too deeply for the renderer {component.name}"
        raise InputError(cause, program.path) from None
    if not isinstance(text, str):
        raise component.fault(f"returned {text!r:.60}, not text")
    return text
