"""Reading text as people save it, and keeping track of what a command has read."""

import codecs
import os
import re
import stat
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Literal, TypeAlias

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

Use: TypeAlias = Literal["read", "claimed", "written"]
_uses: ContextVar[dict[Hashable, Use]] = ContextVar("uses")


@frozen
class Document:
    """A file's text, with plain spaces and line endings."""

    path: Path
    text: str


def read_document(path: Place) -> Document:
    """Read a text file in UTF-8, UTF-16, UTF-32 or Latin-1, with any line ending."""
    note_use(path, "read")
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


def is_device(path: Place) -> bool:
    """Whether it is something like a pipe or /dev/null, which keeps nothing."""
    with suppress(OSError):
        mode = Path(path).stat().st_mode
        return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
    return False


@contextmanager
def guarding_inputs() -> Iterator[None]:
    """In this block, a file is either read or written, by whatever name or link."""
    outer = _uses.set({})
    try:
        yield
    finally:
        _uses.reset(outer)


def note_use(path: Place, use: Use) -> None:
    """Refuse a use that would lose a file. To claim one is to say that it will be written."""
    if (uses := _uses.get(None)) is None or is_device(path):
        return
    keys: list[Hashable] = [os.path.realpath(path)]
    with suppress(OSError):
        status = Path(path).stat()
        keys.append((status.st_dev, status.st_ino))
    for before in filter(None, map(uses.get, keys)):
        if (before == "read") != (use == "read"):
            raise InputError("the command reads this file, and will not write over it", path)
        if before == use == "claimed":
            raise InputError("this file is given twice, and would be overwritten", path)
    # Writing frees the old file's number, which the system may then give to any other.
    uses |= dict.fromkeys(keys[:1] if use == "written" else keys, use)
