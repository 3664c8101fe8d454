"""What all searches of one run share: the watchdog, and threads that help with their steps."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from typing import NamedTuple

from gpcore.watchdog import Watchdog


class Engine(NamedTuple):
    watchdog: Watchdog
    helpers: Executor | None = None


@contextmanager
def engine(watchdog: Watchdog, threads: int) -> Iterator[Engine]:
    """An engine with so many threads, the calling one included."""
    with ThreadPoolExecutor(threads - 1) if threads > 1 else nullcontext() as helpers:
        try:
            yield Engine(watchdog, helpers)
        finally:
            watchdog.call_off()  # Helpers may be preparing steps that nobody will take.
