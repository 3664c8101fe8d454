"""Running a program on one task at a time, so that what happens to one costs no other."""

import gc
import time
import traceback
from collections.abc import Iterator
from typing import Any

from attrs import evolve, frozen

import gpcore
from gpcore.cli.common import Exit
from gpcore.host.watchdog import INTERRUPTED
from gpcore.model.numbers import for_json
from gpcore.sources import Part


@frozen
class Task:
    """What became of an instance: its `execution`, or else the `mishap` that prevented one."""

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
        if self.execution:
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

    def run(self, part: Part) -> Iterator[Task]:
        """Each of the part's instances has the time that is left after loading."""
        started = time.perf_counter()
        try:
            with gpcore.limits(self.time_limit, self.memory_limit) as watchdog:
                problem = part.load()
                problem.require_instances()
                watchdog.check()
                seconds = max(watchdog.seconds_left(), 1e-6)
        except (gpcore.InputError, gpcore.Stopped, MemoryError) as mishap:
            yield _failed(part.name, started, mishap)
            return
        for instance in problem.instances:
            yield self._execute(evolve(problem, instances=[instance]), started, seconds)
            started = time.perf_counter()

    def _execute(self, problem: gpcore.Problem, started: float, seconds: float) -> Task:
        name, steps = problem.instances[0].name, None
        try:
            with gpcore.limits(seconds, self.memory_limit) as watchdog:
                (execution,) = gpcore.run(self.program, problem, max_steps=self.max_steps)
                if self.trace:
                    steps = gpcore.trace(self.program, problem, max_steps=self.max_steps)
                watchdog.check()  # A library may have swallowed Ctrl-C, meant for all tasks.
        except (gpcore.InputError, gpcore.Stopped, MemoryError) as mishap:
            return _failed(name, started, mishap)
        return Task(name, time.perf_counter() - started, execution, steps=steps)


def _failed(name: str, started: float, mishap: BaseException) -> Task:
    """Give back the memory that the task's frames hold, as the next one needs it."""
    seconds = time.perf_counter() - started
    if isinstance(mishap, gpcore.InputError):
        traceback.clear_frames(mishap.__traceback__)
        return Task(name, seconds, mishap=mishap)
    reason = mishap.reason if isinstance(mishap, gpcore.Stopped) else "memory limit"
    if reason == INTERRUPTED:
        raise mishap
    mishap.__traceback__ = mishap.__context__ = None
    gc.collect()
    return Task(name, seconds, mishap=gpcore.Stopped(reason))
