"""Limits of time and memory, and Ctrl-C: one watchdog stops Python code and kernels alike."""

import _thread
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from pathlib import Path

import numpy as np
import psutil

from gpcore.errors import InputError

MB = 2**20
INTERRUPTED = "interrupted"
_POLL_SECONDS = 0.02
_INSIST_SECONDS = 0.5  # Library code may swallow the exception, so it is raised again.
_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Stopped(KeyboardInterrupt):
    """Work ended early. The `reason` is 'time limit', 'memory limit' or 'interrupted'."""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Watchdog:
    """Raises `Stopped` in the main thread, and sets `flag`, which the kernels poll."""

    def __init__(self, seconds: float | None, megabytes: float | None) -> None:
        self.flag = np.zeros(1, np.int64)
        self.reason = ""
        self.shielded = False
        self._process = psutil.Process()
        self._deadline = time.monotonic() + (float("inf") if seconds is None else seconds)
        self.peak_mb = self.memory_mb()
        self.ceiling_mb = megabytes or 0.9 * _room(self._process) / MB
        self._reserve = min(256 * MB, psutil.virtual_memory().available // 10)
        self._done = False
        self._raised_at = float("-inf")

    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def memory_mb(self) -> float:
        return self._process.memory_info().rss / MB

    def check(self) -> None:
        if self.reason:
            self._raised_at = time.monotonic()
            raise Stopped(self.reason)

    def disarm(self) -> None:
        """Raise nothing more, so that the work can be wound up."""
        self.shielded = self._done = True
        self.reason, self.flag[0] = "", 0

    @contextmanager
    def shield(self) -> Iterator[None]:
        """Let a block finish, so that what it changes stays consistent."""
        before, self.shielded = self.shielded, True
        try:
            yield
        finally:
            self.shielded = before

    @contextmanager
    def watching(self) -> Iterator[None]:
        # Python runs signal handlers only between kernels, so a thread listens on a socket too.
        listener, speaker = socket.socketpair()
        listener.settimeout(_POLL_SECONDS)
        speaker.setblocking(False)
        in_main = threading.current_thread() is threading.main_thread()
        thread = threading.Thread(target=self._watch, args=(listener, in_main), daemon=True)
        with listener, speaker, ExitStack() as undo:
            if in_main:
                undo.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(speaker.fileno()))
                for number in _SIGNALS:
                    before = signal.signal(number, self._on_signal)
                    undo.callback(signal.signal, number, before or signal.SIG_DFL)
            thread.start()
            try:
                yield
            finally:
                self.shielded = self._done = True
                speaker.send(b"\0")
                thread.join()

    def _watch(self, listener: socket.socket, in_main: bool) -> None:
        while not self._done:
            with suppress(TimeoutError):
                if set(listener.recv(64)) & set(_SIGNALS):
                    self._trip(INTERRUPTED)
            self.peak_mb = max(self.peak_mb, used := self.memory_mb())
            if used > self.ceiling_mb or psutil.virtual_memory().available < self._reserve:
                self._trip("memory limit")
            if self.seconds_left() < 0:
                self._trip("time limit")
            if self.reason and in_main and not self.shielded:
                _nudge_main_thread()
                time.sleep(_POLL_SECONDS)  # The nudge comes back through the socket.

    def _trip(self, reason: str) -> None:
        if not self._done:
            self.reason, self.flag[0] = self.reason or reason, 1

    def _on_signal(self, *_: object) -> None:
        self._trip(INTERRUPTED)
        # A signal and the watching thread's nudge come together. The second must not interrupt
        # the handling of the first.
        if not self.shielded and time.monotonic() > self._raised_at + _INSIST_SECONDS:
            self.check()


def _nudge_main_thread() -> None:
    """A real signal also ends a wait, as for a child process. Not every system can send one."""
    main = threading.main_thread().ident
    if main and hasattr(signal, "pthread_kill"):
        signal.pthread_kill(main, signal.SIGINT)
    else:
        _thread.interrupt_main()


_current: ContextVar[Watchdog | None] = ContextVar("watchdog", default=None)


@contextmanager
def limits(seconds: float | None = None, megabytes: float | None = None) -> Iterator[Watchdog]:
    """Watch over a block. Inside another such block, the tighter limits hold."""
    for name, value in (("time", seconds), ("memory", megabytes)):
        if value is not None and not value > 0:
            raise InputError(f"the {name} limit must be above 0, not {value}")
    with ExitStack() as stack:
        if outer := _current.get():
            stack.enter_context(outer.shield())
            seconds = min(seconds or float("inf"), outer.seconds_left())
            megabytes = min(megabytes or float("inf"), outer.ceiling_mb)
        watchdog = Watchdog(seconds, megabytes)
        stack.callback(_current.reset, _current.set(watchdog))
        stack.enter_context(watchdog.watching())
        yield watchdog


def watched() -> AbstractContextManager[Watchdog]:
    """The watchdog of the enclosing `limits`, or else a new one."""
    outer = _current.get()
    return nullcontext(outer) if outer else limits()


def _room(process: psutil.Process) -> int:
    """The bytes that this process could grow to."""
    return min([process.memory_info().rss + psutil.virtual_memory().available, *cgroup_limits()])


def cgroup_limits(root: Path = Path("/")) -> Iterator[int]:
    """The memory limits of the control groups around us: a container's, or a Slurm job's."""
    with suppress(OSError):
        for entry in (root / "proc/self/cgroup").read_text().splitlines():
            group = Path(entry.split(":", 2)[-1].lstrip("/"))
            for folder in (group, *group.parents):
                for file in (folder / "memory.max", "memory" / folder / "memory.limit_in_bytes"):
                    with suppress(OSError, ValueError):
                        yield int((root / "sys/fs/cgroup" / file).read_text())
