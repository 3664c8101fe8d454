"""What the paper's domains share: one row of cells, `v`, under the rule `fail`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from gpcore import Domain, Generator, Instance, make_domain, make_instance
from gpcore.toolkit import Array

LONG_LISTS = range(1_000, 50_001, 1_000)
TWO_CELLS = {"x": "cell", "y": "cell"}
SWAP = {"parameters": TWO_CELLS, "effects": ["v[x] = v[y]", "v[y] = v[x]"]}
ADD = {"parameters": TWO_CELLS, "effects": ["v[x] += v[y]"]}


def registers(name: str, actions: Mapping[str, Any], **pointers: Any) -> Domain:
    return make_domain(name, {"v": ["cell"]}, actions, pointers=pointers, inapplicable="fail")


def read_only(start: int = 0) -> dict[str, Any]:
    return {"type": "cell", "role": "read-only", "start": start}


def random_list(size: int, random: np.random.Generator, training: Sequence[int]) -> Array:
    """Values below 100 for the training sizes, and below 10^9 beyond them."""
    return random.integers(100 if size <= max(training) else 10**9, size=size)


def with_spare(values: Array) -> Array:
    """The values and then a cell that holds 0, which a pointer may step onto."""
    return np.append(values, 0)


def ignoring_spare(values: Array) -> Array:
    """A goal on all cells but the spare one."""
    return np.ma.array(with_spare(values), mask=np.arange(len(values) + 1) == len(values))


def rearranging(
    name: str,
    order: Callable[[Array], Array],
    training: Sequence[int],
    validation: Sequence[int],
    lines: int,
) -> Generator:
    """A domain in which swaps must put a random list into some order."""
    domain = registers(name, {"swap": SWAP}, i="cell", j="cell", tail=read_only())

    def make(size: int, random: np.random.Generator) -> Instance:
        values = random_list(size, random, training)
        init = {"v": with_spare(values), "tail": size - 1}
        return make_instance(domain, init, {"v": ignoring_spare(order(values))})

    return Generator(domain, make, training, validation, lines)
