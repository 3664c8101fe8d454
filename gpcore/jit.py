"""Compilation with Numba, set up once for every kernel."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

Function = TypeVar("Function", bound=Callable[..., object])


class _LeanCache(FunctionCache):  # type: ignore[misc]
    """Numba's cache, but a hit does not import the compiler: a fifth of a short run's time."""

    def load_overload(self, signature: object, context: object) -> object:
        rtsys.initialize(context)
        with suppress(OSError):
            return self._load_overload(signature, context)
        return None


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the result on disk where that is possible.

    A kernel runs without the GIL and without reference counting, so it cannot allocate.
    """
    compiled = numba.njit(function, nogil=True, _nrt=False, error_model="numpy")
    with suppress(RuntimeError):  # No folder is writable, so every process compiles anew.
        compiled._cache = _LeanCache(function)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile `function` as a part of each kernel that calls it."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(function, _nrt=False, error_model="numpy", **options))
