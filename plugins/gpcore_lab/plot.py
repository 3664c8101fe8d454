"""A suite's results as pictures."""

from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

from gpcore_lab.cells import Row
from gpcore_lab.pictures import picture, printable
from gpcore_lab.suite import Suite

_SHORTEST = 0.01  # Seconds. The axis is logarithmic, so it cannot start at 0.
_LINE_STYLES = ("solid", "dashed", "dashdot", "dotted")  # So that lines differ in print, too.
_MEASURES = {"expanded": ("Expanded", 1), "seconds": ("Seconds", _SHORTEST)}


def solving_times(rows: Sequence[Row], configuration: str) -> list[float]:
    """From short to long, and without the runs that failed."""
    own = [row for row in rows if row.configuration == configuration and row.succeeded]
    return sorted(max(row.seconds or 0, _SHORTEST) for row in own)


def draw(suite: Suite, rows: Sequence[Row], path: Path) -> None:
    """The problems solved within each time, by configuration."""
    from matplotlib import ticker

    times = {name: solving_times(rows, name) for name in suite.configurations}
    every = [seconds for own in times.values() for seconds in own] or [1]
    # Nothing is known of the time beyond the limit, so the lines end there at the latest.
    start, end = min(every) / 2, max(*every, min(2 * max(every), suite.time_limit))
    problems = len(suite.domains) * len(suite.seeds)
    with picture(path, (7.5, 4)) as figure:
        axes = figure.add_subplot(xscale="log", xlim=(start, end))
        for own, style in zip(times.values(), cycle(_LINE_STYLES)):
            counts = [*range(len(own) + 1), len(own)]
            axes.step([start, *own, end], counts, where="post", linestyle=style, linewidth=2)
        axes.set(title=printable(suite.title), xlabel="Seconds", ylabel="Problems solved")
        axes.set_ylim(-0.02 * problems, 1.05 * problems)
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_locator(ticker.MaxNLocator(integer=True))
        axes.grid(alpha=0.3)
        figure.legend(axes.lines, map(printable, times), loc="outside right upper")


def scatter(suite: Suite, rows: Sequence[Row], pair: tuple[str, str], path: Path) -> None:
    """A point for each domain and seed. It is hollow where a run has not succeeded."""
    runs = {(row.domain, row.seed, row.configuration): row for row in rows}
    measures = [key for key in _MEASURES if suite.validate is None or key == "seconds"]
    with picture(path, (2 + 4 * len(measures), 4.4)) as figure:
        panels = figure.subplots(1, len(measures), squeeze=False)[0]
        for axes, key in zip(panels, measures, strict=True):
            for number, domain in enumerate(suite.domains):
                pairs = [[runs[domain, seed, name] for name in pair] for seed in suite.seeds]
                _add_points(axes, pairs, key, number)
            _make_square(axes, _MEASURES[key][1])
            axes.set(title=_MEASURES[key][0], xlabel=printable(pair[0]), ylabel=printable(pair[1]))
        figure.suptitle(printable(suite.title))
        names = map(printable, suite.domains)
        figure.legend(
            panels[0].lines[: 2 * len(suite.domains) : 2], names, loc="outside right center"
        )


def _add_points(axes: Any, pairs: Sequence[Sequence[Row]], key: str, number: int) -> None:
    """Two sets of points for a domain: the full ones, and the hollow ones."""
    measured = [pair for pair in pairs if all(getattr(row, key) is not None for row in pair)]
    for is_full in (True, False):
        own = [pair for pair in measured if all(row.succeeded for row in pair) == is_full]
        x, y = ([max(getattr(pair[k], key), _MEASURES[key][1]) for pair in own] for k in (0, 1))
        marker, fill = "os^Dv"[number // 10 % 5], "full" if is_full else "none"
        axes.plot(x, y, marker, color=f"C{number % 10}", fillstyle=fill)


def _make_square(axes: Any, least: float) -> None:
    values = [value for line in axes.lines for value in line.get_xydata().ravel()] or [least]
    ends = min(values) / 3, max(values) * 4
    axes.plot(ends, ends, color="grey", linewidth=0.8, zorder=0)
    axes.set(xscale="log", yscale="log", xlim=ends, ylim=ends, aspect="equal")
    axes.tick_params(labelsize="small")
