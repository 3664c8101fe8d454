"""A suite's results summed up over its seeds, as a table for a terminal, for CSV and for LaTeX."""

import re
import statistics
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from gpcore.errors import InputError
from gpcore.host.outputs import claim, write_text
from gpcore_lab.cells import Row
from gpcore_lab.store import csv_text
from gpcore_lab.suite import Suite

MEASURES = {
    "seconds": "Seconds",
    "peak_memory_mb": "MB",
    "expanded": "Expanded",
    "evaluated": "Evaluated",
    "lines": "Lines",
}
_LATEX = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # After the end of a row, these two would be read as its options.
    "*": "{*}",
    "-": "-{}",  # Two would become a dash.
}


class Figure(NamedTuple):
    """A mean with its standard deviation. It `is_bound` from below if a run has hit a limit."""

    mean: float
    spread: float | None
    is_bound: bool


class Cell(NamedTuple):
    """The runs of one configuration on one domain."""

    domain: str
    configuration: str
    runs: Sequence[Row]

    @property
    def solved(self) -> int:
        return sum(run.succeeded for run in self.runs)

    @property
    def held_out(self) -> float | None:
        """The mean share of the held-out instances that its programs solve."""
        shares = [run.held_out for run in self.runs if run.held_out is not None]
        return statistics.fmean(shares) if shares else None

    def figure(self, key: str) -> Figure | None:
        runs = [run for run in self.runs if getattr(run, key) is not None]
        if not (values := [getattr(run, key) for run in runs]):
            return None
        spread = statistics.stdev(values) if len(values) > 1 else None
        return Figure(statistics.fmean(values), spread, any(r.status == "limit" for r in runs))


def cells_of(suite: Suite, rows: Sequence[Row]) -> list[Cell]:
    return [
        Cell(domain, name, [r for r in rows if (r.domain, r.configuration) == (domain, name)])
        for domain in suite.domains
        for name in suite.configurations
    ]


def coverage(cells: Sequence[Cell]) -> dict[str, str]:
    """For each configuration, the runs that succeeded, of all."""
    names = dict.fromkeys(cell.configuration for cell in cells)
    runs = {n: [run for c in cells if c.configuration == n for run in c.runs] for n in names}
    return {n: f"{sum(run.succeeded for run in own)}/{len(own)}" for n, own in runs.items()}


def is_best(cell: Cell, key: str, cells: Sequence[Cell]) -> bool:
    """Among the configurations that succeed in all runs on its domain."""
    rivals = (c for c in cells if c.domain == cell.domain and c.solved == len(c.runs))
    means = {c.configuration: figure.mean for c in rivals if (figure := c.figure(key))}
    return cell.configuration in means and means[cell.configuration] == min(means.values())


def figure_text(figure: Figure | None, key: str, signs: tuple[str, str]) -> str:
    """`signs` stand before a bound, and before the spread."""
    if figure is None:
        return ""
    spread = "" if figure.spread is None else signs[1] + number_text(figure.spread, key)
    return signs[0] * figure.is_bound + number_text(figure.mean, key) + spread


def number_text(number: float, key: str) -> str:
    if key == "seconds":
        return f"{number:,.2f}"
    if key == "lines":
        return f"{round(number, 1):g}"
    if number >= 1e6:
        return f"{number / 1e6:.1f}M"
    return f"{number / 1e3:.0f}K" if number >= 1e5 else f"{number:,.0f}"


def share_text(share: float | None) -> str:
    """Only all is 100%."""
    return "" if share is None else f"{int(round(100 * share, 6))}%"


def check_table(path: Path) -> None:
    if path.suffix.lower() not in (".csv", ".tex"):
        raise InputError("a table is written as .csv or .tex, by the end of its name", path)
    claim(path)


def write_table(path: Path, title: str, cells: Sequence[Cell]) -> None:
    is_csv = path.suffix.lower() == ".csv"
    write_text(path, csv_text(_csv_rows(cells)) if is_csv else "".join(_latex(title, cells)))


def _csv_rows(cells: Sequence[Cell]) -> Iterator[list[object]]:
    figures = [name for key in MEASURES for name in (key, f"{key}_sd")]
    yield ["domain", "configuration", "runs", "solved", "at_a_limit", *figures, "held_out"]
    for cell in cells:
        counts = len(cell.runs), cell.solved, sum(run.status == "limit" for run in cell.runs)
        numbers = [n for key in MEASURES for n in (cell.figure(key) or (None, None))[:2]]
        yield [cell.domain, cell.configuration, *counts, *numbers, cell.held_out]


def _latex(title: str, cells: Sequence[Cell]) -> Iterator[str]:
    """A `tabular` that needs no package."""
    keys = [key for key in MEASURES if any(cell.figure(key) for cell in cells)]
    has_held_out = any(cell.held_out is not None for cell in cells)
    headings = [
        "Domain",
        "With",
        "Solved",
        *(MEASURES[k] for k in keys),
        *["Held-out"] * has_held_out,
    ]

    def row(*entries: str) -> str:
        return " & ".join([*entries, *[""] * (len(headings) - len(entries))]) + " \\\\\n"

    yield f"% {' '.join(title.split())}\n\\begin{{tabular}}{{ll{'r' * (len(headings) - 2)}}}\n"
    yield "\\hline\n" + row(*headings)
    for before, cell in zip([None, *cells], cells, strict=False):
        is_first = before is None or before.domain != cell.domain
        figures = [figure_text(cell.figure(key), key, (r"$\geq$", r" $\pm$ ")) for key in keys]
        figures = [
            rf"\textbf{{{text}}}" if is_best(cell, key, cells) else text
            for key, text in zip(keys, figures, strict=True)
        ]
        figures += [_escaped(share_text(cell.held_out))] * has_held_out
        names = _escaped(cell.domain) * is_first, _escaped(cell.configuration)
        yield "\\hline\n" * is_first + row(*names, f"{cell.solved}/{len(cell.runs)}", *figures)
    yield "\\hline\n"
    for number, (name, solved) in enumerate(coverage(cells).items()):
        yield row("Coverage" * (number == 0), _escaped(name), solved)
    yield "\\hline\n\\end{tabular}\n"


def _escaped(text: str) -> str:
    plain = "".join(letter if letter.isprintable() else " " for letter in text)
    return re.sub(r"[#$%&_{}\\~^<>|\[*]|-(?=-)", lambda found: _LATEX[found[0]], plain)
