"""BFGP: a best-first frontier search that programs one line at a time, the line PC-max."""

from collections.abc import Callable, Iterable

import numpy as np
from attrs import evolve

from gpcore.errors import InputError
from gpcore.machine.assembler import Assembly
from gpcore.machine.instructions import End
from gpcore.machine.program import Program
from gpcore.model.instance import Array
from gpcore.model.problem import Problem
from gpcore.search.batch import Batch
from gpcore.search.costs import Costs
from gpcore.search.examples import Examples
from gpcore.search.expander import Engine, Expander, chunk_sizes, join
from gpcore.search.frontier import Frontier
from gpcore.search.language import Language
from gpcore.search.options import Options
from gpcore.search.scorer import Scorer
from gpcore.search.space import Nodes, Space
from gpcore.search.statistics import Statistics

_MAX_BATCH = 8192
_BATCH_WORDS = 2**22
_WORK_PER_CHECK = 3_000_000


class Search:
    """One search, advanced a batch at a time until its frontier is empty.

    It changes only under the watchdog's shield, so a stop in mid-step loses nothing.
    """

    def __init__(self, problem: Problem, options: Options, engine: Engine) -> None:
        assert options.language
        self.options, self.engine = options, engine
        self.space = space = Space.of(problem, options)
        self.language = Language(options.language, space)
        self.examples = Examples(problem, options, engine.watchdog)
        self._assembly = Assembly(problem, space.pointers, self.language.instructions, space.lines)
        self.scorer = self.new_scorer(self.examples.first_active())
        self.frontier = self._frontier_of_root()
        self.statistics = Statistics()

    def step(self, on_solution: Callable[[Program], None]) -> None:
        """Expand the best nodes, and report a child that solves every instance."""
        statistics, scorer = evolve(self.statistics), self.scorer
        with self.engine.watchdog.shield():
            count = len(self.frontier.taken().lines) or min(self.batch_size(), len(self.frontier))
            parents = self.frontier.pop(chunk_sizes(count))
            expansions = scorer.expander.start(parents, self.language.allowed, count)
        children, tally = join(expansions)
        last = self.space.lines - 1
        expanded = np.count_nonzero(self.frontier.taken().lines < last)
        statistics.count(int(expanded), len(children.lines), tally)

        batch, complete = Batch(scorer.expander, children), children.lines == last
        solution, counterexample = self._check(children.programs[complete])
        statistics.work += _WORK_PER_CHECK * bool(complete.any())
        if solution:
            on_solution(solution)
        elif counterexample is not None:
            self.activate([counterexample], children.programs, statistics)
            return

        scored = scorer.score(batch.take(~complete) if complete.any() else batch, statistics)
        with self.engine.watchdog.shield():
            self.frontier.release()
            self.frontier.push(scored.nodes, scored.costs)
            scorer.seen |= scored.signatures
            self.statistics = statistics

    def warm_up(self) -> None:
        """Run no program and an empty one, which loads the kernels."""
        next(self._frontier_of_root().pop([1]))
        self.scorer.expander.evaluate(np.zeros((0, self.space.lines), np.uint16))
        self.examples.counterexample(Program([End()]))

    def batch_size(self) -> int:
        """The batch grows with the work done, as long as its children fit in some megabytes."""
        done = self.statistics
        branching = 1 + done.evaluated // (done.expanded + 1)
        words = branching * self.scorer.expander.words_per_child + len(self.language.instructions)
        size = min(done.expanded // 32, _MAX_BATCH, _BATCH_WORDS // words)
        return self.options.batch or max(1, size)

    def activate(self, more: Iterable[int], newest: Array, statistics: Statistics) -> None:
        """Go on with more active instances, on which the open and `newest` nodes are run anew.

        Nodes that were merged as equal may differ on those, so such a search starts again.
        """
        scorer = self.new_scorer({*self.scorer.active, *more})
        statistics.best_distance = np.inf
        frontier = self._frontier_of_root() if self.language.merges else self.new_frontier()
        if not self.language.merges:
            programs = np.concatenate([self.frontier.waiting().programs, newest])
            size = max(1, _BATCH_WORDS // scorer.expander.words_per_child)
            for start in range(0, len(programs), size):
                children, tally = scorer.expander.evaluate(programs[start : start + size])
                statistics.count(0, 0, tally)
                scored = scorer.score(Batch(scorer.expander, children), statistics)
                frontier.push(scored.nodes, scored.costs)
        with self.engine.watchdog.shield():
            self.scorer, self.frontier, self.statistics = scorer, frontier, statistics

    def new_scorer(self, active: Iterable[int]) -> Scorer:
        active = sorted(active)
        instances = [self.examples.instances[k] for k in active]
        bounds = list(map(self.examples.bounds, instances))
        vocabulary = self.language.instructions
        expander = Expander(self.space, vocabulary, self._assembly, instances, bounds, self.engine)
        return Scorer(active, expander, self.language, Costs(self.options.heuristics or ()))

    def new_frontier(self) -> Frontier:
        assert self.options.open_list
        open_list = self.options.open_list.with_defaults(seed=self.options.seed or 0)
        return Frontier(open_list, self.space.lines)

    def _frontier_of_root(self) -> Frontier:
        frontier, space = self.new_frontier(), self.space
        row = space.encode(space.root, self.language.instructions)
        root = Nodes(row, np.array([space.lines - 1]))
        frontier.push(root, [np.zeros(1, np.int64) for _ in self.options.heuristics or ()])
        return frontier

    def _check(self, candidates: Array) -> tuple[Program | None, int | None]:
        """The first candidate that solves all instances, or else an instance to make active."""
        for row in candidates:
            try:
                program = self.space.decode(row, self.language.instructions).finished()
            except InputError:  # A new line clashes with a sketch in a way that shows only now.
                continue
            counterexample = self.examples.counterexample(program)
            if counterexample is None:
                return program, None
            if counterexample not in self.scorer.active:
                return None, counterexample
        return None, None
