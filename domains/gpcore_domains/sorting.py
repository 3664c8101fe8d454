"""Sorting."""

import numpy as np

from gpcore import Generator
from gpcore_domains.registers import rearranging


def sorting() -> Generator:
    """Sort a list into ascending order by swaps."""
    return rearranging("sorting", np.sort, range(2, 12), range(12, 32), lines=9)
