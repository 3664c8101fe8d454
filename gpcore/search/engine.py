"""What all searches of one run share: the watchdog, and threads that help with their steps."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from gpcore.host.watchdog import Watchdog


class Engine(NamedTuple):
    watchdog: Watchdog
    helpers: Executor | None = None


@contextmanager
def engine(watchdog: Watchdog, threads: int) -> Iterator[Engine]:
    """An engine with so many threads, the calling one included."""
    helpers = ThreadPoolExecutor(threads - 1) if threads > 1 else None
    try:
        yield Engine(watchdog, helpers)
    finally:
        if helpers:
            with watchdog.calling_off():  # They may be preparing steps that nobody will take.
                helpers.shutdown(cancel_futures=True)
