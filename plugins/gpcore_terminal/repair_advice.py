"""The command that repairs a program which has failed."""

from __future__ import annotations

import shlex
from collections.abc import Sequence
from pathlib import Path

import gpcore
from gpcore_terminal.common import out, plain

_TRAINING_FOLDERS = ("train", "training")
_SMALL_BYTES = 2000  # Of a problem file that a search can learn from in a moment.


def print_repair_command(
    program: Path | None,
    training: Sequence[str],
    tested: Sequence[str],
    validation: gpcore.Validation,
    plugins: Sequence[Path] | None,
) -> None:
    """It names the training set and the smallest failure, as a search on large tasks would crawl.

    There is none for a mix of files and a domain's name, which `solve` does not take.
    """
    intro = "To repair it" if program else "To repair it, write it with -o PROGRAM, and run"
    files = _problem_files(tested)
    failing = [str(file) for file in files if file.stem == validation.failures[0].instance][:1]
    training = training or _training_beside(tested)
    if failing and training:
        sources = [*training, *failing]
    elif failing and any(file.stat().st_size > _SMALL_BYTES for file in files):
        intro += ", with its training set for TRAINING"
        sources = ["TRAINING", *failing]
    else:
        sources = list(dict.fromkeys([*training, *tested]))
    if len(sources) == 1 or all(Path(one).exists() for one in (*training, *tested)):
        print_command(intro, program, sources, plugins)


def print_command(
    intro: str, program: Path | None, sources: Sequence[str], plugins: Sequence[Path] | None
) -> None:
    words = ["gpcore", "solve", *sources, "--repair", str(program or "PROGRAM")]
    words += ["-o", "repaired.prog", *(f"--plugin={file}" for file in plugins or ())]
    out.print(plain(f"{intro}: {shlex.join(words)}"), soft_wrap=True)


def _problem_files(sources: Sequence[str]) -> list[Path]:
    places = [
        one for path in map(Path, sources) for one in (path.iterdir() if path.is_dir() else [path])
    ]
    return sorted(one for one in places if one.is_file() and "domain" not in one.stem)


def _training_beside(sources: Sequence[str]) -> list[str]:
    """A folder named for training, beside that of the sources."""
    path = Path(sources[-1])
    folder = path if path.is_dir() else path.parent
    if not path.exists() or folder.resolve().name in _TRAINING_FOLDERS:
        return []
    parent = folder.parent if folder.name not in ("", "..") else folder / ".."
    return [str(parent / name) for name in _TRAINING_FOLDERS if (parent / name).is_dir()][:1]
