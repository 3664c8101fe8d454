"""Compilation with Numba, set up once for every kernel."""

import copy
import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.compiler import Compiler

from gpcore.errors import InputError
from gpcore.host.clock import clock
from gpcore.host.fingerprints import fingerprint
from gpcore.host.outputs import locked

Function = TypeVar("Function", bound=Callable[..., object])
_PRIVATE = ["_optimize_final_module", "_optimize_functions", "_final_module", "_shared_module"]
_PRIVATE += ["_ensure_finalized", "_get_module_for_linking"]
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_EXPORTED = ("external", "linkonce_odr")


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the result on disk where that is possible.

    A kernel runs without the GIL and without reference counting, so it cannot allocate.
    """
    compiled = numba.njit(
        function, nogil=True, forceinline=False, pipeline_class=_KernelCompiler, **_OPTIONS
    )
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
    """Compile `function` as a part of each kernel that calls it, with a copy for each call."""
    return _part(function, _PartCompiler, _without_literal, forceinline=True)


def routine(function: Function) -> Function:
    """Like `inline`, but all calls in a kernel share one copy. Its integers are of 64 bits."""
    return _part(function, _RoutineCompiler, _widened, forceinline=False)


def _part(
    function: Function, compiler: type, general: Callable[[Any], Any], **options: bool
) -> Function:
    """Left alone, Numba would compile a function anew for each constant that it is given."""
    compiled = numba.njit(
        function, pipeline_class=compiler, no_cpython_wrapper=True, **_OPTIONS, **options
    )
    if template := getattr(compiled, "get_call_template", None):
        compiled.get_call_template = lambda types, named: template(
            tuple(map(general, types)), named
        )
    return cast(Function, compiled)


def _without_literal(type: Any) -> Any:
    return numba.types.unliteral(type) if isinstance(type, numba.types.IntegerLiteral) else type


def _widened(type: Any) -> Any:
    return numba.int64 if isinstance(type, numba.types.Integer) else type


class _KernelCompiler(Compiler):  # type: ignore[misc]
    """Numba's compiler, but for how it optimizes.

    Numba optimizes a function and makes its machine code, and does both again in each caller, and
    in each caller of that. Here that happens once, when a kernel has taken in all its parts.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        library = self.state.targetctx.codegen().create_library("gpcore")
        if all(hasattr(library, name) for name in _PRIVATE):  # Else Numba has changed.
            library.enable_object_caching()
            library._optimize_final_module = partial(
                self._finish, library, library._optimize_final_module
            )
            library._optimize_functions = partial(_set_layout, library)
            self.state.library = library

    @staticmethod
    def _finish(library: Any, optimize: Callable[[], None]) -> None:
        """Parts become private, so that their calls need pass only the arguments that they use."""
        for function in _defined(library._final_module):
            if function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        optimize()


class _PartCompiler(_KernelCompiler):
    def __init__(self, *arguments: Any) -> None:
        """A part only notes the parts that it calls. Else each level would copy all below it."""
        super().__init__(*arguments)
        if (library := self.state.library) is not None:
            library.gpcore_parts = []
            library.add_linking_library = partial(_link_later, library, library.add_linking_library)
            library._get_module_for_linking = partial(_with_its_parts, library)

    @staticmethod
    def _finish(library: Any, optimize: Callable[[], None]) -> None:
        """Keep a copy of the code for callers to link. The original is not to be emitted."""
        library._shared_module = library._final_module.clone()
        for function in _defined(library._shared_module):
            function.linkage = "linkonce_odr"
        for function in _defined(library._final_module):
            function.linkage = "available_externally"


class _RoutineCompiler(_PartCompiler):
    @staticmethod
    def _finish(library: Any, optimize: Callable[[], None]) -> None:
        for function in _defined(library._final_module):
            if function.linkage.name == "external":
                function.add_function_attribute("noinline")
        _PartCompiler._finish(library, optimize)


def _link_later(library: Any, link_now: Callable[[Any], None], callee: Any) -> None:
    """Callers stay before what they call, as the linker leaves out what nothing needs yet."""
    if hasattr(callee, "gpcore_parts"):
        below = [callee, *callee.gpcore_parts]
        library.gpcore_parts = [part for part in library.gpcore_parts if part not in below] + below
    else:
        link_now(callee)


def _with_its_parts(library: Any) -> Any:
    library._ensure_finalized()
    whole = library._shared_module.clone()
    for part in library.gpcore_parts:
        whole.link_in(part._shared_module, preserve=True)
    return whole


def _set_layout(library: Any, module: Any) -> None:
    """In place of a first round of optimization for each function, which the kernel's repeats."""
    module.data_layout = library._final_module.data_layout


def _defined(module: Any) -> list[Any]:
    return [f for f in module.functions if not f.is_declaration and f.linkage.name in _EXPORTED]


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
        """Numba's cache with four changes.

        It goes stale when anything changes that the kernel uses, and not only the kernel's own
        file; where that cannot be told, it keeps nothing. A damaged or unwritable file means
        compiling again. A hit does not import the compiler, a fifth of a short run's time. And
        what lies beside the source is used also by those who cannot write there.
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
                return self._load(signature, context) or self._from_install(signature, context)
            except Exception:
                with suppress(Exception):
                    self.flush()
                return None

        def _from_install(self, signature: object, context: object) -> object:
            folder = Path(self._function.__code__.co_filename).with_name("__pycache__")
            if os.access(folder, os.W_OK):  # Then Numba has chosen it, or was told not to.
                return None
            shared, index = copy.copy(self), copy.copy(self._cache_file)
            shared._cache_file, index._cache_path = index, str(folder)
            index._index_path = str(folder / index._index_name)
            return shared._load_overload(signature, context)

        def save_overload(self, signature: object, compiled: object) -> None:
            with suppress(Exception):
                if self._fingerprint is not None:
                    with locked(self._cache_path):  # Or two writers could mix up the index.
                        super().save_overload(signature, compiled)

    return Cache


def is_kept(compiled: Any) -> bool:
    """Whether what Numba compiles for a function is kept on disk."""
    cache = getattr(compiled, "_cache", None)
    return (
        bool(getattr(cache, "cache_path", None)) and getattr(cache, "_fingerprint", "") is not None
    )


class _PausingTheClock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        clock.pause()

    def on_end(self, _: object) -> None:
        clock.resume()


event.register("numba:compile", _PausingTheClock())
