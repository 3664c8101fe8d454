"""Results as JSON or CSV, by the file's suffix. A suite resumes from the same file."""

import csv
import io
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from attrs import asdict, fields

from gpcore.errors import InputError
from gpcore.host.files import guarding_inputs, read_document
from gpcore.host.outputs import locked, write_text
from gpcore_lab.cells import Row

_NUMBERS = {"seconds": float, "peak_memory_mb": float, "expanded": int, "evaluated": int}
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r", "'")  # A quote before these keeps a cell text.


def to_json(rows: Sequence[Row]) -> dict[str, Any]:
    return {"results": list(map(asdict, rows))}


def add_row(path: Path, row: Row) -> None:
    """In place of the cell's old row. Other suites may be adding theirs to the same file."""
    with locked(path.resolve().parent):
        cell = row.domain, row.configuration
        others = [old for old in read_rows(path) if (old.domain, old.configuration) != cell]
        write_rows(path, [*others, row])


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    if path.suffix.lower() != ".csv":
        write_text(path, json.dumps(to_json(rows), indent=2) + "\n")
        return
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(field.name for field in fields(Row))
    for row in rows:
        cells = asdict(row).values()
        writer.writerow(
            f"'{c}" if isinstance(c, str) and c.startswith(_FORMULA_SIGNS) else c for c in cells
        )
    write_text(path, text.getvalue())


def read_rows(path: Path) -> list[Row]:
    if not path.is_file():
        return []
    with guarding_inputs():  # Apart from the command's, as this file is there to be written again.
        text = read_document(path).text
    try:
        if path.suffix.lower() != ".csv":
            return [_row(record) for record in json.loads(text)["results"]]
        reader = csv.DictReader(io.StringIO(text))
        columns = [field.name for field in fields(Row)]
        if reader.fieldnames not in (columns, columns[:-1]):  # Older files lack the last.
            raise ValueError("its columns are not ours")
        return [
            _row({key: cell.removeprefix("'") for key, cell in record.items()}) for record in reader
        ]
    except (ValueError, TypeError, KeyError, AttributeError, csv.Error) as error:
        raise InputError(
            f"this is no results file of gpcore bench, so it is left alone ({error})", path
        ) from None


def _row(record: dict[str, Any]) -> Row:
    numbers = {
        k: None if record[k] in ("", None) else kind(record[k]) for k, kind in _NUMBERS.items()
    }
    return Row(**dict[str, Any](record | numbers))
