"""What the export writes for a program and its domain, by the example of lamps that are lit."""

from typing import Any


def program(m: Any) -> None:
    x = m.pointers["x"]
    for _ in x.sweep():
        m.act(light, x)


def light(m: Any, x: Any) -> None:
    m.require(not m.state["lit"][x,])
    m.apply(("light", x), [("lit", (x,), "=", 1)], 1)


TYPES = {"object": ["object"], "lamp": ["lamp", "object"]}  # Each with all that it belongs to.
VARIABLES: dict[str, tuple[str, ...]] = {"lit": ("lamp",)}
CONSTANTS: dict[str, str] = {}
POINTERS = {"x": ("lamp", 0)}  # Each with its type and its start.
DECLARED_POINTERS: list[str] = []  # Those of the domain, which actions may read.
FUNCTIONS: dict[str, str] = {}
DEFINITIONS: dict[str, Any] = {}  # Of derived predicates.
DERIVED_TYPES: dict[str, tuple[str, ...]] = {}
STATIC_PREDICATES: list[str] = []
PASSES_FOR_A_GOAL = 0
SKIPS = True
UNIT_COST = True

# For cases: the traits of each predicate's movers, traits that no object has all of, and `Way`s.
MOVERS: dict[str, list[dict[int, tuple[tuple[str, str], ...]]]] = {}
NEVER_TOGETHER: list[tuple[tuple[str, str], ...]] = []
WAYS: dict[tuple[str, int], list[tuple[Any, ...]]] = {}
# For routes whose moves all cost the same: that cost, by their last legs.
SAME_COSTS: dict[Any, int] = {}
