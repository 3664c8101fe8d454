"""`gpcore validate`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

import gpcore
from gpcore.discovery import holds_a_problem
from gpcore_terminal import common, views
from gpcore_terminal.common import Exit, option, say
from gpcore_terminal.progress import noting_compilation
from gpcore_terminal.repair_advice import print_command, print_repair_command
from gpcore_terminal.saving import ResultFile, raise_failures, writer


def validate(
    program: Annotated[
        Path, typer.Argument(metavar="PROGRAM|PLAN", help="A program or plan file.")
    ],
    source: common.Sources,
    generate: Annotated[
        int | None, option("Try it on so many new tasks like these, and shrink a failure.", "N")
    ] = None,
    unlike: Annotated[
        bool, option("Make tasks that are unlike these in some respect.", None, "--unlike")
    ] = False,
    keep: Annotated[Path | None, option("Write the smallest failing task here.", "FILE")] = None,
    seed: common.Seed = None,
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
        kept = ResultFile(keep)
        validation = gpcore.validate(
            program,
            source,
            loop_detection=not no_loop_detection,
            max_steps=max_steps,
            jobs=jobs,
            plugins=plugins,
            generate=generate,
            unlike=unlike,
            seed=seed or 0,
        )
        task = validation.failing_task
        text = _text(task, plugins) if task and (keep or generate) else None
        kept.finish(text)
    if as_json:
        common.print_json(validation.to_json() | ({"failing_task": text} if generate else {}))
    else:
        views.print_validation(validation, "made task" if generate else "instance")
        if generate and text and not keep:
            say(f"\n{text}\nTo repair the program on that task, write it with --keep FILE.")
        elif keep and text and not kept.failure:
            say(f"Wrote the smallest failing task to {keep}.")
        if task and not generate:
            print_repair_command(program, [], source, validation, plugin)
        elif task and keep and not kept.failure:
            files = [one for one in source if Path(one).exists()]  # A name does not mix with files.
            print_command("To repair it", program, [*files, str(keep)], plugin)
    with common.reporting(debug):
        raise_failures(kept)
    raise typer.Exit(Exit.OK if validation.valid else Exit.FAILED)


def _text(task: gpcore.Problem, plugins: gpcore.Plugins) -> str:
    """A PDDL problem, which needs its domain, or else a whole problem file."""
    from gpcore_formats import problem_files

    files = problem_files(task) if task.format == "pddl" else writer("toml", None, plugins)(task)
    return next(iter(files.values()))


def _may_be_a_plan(path: Path, plugins: gpcore.Plugins) -> bool:
    return path.exists() and not path.is_dir() and not holds_a_problem(path, plugins)
