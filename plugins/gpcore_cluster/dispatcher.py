"""Taking a portfolio's turns on workers: each gets a part of a frontier for one slice of work.

A task keeps no state on its worker, so the executor can simply run it again if the worker is lost.
Solvers other than BFGP have no frontier to share, and take their turns in this process.
"""

import math
import pickle
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from gpcore import InputError, Stopped
from gpcore.solving.identity import identity
from gpcore.toolkit import Component, Player, SearchSolver, Turns, warn
from gpcore_cluster import parts
from gpcore_cluster.worker import Job, work_on

SLICE_WORK = 200_000_000
_POLL_SECONDS = 0.02
_PATIENCE_SECONDS = 1


class Task(NamedTuple):
    future: Any
    player: Player
    part: parts.Saved


class Dispatcher:
    """Keeps an executor busy, with one task waiting behind the running ones."""

    def __init__(self, turns: Turns, executor: Any, component: Component) -> None:
        self._turns, self._executor, self._component = turns, executor, component
        self._watchdog = turns.request.engine.watchdog
        self._problem = pickle.dumps(turns.request.problem)
        self._files = turns.request.plugins.files
        self._workers_seen_at = time.monotonic()
        self._tasks: list[Task] = []

    def step(self) -> bool:
        """Hand out parts and take in results. Say whether anything is left to do."""
        turns = self._turns
        if turns.is_solved:
            return False
        while len(self._tasks) <= self._workers() and (player := turns.next_player()):
            if not isinstance(player.solver, SearchSolver):
                turns.play(player)
                self._collect()
                return True
            with self._watchdog.shield():
                self._submit(player)
        is_busy = bool(self._tasks)
        self._wait()
        return is_busy

    def drain(self) -> None:
        """Wait until every part is back."""
        while self._tasks and not self._turns.is_solved:
            self._wait()
        self.recall()

    def recall(self) -> None:
        """Cancel all tasks, and put their parts back as they were lent."""
        for task in list(self._tasks):
            with suppress(Exception):
                task.future.cancel()
            self._take_back(task, task.part)

    def _wait(self) -> None:
        if not self._collect():
            time.sleep(_POLL_SECONDS)
            self._watchdog.check()

    def _collect(self) -> bool:
        """Take in the tasks that have finished, and say whether there were any."""
        with self._on_the_cluster():
            finished = [(task, task.future.result()) for task in self._tasks if task.future.done()]
        for task, (returned, offers) in finished:
            for solution in filter(None, map(task.player.checked, offers)):
                self._turns.accept(solution, task.player)
            self._take_back(task, returned)
        return bool(finished)

    def _workers(self) -> int:
        with self._on_the_cluster():
            count = int(self._executor.workers)
        if count:
            self._workers_seen_at = time.monotonic()
        elif time.monotonic() > self._workers_seen_at + _PATIENCE_SECONDS:
            self._workers_seen_at = math.inf
            warn("the cluster has no worker, so the search waits until one is started")
        return count

    @contextmanager
    def _on_the_cluster(self) -> Iterator[None]:
        """The executor's `failures` are the cluster's. Anything else is the executor's fault."""
        with self._component.blamed():
            try:
                yield
            except MemoryError:  # It is a worker's, so our own search is whole and can be saved.
                raise Stopped("memory limit") from None
            except getattr(self._executor, "failures", ()) as error:
                raise InputError(
                    f"the cluster has failed: {type(error).__name__}: {error}"
                ) from error

    def _submit(self, player: Player) -> None:
        part, options = parts.lend(player.solver), player.solver.options.to_json()
        code = identity(self._turns.request.plugins, player.solver.options.components)
        job = Job(self._problem, tuple(options.items()), self._files, tuple(code.items()))
        self._tasks.append(Task(None, player, part))  # If submitting fails, the part is not lost.
        player.lent_work += SLICE_WORK
        player.reschedule()
        with self._on_the_cluster():
            future = self._executor.submit(work_on, job, part, SLICE_WORK)
        self._tasks[-1] = Task(future, player, part)

    def _take_back(self, task: Task, returned: parts.Saved) -> None:
        with self._watchdog.shield():
            parts.take_back(task.player.solver, task.part, returned)
            self._tasks = [other for other in self._tasks if other is not task]
            task.player.lent_work -= SLICE_WORK
            task.player.reschedule()
