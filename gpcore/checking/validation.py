"""Validating a program on many instances, on several threads."""

import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor

from attrs import evolve

from gpcore.checking.runner import Runner
from gpcore.errors import InputError, counted
from gpcore.host.watchdog import Stopped, Watchdog
from gpcore.model.instance import Instance
from gpcore.model.problem import Problem
from gpcore.programs.executions import Execution, Validation

_TASKS = 64


def validate_all(runner: Runner, problem: Problem, watchdog: Watchdog, jobs: int) -> Validation:
    started = time.perf_counter()
    instances = sorted(problem.instances, key=problem.size)
    size = max(1, len(instances) // _TASKS)

    ended: dict[int, Execution] = {}

    def run_some(start: int) -> None:
        for number in range(start, min(start + size, len(instances))):
            ended[number] = runner.run(instances[number])

    try:
        run_some(0)  # In this thread, so that Ctrl-C can end the compilation too.
        with ThreadPoolExecutor(jobs) as threads:
            for task in [threads.submit(run_some, k) for k in range(size, len(instances), size)]:
                task.result()
    except Stopped as stop:
        stop.progress = _how_far(instances, ended) or stop.progress
        raise
    executions = [ended[number] for number in range(len(instances))]
    failures = tuple(execution for execution in executions if not execution.solved)
    _refuse_inexact(failures, problem)
    steps = sum(execution.steps for execution in executions)
    seconds = time.perf_counter() - started
    unsolved = [one for one, run in zip(instances, executions, strict=True) if not run.solved]
    first = evolve(problem, instances=unsolved[:1]) if unsolved else None
    return Validation(
        len(instances), failures, steps, seconds, watchdog.peak_mb, failing_task=first
    )


def _refuse_inexact(failures: Sequence[Execution], problem: Problem) -> None:
    """With decimals, a number that cannot be held says nothing against a program."""
    for failure in failures:
        if failure.outcome == "overflow" and problem.has_decimals:
            raise InputError(f"there is no exact verdict: {failure.cause}", failure.instance)


def _how_far(instances: Sequence[Instance], ended: Mapping[int, Execution]) -> str:
    waiting = [one.name for number, one in enumerate(instances) if number not in ended]
    if len(instances) == 1 or not waiting:
        return ""
    solved = sum(execution.solved for execution in list(ended.values()))
    count = f"{solved:,} of {counted(len(instances), 'instance')}"
    failed = f", and failed {len(ended) - solved:,}" if len(ended) > solved else ""
    return f"It was on {waiting[0]}, and had solved {count}{failed}."
