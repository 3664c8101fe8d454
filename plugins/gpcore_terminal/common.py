"""What all commands share: options, consoles, exit codes, and the reporting of errors."""

import json
import re
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from enum import IntEnum
from pathlib import Path
from textwrap import TextWrapper
from typing import Annotated, Any

import typer
from rich.console import Console
from rich.text import Text

from gpcore.errors import InputError, InputWarning, PluginError
from gpcore.extending.registry import Plugins
from gpcore.host.files import guarding_inputs
from gpcore.host.watchdog import INTERRUPTED, SIGNALS, Stopped, limits


class Exit(IntEnum):
    OK = 0
    FAILED = 1
    BAD_INPUT = 2
    LIMIT = 3
    UNSOLVABLE = 4
    INTERRUPTED = 130


EXIT_CODES = {  # By the status of a search.
    "solved": Exit.OK,
    "exhausted": Exit.FAILED,
    "incomplete": Exit.FAILED,
    "limit": Exit.LIMIT,
    "unsolvable": Exit.UNSOLVABLE,
    "interrupted": Exit.INTERRUPTED,
}


def option(help: str, metavar: str | None = None, *names: str) -> Any:
    return typer.Option(*names, help=help, metavar=metavar, show_default=False)


_MAX_WARNINGS = 3
_SOURCE_HELP = "A domain's name, a folder, or files."
Sources = Annotated[list[str], typer.Argument(metavar="SOURCE", help=_SOURCE_HELP)]
MaybeSources = Annotated[list[str] | None, typer.Argument(metavar="SOURCE", help=_SOURCE_HELP)]
ProgramFile = Annotated[Path, typer.Argument(metavar="PROGRAM", help="A program file.")]
AsJson = Annotated[bool, option("Print one JSON object.", None, "--json")]
PluginFiles = Annotated[
    list[Path] | None, option("Load a plugin from a file.", "FILE.py", "--plugin")
]
Debug = Annotated[bool, option("Show the traceback of an error.", None, "--debug")]
Force = Annotated[bool, option("Overwrite what exists.", None, "--force")]
Jobs = Annotated[int | None, option("Threads. Results do not depend on it.", "N")]
MaxSteps = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Steps allowed to an execution.")
]
Lines = Annotated[int | None, option("The most lines that the program may have.", "N")]
Pointers = Annotated[str | None, option("Pointers of each type.", "N|TYPE=N,...")]
Language = Annotated[
    str | None, option("goto, structured, statements, relational, or a plugin's.", "NAME")
]
OpenList = Annotated[str | None, option("See `gpcore plugins`.", "NAME")]
BatchSize = Annotated[int | None, option("Nodes expanded at once; 1 is strict order.", "N")]
MaxValue = Annotated[int | None, option("The largest value allowed in the search.", "N")]
Seed = Annotated[int | None, option("For generated instances and random choices.", "N")]
TimeLimit = Annotated[float | None, option("Stop after this time.", "SECONDS")]
MemoryLimit = Annotated[float | None, option("Stop at this much memory.", "MB")]

# No markup, emoji codes or highlighting: what comes from users' files stays plain text.
out = Console(markup=False, emoji=False, highlight=False)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def plain(text: object, style: str = "") -> Text:
    """Text that cannot steer the terminal."""
    return Text(
        re.sub("[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda c: ascii(c[0])[1:-1], str(text)), style
    )


def say(text: object, style: str = "", console: Console = out) -> None:
    """Print a line. A terminal wraps it between words, never in a path. A pipe gets one line."""
    lines = plain(text).plain.split("\n")
    if console.is_terminal:
        wrapper = TextWrapper(console.width, break_long_words=False, break_on_hyphens=False)
        lines = list(map(wrapper.fill, lines))
    console.print(Text("\n".join(lines), style), soft_wrap=True)


def print_result(text: str) -> None:
    """Print what may become a file. That is in UTF-8, as our files are, whatever the locale."""
    sys.stdout.flush()
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        sys.stdout.write(text)
    else:
        sys.stdout.buffer.write(text.encode(errors="replace"))
    sys.stdout.flush()


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2))


@contextmanager
def reporting(debug: bool) -> Iterator[None]:
    """Turn errors and stops into one message and an exit code."""
    try:
        with _showing_warnings(), _stopping_on_signals(), guarding_inputs():
            yield
    except InputError as error:
        report("error", error, debug)
        raise typer.Exit(Exit.BAD_INPUT) from None
    except (KeyboardInterrupt, MemoryError) as stop:
        reason = stop.reason if isinstance(stop, Stopped) else INTERRUPTED
        reason = "memory limit" if isinstance(stop, MemoryError) else reason
        say(f"Stopped: {reason}. {getattr(stop, 'progress', '')}".strip(), "yellow", err)
        raise typer.Exit(Exit.INTERRUPTED if reason == INTERRUPTED else Exit.LIMIT) from None


@contextmanager
def _stopping_on_signals() -> Iterator[None]:
    """A command treats SIGTERM as Ctrl-C."""
    with ExitStack() as undo:
        for number in SIGNALS if threading.current_thread() is threading.main_thread() else ():
            before = signal.signal(number, signal.default_int_handler)
            undo.callback(signal.signal, number, before or signal.SIG_DFL)
        yield


@contextmanager
def _showing_warnings() -> Iterator[None]:
    """Show the first few warnings about the input as lines of our own, and count the rest."""
    ours, show_other = set[str](), warnings.showwarning

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        if not isinstance(message, InputWarning):
            show_other(message, *details, **more)
        elif str(message) not in ours:
            ours.add(str(message))
            if len(ours) <= _MAX_WARNINGS:
                report("warning", message, debug=False)

    try:
        with warnings.catch_warnings(action="always", category=InputWarning):
            warnings.showwarning = show
            yield
    finally:
        if len(ours) > _MAX_WARNINGS:
            say(f"... and {len(ours) - _MAX_WARNINGS:,} more warnings.", "dim", err)


@contextmanager
def session(
    files: Sequence[Path] | None,
    debug: bool,
    seconds: float | None = None,
    megabytes: float | None = None,
) -> Iterator[Plugins]:
    """Run a command under its limits, with its plugins."""
    with reporting(debug), limits(seconds, megabytes):
        yield load_plugins(files, debug)


def load_plugins(files: Sequence[Path] | None, debug: bool) -> Plugins:
    plugins = Plugins(files or ())
    for fault in plugins.faults:
        report("warning", fault, debug)
    return plugins


def report(label: str, error: Exception, debug: bool) -> None:
    if debug:
        err.print(plain("".join(traceback.format_exception(error))), soft_wrap=True)
    hint = " (--debug shows the traceback)" * (isinstance(error, PluginError) and not debug)
    style = "bold red" if label == "error" else "bold yellow"
    err.print(Text.assemble((f"{label}: ", style), plain(f"{error}{hint}")), soft_wrap=True)
