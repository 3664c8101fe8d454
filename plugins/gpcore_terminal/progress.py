"""What standard error shows during a search: a live display, and a word on compilation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext

from rich.console import Console

import gpcore
from gpcore.errors import counted
from gpcore_terminal.common import err, plain, say
from gpcore_terminal.views import table

_HEADINGS = ("Seconds", "Expanded", "Evaluated", "Nodes/s", "Open", "Memory", "Distance")
_COMPILING = {
    True: "Compiling what this command needs, and keeping it. `gpcore compile` does all at once.",
    False: "Compiling what this command needs. It cannot be kept: is NUMBA_CACHE_DIR writable?",
}


@contextmanager
def live_display() -> Iterator[Callable[[gpcore.Progress], None] | None]:
    """A function to report progress to, if standard error is a terminal."""
    if not err.is_terminal or err.is_dumb_terminal:
        yield None
        return
    from rich.live import Live

    with Live(console=err, transient=True, auto_refresh=False, redirect_stdout=False) as live:

        def show(now: gpcore.Progress) -> None:
            counts = (now.expanded, now.evaluated, now.expanded / now.seconds, now.open)
            distance = format(now.best_distance, ",.0f" if now.best_distance < 1e9 else ".1e")
            row = table(*_HEADINGS, numbers=_HEADINGS)
            row.add_row(
                f"{now.seconds:.1f}",
                *(f"{n:,.0f}" for n in counts),
                f"{now.memory_mb:,.0f} MB",
                distance,
            )
            live.update(row, refresh=True)

        yield show


def showing_status(text: str | Callable[[], str]) -> AbstractContextManager[object]:
    """A line that stands while a block runs, if standard error is a terminal."""
    if not err.is_terminal or err.is_dumb_terminal:
        return nullcontext()
    from rich.live import Live
    from rich.spinner import Spinner

    spinner = Spinner("line")

    def line() -> Spinner:
        spinner.update(text=plain(text() if callable(text) else text, "dim"))
        return spinner

    # A console of its own, as it may stand below another live display.
    console = Console(stderr=True)
    return Live(
        console=console,
        get_renderable=line,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )


@contextmanager
def noting_compilation() -> Iterator[None]:
    """Say so if kernels are compiled, rather than loaded. A terminal also shows how far that is."""
    from numba.core import event

    from gpcore.host.jit import is_kept

    class Listener(event.Listener):  # type: ignore[misc]
        def __init__(self) -> None:
            self.depth, self.done, self.status = 0, 0, ExitStack()

        def on_start(self, started: event.Event) -> None:
            if not (self.depth or self.done):
                say(_COMPILING[is_kept(started.data["dispatcher"])], "dim", err)
            if not self.depth:
                self.status.enter_context(showing_status(self.progress))
            self.depth += 1

        def on_end(self, _: event.Event) -> None:
            self.depth, self.done = self.depth - 1, self.done + 1
            if not self.depth:
                self.status.close()

        def progress(self) -> str:
            return f"Compiled {counted(self.done, 'function')}"

    with event.install_listener("numba:compile", Listener()):
        yield
