"""`gpcore apply`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import gpcore
from gpcore.discovery import holds_a_problem
from gpcore_terminal import common
from gpcore_terminal.common import Exit, err, option, say
from gpcore_terminal.progress import noting_compilation
from gpcore_terminal.saving import ResultFile, raise_failures


def apply(
    files: Annotated[
        list[str], typer.Argument(metavar="DOMAIN PROBLEM PLAN", help="One task, and its steps.")
    ],
    output: Annotated[
        Path | None, option("Write the problem here.", "FILE", "--output", "-o")
    ] = None,
    steps: Annotated[int | None, option("Apply only the first steps.", "N")] = None,
    time_limit: common.TimeLimit = None,
    memory_limit: common.MemoryLimit = None,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Write the problem that is left after the steps of a plan."""
    with common.session(plugin, debug, time_limit, memory_limit) as plugins, noting_compilation():
        from gpcore_formats import pddl_texts
        from gpcore_planner import InapplicableError

        file, (*source, plan) = ResultFile(output), files
        if not source:
            raise gpcore.InputError("name a task and a plan: gpcore apply DOMAIN PROBLEM PLAN")
        if holds_a_problem(Path(plan), plugins):  # The order of `validate`.
            plan, *source = files
        try:
            left = gpcore.apply(Path(plan), source, steps=steps, plugins=plugins)
        except InapplicableError as fault:
            say(f"Invalid: {fault}", "bold red", err)
            raise typer.Exit(Exit.FAILED) from None
        if left.domain.is_pddl:
            text = pddl_texts(left)[1]
        else:
            (text,) = plugins.get("format", "toml")().write(left).values()
        file.finish(text)
        raise_failures(file)
        if not output:
            common.print_result(text)
