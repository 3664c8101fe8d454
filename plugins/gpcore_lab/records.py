"""Reading the file that `--record` has written."""

import warnings
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import TextIO

import numpy as np
from attrs import evolve

from gpcore import End, InputError, Program
from gpcore.errors import Place, at
from gpcore.host.files import blaming_file
from gpcore.programs.instructions import FORMAT_VERSION
from gpcore.programs.parser import parse_instruction
from gpcore.toolkit import Array, Instruction
from gpcore_lab.spool import NONE, columns

_TYPES = {"member": object, "instruction": object, "cost": float}


class Record:
    """`record["parent"]` and so on are the file's columns, as arrays. A node's id is its row."""

    def __init__(self, table: Array, path: Place) -> None:
        self._table, self._path = table, path
        self._lines, self._instruction = cache(self._find_lines), cache(_instruction)

    def __len__(self) -> int:
        return len(self._table)

    def __getitem__(self, column: str) -> Array:
        return np.asarray(self._table[column])

    def programs(self, ids: Iterable[int], sketch: Program | None = None) -> list[Program]:
        """The programs of some nodes. If the search had a sketch, they need that too."""
        made = []
        for node in ids:
            lines = self._lines(int(node))
            if sketch:
                pairs = zip(lines, sketch.instructions, strict=True)
                made.append(evolve(sketch, instructions=[new or old for new, old in pairs]))
            else:
                made.append(Program(lines))
        return made

    def _find_lines(self, node: int) -> tuple[Instruction | None, ...]:
        parent, line, text = self._table[["parent", "line", "instruction"]][node].tolist()
        if parent == NONE:  # A root has only its `end`.
            return (*[None] * line, End())
        with at(self._path, node + 2):
            before = self._lines(parent)
            return (*before[:line], self._instruction(text), *before[line + 1 :])


def read_record(path: Place) -> Record:
    """The nodes of a search. Columns that the user has added to the file are passed over."""
    with blaming_file(path, "read"), Path(path).open(encoding="utf-8-sig") as file:
        try:
            table = _table(file)
            is_whole = np.array_equal(table["id"], np.arange(len(table)))
            if not (is_whole and (table["parent"] < table["id"]).all()):
                raise ValueError("its rows are not all there, in the order of their ids")
        except ValueError as error:
            raise InputError(f"this is no record of a search: {error}", path) from None
    return Record(table, path)


def _table(file: TextIO) -> Array:
    header = [name.strip('" ').lower() for name in file.readline().strip().split(",")]
    names = [name for name in columns(len(header)) if name in header]
    if not set(columns(0)) <= set(names):
        raise ValueError(f"its first line must be {','.join(columns(2))}, or the like")
    kinds = [(name, _TYPES.get(name.rstrip("0123456789"), np.int64)) for name in names]
    lines, places = (line for line in file if line.strip(", \t\n")), list(map(header.index, names))
    with warnings.catch_warnings(action="ignore"):  # That there are no rows is no fault.
        return np.loadtxt(lines, kinds, delimiter=",", quotechar='"', usecols=places, ndmin=1)


def _instruction(text: str) -> Instruction | None:
    """A line whose choices have been put off is still undefined."""
    is_put_off = text.startswith("empty ")
    return None if is_put_off else parse_instruction(text.replace(";", ","), FORMAT_VERSION)
