"""Turning children into nodes with costs, as judged by one set of active instances."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gpcore.model.instance import Array
from gpcore.search.batch import Batch
from gpcore.search.costs import Costs
from gpcore.search.expander import Expander
from gpcore.search.language import Language
from gpcore.search.space import Nodes
from gpcore.search.statistics import Statistics


class Scored(NamedTuple):
    """New nodes with their rows in the batch, their costs and signatures, and the effort taken."""

    nodes: Nodes
    rows: Array
    costs: list[Array]
    signatures: dict[int, int]
    effort: Statistics


class Scorer:
    """`seen` has, for each signature met so far, the shortest program's line to program."""

    def __init__(
        self, active: Iterable[int], expander: Expander, language: Language, costs: Costs
    ) -> None:
        self.active = tuple(active)
        self.expander = expander
        self.seen: dict[int, int] = {}
        self._language, self.costs = language, costs

    def score(self, batch: Batch) -> Scored:
        """Drop the children that repeat an earlier node or cost infinity, and cost the rest."""
        signatures: dict[int, int] = {}
        rows = np.arange(len(batch))
        if self._language.merges and len(batch):
            batch = batch.take(rows := self._novel(batch, signatures))
        costs, nodes = self.costs(batch), Nodes(batch.programs, batch.lines)
        effort = Statistics(work=batch.work)
        if len(batch):
            best = batch.distance.argmin()
            effort.best = batch.programs[best].tolist()
            effort.best_distance = int(batch.distance[best])
        floats = [cost for cost in costs if cost.dtype.kind == "f"]
        if floats and (dead := np.any(np.equal(floats, np.inf), axis=0)).any():
            effort.cut_by_cost = int(dead.sum())
            nodes, rows, costs = nodes.take(~dead), rows[~dead], [cost[~dead] for cost in costs]
        return Scored(nodes, rows, costs, signatures, effort)

    def _novel(self, batch: Batch, new: dict[int, int]) -> Array:
        rows, signatures = self._language.signatures(batch)
        repeats, last = [], batch.programs.shape[1]
        triples = zip(rows.tolist(), signatures.tolist(), batch.lines[rows].tolist(), strict=True)
        for row, signature, line in triples:
            if line < new.get(signature, self.seen.get(signature, last)):
                new[signature] = line
            else:
                repeats.append(row)
        return np.delete(np.arange(len(batch)), repeats)
