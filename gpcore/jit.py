"""Compilation with Numba, set up once for every kernel."""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import numba
import numpy as np

from gpcore.errors import InputError

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the result on disk where that is possible.

    A kernel runs without the GIL and without reference counting, so it cannot allocate.
    """
    compiled = numba.njit(function, nogil=True, _nrt=False, error_model="numpy")
    if compiled is function:
        return cast(Function, _refuse)
    with suppress(RuntimeError):  # No folder is writable, so every process compiles anew.
        try:
            compiled._cache = _cache_class()(function)
        except (ImportError, AttributeError, TypeError):  # Numba's private class has changed.
            compiled.enable_caching()
    return cast(Function, compiled)


def _refuse(*_: object) -> None:
    raise InputError("gpcore's machine runs only when it is compiled: unset NUMBA_DISABLE_JIT")


def inline(function: Function) -> Function:
    """Compile `function` as a part of each kernel that calls it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(function, _nrt=False, error_model="numpy", **options))


@cache
def _cache_class() -> type:
    from numba.core.caching import FunctionCache
    from numba.core.runtime import rtsys

    class Cache(FunctionCache):  # type: ignore[misc]
        """Numba's cache with three changes.

        It goes stale when anything changes that the kernel uses, and not only the kernel's own
        file. A damaged or unwritable file means compiling again. And a hit does not import the
        compiler, which is a fifth of a short run's time.
        """

        def __init__(self, function: Any) -> None:
            super().__init__(function)
            self._function, self._load = function, self._load_overload
            self._own_stamp = self._cache_file._source_stamp

        def load_overload(self, signature: object, context: object) -> object:
            self._cache_file._source_stamp = self._own_stamp, fingerprint(self._function)
            try:
                rtsys.initialize(context)
                return self._load(signature, context)
            except Exception:
                with suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, signature: object, compiled: object) -> None:
            with suppress(Exception):
                super().save_overload(signature, compiled)

    return Cache


def fingerprint(function: Any) -> str:
    """A digest of what is compiled into a kernel: the source of all it calls, and its constants."""
    parts, functions = list[bytes](), [function]
    for caller in functions:  # The list grows on the way.
        for value in _values_used(caller):
            callee = getattr(value, "py_func", value)
            if inspect.isfunction(callee):
                functions += [callee] * (callee not in functions)
            elif isinstance(value, np.ndarray):
                parts.append(value.tobytes())
            elif isinstance(value, int | float | str | tuple | np.generic | np.dtype):
                parts.append(repr(value).encode())
    for file in sorted({__file__, *(one.__code__.co_filename for one in functions)}):
        with suppress(OSError):  # Code from a notebook has no file.
            parts.append(Path(file).read_bytes())
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def _values_used(function: Any) -> Iterator[object]:
    """The global values that a function names, also as attributes of modules."""
    names = list(_names(function.__code__))
    for value in (function.__globals__[name] for name in names if name in function.__globals__):
        if not isinstance(value, ModuleType):
            yield value
        elif value not in (np, numba):
            yield from (vars(value)[name] for name in names if name in vars(value))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
