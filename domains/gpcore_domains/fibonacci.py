"""Fibonacci."""

import numpy as np

from gpcore import Generator, Instance, make_instance
from gpcore_domains.registers import ADD, read_only, registers


def fibonacci() -> Generator:
    """Fill a list with the Fibonacci numbers up to the n-th."""
    domain = registers("fibonacci", {"add": ADD}, b="cell", c="cell", n=read_only(-1))

    def make(n: int, _: np.random.Generator) -> Instance:
        sequence = [0, 1]
        while len(sequence) <= n:
            sequence.append(sequence[-2] + sequence[-1])
        return make_instance(domain, {"v": [0, 1] + [0] * (n - 1)}, {"v": sequence})

    return Generator(domain, make, range(2, 12), range(12, 45), lines=8)
