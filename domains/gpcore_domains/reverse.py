"""Reverse."""

import numpy as np

from gpcore import Generator
from gpcore_domains.registers import LONG_LISTS, rearranging


def reverse() -> Generator:
    """Reverse a list by swaps."""
    return rearranging("reverse", np.flip, range(2, 22), LONG_LISTS, lines=7)
