"""Baking."""

from typing import Any

import numpy as np

from gpcore import Generator, Instance, make_domain, make_instance
from gpcore.extending.components import gives_way

SUPPLIES = ("egg", "flour", "soap")
STATES_OF_THE_PAN = ("clean", "has_egg", "has_flour", "has_dough", "in_oven")


@gives_way
def baking() -> Generator:
    """Bake cakes in one pan. Each takes an egg and some flour, and then soap to wash up."""
    variables = {f"fresh_{kind}": [kind] for kind in SUPPLIES} | {"baked": ["cake"]}
    variables |= {state: [] for state in STATES_OF_THE_PAN}
    actions = {
        "add_egg": _use("egg", ["clean", "not has_egg"], "has_egg"),
        "add_flour": _use("flour", ["clean", "not has_flour"], "has_flour"),
        "stir": {
            "preconditions": ["has_egg", "has_flour", "not in_oven"],
            "effects": ["has_egg = 0", "has_flour = 0", "clean = 0", "has_dough = 1"],
        },
        "put_in": {"preconditions": ["not in_oven"], "effects": ["in_oven = 1"]},
        "bake": {
            "parameters": {"c": "cake"},
            "preconditions": ["has_dough", "in_oven"],
            "effects": ["has_dough = 0", "baked[c] = 1"],
        },
        "take_out": {"preconditions": ["in_oven"], "effects": ["in_oven = 0"]},
        "wash": _use("soap", ["not clean", "not has_dough"], "clean"),
    }
    domain = make_domain("baking", variables, actions)

    def make(size: int, random: np.random.Generator) -> Instance:
        stock = {f"fresh_{kind}": np.ones(size + random.integers(3), int) for kind in SUPPLIES}
        return make_instance(
            domain, {**stock, "clean": 1}, {"baked": np.ones(size, int), "clean": 1}
        )

    return Generator(domain, make, range(1, 11), range(11, 61))


def _use(kind: str, needs: list[str], result: str) -> dict[str, Any]:
    return {
        "parameters": {"x": kind},
        "preconditions": [f"fresh_{kind}[x]", "not in_oven", *needs],
        "effects": [f"fresh_{kind}[x] = 0", f"{result} = 1"],
    }
