"""The language of BFGP++: loops over a type and `if` blocks, so that every program ends."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from gpcore import (
    Batch,
    Case,
    Cmp,
    End,
    EndFor,
    Find,
    For,
    Goto,
    GotoIf,
    If,
    InputError,
    Repeat,
    Test,
    Unless,
)
from gpcore.search.space import whole_rows
from gpcore.toolkit import Array, Instruction, Space, moved
from gpcore_languages import pruning
from gpcore_languages.hashing import digest
from gpcore_languages.ram import pointers, ram_instructions
from gpcore_languages.tables import TableLanguage

_OUTCOMES = ((True, False), (False, True), (False, False))


class Block(NamedTuple):
    """A block that is not closed yet must be closed before `end`, the end of the one around it."""

    start: int
    end: int
    closed: bool


class Structured(TableLanguage):
    """Nested `for` loops and `if` blocks, as in BFGP++. Every program ends.

    `tests` adds `test`. `prune` turns on the sound rules. The others lose programs: `repeats`
    allows an instruction only so often, `strict` no empty loop, and without `ifs` there are loops
    only. `merge` keeps one of the programs that behave alike.
    """

    def __init__(
        self,
        space: Space,
        *,
        tests: bool = True,
        ifs: bool = True,
        prune: bool = False,
        strict: bool = False,
        merge: bool = False,
        repeats: int = 0,
    ) -> None:
        given = space.root.instructions
        if space.root.has_statements or any(
            isinstance(line, Goto | GotoIf | Repeat | Find | Case | Unless)
            or getattr(line, "atom", None)
            for line in given
        ):
            raise InputError("the sketch is not in the structured language", space.root.path)
        own = [i for i in ram_instructions(space, tests) if ifs or not isinstance(i, Cmp | Test)]
        own += [
            For((p,), None, reverse) for p in pointers(space, "free") for reverse in (False, True)
        ]
        own += [EndFor(start) for start in range(space.lines - 2)]
        own += [If(to, *outcome) for to in range(2, space.lines) for outcome in _OUTCOMES if ifs]
        super().__init__(space, own, "structured")
        self.restrictions += ["programs with 'if'"] * (not ifs)
        self._ifs, self._loops, self._closers = self.kind(If), self.kind(For), self.kind(EndFor)
        self._movers = {pointer: self.moving(pointer) for pointer in space.pointers}
        self.follows[np.ix_(self.where(bool) & ~self.kind(Cmp, Test), self._ifs)] = False
        self.tie_tests_to(self._ifs)
        # For nesting, all lines but those of blocks and a sketch's moves are alike.
        matters = self._ifs | self._loops | self._closers | ~self.where(bool)
        matters |= self.where(lambda item: item in given)
        self._outline = np.where(matters, np.arange(len(matters)), 1).astype(np.uint16)
        self._nesting = lru_cache(2**15)(self._nest)
        self.rules.append(self._nested)
        if prune:
            pruning.symmetry(self)
            pruning.reachability(self)
            if not space.is_sketch:  # The other rules need lines to be free to go.
                pruning.dead_moves(self)
                pruning.fixed_tests(self)
                pruning.idle_neighbours(self)
        if strict:
            self.follows[np.ix_(self._loops, self._closers)] = False
            self.restrictions.append("empty loops")
        self.signatures = self._signatures if merge else None
        self.restrictions += ["programs that behave like a shorter one"] * merge
        if repeats > 0:
            self.limit_repeats(repeats)

    def _signatures(self, batch: Batch) -> Array:
        """Programs are alike if they have the same open loops, and do the same in them."""
        loops = np.sort(np.where(batch.open_loops, batch.programs, 0), axis=1)
        signatures, closed = digest(batch, [batch.pointers, loops]), batch.closed()
        if len(closed):
            signatures[closed.origins] += digest(closed, [closed.pointers], seed=1)
        return signatures

    def _nested(self, mask: Array, programs: Array, lines: Array) -> None:
        keys = np.column_stack([self._outline.take(programs), lines.astype(np.uint16)])
        rows = whole_rows(keys).tolist()
        mask &= np.frombuffer(b"".join(map(self._nesting, rows)), bool).reshape(mask.shape)

    def _nest(self, key: bytes) -> bytes:
        """What the blocks of a program allow on one of its lines."""
        *numbers, line = np.frombuffer(key, np.uint16).tolist()
        program = [self.instructions[number] for number in numbers]
        ends = {item.start: k for k, item in enumerate(program) if isinstance(item, EndFor)}
        ends |= {k: item.target for k, item in enumerate(program) if isinstance(item, If)}
        around = _blocks_around(program, ends, line)
        limit = around[-1].end
        unclosed = next(k for k, block in enumerate(reversed(around)) if block.closed)
        holes = np.array([program[k:limit].count(None) for k in range(len(program))])
        spare = holes[min(line + 1, limit)] - unclosed
        mask = np.full(len(self.instructions), spare >= 0) & ~self._closers
        mask[self._loops] = spare >= 1 and line + 2 <= limit
        mask[self.numbers[End()]] = len(around) == 1
        targets = self.targets.clip(0)
        fitting = (line + 2 <= targets) & (targets <= limit) & (holes[targets] >= unclosed)
        for start, end in ends.items():
            if start > line:
                fitting &= (targets <= start) | (targets >= end + isinstance(program[end], EndFor))
        mask[self._ifs] &= fitting[self._ifs]
        if line in ends:  # A sketch closes a loop that must open here.
            mask = self._loops.copy()
        for block in around[1:]:
            for pointer in moved(program[block.start]):
                mask &= ~self._movers[pointer]
        start = around[-1].start
        if unclosed and line not in ends:
            body = {pointer for item in program[start + 1 : line] for pointer in moved(item)}
            mask[self.numbers[EndFor(start)]] = body.isdisjoint(moved(program[start]))
        return bytes(mask.tobytes())


def _blocks_around(
    program: list[Instruction | None], ends: dict[int, int], line: int
) -> list[Block]:
    """The whole program, and then the blocks around a line from the outermost in."""
    around = [Block(-1, len(program) - 1, True)]
    for k in range(line + 1):
        while len(around) > 1 and around[-1].end <= k:
            around.pop()
        if k < line and isinstance(program[k], For | If):
            around.append(Block(k, ends.get(k, around[-1].end), k in ends))
    return around
