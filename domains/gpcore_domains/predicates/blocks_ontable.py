"""Blocks on the table."""

from itertools import pairwise

import numpy as np

from gpcore import Generator, Instance, make_domain, make_instance


def blocks_ontable() -> Generator:
    """Take towers of blocks apart, until every block is on the table."""
    one = ["block"]
    variables = {"on": one * 2, "ontable": one, "clear": one, "holding": one, "handempty": []}
    actions = {
        "unstack": {
            "parameters": {"x": "block", "y": "block"},
            "preconditions": ["on[x, y]", "clear[x]", "handempty"],
            "effects": [
                "on[x, y] = 0",
                "clear[x] = 0",
                "handempty = 0",
                "holding[x] = 1",
                "clear[y] = 1",
            ],
        },
        "putdown": {
            "parameters": {"x": "block"},
            "preconditions": ["holding[x]"],
            "effects": ["holding[x] = 0", "ontable[x] = 1", "clear[x] = 1", "handempty = 1"],
        },
    }
    domain = make_domain("blocks-ontable", variables, actions)

    def make(size: int, random: np.random.Generator) -> Instance:
        cuts = np.flatnonzero(random.random(size - 1) < 0.2) + 1
        towers = np.split(random.permutation(size), cuts)  # Each from its top down.
        init = {
            "on": {pair: 1 for tower in towers for pair in pairwise(tower)},
            "clear": {tower[0]: 1 for tower in towers},
            "ontable": {tower[-1]: 1 for tower in towers},
            "handempty": 1,
        }
        return make_instance(domain, init, {"ontable": np.ones(size, int)})

    return Generator(domain, make, range(2, 12), range(12, 62))
