"""Running a portfolio on workers: each gets a part of a frontier for one slice of work.

The search tree has no duplicates, so parts are disjoint. A task keeps no state on its worker, so
the executor can simply run it again if the worker is lost.
"""

import pickle
import threading
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from gpcore.components import Component
from gpcore.errors import InputError, PluginError
from gpcore.machine.program import Program
from gpcore.registry import Plugins
from gpcore.search import snapshots
from gpcore.search.bfgp import Search
from gpcore.search.expander import Engine
from gpcore.search.options import Options
from gpcore.search.portfolio import Member, Portfolio
from gpcore.search.snapshots import Snapshot
from gpcore.watchdog import Watchdog

SLICE_WORK = 200_000_000
_POLL_SECONDS = 0.02


class Task(NamedTuple):
    future: Any
    member: Member
    part: Snapshot


class Farm:
    """Steps a portfolio through an executor, with one task waiting behind the running ones."""

    def __init__(
        self, portfolio: Portfolio, executor: Component, address: str, plugins: Plugins
    ) -> None:
        self._portfolio, self._component = portfolio, executor
        self._problem = pickle.dumps(portfolio.problem)
        self._files = plugins.files
        self._tasks: list[Task] = []
        self._executor = executor(address)

    def step(self) -> bool:
        """Hand out parts and take in results. Say whether anything is left to do."""
        portfolio = self._portfolio
        if portfolio.is_solved:
            return False
        with self._component.blamed():
            while len(self._tasks) <= self._executor.workers and (
                member := portfolio.next_member()
            ):
                with portfolio.engine.watchdog.shield():
                    self._submit(member)
        is_busy = bool(self._tasks)
        self._collect()
        return is_busy

    def drain(self) -> None:
        """Wait until every part is back."""
        while self._tasks and not self._portfolio.is_solved:
            self._collect()
        self.recall()

    def recall(self) -> None:
        """Cancel all tasks, and put their parts back as they were lent."""
        for task in list(self._tasks):
            with suppress(Exception):
                task.future.cancel()
            self._take_back(task, task.part)

    def close(self) -> None:
        with self._component.blamed():
            self._executor.close()

    def _collect(self) -> None:
        with self._component.blamed():
            finished = [task for task in self._tasks if task.future.done()]
            for task in finished:
                returned, solutions = task.future.result()
                for program in solutions:
                    self._portfolio.offer(program, task.member)
                self._take_back(task, returned)
        if not finished:
            time.sleep(_POLL_SECONDS)
            self._portfolio.engine.watchdog.check()

    def _submit(self, member: Member) -> None:
        assert member.search
        part = snapshots.lend(member.search)
        job = Job(self._problem, tuple(member.options.to_json().items()), self._files)
        self._tasks.append(
            Task(self._executor.submit(work_on, job, part, SLICE_WORK), member, part)
        )
        member.lent_work += SLICE_WORK

    def _take_back(self, task: Task, returned: Snapshot) -> None:
        assert task.member.search
        with self._portfolio.engine.watchdog.shield():
            snapshots.take_back(task.member.search, task.part, returned)
            self._tasks = [other for other in self._tasks if other is not task]
            task.member.lent_work -= SLICE_WORK


class Job(NamedTuple):
    """What a worker needs to build a search. Components go by name."""

    problem: bytes
    options: tuple[tuple[str, int | str], ...]
    plugin_files: tuple[Path, ...]


def work_on(job: Job, part: Snapshot, work: int) -> tuple[Snapshot, list[Program]]:
    """On a worker: search a part for some `work`, and give what is left of it, and any solution."""
    search, solutions = _search(job, threading.get_ident()), list[Program]()
    snapshots.restore(search, part)
    until = search.statistics.work + work
    while search.frontier and not solutions and search.statistics.work < until:
        search.step(solutions.append)
    return snapshots.save(search), solutions


@lru_cache(maxsize=64)
def _search(job: Job, thread: int) -> Search:
    try:
        options = Options.parse(Plugins(job.plugin_files), **dict(job.options))
    except InputError as error:
        raise PluginError(f"a worker lacks a plugin; install it on every worker: {error}") from None
    return Search(pickle.loads(job.problem), options, Engine(Watchdog(None, None)))
