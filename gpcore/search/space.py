"""The space of programs that a search looks through."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, Self

import numpy as np
from attrs import evolve, frozen

from gpcore.errors import InputError
from gpcore.model.instance import Array
from gpcore.model.problem import Problem
from gpcore.programs.fitting import fit
from gpcore.programs.instructions import End, Instruction, Later
from gpcore.programs.pointers import choose_pointers
from gpcore.programs.program import Program
from gpcore.search.options import MAX_SEARCH_LINES, Options

MAX_INSTRUCTIONS = 20_000
MAX_STATE_CELLS = 2**25


def _check_state_size(problem: Problem) -> None:
    """A search copies whole states, so it keeps them as full tables."""
    variables = problem.domain.variables
    for instance in problem.instances:
        cells = sum(math.prod(instance.shape(variables[name])) for name in problem.domain.fluents)
        if cells > MAX_STATE_CELLS:
            raise InputError(
                f"the state has {cells:,} cells, over the limit of {MAX_STATE_CELLS:,} for a "
                "line-by-line search: give it smaller instances",
                instance.name,
            )


def whole_rows(table: Array) -> Array:
    """A view of a contiguous table with each row as one item, which NumPy moves much faster."""
    return table.view(f"V{table.shape[1] * table.itemsize}")[:, 0] if table.ndim == 2 else table


class Nodes(NamedTuple):
    """Programs as rows of instruction numbers, and for each the line to program next.

    That is the last line for a program that is only to be run: it is its own single child.
    """

    programs: Array
    lines: Array

    def take(self, which: Any) -> "Nodes":
        return Nodes(self.programs[which], self.lines[which])

    def split(self, sizes: Iterable[int]) -> Iterator["Nodes"]:
        return (self.take(slice(*ends)) for ends in pairwise(accumulate(sizes, initial=0)))


@frozen
class Space:
    """What a language is made from. `root` is the sketch, or a program of undefined lines."""

    problem: Problem
    root: Program

    @classmethod
    def of(cls, problem: Problem, options: Options) -> Self:
        domain, lines = problem.domain, options.lines or 1
        _check_state_size(problem)
        root = fit(options.sketch or Program([None] * (lines - 1) + [End()]), domain)
        if root.has_needs:
            raise InputError("the line-by-line search cannot complete a sketch with needs or ways")
        if options.lines not in (None, len(root)) or len(root) > MAX_SEARCH_LINES:
            raise InputError(
                f"the sketch has {len(root)} lines, but the search takes "
                f"{options.lines or f'at most {MAX_SEARCH_LINES}'}",
                root.path,
            )
        pointers = choose_pointers(domain, options.pointers, root.pointers)
        return cls(problem, evolve(root, pointers=pointers))

    @property
    def lines(self) -> int:
        return len(self.root)

    @property
    def pointers(self) -> Mapping[str, str]:
        """Each pointer's name and type."""
        return self.root.pointers

    @property
    def is_sketch(self) -> bool:
        return any(self.root.instructions[:-1])

    def vocabulary(self, own: Iterable[Instruction]) -> tuple[Instruction | None, ...]:
        """Number a language's instructions: None is 0, `end` is 1, and the sketch's come last."""
        numbered: dict[Instruction | None, None] = {None: None, End(): None}
        for instruction in own:
            numbered[instruction] = None
            self.check_size(len(numbered))
        return tuple(numbered | dict.fromkeys(self.root.instructions))

    def check_size(self, instructions: int) -> None:
        """Refuse a language that has too many instructions."""
        if instructions > MAX_INSTRUCTIONS:
            raise InputError(
                f"the language has more than the limit of {MAX_INSTRUCTIONS:,} instructions: "
                "use fewer --pointers"
            )

    def encode(self, program: Program, vocabulary: Sequence[Instruction | None]) -> Array:
        return np.array([[vocabulary.index(line) for line in program.instructions]], np.uint16)

    def checked_rows(self, programs: Any, instructions: int) -> Array:
        """Programs from outside the search, in the form that the kernels take on trust."""
        rows = np.asarray(programs)
        if rows.ndim != 2 or rows.shape[1] != self.lines or rows.dtype.kind not in "iu":
            wanted = f"rows of {self.lines} integers"
            raise ValueError(f"programs must be {wanted}, not {rows.dtype} of shape {rows.shape}")
        if rows.size and not 0 <= rows.min() <= rows.max() < instructions:
            raise ValueError(f"instructions have the numbers 0 (undefined) to {instructions - 1}")
        return np.array(rows, np.uint16, order="C")

    def decode(self, row: Array, vocabulary: Sequence[Instruction | None]) -> Program:
        lines = [None if isinstance(vocabulary[k], Later) else vocabulary[k] for k in row.tolist()]
        return Program(lines, self.pointers, self.root.rule)

    def finished(self, rows: Array, vocabulary: Sequence[Instruction | None]) -> Iterator[Program]:
        """Programs with `end` on their undefined lines."""
        for row in rows:
            with suppress(InputError):  # A new line may clash with a sketch, which shows only now.
                yield self.decode(row, vocabulary).finished()
