"""Reading text as people save it, and writing files whole or not at all."""

import codecs
import os
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from attrs import frozen

from gpcore.errors import InputError, Place

MAX_FILE_BYTES = 64 * 2**20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_LINE_ENDING = re.compile("\r+\n|\r")
_ODD_SPACE = re.compile("[\f\v\xa0\u2000-\u200a\u202f\u3000]")
_INVISIBLE = re.compile("[\ufeff\u200b\x1a]")


@frozen
class Document:
    """A file's text, with plain spaces and line endings."""

    path: Path
    text: str


def read_document(path: Place) -> Document:
    """Read a text file in UTF-8, UTF-16, UTF-32 or Latin-1, with any line ending."""
    with blaming_file(path, "read"), Path(path).open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        data = b"" if size > MAX_FILE_BYTES else file.read(size or MAX_FILE_BYTES + 1)
    if max(size, len(data)) > MAX_FILE_BYTES:
        raise InputError(f"the file is over the limit of {MAX_FILE_BYTES >> 20} MB", path)
    return Document(Path(path), decode(data))


def decode(data: bytes) -> str:
    """The text that `data` holds, with plain spaces and line endings."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        lines = data.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
        text = "".join(map(_decode_line, lines))
    return _LINE_ENDING.sub("\n", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text)))


def _decode_line(line: bytes) -> str:
    """A comment that was pasted in from Latin-1 must not garble the UTF-8 on other lines."""
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1")


def natural_order(path: Path) -> list[str | int]:
    """A sort key that puts p2 before p10."""
    parts = re.split("([0-9]+)", str(path).lower())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


@contextmanager
def blaming_file(path: Place, verb: str) -> Iterator[None]:
    """Turn the operating system's errors into ours."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {verb} it: {error.strerror or error}", path) from error


@contextmanager
def replacing(path: Place) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` only once it is complete and on disk."""
    with blaming_file(path, "write"):
        if _is_device(Path(path)):
            with Path(path).open("wb") as file:
                yield file
            return
        target = Path(path).resolve()
        with _draft_beside(target) as draft:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)


def write_text(path: Place, text: str) -> None:
    """Write UTF-8 text atomically."""
    with replacing(path) as file:
        file.write(text.encode(errors="replace"))


def check_writable(path: Place) -> None:
    """Raise now the error that writing to `path` would raise later."""
    if Path(path).is_dir():
        raise InputError("cannot write it: it is a folder", path)
    if not _is_device(Path(path)):
        with blaming_file(path, "write"), _draft_beside(Path(path).resolve()) as draft:
            draft.touch()


def make_folder(path: Path) -> None:
    """Make sure that a folder exists and takes files."""
    with blaming_file(path, "write"):
        path.mkdir(parents=True, exist_ok=True)
        with _draft_beside(path / "probe") as draft:
            draft.touch()


def write_folder(folder: Path, texts: Mapping[str, str], overwrite: bool) -> None:
    """Write files under a folder. Unless `overwrite`, write none if one of them exists."""
    paths = {folder / name: text for name, text in texts.items()}
    for path in paths:
        if os.path.lexists(path) and not overwrite:
            raise InputError("it exists already (--force overwrites it)", path)
    for parent in dict.fromkeys(path.parent for path in paths):
        make_folder(parent)
    for path, text in paths.items():
        write_text(path, text)


def _is_device(path: Path) -> bool:
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.draft")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
