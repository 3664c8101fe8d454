"""What `gpcore validate --generate` does: try a program on made tasks, and shrink a failure."""

from collections.abc import Callable, Iterator
from itertools import cycle, islice

from attrs import evolve

from gpcore import Execution, InputError, Instance, Problem, Program, Validation
from gpcore.errors import counted, warn
from gpcore.extending.components import Choice
from gpcore.toolkit import Request
from gpcore_tasks.describing import refuse_if_hopeless
from gpcore_tasks.family import MOST_TASKS, Family
from gpcore_tasks.shrinking import shrunk
from gpcore_tasks.supplied import Supplied, family_of
from gpcore_tasks.trials import DRAFTS, rising_sizes
from gpcore_tasks.unlike import Unlike

Check = Callable[[Program, Problem], Validation]
_TRIES_PER_TASK = 6


def validate_on_made_tasks(
    program: Program,
    request: Request,
    count: int,
    domain: Choice | None,
    unlike: bool,
    check: Check,
) -> Validation:
    """They are from the plugin's `domain`, or else like those of the request."""
    if not 0 < count <= MOST_TASKS:
        raise InputError(f"--generate must be from 1 to {MOST_TASKS:,}, not {count:,}")
    seed = request.options.seed or 0
    family = Supplied(request, seed, domain) if domain else family_of(request, seed)
    family = Unlike(request, seed) if unlike else family
    refuse_if_hopeless(family)
    if not (tasks := list(islice(_tasks(family, program, count), count))):
        raise InputError("no tasks could be made: no draft was found that has a plan")
    if len(tasks) < count:
        warn(f"only {len(tasks):,} of {counted(count, 'task')} could be made")
    verdict = check(program, evolve(request.problem, instances=tasks))
    if not (failing := verdict.failing_task):
        return verdict
    smaller = evolve(failing, instances=[shrunk(family, program, failing.only_instance())])
    if failures := check(program, smaller).failures:  # While it shrinks, runs have less time.
        failing = smaller
    first = _where_it_goes_wrong(program, failing, (failures or verdict.failures)[0], check)
    return evolve(verdict, failures=(first, *verdict.failures[1:]), failing_task=failing)


def _tasks(family: Family, program: Program, count: int) -> Iterator[Instance]:
    """The first drafts are those of a `Trial`. One that the program solves needs no planner."""
    sizes = islice(cycle(rising_sizes(family)), max(DRAFTS, _TRIES_PER_TASK * count))
    for draft in family.drafts(sizes):
        (length,) = family.lengths(program, [draft])
        if length:
            yield draft
        elif length is None and (task := family.proven(draft)):
            yield task


def _where_it_goes_wrong(
    program: Program, task: Problem, failure: Execution, check: Check
) -> Execution:
    """A program that skips what it cannot do runs on to its end. In cases, to skip is usual."""
    if failure.outcome == "goal-unmet" and not program.has_cases:
        for strict in check(evolve(program, rule="fail"), task).failures:
            if strict.outcome == "inapplicable":
                cause = f"the goal stays unmet, and this is the first line to fail: {strict.cause}"
                return evolve(failure, line=strict.line, cause=cause)
    return failure
