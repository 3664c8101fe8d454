"""Hashing inside kernels."""

from typing import Any

import numpy as np

from gpcore.jit import inline
from gpcore.model.instance import Array

_MIXER = np.uint64(0x9E3779B97F4A7C15)


@inline
def mix(digest: np.uint64, value: Any) -> np.uint64:
    """A digest with one more integer in it."""
    product = (digest ^ np.uint64(value)) * _MIXER + _MIXER
    return product ^ product >> np.uint64(32)


@inline
def hash_of(words: Array) -> np.uint64:
    """Each word is mixed on its own, so that the processor can work on several at once."""
    total = _MIXER
    for at in range(len(words)):
        total += mix(mix(_MIXER * np.uint64(at), words[at]), 0)
    return total
