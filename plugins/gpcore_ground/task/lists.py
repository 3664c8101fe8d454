"""Many lists of numbers in two arrays, and what can be reached through them."""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from gpcore.host.jit import inline
from gpcore.model.instance import Array


class Lists(NamedTuple):
    """Lists of numbers: list k is items[starts[k] : starts[k + 1]]."""

    starts: Array
    items: Array

    @classmethod
    def of(cls, lists: Sequence[Sequence[int]]) -> "Lists":
        starts = np.array([0, *accumulate(map(len, lists))], np.uint32)
        return cls(starts, np.array([item for one in lists for item in one], np.uint32))

    @classmethod
    def sized(cls, sizes: Array, items: Array) -> "Lists":
        starts = np.zeros(len(sizes) + 1, np.uint32)
        np.cumsum(sizes, out=starts[1:])
        return cls(starts, items.astype(np.uint32, copy=False))

    @classmethod
    def of_rows(cls, table: Array) -> "Lists":
        return cls.sized(np.full(len(table), table.shape[1]), table.ravel())

    @classmethod
    def of_pairs(cls, owners: Array, items: Array, count: int) -> "Lists":
        """So many lists, in which each item has its owner's number. Each list ascends."""
        pairs = owners.astype(np.uint64)
        pairs <<= 32
        pairs |= items.astype(np.uint32, copy=False)
        pairs.sort()
        starts = pairs.searchsorted(np.arange(count + 1, dtype=np.uint64) << 32)
        return cls(starts.astype(np.uint32), pairs.astype(np.uint32))

    @classmethod
    def joined(cls, parts: Iterable["Lists"]) -> "Lists":
        """The lists of all the parts, one after another."""
        every = [cls.of([]), *parts]
        sizes, items = [one.sizes for one in every], [one.items for one in every]
        return cls.sized(np.concatenate(sizes), np.concatenate(items))

    @property
    def sizes(self) -> Array:
        return np.diff(self.starts)

    @property
    def owners(self) -> Array:
        """For each item, the number of its list."""
        return np.arange(len(self.starts) - 1, dtype=np.uint32).repeat(self.sizes)

    def to_list(self) -> list[list[int]]:
        starts, items = self.starts.tolist(), self.items.tolist()
        return [items[starts[k] : starts[k + 1]] for k in range(len(starts) - 1)]

    def take(self, numbers: Array) -> "Lists":
        firsts = self.starts[numbers].astype(np.int64)
        sizes = self.starts[numbers + 1] - firsts
        return Lists.sized(sizes, self.items[spans(firsts, sizes)])

    def where(self, is_kept: Array) -> "Lists":
        """The same lists, with only some of their items."""
        before = np.zeros(len(is_kept) + 1, np.uint32)
        np.cumsum(is_kept, dtype=np.uint32, out=before[1:])
        return Lists(before[self.starts], self.items[is_kept])

    def inverse(self, count: int) -> "Lists":
        """For each number below `count`, the lists that it is in."""
        return Lists.of_pairs(self.items, self.owners, count)


@inline
def span(lists: Lists, number: int) -> slice:
    """Where one of the lists lies among the items."""
    return slice(np.int64(lists.starts[number]), np.int64(lists.starts[number + 1]))


def end_to_end(parts: Iterable[Array]) -> Array:
    """Some arrays of numbers from 0 up, as one."""
    return np.concatenate([np.zeros(0), *parts], dtype=np.uint32, casting="unsafe")


def distinct(numbers: Array) -> Array:
    """In ascending order. NumPy's `unique` hashes, which is several times slower."""
    numbers = np.sort(numbers)
    return np.concatenate([numbers[:1], numbers[1:][numbers[1:] != numbers[:-1]]])


def spans(firsts: Array, sizes: Array) -> Array:
    """Ranges of numbers, end to end."""
    numbers: Array = (firsts - sizes.cumsum() + sizes).repeat(sizes)
    numbers += np.arange(len(numbers))
    return numbers


def closure(is_given: Array, needs: Lists, gives: Lists) -> tuple[Array, Array]:
    """All that follows from some facts, if each rule `gives` its own once it has all it `needs`.

    The result is a mask of the facts, and one of the rules that have been used.
    """
    users, waiting = needs.inverse(len(is_given)), needs.sizes.astype(np.int64)
    is_reached, new = is_given.copy(), np.flatnonzero(is_given)
    ready = np.flatnonzero(waiting == 0)
    while len(new) or len(ready):
        touched, counts = np.unique(users.take(new).items, return_counts=True)
        waiting[touched] -= counts
        made = gives.take(np.concatenate([ready, touched[waiting[touched] == 0]])).items
        new, ready = distinct(made[~is_reached[made]]), ready[:0]
        is_reached[new] = True
    return is_reached, waiting == 0
