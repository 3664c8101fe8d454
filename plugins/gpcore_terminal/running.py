"""Running a program on one task at a time, so that what happens to one costs no other."""

import gc
import math
import time
import traceback
from collections import deque
from collections.abc import Iterator
from typing import Any

from attrs import evolve, frozen

import gpcore
from gpcore.checking.runner import Runner
from gpcore.host.watchdog import INTERRUPTED
from gpcore.model.numbers import for_json
from gpcore.sources import Part
from gpcore_terminal.common import Exit

_INSTANT, _REPORT_SECONDS = 1e-6, 0.1


@frozen
class TaskResult:
    """What became of an instance: its `execution`, and any `mishap` in running or saving it."""

    name: str
    seconds: float
    execution: gpcore.Execution | None = None
    mishap: gpcore.InputError | gpcore.Stopped | None = None
    steps: list[gpcore.Step] | None = None

    @property
    def plan(self) -> gpcore.Plan | None:
        return self.execution.plan if self.execution else None

    @property
    def exit_code(self) -> Exit:
        if self.execution and not self.mishap:
            return Exit.OK if self.execution.solved else Exit.FAILED
        return Exit.LIMIT if isinstance(self.mishap, gpcore.Stopped) else Exit.BAD_INPUT

    def to_json(self) -> dict[str, Any]:
        outcome, cause = "bad-input", str(self.mishap)
        if self.execution:
            outcome, cause = self.execution.outcome, self.execution.cause
        elif isinstance(self.mishap, gpcore.Stopped):
            outcome = self.mishap.reason.replace(" ", "-")
        return {
            "instance": self.name,
            "outcome": outcome,
            "length": len(self.plan.actions) if self.plan else None,
            "cost": for_json(self.plan.cost) if self.plan else None,
            "seconds": self.seconds,
            "cause": cause,
        }


@frozen
class Worker:
    """A program, and the options of `run`. The limits are for each part of the source."""

    program: gpcore.Program
    max_steps: int | None
    time_limit: float | None
    memory_limit: float | None
    trace: bool

    def run(self, part: Part) -> Iterator[list[TaskResult]]:
        """A few tasks at a time. Each instance has the time that is left after loading."""
        started = time.perf_counter()
        limit = max((self.time_limit or math.inf) - part.seconds, _INSTANT)
        try:
            with gpcore.limits(limit, self.memory_limit) as watchdog:
                problem = part.load()
                waiting = deque(problem.require_instances())
                watchdog.check()
                seconds = max(watchdog.seconds_left(), _INSTANT)
        except (gpcore.InputError, gpcore.Stopped, MemoryError) as mishap:
            yield [_failed(name, started, mishap) for name in part.names]
            return
        while waiting:
            yield self._execute(problem, waiting, started, seconds)
            started = time.perf_counter()

    def _execute(
        self, problem: gpcore.Problem, waiting: deque[gpcore.Instance], started: float, limit: float
    ) -> list[TaskResult]:
        """Take instances until one has a mishap, or it is time to report."""
        tasks, until = list[TaskResult](), time.perf_counter() + _REPORT_SECONDS
        try:
            with gpcore.limits(limit, self.memory_limit) as watchdog:
                runner = Runner(self.program, problem, watchdog, self.max_steps, plans=True)
                while waiting and (not tasks or started < until):
                    execution, steps = runner.run(waiting[0]), self._trace(problem, waiting[0])
                    watchdog.check()  # A library may have swallowed Ctrl-C, meant for all tasks.
                    with watchdog.shield():
                        name, now = waiting.popleft().name, time.perf_counter()
                        tasks.append(TaskResult(name, now - started, execution, steps=steps))
                        started = now
                        watchdog.allow(limit)
        except (gpcore.InputError, gpcore.Stopped, MemoryError) as mishap:
            failure = _failed(waiting[0].name if waiting else "", started, mishap)
            if waiting:
                waiting.popleft()
                tasks.append(failure)
        return tasks

    def _trace(self, problem: gpcore.Problem, one: gpcore.Instance) -> list[gpcore.Step] | None:
        if not self.trace:
            return None
        alone = evolve(problem, instances=[one])
        return gpcore.trace(self.program, alone, max_steps=self.max_steps)


def _failed(name: str, started: float, mishap: BaseException) -> TaskResult:
    """Give back the memory that the task's frames hold, as the next one needs it."""
    seconds = time.perf_counter() - started
    if isinstance(mishap, gpcore.InputError):
        traceback.clear_frames(mishap.__traceback__)
        return TaskResult(name, seconds, mishap=mishap)
    reason = mishap.reason if isinstance(mishap, gpcore.Stopped) else "memory limit"
    if reason == INTERRUPTED:
        raise mishap
    mishap.__traceback__ = mishap.__context__ = None
    gc.collect()
    stop = gpcore.Stopped(reason)
    stop.progress = getattr(mishap, "progress", "")
    return TaskResult(name, seconds, mishap=stop)
