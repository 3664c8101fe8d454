"""Compilation with Numba, set up once for every kernel."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler import Compiler

from gpcore.clock import clock
from gpcore.errors import InputError
from gpcore.fingerprints import fingerprint

Function = TypeVar("Function", bound=Callable[..., object])
_PRIVATE = ("_optimize_final_module", "_final_module", "_shared_module")
_EXPORTED = ("external", "linkonce_odr")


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
    compiled = numba.njit(
        function, _nrt=False, error_model="numpy", pipeline_class=_PartCompiler, **options
    )
    return cast(Function, compiled)


class _PartCompiler(Compiler):  # type: ignore[misc]
    """Numba's compiler, but for two steps: it neither optimizes a part nor makes its machine code.

    The kernel that takes the part in does both. Otherwise every level of calls would repeat them
    for all the levels below, which triples the time of the first run.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.targetctx.codegen().create_library("part")
        if all(hasattr(library, name) for name in _PRIVATE):  # Else Numba has changed.
            library._optimize_final_module = partial(_set_aside, library)
            self.state.library = library


def _set_aside(library: Any) -> None:
    """Keep a copy of the code for callers to link, and mark the original as not to be emitted."""
    library._shared_module = library._final_module.clone()
    for module, linkage in (
        (library._shared_module, "linkonce_odr"),
        (library._final_module, "available_externally"),
    ):
        for function in module.functions:
            if not function.is_declaration and function.linkage.name in _EXPORTED:
                function.linkage = linkage


@cache
def _cache_class() -> type:
    from llvmlite.binding import add_symbol
    from numba.core.caching import FunctionCache
    from numba.core.runtime._nrt_python import c_helpers

    own_source = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()  # It has the options.
    # Cached code may call these. Numba would name them only along with compiling its own runtime.
    for name, address in c_helpers.items():
        add_symbol("NRT_" * (not name.startswith("_")) + name, address)

    class Cache(FunctionCache):  # type: ignore[misc]
        """Numba's cache with three changes.

        It goes stale when anything changes that the kernel uses, and not only the kernel's own
        file; where that cannot be told, it keeps nothing. A damaged or unwritable file means
        compiling again. And a hit does not import the compiler, a fifth of a short run's time.
        """

        def __init__(self, function: Any) -> None:
            super().__init__(function)
            self._function, self._load = function, self._load_overload
            self._own_stamp = self._cache_file._source_stamp

        def load_overload(self, signature: object, context: object) -> object:
            self._fingerprint = fingerprint(self._function)
            if self._fingerprint is None:
                return None
            self._cache_file._source_stamp = self._own_stamp, self._fingerprint, own_source
            try:
                return self._load(signature, context)
            except Exception:
                with suppress(Exception):
                    self.flush()
                return None

        def save_overload(self, signature: object, compiled: object) -> None:
            with suppress(Exception):
                if self._fingerprint is not None:
                    super().save_overload(signature, compiled)

    return Cache


class _PausingTheClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


event.register("numba:compile", _PausingTheClock())
