"""Find."""

import numpy as np

from gpcore import Generator, Instance, make_instance
from gpcore_domains.registers import LONG_LISTS, read_only, registers, with_spare


def find() -> Generator:
    """Count how often the value under a pointer occurs in a list."""
    counter = {"type": "cell", "role": "counter"}
    domain = registers("find", {}, a="cell", target="cell", tail=read_only(), counter=counter)

    def make(size: int, random: np.random.Generator) -> Instance:
        values, target = random.integers(max(1, size // 2), size=size), random.integers(size)
        goal = {"a": size, "target": target, "counter": (values == values[target]).sum()}
        return make_instance(
            domain, {"v": with_spare(values), "target": target, "tail": size}, goal
        )

    return Generator(domain, make, range(2, 22), LONG_LISTS, lines=7)
