"""Spanner."""

import numpy as np

from gpcore import Generator, Instance, make_domain, make_instance
from gpcore.extending.components import gives_way


@gives_way
def spanner() -> Generator:
    """Collect spanners along a one-way path, and use up one for each nut at its end."""
    variables = {
        "at": ["place"],
        "path": ["place", "place"],
        "lies": ["spanner", "place"],
        "carried": ["spanner"],
        "sits": ["nut", "place"],
        "tight": ["nut"],
    }
    actions = {
        "walk": {
            "parameters": {"here": "place", "there": "place"},
            "preconditions": ["at[here]", "path[here, there]"],
            "effects": ["at[here] = 0", "at[there] = 1"],
        },
        "collect": {
            "parameters": {"s": "spanner", "here": "place"},
            "preconditions": ["at[here]", "lies[s, here]"],
            "effects": ["lies[s, here] = 0", "carried[s] = 1"],
        },
        "tighten": {
            "parameters": {"n": "nut", "s": "spanner", "here": "place"},
            "preconditions": ["at[here]", "sits[n, here]", "carried[s]", "not tight[n]"],
            "effects": ["carried[s] = 0", "tight[n] = 1"],
        },
    }
    domain = make_domain("spanner", variables, actions)

    def make(size: int, random: np.random.Generator) -> Instance:
        places, spots = size + 1, random.integers(size + 1, size=size)
        init = {
            "at": {0: 1},
            "path": {(place, place + 1): 1 for place in range(places - 1)},
            "lies": dict.fromkeys(enumerate(spots), 1),
            "sits": {(nut, places - 1): 1 for nut in range(size)},
        }
        counts = {"place": places, "spanner": size, "nut": size}
        return make_instance(domain, init, {"tight": np.ones(size, int)}, objects=counts)

    return Generator(domain, make, range(2, 12), range(12, 62))
