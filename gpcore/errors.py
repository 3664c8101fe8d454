"""The errors that users see. Each says where, what, and if it can, what to do."""

import difflib
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike

Place = str | PathLike[str]
_path: ContextVar[Place | None] = ContextVar("path", default=None)


class InputError(Exception):
    """Bad input or usage. `key` is the path to the offending entry of nested data."""

    def __init__(self, message: str, path: Place | None = None, line: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.path = path
        self.line = line
        self.key: tuple[str | int, ...] = ()

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.path, self.line) if part is not None)
        if self.path is None and self.line is not None:
            place = f"line {place}"
        key = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in self.key)
        return ": ".join(part for part in (place, key.lstrip("."), self.message) if part)


class InputWarning(UserWarning):
    """Input that is doubtful, but has one sensible reading. It goes through `warnings`."""


def warn(message: str, path: Place | None = None, line: int | None = None) -> None:
    """Without a path, the warning names that of the innermost `at` block."""
    warnings.warn(InputWarning(InputError(message, path or _path.get(), line)), stacklevel=2)


class ModelError(InputError):
    """A domain or an instance that no reader of ours would make: code has built it wrongly."""


class PluginError(InputError):
    """A plugin broke its contract."""


@contextmanager
def at(path: Place | None = None, line: int | None = None) -> Iterator[None]:
    """Give a file and a line to any `InputError` from the block that has none yet."""
    outer = _path.set(path or _path.get())
    try:
        yield
    except InputError as error:
        if error.path is None:
            error.path = path
            error.line = error.line or line
        raise
    finally:
        _path.reset(outer)


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Put `key` before the key of any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        error.key = key + error.key
        raise


def unknown(kind: str, name: object, known: Iterable[str], line: int | None = None) -> InputError:
    """The error for a name that is not among the `known` ones, with the nearest of them."""
    choices = list(known)
    nearest = difflib.get_close_matches(str(name)[:100], choices[:5000], n=1)
    hint = ""
    if nearest:
        hint = f" (did you mean {nearest[0]!r}?)"
    elif 0 < len(choices) <= 12:
        hint = f" (choose from {', '.join(choices)})"
    return InputError(f"unknown {kind} {str(name)[:100]!r}{hint}", line=line)


def check_count(what: str, wanted: int, given: int, line: int | None = None) -> None:
    """Refuse a wrong number of arguments."""
    if wanted != given:
        raise InputError(f"{what} takes {counted(wanted, 'argument')}, not {given}", line=line)


def counted(number: int, noun: str) -> str:
    """Such as "1 step" and "4,000 steps"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
