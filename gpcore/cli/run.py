"""`gpcore run`."""

import math
import re
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from contextvars import copy_context
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import gpcore
from gpcore.cli import common
from gpcore.cli.common import Exit, err, option, say
from gpcore.cli.showing import views
from gpcore.cli.showing.progress import noting_compilation, showing_status
from gpcore.errors import counted
from gpcore.host.files import blaming_file, make_folder, write_text
from gpcore.host.resources import thread_count

if TYPE_CHECKING:
    from gpcore.cli.tasks import Task, Worker
    from gpcore.sources import Part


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
    from gpcore.cli.tasks import Worker
    from gpcore.sources import parts

    with common.session(plugin, debug, megabytes=math.inf) as plugins, noting_compilation():
        with gpcore.limits(time_limit, memory_limit):
            loaded, pieces = gpcore.load_program(program, plugins=plugins), parts(source, plugins)
        worker = Worker(loaded, max_steps, time_limit, memory_limit, trace and not as_json)
        folder = _PlanFolder(plan_dir, pieces) if plan_dir else None
        report = _Report(loaded, len(pieces), bool(folder), as_json, debug)
        try:
            for task in _tasks(worker, pieces, thread_count(jobs), folder):
                report.add(task)
        finally:
            if as_json:
                common.print_json({"tasks": report.rows})
    raise typer.Exit(report.worst)


def _tasks(
    worker: "Worker", pieces: list["Part"], jobs: int, folder: "_PlanFolder | None"
) -> Iterator["Task"]:
    """Plans are stored as soon as they are ready, but tasks come in the order of the source."""
    context = copy_context()  # So that threads stop with the command.

    def run_part(part: "Part") -> list["Task"]:
        return [folder.store(task) if folder else task for task in worker.run(part)]

    with ExitStack() as stack:
        results: Iterator[list[Task]] = map(run_part, pieces)
        if jobs > 1:
            threads = ThreadPoolExecutor(jobs)
            stack.callback(threads.shutdown, cancel_futures=True)
            results = threads.map(lambda part: context.copy().run(run_part, part), pieces)
        for number, part in enumerate(pieces, 1):
            with showing_status(f"Task {number:,} of {len(pieces):,}: {part.name}"):
                tasks = next(results)
            yield from tasks


class _PlanFolder:
    def __init__(self, folder: Path, pieces: list["Part"]) -> None:
        self._folder, self._owners = folder, dict[Path, object]()
        for part in pieces:
            self._claim(part.name, part)
        self._owners.clear()  # A file with several instances gives them other names.
        make_folder(folder)

    def store(self, task: "Task") -> "Task":
        """An unsolved instance has no plan file, not even one from an earlier run."""
        file = self._claim(task.name, object())
        if task.plan:
            write_text(file, str(task.plan))
        else:
            with blaming_file(file, "remove"):
                file.unlink(missing_ok=True)
        return task

    def _claim(self, name: str, owner: object) -> Path:
        """The file for an instance. Its name cannot lead out of the folder."""
        file = self._folder / (re.sub(r"[/\\\x00-\x1f]", "_", name) + ".plan")
        if self._owners.setdefault(file, owner) is not owner:
            raise gpcore.InputError("several instances would share this plan file", file)
        return file


class _Report:
    """Tells of each task as it comes. A fault of the domain or the program is told only once."""

    def __init__(
        self, program: gpcore.Program, parts: int, has_files: bool, as_json: bool, debug: bool
    ) -> None:
        self._program, self._has_files, self._as_json = program, has_files, as_json
        self._is_one, self._debug, self._told = parts == 1, debug, set[str]()
        self.rows: list[dict[str, object]] = []
        self.worst = Exit.OK

    def add(self, task: "Task") -> None:
        self.rows.append(task.to_json())
        self.worst = max(self.worst, task.exit_code)
        if task.steps is not None:
            say(task.name, "bold")
            views.print_trace(task.steps, self._program)
        if isinstance(task.mishap, gpcore.Stopped):
            place = "" if self._is_one else f"{task.name}: "
            say(f"{place}Stopped: {task.mishap.reason}.", "yellow", err)
        elif task.mishap:
            if str(task.mishap) not in self._told:
                common.report("error", task.mishap, self._debug)
            self._told.add(str(task.mishap))
        elif not task.plan:
            say(task.execution, "red", err)
        elif not self._as_json:
            self._print_plan(task.name, task.plan, is_brief=task.steps is not None)

    def _print_plan(self, name: str, plan: gpcore.Plan, is_brief: bool) -> None:
        if is_brief or self._has_files:
            say(f"{name}: solved, {counted(len(plan.actions), 'action')}")
        else:
            heading = "" if self._is_one else f"; {' '.join(name.split())}\n"
            sys.stdout.write(common.plain(f"{heading}{plan}").plain)
            sys.stdout.flush()
