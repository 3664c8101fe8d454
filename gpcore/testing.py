"""Contract checks that any author can run on a component. Each raises `AssertionError`."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from gpcore.api import solve
from gpcore.components import Choice, Component
from gpcore.errors import InputError
from gpcore.model.instance import Array
from gpcore.registry import Plugins
from gpcore.search.batch import Batch
from gpcore.search.costs import Heuristic
from gpcore.search.frontier import Frontier
from gpcore.search.space import Nodes
from gpcore.sources import Source, generate

__all__ = ["check_domain", "check_heuristic", "check_open_list"]


@contextmanager
def _as_assertion() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise AssertionError(str(error)) from error


def _require(holds: object, component: Component, fault: str) -> None:
    if not holds:
        raise component.fault(fault)


def check_heuristic(heuristic: Choice, source: Source = "triangular-sum", lines: int = 4) -> None:
    """On the batches of a short search: one number a program, no NaN, and the same every time."""
    with _as_assertion():
        component = Plugins().get("heuristic", heuristic)
        batches: list[Batch] = []

        def spy(batch: Batch) -> Array:
            batches.append(batch)
            return np.full(len(batch), 0 if len(batches) < 5 else np.inf)

        solve(source, preset="paper", lines=lines, heuristics=[spy], batch=16, jobs=1)
        _require(batches, component, "was never called: no program survives on this problem")
        first, second = Heuristic(component), Heuristic(component)
        for batch in batches:
            same = np.array_equal(first(batch), second(batch))
            _require(same, component, "gave other costs for the same batches")


def check_open_list(open_list: Choice, costs: int = 2) -> None:
    """Every node comes out exactly once, the length is right, and two runs agree."""
    with _as_assertion():
        component = Plugins().get("open list", open_list)
        first, second = (_exercise(component, costs) for _ in range(2))
        _require(first == second, component, "gave another order for the same pushes and pops")
        bare = component()
        with component.blamed():
            bare.push(np.arange(5), [np.arange(5)] * costs)
            _require(len(bare) == 5, component, f"has length {len(bare)} after 5 nodes were pushed")
            left = 5 - len(bare.pop(2))
            _require(len(bare) == left, component, f"has length {len(bare)} with {left} nodes left")


def _exercise(component: Component, costs: int) -> list[int]:
    """Push and pop at random, through the frontier, which checks each node that comes out."""
    random, frontier, order = np.random.default_rng(0), Frontier(component, lines=1), list[int]()
    for step in range(10_000):
        if step < 40:
            count = int(random.integers(1, 30))
            nodes = Nodes(np.arange(count)[:, None] + 30 * step, np.zeros(count))
            values = [random.integers(-3, 4, count) for _ in range(costs)]
            frontier.push(nodes, [value / 2 if k % 2 else value for k, value in enumerate(values)])
        if frontier:
            count = min(int(random.integers(1, 15)), len(frontier))
            order += next(frontier.pop([count])).programs.ravel().tolist()
            frontier.release()
    return order


def check_domain(domain: Choice) -> None:
    """Its training instances and its first validation instance are valid, and follow the seed."""
    with _as_assertion():
        component = Plugins().get("domain", domain)
        first, second = (generate(component, seed=1) for _ in range(2))
        _require(first.instances, component, "has no training sizes")
        _require(first == second, component, "made other instances from the same seed")
        larger = generate(component, sizes=component().validation[:1])
        _require(larger.instances, component, "has no validation sizes")
