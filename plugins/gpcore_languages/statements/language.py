"""Which statement may come next. Lines are written in order, and blocks are closed by lines."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from attrs import evolve

from gpcore import (
    Batch,
    Branch,
    Call,
    Dec,
    Else,
    End,
    EndFor,
    EndIf,
    For,
    Inc,
    InputError,
    Set,
    While,
)
from gpcore.toolkit import NEGATIONS, Array, Instruction, Later, Space, is_statement, moved
from gpcore_languages.hashing import digest
from gpcore_languages.statements.access import access, are_independent, is_needless
from gpcore_languages.statements.outline import Outline
from gpcore_languages.statements.prices import UPDATE, Prices
from gpcore_languages.statements.vocabulary import vocabulary

_PLAIN = (Call, Inc, Dec, Set)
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

    `merge` keeps one of the programs that have closed all blocks and leave the same states.
    """

    in_order = True
    restrictions = (
        f"more than {_MOST_BLOCKS} blocks or {_MOST_LOOPS} loops in one another",
        "a loop's pointer outside its loop",
        "some uses of neighbours",
    )

    def __init__(self, space: Space, *, merge: bool = True, later: bool = True) -> None:
        for line in filter(None, space.root.instructions):
            is_known = isinstance(line, (*_PLAIN, For, EndFor, End)) or is_statement(line)
            if not is_known or getattr(line, "atom", None):
                raise InputError(f"the language of statements lacks {line}", space.root.path)
        self._space, self._is_sketch, domain = space, space.is_sketch, space.problem.domain
        self._later = _LATER if later and not space.is_sketch else ()
        self.instructions = items = space.vocabulary([*vocabulary(space), *self._later])
        self._numbers = {item: number for number, item in enumerate(items)}
        self._access = [access(item, domain) for item in items]
        self._prices = Prices(items, space.problem, space.pointers)
        self._marks = self._prices.marks.tolist()
        self._mentions = self._table([one.pointers for one in self._access])
        self._moves = self._table([frozenset(moved(item)) for item in items])
        self._is_plain, self._is_for = self._kind(*_PLAIN), self._kind(For)
        self._is_branch, self._is_while = self._kind(Branch), self._kind(While)
        self._binds_next = (self._is_plain | self._is_branch).tolist()
        self._reads_state = np.array([not a.reads.isdisjoint(domain.fluents) for a in self._access])
        self._given = frozenset({*domain.pointers, *space.root.names()})
        self._outline, self._choices = lru_cache(2**15)(self._read), lru_cache(2**13)(self._choose)
        self._follows, self._in_scope = cache(self._may_follow), cache(self._scope)
        self._dues = cache(self._work_out_dues)
        self.signatures = self._signatures if merge and not space.is_sketch else None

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
        item, uses = self.instructions[numbers[-1]], self._access[numbers[-1]]
        return self._outline(numbers[:-1]).then(
            len(numbers) - 1, item, uses, self._marks[numbers[-1]]
        )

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
        """The mask after the plain line `last`, if any, for a line that is undefined or put off."""
        blocks, loops = outline.blocks, self._is_for | self._is_while
        held = frozenset().union(*(block.held for block in blocks))
        mask = self._in_scope(outline.pointers, outline.loops, held) & self._follows(last)
        if room.closer:
            return bytes((mask & (loops if room.closer is EndFor else self._is_branch)).tobytes())
        least = 1 if self._is_sketch else 2  # A new block needs its closer, and a body.
        if room.spare < least or len(blocks) >= _MOST_BLOCKS:
            mask &= self._is_plain & (room.spare >= 0)
        if sum(block.is_loop for block in blocks) >= _MOST_LOOPS:
            mask &= ~loops
        for closer in self._closers(outline, room):
            mask[self._numbers[closer]] = True
        return bytes(self._for_now(mask, outline, self.instructions[pending]).tobytes())

    def _closers(self, outline: Outline, room: Room) -> list[Instruction]:
        if not outline.blocks:
            return [End()]
        block, closers = outline.blocks[-1], list[Instruction]()
        if outline.lacks_body and not (self._is_sketch or block.held & self._given):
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
            due[self._numbers[self._later[dearer.min() - 1]]] = True
        return np.asarray(due)

    def _work_out_dues(self, marks: tuple[int, ...]) -> Array:
        """How much each line adds to `complexity`. One that may be the last is due sooner."""
        prices, before = self._prices, np.array(marks)
        after = prices.of_marks(before | prices.marks, is_last=self._is_plain)
        return np.asarray(prices.each + after - prices.of_marks(before))

    def _scope(self, used: frozenset[str], loops: frozenset[str], held: frozenset[str]) -> Array:
        """The lines, but for closers, that use pointers only as their roles allow.

        A pointer of the search's own either runs loops, and then stays inside them, or is moved by
        lines. Of the unused ones only the first of a type may come in, as all would do the same.
        """
        fresh, spent = dict[str, str](), dict[str, str]()
        for pointer, type in self._space.pointers.items():
            if pointer not in held | self._given and (pointer in loops or pointer not in used):
                (spent if pointer in loops else fresh).setdefault(type, pointer)
        visible = self._among({*fresh.values(), *self._given, *(used - loops), *held})
        movable = visible & ~self._among(held)
        may_loop = self._among({*(fresh | spent).values(), *(self._given - held)})
        sees_all = ~(self._mentions & ~self._moves & ~visible).any(axis=1)
        can_end = self._reads_state | (self._mentions & movable).any(axis=1)
        moves_freely = ~(self._moves & ~movable).any(axis=1)
        fits = (self._is_plain & moves_freely) | self._is_branch | (self._is_while & can_end)
        return np.asarray(sees_all & (fits | (self._is_for & (self._moves & may_loop).any(axis=1))))

    def _may_follow(self, number: int) -> Array:
        """No line that is needless after this one, and independent plain lines in one order."""
        mask, first = np.ones(len(self.instructions), bool), self.instructions[number]
        if first is None or self._is_sketch:
            return mask
        if isinstance(first, Branch):
            for operator in NEGATIONS:
                mask[self._numbers.get(evolve(first, operator=operator), 0)] = False
            return mask
        for other in np.flatnonzero(self._is_plain):
            second, both = self.instructions[other], (self._access[number], self._access[other])
            is_swapped = other < number and are_independent(*both)
            mask[other] = not (is_swapped or is_needless(first, second, *both))
        return mask

    def _signatures(self, batch: Batch) -> Array:
        """None inside a block, whose later passes are yet to come, and none at the goal."""
        is_whole = ~(batch.open_blocks | batch.holds(Later)).any(axis=1) & (batch.distance > 0)
        signatures = np.zeros(len(batch), np.int64)
        if is_whole.any():
            whole = batch.take(is_whole)
            runs = self._moves & self._is_for[:, None] & ~self._among(self._given)
            is_spent = np.asarray(runs[whole.programs].any(axis=1))
            signatures[is_whole] = digest(whole, [whole.pointers * ~is_spent[:, None, :]])
            batch.charge(whole.work)
        return np.ma.array(signatures, mask=~is_whole)

    def _kind(self, *classes: type) -> Array:
        return np.array([isinstance(item, classes) for item in self.instructions])

    def _among(self, pointers: frozenset[str] | set[str]) -> Array:
        return np.array([pointer in pointers for pointer in self._space.pointers], bool)

    def _table(self, pointers: list[frozenset[str]]) -> Array:
        """[instruction, pointer]"""
        return np.array([[name in own for name in self._space.pointers] for own in pointers], bool)
