"""A digest of all that Numba compiles into a kernel, by which its cache knows when it is stale.

Numba freezes every value that a function names: globals, a closure's variables and default
arguments. The same goes for the functions that it calls.
"""

import hashlib
import sys
from collections.abc import Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np

# What these packages hold changes only with their versions, which Numba's cache looks at itself.
_LIBRARIES = {"builtins", "cmath", "math", "numba", "numpy", "operator", "_operator", "random"}
_PLAIN = (
    int,
    float,
    complex,
    str,
    bytes,
    range,
    slice,
    type(None),
    type(...),
    np.generic,
    np.dtype,
)


class _UnknownValueError(Exception):
    pass


def fingerprint(function: Any) -> str | None:
    """It is None if the function uses a value whose changes could go unnoticed."""
    try:
        parts = list(_Walk().parts(function, ()))
    except _UnknownValueError:
        return None
    return hashlib.sha256(repr(parts).encode()).hexdigest()


class _Walk:
    def __init__(self) -> None:
        self._seen: dict[object, int] = {}

    def parts(self, value: Any, names: tuple[str, ...]) -> Iterator[object]:
        """What a value comes to, in plain values. Of a module, only the `names` matter."""
        if isinstance(value, Enum):
            yield from self.parts((type(value), value.name), names)
        elif isinstance(value, _PLAIN):
            yield repr(value)
        elif isinstance(value, np.ndarray) and not value.dtype.hasobject:
            yield repr(value.dtype), value.shape, hashlib.sha256(value.tobytes()).hexdigest()
        elif isinstance(value, tuple):
            yield len(value), getattr(value, "_fields", ())
            for item in value:
                yield from self.parts(item, names)
        elif isinstance(value, frozenset):
            yield sorted(map(repr, value))
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_names, value.co_varnames, value.co_freevars
            yield from self.parts(value.co_consts, names)
        elif hasattr(value, "py_func") and hasattr(value, "targetoptions"):
            yield repr(value.targetoptions), repr(value.locals)
            yield from self._function(value.py_func)
        elif isinstance(value, numba.types.Type) or _is_from_a_library(value):
            yield getattr(value, "__name__", None) or repr(value)
        elif isinstance(value, ModuleType):
            yield from self._module(value, names)
        elif isinstance(value, type) and issubclass(value, Enum):
            members = ((name, one.value) for name, one in value.__members__.items())
            yield from self.parts(tuple(members), names)
        elif isinstance(value, type) and hasattr(value, "_field_defaults"):  # A named tuple.
            named: Any = value
            yield from self.parts((named._fields, tuple(named._field_defaults.items())), names)
        elif isinstance(value, FunctionType) and not self._seen:
            yield from self._function(value)
        else:  # Such as a plain function, for which an `overload` elsewhere has the real code.
            raise _UnknownValueError

    def _function(self, function: FunctionType) -> Iterator[object]:
        if function in self._seen:
            yield self._seen[function]
            return
        self._seen[function] = len(self._seen)
        names, own = tuple(_names(function.__code__)), function.__globals__
        used = (
            function.__code__,
            function.__defaults__,
            tuple((function.__kwdefaults__ or {}).items()),
            tuple(cell.cell_contents for cell in function.__closure__ or ()),
            tuple(own[name] for name in names if name in own),
        )
        yield from self.parts(used, names)

    def _module(self, module: ModuleType, names: tuple[str, ...]) -> Iterator[object]:
        if (module, names) not in self._seen:
            self._seen[module, names] = len(self._seen)
            own = vars(module)
            yield from self.parts(tuple(own[name] for name in names if name in own), names)


def _is_from_a_library(value: object) -> bool:
    """A library's own module, class or function, and not what it has made of a user's code."""
    if isinstance(value, np.ufunc):
        return getattr(np, value.__name__, None) is value
    if isinstance(value, ModuleType):
        return value.__name__.partition(".")[0] in _LIBRARIES
    home = sys.modules.get(getattr(value, "__module__", None) or "")
    name = getattr(value, "__name__", None) or str(value)
    return _is_from_a_library(home) and getattr(home, name, None) is value if home else False


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
