"""`gpcore validate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import gpcore
from gpcore.discovery import holds_a_problem
from gpcore_terminal import common, views
from gpcore_terminal.common import Exit, option
from gpcore_terminal.progress import noting_compilation
from gpcore_terminal.repair_advice import print_repair_command


def validate(
    program: Annotated[
        Path, typer.Argument(metavar="PROGRAM|PLAN", help="A program or plan file.")
    ],
    source: common.Sources,
    no_loop_detection: Annotated[
        bool, option("Do not look for infinite loops.", None, "--no-loop-detection")
    ] = False,
    max_steps: common.MaxSteps = None,
    time_limit: common.TimeLimit = None,
    memory_limit: common.MemoryLimit = None,
    jobs: common.Jobs = None,
    as_json: common.AsJson = False,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Check that a program solves every instance, or that a plan solves one."""
    with common.session(plugin, debug, time_limit, memory_limit) as plugins, noting_compilation():
        if holds_a_problem(program, plugins) and _may_be_a_plan(Path(source[-1]), plugins):
            program, source = Path(source[-1]), [str(program), *source[:-1]]  # VAL's order.
        validation = gpcore.validate(
            program,
            source,
            loop_detection=not no_loop_detection,
            max_steps=max_steps,
            jobs=jobs,
            plugins=plugins,
        )
    if as_json:
        common.print_json(validation.to_json())
    else:
        views.print_validation(validation)
        if not (validation.valid or validation.is_of_plan):
            print_repair_command(program, [], source, validation, plugin)
    raise typer.Exit(Exit.OK if validation.valid else Exit.FAILED)


def _may_be_a_plan(path: Path, plugins: gpcore.Plugins) -> bool:
    return path.exists() and not path.is_dir() and not holds_a_problem(path, plugins)
