"""A search whose next step can be prepared on another thread, while others have their turns.

Preparing changes nothing that a result or a checkpoint shows: the nodes are popped, as they are
when a step is stopped, and the children wait until the step's turn has come.
"""

from collections.abc import Iterable
from concurrent.futures import Future
from typing import NamedTuple

from gpcore.search.batch import Batch
from gpcore.search.bfgp import Search
from gpcore.search.expander import chunk_sizes
from gpcore.search.scorer import Scored
from gpcore.search.space import Nodes
from gpcore.search.statistics import Statistics

_LEAST_NODES = 8  # Fewer are not worth handing over.


class Prepared(NamedTuple):
    """`scored` is None if a child has ended, as its test decides whether any are scored."""

    children: Batch
    effort: Statistics
    scored: Scored | None


class PreparingSearch(Search):
    """It takes the same steps as any other search, whether or not `look_ahead` is called."""

    _parents: list[Nodes]
    _task: Future[Prepared] | None = None
    _prepared: Prepared | None = None
    _scored: Scored | None = None

    def look_ahead(self) -> None:
        """Ask a helper thread to prepare the next step."""
        helpers, size = self.engine.helpers, self.batch_size()
        if helpers and size >= _LEAST_NODES and self._may_change_threads():
            self._parents = list(self.frontier.pop(chunk_sizes(size)))
            self._task = helpers.submit(self._prepare)

    def wait(self, others: Iterable["PreparingSearch"]) -> None:
        """While a helper prepares this search's step, prepare those of others."""
        for other in others:
            if not (self._task and self._task.running()):
                return
            other._take_over()

    def expand(self, parents: Iterable[Nodes]) -> tuple[Batch, Statistics]:
        self._take_over()
        prepared = self._task.result() if self._task else self._prepared
        self._task = self._prepared = None
        children, effort, self._scored = prepared or (*super().expand(parents), None)
        return children, effort

    def score(self, children: Batch) -> Scored:
        return self._scored or super().score(children)

    def _take_over(self) -> None:
        """Prepare the step on this thread, if it still waits for a helper."""
        if self._task and self._task.cancel():
            self._task, self._prepared = None, self._prepare()

    def _prepare(self) -> Prepared:
        children, effort = super().expand(self._parents)
        has_ended = (children.lines == self.space.lines - 1).any()
        return Prepared(children, effort, None if has_ended else super().score(children))

    def _may_change_threads(self) -> bool:
        """By default, components stay on the thread of `solve`, where stops reach."""
        are_safe = (c.runs_beside_others or c.kind == "open list" for c in self.options.components)
        return all(are_safe) and not self.scorer.costs.have_state
