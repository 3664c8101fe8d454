"""Acting on a plan: the task that is left after its steps."""

import gpcore
from gpcore import InputError, Instance, Plan, Plugins, Problem, Program
from gpcore.errors import Place
from gpcore.host.watchdog import watched
from gpcore.sources import Source, load_program_or_plan
from gpcore_formats import restated
from gpcore_planner.checking.validation import state_after_file


class InapplicableError(InputError):
    """A step of a plan cannot be applied."""


def apply(
    plan: Plan | Place, source: Source, *, steps: int | None = None, plugins: Plugins | None = None
) -> Problem:
    """The task with the state after a plan as its start, or after its first `steps`."""
    if steps is not None and steps < 0:
        raise InputError(f"--steps must be at least 0, not {steps}")
    with watched() as watchdog:
        path = None if isinstance(plan, Plan) else plan
        loaded, problem = load_program_or_plan(plan, plugins), gpcore.load(source, plugins=plugins)
        if isinstance(loaded, Program):
            raise InputError("it is a program: `gpcore run` gives the plan to apply", path)
        after = state_after_file(loaded, steps, path, problem, watchdog)
        if not isinstance(after, Instance):
            raise InapplicableError(after.cause, path, after.line or None)
        return restated(problem, after)
