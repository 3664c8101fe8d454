"""A suite's table in a terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from rich.table import Table
from rich.text import Text

from gpcore_lab import tables
from gpcore_lab.suite import Suite
from gpcore_lab.tables import MEASURES, Cell
from gpcore_terminal import views
from gpcore_terminal.common import out, plain, say

_FIRST_TO_GO = ("evaluated", "peak_memory_mb")  # From a table that is too wide.


def print_table(suite: Suite, cells: Sequence[Cell]) -> None:
    """Each domain's name has a line of its own, as it may be a long path."""
    keys = [key for key in MEASURES if any(cell.figure(key) for cell in cells)] or ["seconds"]
    for key in _FIRST_TO_GO:
        whole = _table(suite, cells, keys)
        if out.measure(whole, options=out.options.update_width(10**4)).maximum > out.width:
            keys = [other for other in keys if other != key]
    say(suite.title, "bold")
    heading, rule, *rows = out.render_lines(_table(suite, cells, keys), pad=False)
    lines = [
        Text.assemble(*((s.text, s.style or "") for s in row)) for row in (heading, rule, *rows)
    ]
    names = iter(suite.domains)
    for line in lines:
        out.print(plain(next(names), "cyan") if not line.plain.strip() else line, soft_wrap=True)
    shares = (f"{name} {solved}" for name, solved in tables.coverage(cells).items())
    say(f"\nCoverage: {'; '.join(shares)}.")


def _table(suite: Suite, cells: Sequence[Cell], keys: Sequence[str]) -> Table:
    """A blank row stands for each domain's name."""
    has_held_out = any(cell.held_out is not None for cell in cells)
    numbers = ["Solved", *(MEASURES[key] for key in keys)]
    numbers += ["Held-out"] * has_held_out + ["Published"] * bool(suite.published)
    table = views.table("With", *numbers, numbers=numbers)
    table.collapse_padding = True
    signs = (">=", " +-") if out.options.ascii_only else ("≥", " ±")
    for cell in cells:
        if cell.configuration == next(iter(suite.configurations)):
            table.add_row()
        entries = [plain(cell.configuration.strip() or "-"), _solved(cell)]
        for key in keys:
            text = tables.figure_text(cell.figure(key), key, signs)
            entries.append(plain(text, "bold" * tables.is_best(cell, key, cells)))
        entries += [plain(tables.share_text(cell.held_out))] * has_held_out
        figures = suite.published.get(cell.domain, {}).get(cell.configuration)
        table.add_row(*entries, *[plain(_published(figures), "dim")] * bool(suite.published))
    return table


def _solved(cell: Cell) -> Text:
    style = "red" * (cell.solved < len(cell.runs))
    if len(cell.runs) == 1 and not cell.solved:
        return plain(cell.runs[0].status, style)
    return plain(f"{cell.solved}/{len(cell.runs)}", style)


def _published(figures: Mapping[str, Any] | None) -> str:
    if not figures:
        return "" if figures is None else "timeout"
    key, unit = ("expanded", "exp") if "expanded" in figures else ("mb", "MB")
    return f"{figures.get('seconds', '?')} s, {tables.number_text(figures.get(key, 0), key)} {unit}"
