"""Hashes of where programs halt. If they change, a resumed search merges less for a while."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from gpcore import Batch
from gpcore.machine.kernels.hashes import hash_of
from gpcore.toolkit import Array, kernel


def digest(batch: Batch, more: Iterable[Array], seed: int = 0) -> Array:
    """For each program, a hash of its halted states and of its rows of some `more` arrays."""
    total = np.zeros(len(batch), np.int64)
    for number, part in enumerate([*more, *map(batch.state, range(len(batch.instances)))]):
        flat = part.reshape(len(batch), -1)
        total += flat @ _multipliers(seed << 16 | number, flat.shape[1])
        batch.charge(flat.size // 4)
    return total


def digest_of_truths(batch: Batch) -> Array:
    """The same, and quicker, where the states hold nothing but 0 and 1."""
    words = batch.truths.reshape(len(batch), -1).view(np.uint64)
    digests = np.empty(len(batch), np.int64)
    _hash_rows(words, digests)
    batch.charge(2 * words.size)
    return digests


@kernel
def _hash_rows(rows: Array, digests: Array) -> None:
    for row in range(len(rows)):
        digests[row] = hash_of(rows[row])


@lru_cache(1024)
def _multipliers(seed: int, count: int) -> Array:
    mixed = np.arange(count, dtype=np.uint64) + np.uint64(seed << 32 | 1)
    for shift in (32, 30, 27):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(0xBF58476D1CE4E5B9)
    return np.asarray(mixed ^ mixed >> np.uint64(31) | np.uint64(1)).view(np.int64)
