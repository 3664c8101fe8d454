"""The numbered statements of a space, and masks over them."""

from collections.abc import Collection, Sequence
from functools import cache

import numpy as np
from attrs import evolve

from gpcore import Branch, Call, Dec, For, Inc, Set, While
from gpcore.model.expressions import NEGATIONS
from gpcore.toolkit import Array, Instruction, Space, moved
from gpcore_languages.statements.access import access, are_independent, is_needless

PLAIN = (Call, Inc, Dec, Set)


class Catalogue:
    """The `given` pointers are the problem's and the sketch's. The others are the search's own.

    One of those either runs loops, and then stays inside them, or is moved by plain lines.
    """

    def __init__(self, space: Space, lines: Sequence[Instruction | None]) -> None:
        self._space, self._lines, domain = space, lines, space.problem.domain
        self.given = frozenset({*domain.pointers, *space.root.names()})
        self.numbers = {line: number for number, line in enumerate(lines)}
        self.access = [access(line, domain) for line in lines]
        self.is_plain, self.is_branch = self._kind(*PLAIN), self._kind(Branch)
        self.is_loop, self._is_for = self._kind(For, While), self._kind(For)
        self._reads_state = np.array([not a.reads.isdisjoint(domain.fluents) for a in self.access])
        # These have a row for each line, and a column for each pointer.
        self._names = np.array([self._among(one.pointers) for one in self.access])
        self._moves = np.array([self._among(moved(line)) for line in lines])
        self.spends = self._moves & self._is_for[:, None] & ~self._among(self.given)
        self.in_scope, self.after = cache(self._in_scope), cache(self._after)

    def _in_scope(self, used: frozenset[str], loops: frozenset[str], held: frozenset[str]) -> Array:
        """The lines, but for closers, that fit the roles of the pointers that were `used` so far.

        Of the unused pointers only the first of a type may come in, as all would do the same.
        """
        fresh, spent = dict[str, str](), dict[str, str]()
        for pointer, type in self._space.pointers.items():
            if pointer not in held | self.given and (pointer in loops or pointer not in used):
                (spent if pointer in loops else fresh).setdefault(type, pointer)
        visible = self._among({*fresh.values(), *self.given, *(used - loops), *held})
        movable = visible & ~self._among(held)
        may_loop = self._among({*(fresh | spent).values(), *(self.given - held)})

        sees_all = ~(self._names & ~self._moves & ~visible).any(axis=1)
        plain = self.is_plain & ~(self._moves & ~movable).any(axis=1)
        fors = self._is_for & (self._moves & may_loop).any(axis=1)
        can_end = self._reads_state | (self._names & movable).any(axis=1)
        whiles = self.is_loop & ~self._is_for & can_end
        return np.asarray(sees_all & (plain | fors | whiles | self.is_branch))

    def _after(self, number: int) -> Array:
        """No line that is needless after this one, and independent plain lines in one order."""
        mask, first = np.ones(len(self._lines), bool), self._lines[number]
        if isinstance(first, Branch):
            for operator in NEGATIONS:
                mask[self.numbers.get(evolve(first, operator=operator), 0)] = False
        elif isinstance(first, PLAIN):
            for other in np.flatnonzero(self.is_plain).tolist():
                both = self.access[number], self.access[other]
                is_swapped = other < number and are_independent(*both)
                mask[other] = not (is_swapped or is_needless(first, self._lines[other], *both))
        return mask

    def _kind(self, *classes: type) -> Array:
        return np.array([isinstance(line, classes) for line in self._lines])

    def _among(self, pointers: Collection[str]) -> Array:
        return np.array([pointer in pointers for pointer in self._space.pointers], bool)
