"""Visitall."""

from typing import Any

import numpy as np

from gpcore import Generator, Instance, make_domain, make_instance


def visitall() -> Generator:
    """Visit every square of a grid, starting from a corner."""
    variables = {
        "visited": ["row", "column"],
        "at_row": ["row"],
        "at_column": ["column"],
        "next_row": ["row", "row"],
        "next_column": ["column", "column"],
    }
    actions = {
        "down": _move("row", "column", "a, b", "b, other"),
        "up": _move("row", "column", "b, a", "b, other"),
        "right": _move("column", "row", "a, b", "other, b"),
        "left": _move("column", "row", "b, a", "other, b"),
    }
    domain = make_domain("visitall", variables, actions)

    def make(size: int, random: np.random.Generator) -> Instance:
        counts = {"row": size, "column": int(random.integers(max(1, size - 2), size + 3))}
        init: dict[str, Any] = {"visited": {(0, 0): 1}}
        for axis, count in counts.items():
            init |= {
                f"at_{axis}": {0: 1},
                f"next_{axis}": {(k, k + 1): 1 for k in range(count - 1)},
            }
        goal = {"visited": np.ones(tuple(counts.values()), int)}
        return make_instance(domain, init, goal, objects=counts)

    return Generator(domain, make, range(2, 12), range(12, 62))


def _move(along: str, across: str, link: str, square: str) -> dict[str, Any]:
    return {
        "parameters": {"a": along, "b": along, "other": across},
        "preconditions": [f"at_{along}[a]", f"at_{across}[other]", f"next_{along}[{link}]"],
        "effects": [f"at_{along}[a] = 0", f"at_{along}[b] = 1", f"visited[{square}] = 1"],
    }
