"""Searching on a Dask cluster. Dask is imported only when `--cluster` is given."""

import logging
import signal
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from types import ModuleType
from typing import Any

import gpcore
from gpcore.toolkit import Component, Turns
from gpcore_cluster.dispatcher import Dispatcher

CONNECT_SECONDS = 10
_RETRIES = 2
_LOST = "the connection to the Dask scheduler was lost"


class Dask:
    """Runs slices of a search on a dask.distributed scheduler; 'local' starts one here."""

    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            message = "--cluster needs the extra 'cluster': pip install 'gpcore[cluster]'"
            raise gpcore.InputError(message) from None
        self.failures = (OSError, CancelledError, distributed.KilledWorker)
        with ExitStack() as resources:
            target = address
            log = logging.getLogger("distributed.client")  # It tells of a lost scheduler at length.
            resources.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
            if address == "local":
                with _deaf_to_interrupts(), _without_the_script():
                    target = resources.enter_context(
                        distributed.LocalCluster(
                            host="127.0.0.1",
                            threads_per_worker=1,
                            memory_limit=0,
                            dashboard_address=None,
                            scheduler_kwargs={
                                "dashboard": False,
                                "dashboard_address": "127.0.0.1:0",
                            },
                            silence_logs=logging.CRITICAL,
                        )
                    )
            try:
                client = distributed.Client(target, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise gpcore.InputError(
                    f"cannot reach a Dask scheduler at {address}: {error}"
                ) from None
            self._client = resources.enter_context(client)
            self._resources = resources.pop_all()
        self._workers, self._counted_at = 0, float("-inf")

    @property
    def workers(self) -> int:
        """The threads that the cluster has now. Workers may come and go."""
        self._require_connection()
        if time.monotonic() > self._counted_at + 1:
            try:
                self._workers = sum(self._client.nthreads().values())
            except OSError:
                raise ConnectionError(_LOST) from None
            self._counted_at = time.monotonic()
        return self._workers

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        self._require_connection()
        return self._client.submit(function, *arguments, pure=False, retries=_RETRIES)

    def dispatcher(self, turns: Turns, component: Component) -> Dispatcher:
        return Dispatcher(turns, self, component)

    def close(self) -> None:
        with suppress(*self.failures):
            self._resources.close()

    def _require_connection(self) -> None:
        if self._client.status != "running":
            raise ConnectionError(_LOST)


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A terminal sends Ctrl-C to workers too. Those that are started in this block never get it.

    Our own Ctrl-C waits for the block's end, as half a cluster cannot be shut down quietly.
    """
    from multiprocessing import resource_tracker

    with gpcore.limits() as watchdog, ExitStack() as undo:
        with watchdog.shield():
            if hasattr(signal, "pthread_sigmask"):
                resource_tracker.ensure_running()  # Its start would unblock the signal.
                before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
                undo.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
            yield
        watchdog.check()


@contextmanager
def _without_the_script() -> Iterator[None]:
    """A new process would run the user's script again, and so start a cluster of its own."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


@gpcore.hookimpl
def gpcore_executors() -> list[type]:
    return [Dask]
