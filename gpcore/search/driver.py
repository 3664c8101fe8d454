"""Driving a portfolio to its end, with progress reports and checkpoints between its steps."""

import time
from collections.abc import Callable

from attrs import define

from gpcore.errors import InputError
from gpcore.search import report
from gpcore.search.checkpoint import Checkpoint
from gpcore.search.farm import Farm
from gpcore.search.portfolio import Portfolio
from gpcore.search.result import Progress
from gpcore.watchdog import Stopped

_PROGRESS_SECONDS = 0.1


@define
class Driver:
    """`warning` tells of a checkpoint that could not be written: the search goes on without."""

    portfolio: Portfolio
    farm: Farm | None
    checkpoint: Checkpoint | None
    checkpoint_seconds: float
    on_progress: Callable[[Progress], None] | None
    seconds: float = 0
    warning: str = ""

    def run(self) -> str:
        """Search until the portfolio is finished, or else give the reason for the stop."""
        watchdog, reason = self.portfolio.engine.watchdog, ""
        started = reported = saved = time.perf_counter()
        try:
            while (self.farm or self.portfolio).step():
                watchdog.check()
                now = time.perf_counter()
                if self.on_progress and now > reported + _PROGRESS_SECONDS:
                    self.on_progress(report.progress(self.portfolio, now - started))
                    reported = now
                if self.checkpoint and now > saved + self.checkpoint_seconds:
                    if self.farm:
                        self.farm.drain()
                    self._save()
                    saved = time.perf_counter()
        except Stopped as stop:
            reason = stop.reason
        except MemoryError:
            watchdog.disarm()
            self.seconds = time.perf_counter() - started
            return "memory limit"  # A failed allocation may have left a search half changed.
        watchdog.disarm()
        self.seconds = time.perf_counter() - started
        if self.checkpoint:
            if self.farm:
                self.farm.recall()
            self._save()
        return reason

    def _save(self) -> None:
        assert self.checkpoint
        try:
            self.checkpoint.write(self.portfolio)
            self.warning = ""
        except InputError as error:
            self.warning = f"The checkpoint is not up to date: {error}"
