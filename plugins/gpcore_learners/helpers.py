"""Compiling in other processes. Numba compiles one function at a time, but its cache is shared."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba.core import event

from gpcore.host.clock import clock
from gpcore.host.jit import is_kept
from gpcore.host.resources import thread_count

_CALL = "import gc; gc.set_threshold(200_000); import {0}; {0}.{1}()"
_QUIET: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)


@contextmanager
def compiling_beside(function: Callable[[], object], jobs: int | None = None) -> Iterator[None]:
    """If the block has to compile, another process calls a module's function in the meantime.

    Its kernels are then in the cache when the block ends. If it fails, nothing is lost but time.
    With one of `jobs`, there is no other process.
    """
    helpers: list[subprocess.Popen[bytes]] = []

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, started: event.Event) -> None:
            if not helpers and thread_count(jobs) > 1 and is_kept(started.data["dispatcher"]):
                call = _CALL.format(function.__module__, function.__name__)
                with suppress(OSError):
                    helpers.append(subprocess.Popen([sys.executable, "-P", "-c", call], **_QUIET))

        def on_end(self, _: event.Event) -> None:
            return

    try:
        with event.install_listener("numba:compile", Listener()):
            yield
        for helper in helpers:
            with clock.paused():
                helper.wait()
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()
