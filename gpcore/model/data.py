"""Checks on plain data, as it comes from a problem file or a Python call."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, TypeVar

from gpcore.errors import InputError, under, unknown

T = TypeVar("T")
_WORDS = {str: "a string", int: "an integer", bool: "true or false"}


def expect(value: object, kind: type[T]) -> T:
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise InputError(f"expected {_WORDS[kind]}, not {value!r:.60}")
    return value


def table(value: object, keys: Collection[str] | None = None) -> Mapping[str, Any]:
    """A mapping from strings, with no keys but the given ones."""
    if not isinstance(value, Mapping):
        raise InputError(f"expected a table, not {value!r:.60}")
    for key in value:
        with under(expect(key, str)):
            if keys is not None and key not in keys:
                raise unknown("key", key, keys)
    return value


def strings(value: object) -> tuple[str, ...]:
    if isinstance(value, str) or not isinstance(value, Sequence):
        raise InputError(f"expected a list of strings, not {value!r:.60}")
    return tuple(expect(item, str) for item in value)


def entry(data: Mapping[str, Any], key: str, kind: type[T], default: T) -> T:
    with under(key):
        return expect(data.get(key, default), kind)


def choice(value: Any, choices: Collection[str]) -> Any:
    if expect(value, str) not in choices:
        raise unknown("value", value, choices)
    return value
