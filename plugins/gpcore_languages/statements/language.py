"""Which statement may come next. Lines are written in order, and blocks are closed by lines."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from gpcore import Batch, Else, End, EndFor, EndIf, For, InputError
from gpcore.programs.inspection import is_statement
from gpcore.toolkit import Array, Instruction, Later, Space
from gpcore_languages.hashing import digest
from gpcore_languages.statements.catalogue import PLAIN, Catalogue
from gpcore_languages.statements.outline import Outline
from gpcore_languages.statements.prices import UPDATE, Prices
from gpcore_languages.statements.vocabulary import vocabulary

_MOST_LOOPS, _MOST_BLOCKS = 3, 5  # One inside the other.
# A line has hundreds of choices, and a search gets to few. So those from each price on are put off.
_LATER = (Later(3), Later(5), Later(7), Later(9.5))


class Room(NamedTuple):
    """How many of the open blocks the search must close, and how many lines that leaves `spare`.

    A sketch may have the `closer` of a block that must open on this line.
    """

    unclosed: int
    spare: int
    closer: type | None = None


class Statements:
    """Lines as a person writes them: `if`, `else` and `while` with comparisons, ranges, neighbours.

    `merge` keeps one of the programs that have closed all blocks and leave the same states. `later`
    puts off the choices for a line that `complexity` finds dear.
    """

    in_order = True
    restrictions = (
        f"more than {_MOST_BLOCKS} blocks or {_MOST_LOOPS} loops in one another",
        "a loop's pointer outside its loop",
        "some uses of neighbours",
    )

    def __init__(self, space: Space, *, merge: bool = True, later: bool = True) -> None:
        for line in filter(None, space.root.instructions):
            is_known = isinstance(line, (*PLAIN, For, EndFor, End)) or is_statement(line)
            if not is_known or getattr(line, "atom", None):
                raise InputError(f"the language of statements lacks {line}", space.root.path)
        self._is_sketch = space.is_sketch
        self._later = _LATER if later and not self._is_sketch else ()
        self.instructions = space.vocabulary([*vocabulary(space), *self._later])
        self.signatures = self._signatures if merge and not self._is_sketch else None
        self._catalogue = catalogue = Catalogue(space, self.instructions)
        self._prices = Prices(self.instructions, space.problem, space.pointers)
        self._marks = self._prices.marks.tolist()
        self._binds_next = (
            (catalogue.is_plain | catalogue.is_branch) & (not self._is_sketch)
        ).tolist()
        self._outline, self._choices = lru_cache(2**15)(self._read), lru_cache(2**13)(self._choose)
        self._dues = cache(self._work_out_dues)

    def allowed(self, programs: Array, lines: Array) -> Array:
        masks = []
        for numbers, line in zip(programs.tolist(), lines.tolist(), strict=True):
            outline = self._outline(tuple(numbers[:line]))
            last = numbers[line - 1] if self._binds_next[numbers[line - 1]] else 0
            room = self._room(outline, numbers, line)
            masks.append(self._choices(outline, room, last, numbers[line]))
        return np.frombuffer(b"".join(masks), bool).reshape(len(programs), len(self.instructions))

    def _read(self, numbers: tuple[int, ...]) -> Outline:
        if not numbers:
            return Outline()
        line, last = len(numbers) - 1, numbers[-1]
        about = self.instructions[last], self._catalogue.access[last], self._marks[last]
        return self._outline(numbers[:-1]).then(line, *about)

    def _room(self, outline: Outline, numbers: list[int], line: int) -> Room:
        unclosed, limit, ends = len(outline.blocks), len(numbers) - 1, {}
        if self._is_sketch:
            items = (self.instructions[number] for number in numbers)
            ends = {i.start: k for k, i in enumerate(items) if isinstance(i, EndIf | EndFor)}
            for depth, block in enumerate(outline.blocks, 1):
                if block.start in ends:
                    unclosed, limit = len(outline.blocks) - depth, ends[block.start]
        closer = type(self.instructions[numbers[ends[line]]]) if line in ends else None
        return Room(unclosed, min(2, numbers[line + 1 : limit].count(0) - unclosed), closer)

    def _choose(self, outline: Outline, room: Room, last: int, pending: int) -> bytes:
        """The mask for the line after `last`, which holds nothing or a `Later`."""
        blocks, catalogue = outline.blocks, self._catalogue
        held = frozenset().union(*(block.held for block in blocks))
        mask = catalogue.in_scope(outline.pointers, outline.loops, held) & catalogue.after(last)
        if room.closer:
            mask &= catalogue.is_loop if room.closer is EndFor else catalogue.is_branch
            return bytes(mask.tobytes())
        least = 1 if self._is_sketch else 2  # A new block needs its closer, and a body.
        if room.spare < least or len(blocks) >= _MOST_BLOCKS:
            mask &= catalogue.is_plain & (room.spare >= 0)
        if sum(block.is_loop for block in blocks) >= _MOST_LOOPS:
            mask &= ~catalogue.is_loop
        for closer in self._closers(outline, room):
            mask[catalogue.numbers[closer]] = True
        return bytes(self._for_now(mask, outline, self.instructions[pending]).tobytes())

    def _closers(self, outline: Outline, room: Room) -> list[Instruction]:
        if not outline.blocks:
            return [End()]
        block, closers = outline.blocks[-1], list[Instruction]()
        # An empty loop may be there to put a given pointer on the last object.
        if outline.lacks_body and not (self._is_sketch or block.held & self._catalogue.given):
            return []
        if room.unclosed and not block.awaited:
            closers.append(EndFor(block.start) if block.is_loop else EndIf(block.start))
        if (block.may_have_else or (self._is_sketch and not block.is_loop)) and room.spare >= 0:
            closers.append(Else(block.start))
        return closers

    def _for_now(self, mask: Array, outline: Outline, pending: Instruction | None) -> Array:
        """The choices that are due, and the `Later` that stands for the dearer ones."""
        dues = self._dues(outline.marks) + UPDATE * outline.lacks_body * (self._prices.changed != 0)
        ranks = np.searchsorted([later.price for later in self._later], dues, "right")
        now = self._later.index(pending) + 1 if isinstance(pending, Later) else 0
        due, dearer = mask & (ranks == now), ranks[mask & (ranks > now)]
        if len(dearer):
            due[self._catalogue.numbers[self._later[dearer.min() - 1]]] = True
        return np.asarray(due)

    def _work_out_dues(self, marks: tuple[int, ...]) -> Array:
        """How much each line adds to `complexity`. One that may be the last is due sooner."""
        prices, before = self._prices, np.array(marks)
        after = prices.of_marks(before | prices.marks, is_last=self._catalogue.is_plain)
        return np.asarray(prices.each + after - prices.of_marks(before))

    def _signatures(self, batch: Batch) -> Array:
        """None inside a block, whose later passes are yet to come, and none at the goal."""
        is_whole = ~(batch.open_blocks | batch.holds(Later)).any(axis=1) & (batch.distance > 0)
        signatures = np.zeros(len(batch), np.int64)
        if is_whole.any():
            whole = batch.take(is_whole)
            is_spent = np.asarray(self._catalogue.spends[whole.programs].any(axis=1))
            signatures[is_whole] = digest(whole, [whole.pointers * ~is_spent[:, None, :]])
            batch.charge(whole.work)
        return np.ma.array(signatures, mask=~is_whole)
