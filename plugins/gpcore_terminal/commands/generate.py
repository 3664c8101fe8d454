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

_MAX_INSTANCES = 100_000


def generate(
    domain: Annotated[str, typer.Argument(metavar="DOMAIN", help="See `gpcore plugins`.")],
    output: Annotated[Path, option("The folder to write to.", "DIR", "--output", "-o")],
    split: Annotated[str, option("train (the default) or validation.", "NAME")] = "train",
    sizes: Annotated[str | None, option("Other sizes than the split's.", "A..B")] = None,
    seed: Annotated[int, option("The same seed gives the same bytes.", "N")] = 0,
    format: Annotated[str, option("toml (the default), pddl or bfgp.", "NAME")] = "toml",
    force: common.Force = False,
    plugin: common.PluginFiles = None,
    debug: common.Debug = False,
) -> None:
    """Write a domain's instances as files."""
    with common.session(plugin, debug) as plugins:
        component = plugins.get("format", format)
        writer = component()
        if not hasattr(writer, "write"):
            raise gpcore.InputError(f"the format {component.name} can only be read")
        chosen: Any = split
        problem = gpcore.generate(domain, chosen, sizes=_sizes(sizes), seed=seed, plugins=plugins)
        with component.blamed():
            files: Mapping[str, str] = dict(writer.write(problem))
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


def _sizes(text: str | None) -> range | None:
    if text is None:
        return None
    found = re.fullmatch(r"\s*([0-9]{1,7})(?:\s*\.\.\s*([0-9]{1,7}))?\s*", text)
    sizes = range(int(found[1]), int(found[2] or found[1]) + 1) if found else range(0)
    if not 0 < len(sizes) <= _MAX_INSTANCES or sizes[0] < 1:
        raise gpcore.InputError(
            f"--sizes takes A..B with 1 <= A <= B < 10,000,000 and at most {_MAX_INSTANCES:,} "
            f"sizes, not {text!r}"
        )
    return sizes
