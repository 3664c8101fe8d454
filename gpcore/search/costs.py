"""Calling heuristics, checking what they return, and adding it up."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gpcore.extending.components import Component
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Array
from gpcore.search.batch import Batch
from gpcore.search.options import Sum
from gpcore.search.saved import numeric_arrays, under_prefix


class Heuristic:
    """A heuristic whose costs are sure to be one int64 or float64 for each program."""

    def __init__(self, component: Component) -> None:
        self._component = component
        is_class = inspect.isclass(component.factory)
        self._call: Any = component() if is_class else component
        self.has_state = hasattr(self._call, "save") and hasattr(self._call, "load")

    def save(self) -> dict[str, Array]:
        with self._component.blamed():
            return numeric_arrays(self._call.save(), self._component)

    def load(self, state: Mapping[str, Array]) -> None:
        with self._component.blamed():
            self._call.load(state)

    def __call__(self, batch: Batch) -> Array:
        fault = self._component.fault
        with self._component.blamed():
            result = self._call(batch)
            costs = np.asarray(result)
        if costs.shape != (len(batch),):
            raise fault(f"returned shape {costs.shape}, not {(len(batch),)}: one cost a program")
        if costs.dtype.kind == "f":
            if np.isnan(costs).any():
                raise fault("returned NaN")
            return costs.astype(np.float64)
        if costs.dtype.kind not in "biu" or (costs.dtype == np.uint64 and costs.max() > MAX_VALUE):
            raise fault(f"returned {costs.dtype} costs, not floats or 64-bit integers")
        return costs.astype(np.int64, copy=False)


class Costs:
    """The weighted sums of heuristics that order a search."""

    def __init__(self, sums: Sequence[Sum]) -> None:
        terms = [term for cost in sums for _, term in cost]
        self._sums = [[(weight, terms.index(term)) for weight, term in cost] for cost in sums]
        self._heuristics = {terms.index(term): Heuristic(term) for term in terms}
        self._stateful = {f"heuristic{k}.": h for k, h in self._heuristics.items() if h.has_state}

    @property
    def have_state(self) -> bool:
        return bool(self._stateful)

    def save(self) -> dict[str, Array]:
        pairs = self._stateful.items()
        return {prefix + key: a for prefix, own in pairs for key, a in own.save().items()}

    def load(self, saved: Mapping[str, Array]) -> None:
        for prefix, heuristic in self._stateful.items():
            if state := under_prefix(prefix, saved):
                heuristic.load(state)

    def __call__(self, batch: Batch) -> list[Array]:
        if not len(batch):
            return [np.zeros(0, np.int64) for _ in self._sums]
        values = {k: heuristic(batch) for k, heuristic in self._heuristics.items()}
        return [_add([(weight, values[k]) for weight, k in cost]) for cost in self._sums]


def _add(terms: Sequence[tuple[float, Array]]) -> Array:
    """A weighted sum. It stays an integer if it can, and never wraps round."""
    if len(terms) == 1 and terms[0][0] == 1:
        return terms[0][1]
    if all(isinstance(weight, int) and costs.dtype.kind == "i" for weight, costs in terms):
        extent = sum(abs(w) * max(int(costs.max()), -int(costs.min())) for w, costs in terms)
        kind = np.int64 if extent <= MAX_VALUE else object
        total = np.sum([weight * costs.astype(kind) for weight, costs in terms], axis=0)
        return np.asarray(np.clip(total, -MAX_VALUE, MAX_VALUE), np.int64)
    with np.errstate(invalid="ignore", over="ignore"):
        total = np.sum([float(weight) * costs for weight, costs in terms], axis=0)
    dead = np.any([costs == np.inf for _, costs in terms], axis=0)
    return np.where(dead | np.isnan(total), np.inf, total)
