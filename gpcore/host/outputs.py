"""Writing files: whole or not at all, and never over a file that the same command reads."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from gpcore.errors import InputError, Place
from gpcore.host.files import blaming_file, is_device, note_use


def claim(path: Place) -> None:
    """Raise now what writing would raise later, and keep the file from any other use."""
    if Path(path).is_dir():
        raise InputError("cannot write it: it is a folder", path)
    note_use(path, "claimed")
    if not is_device(path):
        with blaming_file(path, "write"), _draft_beside(Path(path).resolve()) as draft:
            draft.touch()


@contextmanager
def replacing(path: Place) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is complete and on disk."""
    with ExitStack() as stack, _staged(path, stack) as file:
        yield file


def write_text(path: Place, text: str) -> None:
    write_all({Path(path): text})


def write_all(texts: Mapping[Path, str]) -> None:
    """Write UTF-8 texts. No file is replaced until all are complete."""
    with ExitStack() as stack:
        for path, text in texts.items():
            with _staged(path, stack) as file:
                file.write(text.encode(errors="replace"))


def write_folder(folder: Path, texts: Mapping[str, str], overwrite: bool) -> None:
    """Write files under a folder. Unless `overwrite`, write none if one of them exists."""
    paths = {folder / name: text for name, text in texts.items()}
    for path in paths:
        if os.path.lexists(path) and not overwrite:
            raise InputError("it exists already (--force overwrites it)", path)
    for parent in dict.fromkeys(path.parent for path in paths):
        make_folder(parent)
    write_all(paths)


def remove(path: Path) -> None:
    note_use(path, "written")
    with blaming_file(path, "remove"):
        path.unlink(missing_ok=True)


def make_folder(path: Path) -> None:
    """Make sure that a folder exists and takes files."""
    with blaming_file(path, "write"):
        path.mkdir(parents=True, exist_ok=True)
        with _draft_beside(path / "probe") as draft:
            draft.touch()


@contextmanager
def locked(folder: Place) -> Iterator[None]:
    """Keep other processes out of such a block for the same folder, where the system can."""
    with ExitStack() as stack:
        with suppress(ImportError, OSError):
            import fcntl

            Path(folder).mkdir(parents=True, exist_ok=True)
            handle = os.open(folder, os.O_RDONLY)
            stack.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
        yield


@contextmanager
def _staged(path: Place, stack: ExitStack) -> Iterator[BinaryIO]:
    """Open a draft, which replaces `path` if the `stack` closes without an error."""
    note_use(path, "written")
    with blaming_file(path, "write"):
        if is_device(path) or Path(path).is_dir():
            with Path(path).open("wb") as file:
                yield file
            return
        with stack.enter_context(_taking_the_place_of(path)).open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())


@contextmanager
def _taking_the_place_of(path: Place) -> Iterator[Path]:
    with _draft_beside(target := Path(path).resolve()) as draft:
        yield draft
        with blaming_file(path, "write"):
            draft.replace(target)


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.draft")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
