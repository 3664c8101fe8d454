"""Triangular sum."""

import numpy as np

from gpcore import Generator, Instance, make_instance
from gpcore_domains.registers import ADD, registers


def triangular_sum() -> Generator:
    """Add up the numbers from 1 to n."""
    step = {"parameters": {"x": "cell"}, "sets_flags": True}
    actions = {
        "add": ADD,
        # As in the authors' files, an increment stays below the number of cells.
        "increment": step | {"preconditions": ["v[x] < 1"], "effects": ["v[x] += 1"]},
        "decrement": step | {"preconditions": ["v[x] > 0"], "effects": ["v[x] -= 1"]},
    }
    domain = registers("triangular-sum", actions, a="cell", b="cell")

    def make(n: int, _: np.random.Generator) -> Instance:
        return make_instance(
            domain, {"v": np.array([0, n])}, {"v": np.array([n * (n + 1) // 2, 0])}
        )

    return Generator(domain, make, range(2, 12), range(12, 44_721), lines=5)
