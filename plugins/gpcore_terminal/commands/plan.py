"""`gpcore plan`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import gpcore
from gpcore_terminal import common
from gpcore_terminal.common import err, option, out, say
from gpcore_terminal.progress import live_display, noting_compilation
from gpcore_terminal.saving import ResultFile, raise_failures


def plan(
    source: Annotated[list[str], typer.Argument(metavar="DOMAIN PROBLEM", help="One task.")],
    plan_file: Annotated[Path | None, option("Write the plan here.", "FILE")] = None,
    output: Annotated[
        Path | None, option("Write the program here, if one is found.", "PROGRAM", "--output", "-o")
    ] = None,
    program: Annotated[
        Path | None, option("Use this program, and plan where it is stuck.", "FILE")
    ] = None,
    no_program: Annotated[bool, option("Only plan.", None, "--no-program")] = False,
    planner: Annotated[
        str | None, option("Use this planner: downward, or command:run=...", "NAME")
    ] = None,
    optimize: Annotated[
        float | None,
        option("Make the plan cheaper for about so long; 0 for not at all.", "SECONDS"),
    ] = None,
    seed: Annotated[int | None, option("For the practice tasks.", "N")] = None,
    time_limit: common.TimeLimit = None,
    memory_limit: common.MemoryLimit = None,
    jobs: common.Jobs = None,
    as_json: common.AsJson = False,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Find a plan for one task, however large, and a program for others like it."""
    with common.reporting(debug):
        if no_program and output:
            raise gpcore.InputError("--no-program leaves no program for --output")
        plans, programs = ResultFile(plan_file), ResultFile(output)
        with gpcore.limits(time_limit, memory_limit) as watchdog:
            plugins = common.load_plugins(plugin, debug)
        with noting_compilation(), live_display() as on_progress:
            result = gpcore.plan(
                source,
                seed=seed,
                time_limit=max(watchdog.seconds_left(), 1e-6),
                memory_limit=memory_limit,
                jobs=jobs,
                debug=debug,
                plugins=plugins,
                on_progress=on_progress,
                on_plan=plans.update,
                on_program=programs.update,
                program=program,
                no_program=no_program,
                planner=planner,
                optimize=optimize,
                wait_for_program=output is not None,
            )
        plans.finish(result.plan)
        programs.finish(result.program)
        if as_json:
            common.print_json(result.to_json())
        else:
            _print(result, has_file=plan_file is not None and not plans.failure)
        raise_failures(plans, programs)
    raise typer.Exit(common.EXIT_CODES[result.status])


def _print(result: gpcore.PlanResult, has_file: bool) -> None:
    """Without a file for it, the plan is all that goes to standard output."""
    if result.plan and not has_file:
        common.print_result(common.plain(result.plan).plain)
    console = out if has_file else err
    say(result, "bold green" if result.plan else "bold red", console)
    for note in result.notes:
        say(note, "", console)
