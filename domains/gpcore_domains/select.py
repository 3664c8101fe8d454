"""Select."""

import numpy as np

from gpcore import Generator, Instance, make_instance
from gpcore_domains.registers import LONG_LISTS, random_list, read_only, registers, with_spare

TRAINING = range(2, 22)


def select() -> Generator:
    """Put a pointer on the first minimum of a list."""
    domain = registers("select", {}, a="cell", b="cell", tail=read_only())

    def make(size: int, random: np.random.Generator) -> Instance:
        values = random_list(size, random, TRAINING)
        if size % 4 == 0:  # A repeated minimum shows that the first one is meant.
            values[-1] = values.min()
        init = {"v": with_spare(values), "tail": size - 1}
        return make_instance(domain, init, {"a": size - 1, "b": values.argmin()})

    return Generator(domain, make, TRAINING, LONG_LISTS, lines=7)
