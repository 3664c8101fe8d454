"""Validating a program on many instances, on several threads."""

import time
from concurrent.futures import ThreadPoolExecutor

from gpcore.machine.executions import Execution, Validation
from gpcore.machine.runner import Runner
from gpcore.model.problem import Problem
from gpcore.watchdog import Watchdog

_TASKS = 64


def validate_all(runner: Runner, problem: Problem, watchdog: Watchdog, jobs: int) -> Validation:
    started = time.perf_counter()
    instances = sorted(problem.instances, key=problem.size)
    size = max(1, len(instances) // _TASKS)

    def run_some(start: int) -> list[Execution]:
        return [runner.run(instance) for instance in instances[start : start + size]]

    executions = run_some(0)  # In this thread, so that Ctrl-C can end the compilation too.
    with ThreadPoolExecutor(jobs) as threads:
        for some in threads.map(run_some, range(size, len(instances), size)):
            executions += some
    failures = tuple(execution for execution in executions if not execution.solved)
    steps = sum(execution.steps for execution in executions)
    seconds = time.perf_counter() - started
    return Validation(len(executions), failures, steps, seconds, watchdog.peak_mb)
