"""`gpcore bench`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from attrs import evolve
from rich.text import Text

from gpcore.errors import InputError
from gpcore.host.outputs import claim
from gpcore_terminal import common, views
from gpcore_terminal.common import Exit, err, option, out, plain, say

if TYPE_CHECKING:
    from gpcore_lab.cells import Row
    from gpcore_lab.suite import Suite


def bench(
    suite: Annotated[
        str, typer.Argument(metavar="SUITE", help="table1, table2, table3, or a TOML file.")
    ],
    output: Annotated[
        Path | None,
        option(
            "Results, as .json or .csv; SUITE.results.json. Cells there are kept.",
            "FILE",
            "--output",
            "-o",
        ),
    ] = None,
    plot: Annotated[
        Path | None, option("Draw the problems solved against time, as .svg.", "FILE")
    ] = None,
    time_limit: Annotated[float | None, option("For each cell.", "SECONDS")] = None,
    memory_limit: Annotated[float | None, option("For each cell.", "MB")] = None,
    as_json: common.AsJson = False,
    debug: common.Debug = False,
) -> None:
    """Run domains by configurations, and compare the results."""
    from gpcore_lab import store
    from gpcore_lab.cells import OVERFITTED, Row, run_suite
    from gpcore_lab.plot import check_plot, draw
    from gpcore_lab.suite import load_suite

    with common.reporting(debug):
        limits = {"time_limit": time_limit, "memory_limit": memory_limit}
        stated: dict[str, Any] = {key: value for key, value in limits.items() if value is not None}
        if not all(value > 0 for value in stated.values()):
            raise InputError("a limit must be above 0")
        loaded = evolve(load_suite(suite), **stated)
        file = output or Path(f"{loaded.name}.results.json")
        claim(file)
        if plot:
            check_plot(plot)
        stored, rows = store.read_rows(file), list[Row]()
        for row in run_suite(loaded, stored):
            rows.append(row)
            if row not in stored:
                store.add_row(file, row)
            if row not in stored or row.message:
                say(f"{row.domain}, {row.configuration}: {row.message or row.status}", "dim", err)
        if as_json:
            common.print_json(store.to_json(rows))
        else:
            _print(loaded, rows)
            say(f"The results are in {file}. Delete it to measure again.", "dim")
        if plot:
            draw(loaded, rows, plot)
    codes = {"error": Exit.BAD_INPUT, OVERFITTED: Exit.FAILED}
    raise typer.Exit(max(codes.get(row.status, Exit.OK) for row in rows))


def _print(suite: "Suite", rows: Sequence["Row"]) -> None:
    measures = {"Seconds": "seconds", "MB": "peak_memory_mb"}
    measures |= {"Expanded": "expanded", "Evaluated": "evaluated"} if suite.validate is None else {}
    published = ["Published"] * bool(suite.published)
    table = views.table("Domain", "With", *measures, *published, numbers=[*measures, *published])
    table.title, table.collapse_padding = plain(suite.title, "bold"), True
    for domain in suite.domains:
        own = [row for row in rows if row.domain == domain]
        for row in own:
            cells = [_figure(row, key, own) for key in measures.values()]
            figures = suite.published.get(domain, {}).get(row.configuration)
            cells += [plain(_published(figures), "dim")] * len(published)
            table.add_row(plain(domain if row is own[0] else ""), plain(row.configuration), *cells)
    out.print(table)


def _figure(row: "Row", key: str, rivals: Sequence["Row"]) -> Text:
    if not row.succeeded:
        return plain(row.status if key == "seconds" else "", "red")
    value, best = getattr(row, key), min(getattr(other, key) for other in rivals if other.succeeded)
    return plain(f"{value:,.2f}" if key == "seconds" else _short(value), "bold" * (value == best))


def _published(figures: Mapping[str, Any] | None) -> str:
    if not figures:
        return "" if figures is None else "timeout"
    third = (
        f"{_short(figures['expanded'])} exp"
        if "expanded" in figures
        else f"{_short(figures.get('mb', 0))} MB"
    )
    return f"{figures.get('seconds', '?')} s, {third}"


def _short(number: float) -> str:
    if number >= 1e6:
        return f"{number / 1e6:.1f}M"
    return f"{number / 1e3:.0f}K" if number >= 1e5 else f"{number:,.0f}"
