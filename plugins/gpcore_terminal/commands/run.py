"""`gpcore run`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from contextvars import copy_context
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from attrs import evolve

import gpcore
from gpcore.errors import counted
from gpcore.host.outputs import make_folder, remove, write_text
from gpcore.host.resources import thread_count
from gpcore_terminal import common, views
from gpcore_terminal.common import Exit, err, option, say
from gpcore_terminal.progress import noting_compilation, showing_status

if TYPE_CHECKING:
    from gpcore.sources import Part
    from gpcore_terminal.running import TaskResult, Worker


def run(
    program: common.ProgramFile,
    source: common.Sources,
    plan_dir: Annotated[Path | None, option("Write each plan to DIR/NAME.plan.", "DIR")] = None,
    trace: Annotated[
        bool, option("Show the steps, in place of the plan.", None, "--trace")
    ] = False,
    max_steps: common.MaxSteps = None,
    time_limit: Annotated[float | None, option("Give up a task after this.", "SECONDS")] = None,
    memory_limit: Annotated[float | None, option("Give up a task at this memory.", "MB")] = None,
    jobs: Annotated[int, option("Tasks to run at once; 1.", "N")] = 1,
    as_json: common.AsJson = False,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Run a program on one task after another, and print or write its plans."""
    from gpcore.sources import parts
    from gpcore_terminal.running import Worker

    with common.session(plugin, debug, megabytes=math.inf) as plugins, noting_compilation():
        with gpcore.limits(time_limit, memory_limit):
            loaded, pieces = gpcore.load_program(program, plugins=plugins), parts(source, plugins)
        worker = Worker(loaded, max_steps, time_limit, memory_limit, trace and not as_json)
        folder = _PlanFolder(plan_dir, pieces) if plan_dir else None
        count = sum(len(part.names) for part in pieces)
        report = _Report(loaded, count, bool(folder), as_json, debug)
        try:
            for task in _tasks(worker, pieces, thread_count(jobs), folder):
                report.add(task)
        finally:
            if as_json:
                common.print_json({"tasks": report.rows})
    raise typer.Exit(report.worst)


def _tasks(
    worker: Worker, pieces: list[Part], jobs: int, folder: _PlanFolder | None
) -> Iterator[TaskResult]:
    """Plans are stored as soon as they are ready, but tasks come in the order of the source."""
    context = copy_context()  # So that threads stop with the command.

    def run_part(part: Part) -> Iterator[list[TaskResult]]:
        for tasks in worker.run(part):
            yield [folder.store(task) if folder else task for task in tasks]

    with ExitStack() as stack:
        results: Iterator[Iterable[list[TaskResult]]] = map(run_part, pieces)
        if jobs > 1:
            threads = ThreadPoolExecutor(jobs)
            stack.callback(threads.shutdown, cancel_futures=True)
            results = threads.map(lambda part: context.copy().run(list, run_part(part)), pieces)
        names = [name for part in pieces for name in part.names]
        batches, done = chain.from_iterable(results), 0
        while True:
            number = min(done, len(names) - 1)  # A file may turn out to hold several.
            with showing_status(f"Task {number + 1:,} of {len(names):,}: {names[number]}"):
                tasks = next(batches, None)
            if tasks is None:
                return
            done += len(tasks)
            yield from tasks


class _PlanFolder:
    def __init__(self, folder: Path, pieces: list[Part]) -> None:
        self._folder, self._taken = folder, set[Path]()
        for name in (name for part in pieces for name in part.names):
            self._claim(name)
        self._taken.clear()  # A file with several instances gives them other names.
        make_folder(folder)

    def store(self, task: TaskResult) -> TaskResult:
        """An unsolved instance has no plan file, not even one from an earlier run."""
        file = self._claim(task.name)
        try:
            if task.plan:
                write_text(file, str(task.plan))
            else:
                remove(file)
        except gpcore.InputError as failure:
            return evolve(task, mishap=failure)
        return task

    def _claim(self, name: str) -> Path:
        """The file for an instance. Its name cannot lead out of the folder."""
        file = self._folder / (re.sub(r"[/\\\x00-\x1f]", "_", name) + ".plan")
        if file in self._taken:
            raise gpcore.InputError("several instances would share this plan file", file)
        self._taken.add(file)
        return file


class _Report:
    """Tells of each task as it comes. A fault of the domain or the program is told only once."""

    def __init__(
        self, program: gpcore.Program, count: int, has_files: bool, as_json: bool, debug: bool
    ) -> None:
        self._program, self._has_files, self._as_json = program, has_files, as_json
        self._is_one, self._debug, self._told = count == 1, debug, set[str]()
        self.rows: list[dict[str, object]] = []
        self.worst = Exit.OK

    def add(self, task: TaskResult) -> None:
        self.rows.append(task.to_json())
        self.worst = max(self.worst, task.exit_code)
        if task.steps is not None:
            say(task.name, "bold")
            views.print_trace(task.steps, self._program)
        if isinstance(task.mishap, gpcore.Stopped):
            place = "" if self._is_one else f"{task.name}: "
            say(
                f"{place}Stopped: {task.mishap.reason}. {task.mishap.progress}".strip(),
                "yellow",
                err,
            )
        elif task.mishap:
            if str(task.mishap) not in self._told:
                common.report("error", task.mishap, self._debug)
            self._told.add(str(task.mishap))
            if task.plan and not self._as_json:
                common.print_result(common.plain(task.plan).plain)
        elif not task.plan:
            say(task.execution, "red", err)
        elif not self._as_json:
            self._print_plan(task.name, task.plan, is_brief=task.steps is not None)

    def _print_plan(self, name: str, plan: gpcore.Plan, is_brief: bool) -> None:
        if is_brief or self._has_files:
            say(f"{name}: solved, {counted(len(plan.actions), 'action')}")
        else:
            heading = "" if self._is_one else f"; {' '.join(name.split())}\n"
            common.print_result(common.plain(f"{heading}{plan}").plain)
