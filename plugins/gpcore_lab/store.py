"""Results as JSON or CSV, by the file's suffix. A suite resumes from the same file."""

import csv
import io
import json
from collections.abc import Iterable, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

from attrs import asdict, astuple, fields

from gpcore.errors import InputError
from gpcore.host.files import guarding_inputs, is_device, read_document
from gpcore.host.outputs import claim, locked, write_text
from gpcore_lab.cells import Row

_NUMBERS: dict[str, type] = {"seconds": float, "peak_memory_mb": float, "held_out": float}
_NUMBERS |= dict.fromkeys(("expanded", "evaluated", "seed", "lines"), int)
_OLDEST_COLUMNS = 9  # Files of earlier releases lack some of the later ones.
_FORMULA_SIGNS = ("=", "+", "-", "@", "\t", "\r", "'")  # A quote before these keeps a cell text.


def check_results(path: Path) -> None:
    """Under another suffix, only a file that an earlier release has begun is taken."""
    if path.suffix.lower() not in (".json", ".csv") and not (is_device(path) or path.is_file()):
        raise InputError("-o writes .json, .csv or .tex, by the end of the name", path)
    claim(path)


def to_json(rows: Sequence[Row]) -> dict[str, Any]:
    return {"results": list(map(asdict, rows))}


def add_row(path: Path, row: Row) -> None:
    """In place of the run's old row. Other suites may be adding theirs to the same file."""
    with locked(path.resolve().parent):
        run = attrgetter("domain", "configuration", "seed")
        others = [old for old in read_rows(path) if run(old) != run(row)]
        write_rows(path, [*others, row])


def write_rows(path: Path, rows: Sequence[Row]) -> None:
    if path.suffix.lower() == ".csv":
        write_text(path, csv_text([[field.name for field in fields(Row)], *map(astuple, rows)]))
    else:
        write_text(path, json.dumps(to_json(rows), indent=2) + "\n")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{c}" if isinstance(c, str) and c.startswith(_FORMULA_SIGNS) else c for c in row]
        for row in rows
    )
    return text.getvalue()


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
        names = reader.fieldnames or []
        if names != columns[: max(len(names), _OLDEST_COLUMNS)]:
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
        k: None if record.get(k) in ("", None) else kind(record[k]) for k, kind in _NUMBERS.items()
    }
    return Row(**dict[str, Any](record | numbers))
