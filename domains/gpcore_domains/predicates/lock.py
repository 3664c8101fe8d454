"""Lock."""

import numpy as np

from gpcore import Generator, Instance, make_domain, make_instance
from gpcore.extending.components import gives_way


@gives_way
def lock() -> Generator:
    """From anywhere in a corridor, fetch the key at one end, and open the lock at the other."""
    one = ["room"]
    variables = {
        "at": one,
        "door": one * 2,
        "key_in": one,
        "lock_in": one,
        "has_key": [],
        "opened": [],
    }
    actions = {
        "go": {
            "parameters": {"here": "room", "there": "room"},
            "preconditions": ["at[here]", "door[here, there]"],
            "effects": ["at[here] = 0", "at[there] = 1"],
        },
        "take": {
            "parameters": {"here": "room"},
            "preconditions": ["at[here]", "key_in[here]"],
            "effects": ["key_in[here] = 0", "has_key = 1"],
        },
        "unlock": {
            "parameters": {"here": "room"},
            "preconditions": ["at[here]", "lock_in[here]", "has_key"],
            "effects": ["opened = 1"],
        },
    }
    domain = make_domain("lock", variables, actions)

    def make(size: int, random: np.random.Generator) -> Instance:
        doors = [pair for k in range(size - 1) for pair in ((k, k + 1), (k + 1, k))]
        init = {
            "at": {random.integers(size): 1},
            "door": dict.fromkeys(doors, 1),
            "key_in": {size - 1: 1},
            "lock_in": {0: 1},
        }
        return make_instance(domain, init, {"opened": 1}, objects={"room": size})

    return Generator(domain, make, range(4, 14), range(14, 64))
