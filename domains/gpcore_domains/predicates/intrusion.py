"""Intrusion."""

import numpy as np

from gpcore import Generator, Instance, make_domain, make_instance
from gpcore.extending.components import gives_way

# Each step on a host: what it needs there, and what it achieves. Three do not help with the goal.
STEPS = {
    "scan": ([], "scanned"),
    "survey": (["scanned"], "surveyed"),
    "enter": (["scanned"], "entered"),
    "alter": (["entered"], "altered"),
    "hide": (["entered"], "hidden"),
    "deface": (["altered", "hidden"], "defaced"),
    "escalate": (["entered"], "controlled"),
    "copy": (["controlled"], "copied"),
    "extract": (["copied", "hidden"], "extracted"),
}


@gives_way
def intrusion() -> Generator:
    """Take every host of a network through the six steps that end with its data extracted."""
    variables = {result: ["host"] for _, result in STEPS.values()}
    actions = {
        name: {
            "parameters": {"h": "host"},
            "preconditions": [f"{need}[h]" for need in needs],
            "effects": [f"{result}[h] = 1"],
        }
        for name, (needs, result) in STEPS.items()
    }
    domain = make_domain("intrusion", variables, actions)

    def make(size: int, _: np.random.Generator) -> Instance:
        return make_instance(domain, {}, {"extracted": np.ones(size, int)})

    return Generator(domain, make, range(1, 11), range(11, 61))
