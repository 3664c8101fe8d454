"""What standard error shows during a search: a live display, and a word on compilation."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import gpcore
from gpcore.cli.common import err, plain, say
from gpcore.cli.views import table

_HEADINGS = ("Seconds", "Expanded", "Evaluated", "Nodes/s", "Open", "Memory", "Best cost")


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
            cost = format(now.best_distance, ",.0f" if now.best_distance < 1e9 else ".1e")
            row = table(*_HEADINGS, numbers=_HEADINGS)
            row.add_row(
                f"{now.seconds:.1f}",
                *(f"{n:,.0f}" for n in counts),
                f"{now.memory_mb:,.0f} MB",
                cost,
            )
            live.update(row, refresh=True)

        yield show


def showing_status(text: str) -> AbstractContextManager[object]:
    """A line that stands while a block runs, if standard error is a terminal."""
    if not err.is_terminal or err.is_dumb_terminal:
        return nullcontext()
    from rich.live import Live
    from rich.spinner import Spinner

    line = Spinner("line", plain(text, "dim"))
    return Live(line, console=err, transient=True, redirect_stdout=False)


@contextmanager
def noting_compilation() -> Iterator[None]:
    """Say so once if a kernel is compiled, rather than loaded from the cache."""
    from numba.core import event

    class Listener(event.Listener):  # type: ignore[misc]
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                say("Compiling the machine. This can take a minute, and only once.", "dim", err)

        def on_end(self, _: object) -> None:
            return

    with event.install_listener("numba:compile", Listener()):
        yield
