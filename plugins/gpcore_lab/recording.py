"""`--record`: the searches of a run take notes, and do nothing else differently."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from attrs import evolve

from gpcore import Batch, InputError, Program, Result
from gpcore.errors import Place, counted, warn
from gpcore.extending.components import Choice
from gpcore.search.scorer import Scored
from gpcore.search.space import Nodes, whole_rows
from gpcore.search.statistics import Statistics
from gpcore.solving.driver import Driver
from gpcore.toolkit import Array, Member, Portfolio, Request, SearchSolver
from gpcore_lab.spool import NONE, Spool

_PAPERS_COSTS = 2  # A search that is given no heuristics has h5 and f1.
_FEW_NODES = 10_000


def solve_on_record(
    path: Place, driver: Driver, request: Request, preset: Choice, solver: Choice | None
) -> Result:
    if driver.checkpoint or driver.cluster:
        raise InputError("a --record is of one whole run here: drop --checkpoint and --cluster")
    with Spool(path) as spool:

        def watch(portfolio: Portfolio) -> Portfolio:
            searches = [one.options.heuristics for one in portfolio.members if _is_search(one)]
            if not searches:
                warn("--record has no effect, as no member is a line-by-line search")
            spool.begin(max((len(h) if h else _PAPERS_COSTS for h in searches), default=1))
            return evolve(portfolio, members=[_recorded(one, spool) for one in portfolio.members])

        result = evolve(driver, watch=watch).solve(request, preset, solver)
        spool.write_csv()
    note = f"The record in {path} has {counted(spool.count, 'node')}."
    if (spool.count, spool.expanded) != (result.evaluated, result.expanded):
        note += " The other counts are of solvers that have no nodes."
    return evolve(result, notes=(*result.notes, note))


def _is_search(member: Member) -> bool:
    return SearchSolver in getattr(member.solver.factory, "__mro__", ())


def _recorded(member: Member, spool: Spool) -> Member:
    if not _is_search(member):
        return member
    own: Any = member.solver.factory
    attributes = {"_spool": spool, "_member": member.name, "__module__": own.__module__}
    factory = type(own.__name__, (_Recording, own), attributes)
    return evolve(member, solver=evolve(member.solver, factory=factory))


class _Recording(SearchSolver):
    """It notes a step just when the search counts it, so that a stop leaves both the same."""

    _spool: Spool
    _member: str

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._number = self._spool.add_search(self._member, self.language.instructions)
        self._open_ids: dict[bytes, int] = {}  # By their programs.
        self._solution: Program | None = None

    def step(self) -> Iterator[Program]:
        self._solution = None
        for solution in super().step():
            self._solution = solution
            yield solution

    def expand(self, parents: Iterable[Nodes]) -> tuple[Batch, Statistics]:
        self._children, effort = super().expand(parents)
        self._expanded = self.frontier.taken()
        return self._children, effort

    def push(self, scored: Scored, effort: Statistics) -> None:
        with self.engine.watchdog.shield():
            super().push(scored, effort)
            unended = np.flatnonzero(self._children.lines < self.space.lines - 1)
            self._note(unended[scored.rows], scored.costs)

    def activate(self, more: Iterable[int], newest: Array, effort: Statistics) -> None:
        before = self.scorer
        try:
            super().activate(more, newest, effort)
        finally:
            if self.scorer is not before:
                with self.engine.watchdog.shield():
                    self._note(np.arange(len(newest)), [])

    def _note(self, pushed: Array, costs: list[Array]) -> None:
        parents, children, open_ids = self._expanded, self._children, self._open_ids
        keys = whole_rows(parents.programs).tolist()
        parent_ids = np.array([open_ids.pop(key, NONE) for key in keys], np.int64)
        rows = self._spool.blank_rows(len(children))
        rows["search"], rows["parent"] = self._number, parent_ids[children.parents]
        rows["line"] = parents.lines[children.parents]
        rows["instruction"] = children.programs[np.arange(len(children)), rows["line"]]
        for column, cost in zip(rows["costs"].T, costs, strict=False):
            column[pushed] = cost
        ids = self._spool.add(rows, parent_ids[parents.lines < self.space.lines - 1])
        keys = whole_rows(children.programs[pushed]).tolist()
        open_ids.update(zip(keys, ids[pushed].tolist(), strict=True))
        if self._solution:
            self._spool.solutions.append(int(ids[self._row_of(self._solution)]))
        if len(open_ids) > 2 * len(self.frontier) + _FEW_NODES:  # Many have been dropped.
            keys = whole_rows(self.frontier.waiting().programs).tolist()
            self._open_ids = {key: open_ids.get(key, NONE) for key in keys}

    def _row_of(self, solution: Program) -> int:
        children = self._children
        ended = np.flatnonzero(children.lines == self.space.lines - 1).tolist()
        return next(
            int(row)
            for row in ended
            if solution in self.space.finished(children.programs[[row]], children.instructions)
        )
