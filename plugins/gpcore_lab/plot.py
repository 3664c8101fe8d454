"""A suite's results as a picture: the problems solved within each time, by configuration."""

from collections.abc import Sequence
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from typing import Any

from gpcore.errors import InputError
from gpcore.host.outputs import claim, replacing
from gpcore_lab.cells import Row
from gpcore_lab.suite import Suite

_SHORTEST = 0.01  # Seconds. The axis is logarithmic, so it cannot start at 0.
_LINE_STYLES = ("solid", "dashed", "dashdot", "dotted")  # So that lines differ in print, too.
# Text stays text: it is neither read as a formula nor turned into outlines.
_SETTINGS: dict[Any, Any] = {"text.parse_math": False, "svg.fonttype": "none"}


def check_plot(path: Path) -> None:
    """Raise now what `draw` would raise after the suite has run."""
    if path.suffix.lower() != ".svg":
        raise InputError("--plot writes an SVG picture, so the name must end with .svg", path)
    if not find_spec("matplotlib"):
        raise InputError("--plot needs the extra 'plot': pip install 'gpcore[plot]'")
    claim(path)


def solving_times(rows: Sequence[Row], configuration: str) -> list[float]:
    """From short to long, and without the cells that failed."""
    own = [row for row in rows if row.configuration == configuration and row.succeeded]
    return sorted(max(row.seconds or 0, _SHORTEST) for row in own)


def draw(suite: Suite, rows: Sequence[Row], path: Path) -> None:
    from matplotlib import rc_context, ticker
    from matplotlib.figure import Figure

    times = {name: solving_times(rows, name) for name in suite.configurations}
    every = [seconds for own in times.values() for seconds in own] or [1]
    # Nothing is known of the time beyond the limit, so the lines end there at the latest.
    start, end = min(every) / 2, max(*every, min(2 * max(every), suite.time_limit))
    with rc_context(_SETTINGS), replacing(path) as file:
        figure = Figure(figsize=(7.5, 4), layout="constrained")
        axes = figure.add_subplot(xscale="log", xlim=(start, end))
        for own, style in zip(times.values(), cycle(_LINE_STYLES)):
            counts = [*range(len(own) + 1), len(own)]
            axes.step([start, *own, end], counts, where="post", linestyle=style, linewidth=2)
        axes.set(title=_printable(suite.title), xlabel="Seconds", ylabel="Problems solved")
        axes.set_ylim(-0.02 * len(suite.domains), 1.05 * len(suite.domains))
        axes.xaxis.set(major_formatter="{x:g}", minor_formatter=ticker.NullFormatter())
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        axes.grid(alpha=0.3)
        figure.legend(axes.lines, map(_printable, times), loc="outside right upper")
        figure.savefig(file, format="svg", metadata={"Date": None})


def _printable(text: str) -> str:
    """XML has no place for control characters."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
