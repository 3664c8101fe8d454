"""Hashing inside kernels."""

from typing import Any

import numpy as np

from gpcore.host.jit import inline
from gpcore.model.instance import Array

MIXER = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio: it spreads near keys apart.


@inline
def mix(digest: np.uint64, value: Any) -> np.uint64:
    """A digest with one more integer in it."""
    product = (digest ^ np.uint64(value)) * MIXER + MIXER
    return product ^ product >> np.uint64(32)


@inline
def hash_of(words: Array) -> np.uint64:
    """Each word is mixed on its own, so that the processor can work on several at once."""
    total = MIXER
    for at in range(len(words)):
        total += mix(mix(MIXER * np.uint64(at), words[at]), 0)
    return total
