"""`gpcore bench`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from attrs import evolve

from gpcore.errors import InputError, unknown
from gpcore_terminal import common
from gpcore_terminal.common import Exit, err, option, say
from gpcore_terminal.progress import showing_status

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
            "All runs, as .json or .csv; those that are there are kept. Or the table, as .tex.",
            "FILE",
            "--output",
            "-o",
        ),
    ] = None,
    table: Annotated[
        list[Path] | None, option("Write the table of means, as .csv or .tex.", "FILE")
    ] = None,
    plot: Annotated[
        Path | None, option("Draw the problems solved against time, as .svg.", "FILE")
    ] = None,
    scatter: Annotated[
        Path | None, option("Draw one configuration against another, as .svg.", "FILE")
    ] = None,
    x: Annotated[
        str | None, option("For --scatter; the first configuration.", "NAME", "--x")
    ] = None,
    y: Annotated[str | None, option("For --scatter; the next one.", "NAME", "--y")] = None,
    time_limit: Annotated[float | None, option("For each run.", "SECONDS")] = None,
    memory_limit: Annotated[float | None, option("For each run.", "MB")] = None,
    max_expansions: Annotated[int | None, option("For each search.", "N")] = None,
    as_json: common.AsJson = False,
    debug: common.Debug = False,
) -> None:
    """Run domains by configurations, and compare the results."""
    from gpcore_lab import plot as plots
    from gpcore_lab import store, tables
    from gpcore_lab.cells import OVERFITTED
    from gpcore_lab.pictures import check_picture
    from gpcore_lab.report import print_table
    from gpcore_lab.suite import load_suite

    with common.reporting(debug):
        limits = {"time_limit": time_limit, "memory_limit": memory_limit}
        loaded = _limited(load_suite(suite), **limits, max_expansions=max_expansions)
        table_files = list(table or ())
        if output and output.suffix.lower() == ".tex":
            table_files, output = [*table_files, output], None
        file = output or Path(f"{loaded.name}.results.json")
        store.check_results(file)
        for path in table_files:
            tables.check_table(path)
        for name, picture in {"--plot": plot, "--scatter": scatter}.items():
            if picture:
                check_picture(picture, name)
        pair = _pair(loaded, x, y) if scatter else None
        rows = _run(loaded, file)
        cells = tables.cells_of(loaded, rows)
        if as_json:
            common.print_json(store.to_json(rows))
        else:
            print_table(loaded, cells)
            say(f"The results are in {file}. Delete it to measure again.", "dim")
        for path in table_files:
            tables.write_table(path, loaded.title, cells)
        if plot:
            plots.draw(loaded, rows, plot)
        if scatter and pair:
            plots.scatter(loaded, rows, pair, scatter)
    codes = {"error": Exit.BAD_INPUT, OVERFITTED: Exit.FAILED}
    raise typer.Exit(max(codes.get(row.status, Exit.OK) for row in rows))


def _limited(suite: Suite, **limits: float | None) -> Suite:
    stated: dict[str, Any] = {key: value for key, value in limits.items() if value is not None}
    if not all(value > 0 for value in stated.values()):
        raise InputError("a limit must be above 0")
    return evolve(suite, **stated)


def _pair(suite: Suite, x: str | None, y: str | None) -> tuple[str, str]:
    for name in (x, y):
        if name is not None and name not in suite.configurations:
            raise unknown("configuration", name, suite.configurations)
    others = (name for name in suite.configurations if name not in (x, y))
    first, second = (next(others, None) if name is None else name for name in (x, y))
    if first is None or second is None:
        raise InputError("--scatter needs a suite with two configurations")
    return first, second


def _run(suite: Suite, file: Path) -> Sequence[Row]:
    """Each new row is stored at once, and told of."""
    from gpcore_lab import store
    from gpcore_lab.cells import result_of, runs_of

    stored, runs, rows = store.read_rows(file), runs_of(suite), []
    for number, run in enumerate(runs, 1):
        with showing_status(progress := f"{number:,} of {len(runs):,}: {run}"):
            rows.append(row := result_of(run, suite, stored))
        if row not in stored:
            store.add_row(file, row)
        if row not in stored or row.message:
            say(f"{progress}: {row.message or row.status}", "dim", err)
    return rows
