"""A record on its way to the CSV file.

When a node is expanded, and whether it leads to a solution, shows long after it is made. So the
rows first go to a scratch file, and the ids of the expanded nodes to another.
"""

import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Self

import numpy as np

from gpcore import Call
from gpcore.errors import Place
from gpcore.host.files import blaming_file, is_device
from gpcore.host.outputs import claim, replacing
from gpcore.programs.instructions import FORMAT_VERSION, keywords
from gpcore.toolkit import Array, Instruction

NONE = -1  # In place of a parent, or of the time of an expansion.
_CHUNK = 2**15  # Rows that are in memory at once.
_FIELDS = [("parent", "i8"), ("search", "u2"), ("line", "u1"), ("instruction", "u2")]
_LABEL = np.dtype([("instruction", "<u2"), ("line", "<u2"), ("search", "<u4")])


def columns(costs: int) -> list[str]:
    named = [f"cost{number}" for number in range(1, costs + 1)]
    return [
        "id",
        "parent",
        "search",
        "member",
        "line",
        "instruction",
        *named,
        "expanded",
        "solution",
    ]


class Spool(ExitStack):
    """`count` and `expanded` are numbers of nodes, and `solutions` their ids."""

    def __init__(self, path: Place) -> None:
        super().__init__()
        self._path = Path(path)
        claim(path)

    def __enter__(self) -> Self:
        self._rows, self._order = self._scratch_file(), self._scratch_file()
        return self

    def begin(self, costs: int) -> None:
        """Forget any earlier search, such as one that has met instances without a plan."""
        self._row = np.dtype([*_FIELDS, ("costs", "f8", (costs,))])
        self._searches: list[tuple[str, Sequence[Instruction | None]]] = []
        self._failure: OSError | None = None
        self.count, self.expanded, self.solutions = 0, 0, list[int]()
        self._rows.seek(0)
        self._order.seek(0)

    def add_search(self, member: str, instructions: Sequence[Instruction | None]) -> int:
        self._searches.append((re.sub(r"^\W+|[^\w .-]", "_", member), instructions))
        return len(self._searches) - 1

    def blank_rows(self, count: int) -> Array:
        rows = np.zeros(count, self._row)
        rows["costs"] = np.nan
        return rows

    def add(self, rows: Array, expanded_ids: Array) -> Array:
        """Give the ids of the new rows. A full disk costs the record, but not the search."""
        try:
            if not self._failure:
                self._rows.write(rows.tobytes())
                self._order.write(expanded_ids.tobytes())
        except OSError as failure:
            self._failure = failure
        self.count, self.expanded = self.count + len(rows), self.expanded + len(expanded_ids)
        return np.arange(self.count - len(rows), self.count)

    def write_csv(self) -> None:
        with replacing(self._path) as file:
            if self._failure:
                raise self._failure
            file.write(",".join(columns(self._row["costs"].shape[0])).encode() + b"\n")
            times, on_paths = self._times(), list(self._ancestors())
            for start, rows in _chunks(self._rows, self._row, self.count):
                ids = np.arange(start, start + len(rows))
                costs = map(_numbers, rows["costs"].T)
                when, leads = times[start : start + len(rows)] + NONE, np.isin(ids, on_paths)
                cells = [ids, rows["parent"], self._labels(rows), *costs, when, leads.view("u1")]
                form = ",".join(["%s"] * len(cells)) + "\n"
                table = np.array(cells, object).T
                file.write((form * len(rows) % tuple(table.ravel().tolist())).encode())

    def _scratch_file(self) -> IO[bytes]:
        """It lies beside the record, as the usual folder for such files may be in memory."""
        folder = None if is_device(self._path) else self._path.resolve().parent
        with blaming_file(self._path, "write"):
            return self.enter_context(tempfile.TemporaryFile(dir=folder, buffering=0))

    def _times(self) -> Array:
        """For each node, which expansion was its own, from 1. It is 0 if there was none."""
        times = np.memmap(self._scratch_file(), np.int64, "w+", shape=self.count + 1)
        for start, ids in _chunks(self._order, np.dtype(np.int64), self.expanded):
            times[ids] = np.arange(start, start + len(ids)) + 1
        return times

    def _ancestors(self) -> Iterator[int]:
        for node in self.solutions:
            while node != NONE:
                yield node
                self._rows.seek(node * self._row.itemsize)
                node = int(
                    np.frombuffer(self._rows.read(self._row.itemsize), self._row)["parent"][0]
                )

    def _labels(self, rows: Array) -> Array:
        """The four cells that say what each row adds, and to which search. Few of those differ."""
        keys = rows[list(_LABEL.names or ())].astype(_LABEL).view(np.int64)
        distinct, which = np.unique(keys, return_inverse=True)
        texts = []
        for instruction, line, search in distinct.view(_LABEL).tolist():
            member, instructions = self._searches[search]
            texts.append(f"{search},{member},{line},{_text(instructions[instruction])}")
        return np.array(texts, object)[which]


def _chunks(file: IO[bytes], kind: np.dtype, count: int) -> Iterator[tuple[int, Array]]:
    file.seek(0)
    for start in range(0, count, _CHUNK):
        yield start, np.frombuffer(file.read(min(_CHUNK, count - start) * kind.itemsize), kind)


def _numbers(costs: Array) -> Array:
    """Whole numbers are written without a point."""
    is_whole = (np.abs(costs) < 2**53) & (costs == np.floor(costs))
    numbers: Array = np.where(is_whole, costs, 0).astype(np.int64).astype(object)
    numbers[~is_whole] = costs[~is_whole]
    return numbers


def _text(instruction: Instruction | None) -> str:
    """Semicolons stand for commas, as `numpy.genfromtxt` knows no quotes."""
    is_reserved = isinstance(instruction, Call) and instruction.action in keywords(FORMAT_VERSION)
    text = f"do {str(instruction).removeprefix('do ')}" if is_reserved else str(instruction)
    return text.replace(",", ";")
