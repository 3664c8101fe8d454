"""`gpcore generate`."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

import gpcore
from gpcore.errors import counted, warn
from gpcore.host.files import MAX_FILE_BYTES, natural_order
from gpcore.host.outputs import write_folder
from gpcore_terminal import common
from gpcore_terminal.common import option, say
from gpcore_terminal.progress import noting_compilation
from gpcore_terminal.saving import writer

_RANGE = r"\s*([0-9]{1,7})(?:\s*\.\.\s*([0-9]{1,7}))?(?:\s*\.\.\s*([0-9]{1,7}))?\s*"


def generate(
    source: Annotated[
        list[str],
        typer.Argument(metavar="SOURCE", help="A domain's name, or tasks to make others like."),
    ],
    output: Annotated[Path, option("The folder to write to.", "DIR", "--output", "-o")],
    split: Annotated[str, option("train (the default) or validation.", "NAME")] = "train",
    sizes: Annotated[
        str | None, option("Such as 5,10,20 or 2..9 or 10..100..10. For files: objects.", "LIST")
    ] = None,
    count: Annotated[
        int | None, option("Instances of each size; 1. For files without sizes: 10 in all.", "N")
    ] = None,
    seed: Annotated[int, option("The same seed gives the same bytes.", "N")] = 0,
    format: Annotated[
        str | None,
        option("toml, pddl, bfgp or icaps21; pddl for PDDL files, or else toml.", "NAME"),
    ] = None,
    force: common.Force = False,
    time_limit: common.TimeLimit = None,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Write a domain's instances as files, or new tasks like the given ones."""
    with common.session(plugin, debug, time_limit) as plugins, noting_compilation():
        from gpcore.sources import named_domain
        from gpcore_tasks import describe

        given = None if named_domain(source, plugins) else gpcore.load(source, plugins=plugins)
        write = writer(format, given, plugins)
        for line in describe(given, plugins) if given else ():
            say(line)
        chosen: Any = split
        problem = gpcore.generate(
            given or source, chosen, sizes=_sizes(sizes), count=count, seed=seed, plugins=plugins
        )
        files = write(problem)
        _check_sizes(output, files)
        write_folder(output, files, force)
        _warn_of_others(output, files)
    where = output / next(iter(files)) if len(files) == 1 else output
    say(f"Wrote {counted(len(problem.instances), 'instance')} to {where}.")


def _check_sizes(folder: Path, files: Mapping[str, str]) -> None:
    for name, text in files.items():
        if len(text.encode(errors="replace")) > MAX_FILE_BYTES:
            raise gpcore.InputError(
                f"it would be over {MAX_FILE_BYTES >> 20} MB, the limit for reading it back: "
                "choose fewer or smaller --sizes",
                folder / name,
            )


def _warn_of_others(folder: Path, files: Mapping[str, str]) -> None:
    """They are left alone, since nothing tells who has written them."""
    suffixes = {Path(name).suffix for name in files}
    alike = (file for file in folder.iterdir() if file.suffix in suffixes)
    if others := sorted((file for file in alike if file.name not in files), key=natural_order):
        warn(
            f"it also holds {counted(len(others), 'older file')}, from {others[0].name} on, which "
            "will be read with the new ones unless you remove them",
            folder,
        )


def _sizes(text: str | None) -> list[int] | None:
    from gpcore.sources import MAX_INSTANCES

    if text is None:
        return None
    ranges = list(map(_range, text.split(",")))
    if not all(ranges) or sum(map(len, ranges)) > MAX_INSTANCES:
        raise gpcore.InputError(
            "--sizes takes A..B, A..B..STEP or a list such as 5,10,20, with 1 <= A <= B < "
            f"10,000,000 and at most {MAX_INSTANCES:,} sizes, not {text[:80]!r}"
        )
    return [size for own in ranges for size in own]


def _range(text: str) -> range:
    """It is empty for a text that makes no sense."""
    if not (found := re.fullmatch(_RANGE, text)):
        return range(0)
    first, last, step = int(found[1]), int(found[2] or found[1]), int(found[3] or 1)
    return range(first, last + 1, step) if first and step else range(0)
