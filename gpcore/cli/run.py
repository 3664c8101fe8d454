"""`gpcore run`."""

import re
import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer
from attrs import evolve

import gpcore
from gpcore.cli import common, views
from gpcore.cli.common import Exit, err, option, say
from gpcore.cli.progress import noting_compilation
from gpcore.files import blaming_file, make_folder, write_text


def run(
    program: common.ProgramFile,
    source: common.Sources,
    plan_dir: Annotated[Path | None, option("Write each plan to DIR/NAME.plan.", "DIR")] = None,
    trace: Annotated[
        bool, option("Show the steps, in place of the plan.", None, "--trace")
    ] = False,
    max_steps: common.MaxSteps = None,
    time_limit: common.TimeLimit = None,
    memory_limit: common.MemoryLimit = None,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Run a program, and print or write its plans."""
    with common.session(plugin, debug, time_limit, memory_limit) as plugins, noting_compilation():
        loaded = gpcore.load_program(program, plugins=plugins)
        problem = gpcore.load(source, plugins=plugins)
        files = _plan_files(problem, plan_dir) if plan_dir else []
        solved = 0
        for number, instance in enumerate(problem.require_instances()):
            alone = evolve(problem, instances=[instance])
            (execution,) = gpcore.run(loaded, alone, max_steps=max_steps)
            solved += execution.solved
            if trace:
                say(instance.name, "bold")
                views.print_trace(gpcore.trace(loaded, alone, max_steps=max_steps), loaded)
            if files:
                _store(execution, files[number])
            if not execution.plan:
                say(execution, "red", err)
            elif files or trace:
                say(f"{execution}, {len(execution.plan.actions):,} actions")
            else:
                heading = f"; {' '.join(instance.name.split())}\n" * (len(problem.instances) > 1)
                sys.stdout.write(common.plain(f"{heading}{execution.plan}").plain)
    raise typer.Exit(Exit.OK if solved == len(problem.instances) else Exit.FAILED)


def _plan_files(problem: gpcore.Problem, folder: Path) -> list[Path]:
    """A file for each instance. Its name cannot lead out of the folder."""
    names = [re.sub(r"[/\\\x00-\x1f]", "_", one.name) + ".plan" for one in problem.instances]
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise gpcore.InputError(f"{count} instances would share this plan file", folder / name)
    make_folder(folder)
    return [folder / name for name in names]


def _store(execution: gpcore.Execution, file: Path) -> None:
    """An unsolved instance has no plan file, not even one from an earlier run."""
    if execution.plan:
        write_text(file, str(execution.plan))
    else:
        with blaming_file(file, "remove"):
            file.unlink(missing_ok=True)
