"""Corridor."""

import numpy as np

from gpcore import Generator, Instance, make_instance
from gpcore_domains.registers import read_only, registers


def corridor() -> Generator:
    """Walk along a corridor to the goal, which may lie on either side."""
    actions = {
        "right": {"preconditions": ["i == 0"], "effects": ["v[i] += 1"]},
        "left": {"preconditions": ["i == 0", "v[i] > 0"], "effects": ["v[i] -= 1"]},
    }
    domain = registers("corridor", actions, i="cell", gi=read_only(1))

    def make(length: int, random: np.random.Generator) -> Instance:
        # Even lengths walk left and odd ones right, so that any two sizes in a row need both.
        near, far = sorted(random.choice(length, 2, replace=False))
        start, goal = (near, far) if length % 2 else (far, near)
        return make_instance(domain, {"v": [start, goal]}, {"v": [goal, goal]})

    return Generator(domain, make, range(2, 22), range(22, 1_022), lines=7)
