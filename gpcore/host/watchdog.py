"""Limits of time and memory, and Ctrl-C: one watchdog stops Python code and kernels alike.

It takes over a signal only where that would raise `KeyboardInterrupt` anyway. Any other handler
of the host program stays in place.
"""

import ctypes
import os
import signal
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from contextvars import ContextVar

import numpy as np
import psutil

from gpcore.errors import InputError
from gpcore.host.clock import clock
from gpcore.host.resources import free_memory, process_limits

MB = 2**20
INTERRUPTED = "interrupted"
SIGNALS = (signal.SIGINT, signal.SIGTERM)
_POLL_SECONDS = 0.02
_INSIST_SECONDS = 0.5  # Library code may swallow the exception, so it is raised again.
# Under `ulimit`, the work stops while these shares are left for winding it up.
_SPARE_SPACE, _SPARE_TIME = 0.3, 0.1


class Stopped(KeyboardInterrupt):
    """Work ended early. The `reason` is 'time limit', 'memory limit' or 'interrupted'.

    `progress` may say in words how far the work had got.
    """

    progress = ""

    def __init__(self, reason: str) -> None:
        super().__init__(reason)
        self.reason = reason


class Watchdog:
    """Raises `Stopped` in the thread that made it, and sets `flag`, which the kernels poll.

    It also stops when an `outer` one does.
    """

    def __init__(
        self, seconds: float | None, megabytes: float | None, outer: "Watchdog | None" = None
    ) -> None:
        self.flag = np.zeros(1, np.int64)
        self.reason = ""
        self.shielded = False
        self.thread = threading.get_ident()
        self._outer, self._process = outer, psutil.Process()
        self._deadline = clock.now() + (float("inf") if seconds is None else seconds)
        self.peak_mb = self.memory_mb()
        self.ceiling_mb = megabytes or self.peak_mb + 0.9 * free_memory() / MB
        self._reserve = min(256 * MB, psutil.virtual_memory().available // 10)
        self._reserve *= self.ceiling_mb < float("inf")
        space, processor_seconds = process_limits()
        used = self._process.memory_info().vms
        self._most_space = (1 - _SPARE_SPACE) * space + _SPARE_SPACE * used
        self._most_processor_seconds = (1 - _SPARE_TIME) * processor_seconds
        self._done = False
        self._raised, self._raised_at = "", float("-inf")  # The last reason raised, and when.
        self._raising = threading.Lock()  # No exception is sent while a shield goes up.
        self._signals: list[int] = []
        self._echoes = 0  # Signals that we sent ourselves, and have yet to hear.
        self._hosts_socket = -1

    def seconds_left(self) -> float:
        return self._deadline - clock.now()

    def hurry(self, seconds: float) -> None:
        """Leave at most so much more time."""
        self._deadline = min(self._deadline, clock.now() + seconds)

    def allow(self, seconds: float) -> None:
        """Start the time limit anew."""
        self._deadline = clock.now() + seconds

    def memory_mb(self) -> float:
        return self._process.memory_info().rss / MB

    def check(self) -> None:
        if self.seconds_left() < 0:  # Work may take less time than lies between two polls.
            self._trip("time limit")
        if self.reason:
            self._raised, self._raised_at = self.reason, time.monotonic()
            raise Stopped(self.reason)

    def disarm(self) -> None:
        """Raise nothing more, so that the work can be wound up."""
        with self._raising:
            self.shielded = self._done = True
            self.reason, self.flag[0] = "", 0

    def rearm(self) -> bool:
        """Hold further work to the limits, unless it has been stopped. Say whether it may go on."""
        with self._raising:
            self.shielded = self._done = bool(self._raised)
        return not self._raised

    @contextmanager
    def calling_off(self) -> Iterator[None]:
        """The work is over. During the block, what other threads still do for it is stopped."""
        self.disarm()
        self.reason, self.flag[0] = INTERRUPTED, 1
        try:
            yield
        finally:
            self.disarm()

    @contextmanager
    def shield(self) -> Iterator[None]:
        """Let a block finish, so that what it changes stays consistent."""
        before = self.shielded
        try:
            with self._raising:
                self.shielded = True
            yield
        finally:
            self.shielded = before

    @contextmanager
    def watching(self) -> Iterator[None]:
        # Python runs signal handlers only between kernels, so a thread listens on a socket too.
        listener, speaker = socket.socketpair()
        listener.settimeout(_POLL_SECONDS)
        speaker.setblocking(False)
        thread = threading.Thread(target=self._watch, args=(listener,), daemon=True)
        with listener, speaker, ExitStack() as undo:
            undo.callback(self._raise_what_is_owed, listener, speaker)
            with self.shield():
                if threading.current_thread() is threading.main_thread():
                    self._take_signals(speaker, undo)
                thread.start()
                undo.callback(self._finish, thread, speaker)
            yield

    def _take_signals(self, speaker: socket.socket, undo: ExitStack) -> None:
        for number in SIGNALS:
            handler = signal.getsignal(number)
            is_ours = isinstance(getattr(handler, "__self__", None), Watchdog)
            if is_ours or handler is signal.default_int_handler:
                undo.callback(signal.signal, number, signal.signal(number, self._on_signal))
                self._signals.append(number)
        if self._signals:
            self._hosts_socket = signal.set_wakeup_fd(speaker.fileno())
            undo.callback(signal.set_wakeup_fd, self._hosts_socket)

    def _finish(self, thread: threading.Thread, speaker: socket.socket) -> None:
        try:
            with self._raising:
                self.shielded = True
        finally:
            speaker.send(b"\0")
            thread.join()

    def _raise_what_is_owed(self, listener: socket.socket, speaker: socket.socket) -> None:
        """A limit ends with its block, but Ctrl-C is meant for the caller too."""
        speaker.send(b"\0")
        self._listen(listener)  # Signals may have come since the thread ended.
        if self.reason == INTERRUPTED and self._raised != INTERRUPTED:
            self.check()

    def _watch(self, listener: socket.socket) -> None:
        while self._listen(listener):
            used, free = self._process.memory_info(), psutil.virtual_memory().available
            self.peak_mb = max(self.peak_mb, used.rss / MB)
            if (
                used.rss / MB > self.ceiling_mb
                or used.vms > self._most_space
                or free < self._reserve
            ):
                self._trip("memory limit")
            if self.seconds_left() < 0 or time.process_time() > self._most_processor_seconds:
                self._trip("time limit")
            if self._outer and self._outer.reason:
                self._trip(self._outer.reason)
            with self._raising:
                if self._is_due():
                    self._interrupt()
            if self._echoes:
                time.sleep(_POLL_SECONDS)  # Or hearing it would at once make us send another.

    def _listen(self, listener: socket.socket) -> bool:
        """Wait a moment for signals, and say whether the work goes on. A 0 tells its end."""
        try:
            numbers = listener.recv(4096)
        except TimeoutError:
            return True
        for number in numbers:
            if number in self._signals and self._echoes:
                self._echoes -= 1
            elif number in self._signals:
                self._trip(INTERRUPTED)
            elif number:  # An event loop, such as asyncio's, learns of its signals this way.
                with suppress(OSError):
                    os.write(self._hosts_socket, bytes([number]))
        return 0 not in numbers

    def _trip(self, reason: str) -> None:
        """The first reason stands, unless Ctrl-C follows it."""
        if not self._done and (not self.reason or reason == INTERRUPTED):
            self.reason, self.flag[0] = reason, 1

    def _is_due(self) -> bool:
        """A second exception must not interrupt the handling of the first."""
        is_fresh = time.monotonic() < self._raised_at + _INSIST_SECONDS
        return bool(self.reason) and not self.shielded and not is_fresh

    def _interrupt(self) -> None:
        """A real signal is best, as it also ends a wait, such as for a child process."""
        if self._signals and hasattr(signal, "pthread_kill"):
            self._echoes += 1
            signal.pthread_kill(self.thread, self._signals[0])
            return
        reason = self.reason
        self._raised, self._raised_at = reason, time.monotonic()

        class Stop(Stopped):  # Another thread can be sent only a class.
            def __init__(self) -> None:
                super().__init__(reason)

        send = ctypes.pythonapi.PyThreadState_SetAsyncExc
        send(ctypes.c_ulong(self.thread), ctypes.py_object(Stop))

    def _on_signal(self, *_: object) -> None:
        if not self.reason:  # Else the signal may be our own, which only `_listen` can tell.
            self._trip(INTERRUPTED)
        if self._is_due():
            self.check()


_current: ContextVar[Watchdog | None] = ContextVar("watchdog", default=None)


@contextmanager
def limits(seconds: float | None = None, megabytes: float | None = None) -> Iterator[Watchdog]:
    """Watch over a block. Inside another such block, the tighter limits hold.

    Infinite `megabytes` leave the watch over memory to the blocks inside.
    """
    for name, value in (("time", seconds), ("memory", megabytes)):
        if value is not None and not value > 0:
            raise InputError(f"the {name} limit must be above 0, not {value}")
    with ExitStack() as stack:
        if outer := _current.get():
            if outer.thread == threading.get_ident():
                stack.enter_context(outer.shield())
            seconds = min(seconds or float("inf"), outer.seconds_left())
            if outer.ceiling_mb < float("inf"):
                megabytes = min(megabytes or float("inf"), outer.ceiling_mb)
        watchdog = Watchdog(seconds, megabytes, outer)
        stack.callback(_current.reset, _current.set(watchdog))
        with watchdog.watching():
            try:
                yield watchdog
            finally:
                watchdog.shielded = True  # At once, so that no stop cuts the winding up short.


def watched() -> AbstractContextManager[Watchdog]:
    """The watchdog of the enclosing `limits`, or else a new one."""
    outer = _current.get()
    return nullcontext(outer) if outer else limits()
