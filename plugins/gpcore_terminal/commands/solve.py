"""`gpcore solve`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

import gpcore
from gpcore.solving.result import stopped
from gpcore_terminal import common, views
from gpcore_terminal.common import Exit, err, option, out, say
from gpcore_terminal.progress import live_display, noting_compilation
from gpcore_terminal.repair_advice import print_repair_command
from gpcore_terminal.saving import ResultFile, raise_failures

_NOT_IN_THE_API = ("output", "as_json", "plugin")


def solve(
    source: common.Sources,
    lines: common.Lines = None,
    pointers: common.Pointers = None,
    language: common.Language = None,
    preset: Annotated[str, option("auto (the default), paper, or a plugin's.", "NAME")] = "auto",
    solver: Annotated[
        str | None, option("Use only this solver. See `gpcore plugins`.", "NAME")
    ] = None,
    heuristics: Annotated[str | None, option("Costs in order: h5,f1 or 2*h5+f1.", "LIST")] = None,
    open_list: common.OpenList = None,
    also: Annotated[
        list[str] | None, option("Add a member with these options to the portfolio.", '"OPTIONS"')
    ] = None,
    batch: common.BatchSize = None,
    active: Annotated[int | None, option("Instances that guide the search at first.", "N")] = None,
    shuffles: Annotated[
        int | None, option("Also solve N reorderings of each instance.", "N")
    ] = None,
    sketch: Annotated[Path | None, option("Complete this program.", "PROGRAM")] = None,
    repair: Annotated[
        Path | None, option("Change this program as little as will do.", "PROGRAM")
    ] = None,
    simplify: Annotated[
        bool | None, option("Remove needless lines.", None, "--simplify/--no-simplify")
    ] = None,
    max_steps: common.MaxSteps = None,
    max_value: common.MaxValue = None,
    seed: common.Seed = None,
    optimize: Annotated[
        float | None, option("Go on for so long, in search of cheaper plans.", "SECONDS")
    ] = None,
    skip_unsolvable: Annotated[
        bool | None,
        option(
            "Leave out instances without a plan.", None, "--skip-unsolvable/--no-skip-unsolvable"
        ),
    ] = None,
    validate_on: Annotated[
        list[str] | None, option("Held-out instances to report on.", "SOURCE")
    ] = None,
    record: Annotated[Path | None, option("Write a row for each node.", "FILE.csv")] = None,
    max_expansions: Annotated[int | None, option("Stop after so many nodes.", "N")] = None,
    time_limit: common.TimeLimit = None,
    memory_limit: common.MemoryLimit = None,
    jobs: common.Jobs = None,
    checkpoint: Annotated[
        Path | None, option("Save the search here, and resume from it.", "FILE")
    ] = None,
    checkpoint_seconds: Annotated[float, option("Time between checkpoints; 60.", "SECONDS")] = 60,
    cluster: Annotated[
        str | None, option("A Dask scheduler, 'local', or a plugin's executor.", "ADDRESS")
    ] = None,
    output: Annotated[
        Path | None, option("Write the program here.", "PROGRAM", "--output", "-o")
    ] = None,
    as_json: common.AsJson = False,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Search for a program that solves every instance."""
    given: dict[str, Any] = dict(locals())
    options = {name: value for name, value in given.items() if name not in _NOT_IN_THE_API}
    with common.reporting(debug):
        programs, plugins = ResultFile(output), None
        try:
            with gpcore.limits(time_limit, memory_limit) as watchdog:
                plugins = common.load_plugins(plugin, debug)
            options["time_limit"] = max(watchdog.seconds_left(), 1e-6)
            with noting_compilation(), live_display() as on_progress:
                result = gpcore.solve(
                    **options, plugins=plugins, on_progress=on_progress, on_program=programs.update
                )
        except gpcore.Stopped as stop:
            result = stopped(stop.reason, watchdog.peak_mb)
        except gpcore.InputError:
            if programs.latest:
                say(f"This program was found before the error:\n\n{programs.latest}", "", err)
            raise
        programs.finish(result.program)
        if as_json:
            common.print_json(result.to_json())
        else:
            _print(result, plugins)
            if validate_on and result.validation is not None and not result.validation:
                print_repair_command(output, source, validate_on, result.validation, plugin)
        raise_failures(programs)
    if result.program and validate_on and not result.validation:
        raise typer.Exit(Exit.INTERRUPTED if result.validation is None else Exit.FAILED)
    raise typer.Exit(common.EXIT_CODES[result.status])


def _print(result: gpcore.Result, plugins: gpcore.Plugins | None) -> None:
    say(result, {"solved": "bold green", "exhausted": "bold red"}.get(result.status, "bold yellow"))
    if result.partial:
        say("The best partial program:")
    if (program := result.program or result.partial) and plugins:
        out.print()
        views.print_listing(program, plugins, is_brief=not result.program)
        out.print()
        if result.program and program.has_statements:
            views.print_in_words(program, plugins)
    if result.difference is not None:
        views.print_difference(result.difference)
    for note in result.notes:
        say(note, "yellow" if note.startswith(("It may not", "Dropped", "Left out")) else "")
    if result.options:
        say(f"Found by the member {result.member}. {result.purpose}", "dim")
        out.print(common.plain(f"To run it alone: {result.options}", "dim"), soft_wrap=True)
    if result.validation is not None:
        views.print_validation(result.validation, "held-out instance")
