"""BFGP: a best-first frontier search that programs one line at a time, the line PC-max."""

import sys
from collections.abc import Iterable, Iterator

import numpy as np

from gpcore.machine.compiling.assembler import Assembly
from gpcore.model.instance import Array
from gpcore.model.problem import Problem
from gpcore.programs.program import Program
from gpcore.search.batch import Batch
from gpcore.search.costs import Costs
from gpcore.search.engine import Engine
from gpcore.search.examples import Examples
from gpcore.search.expander import Expander, chunk_sizes
from gpcore.search.frontier import Frontier
from gpcore.search.language import Language
from gpcore.search.options import Options
from gpcore.search.scorer import Scored, Scorer
from gpcore.search.space import Nodes, Space
from gpcore.search.statistics import WORK_PER_GOAL_TEST, Statistics

_MAX_BATCH = 8192
_BATCH_WORDS = 2**22


class Search:
    """One search. Call `step` for as long as its frontier has nodes."""

    largest_batch = sys.maxsize  # Whoever limits the expansions sets it to what is left of them.

    def __init__(self, problem: Problem, options: Options, engine: Engine) -> None:
        assert options.language
        self.options, self.engine = options, engine
        self.space = space = Space.of(problem, options)
        self.language = Language(options.language, space)
        self.examples = Examples(problem, options, engine.watchdog)
        self._assembly = Assembly(
            problem, space.pointers, self.language.instructions, space.root, "dense"
        )
        self.scorer = self.new_scorer(self.examples.first_active())
        self.frontier = self.frontier_of_root()
        self.statistics = Statistics()

    def step(self) -> Iterator[Program]:
        """One round of the paper's loop, on a batch of nodes. It yields any solution."""
        # Pop the best partial programs.
        parents = self.frontier.pop(chunk_sizes(self.batch_size()))

        # Program the line PC-max of each, in every way that the language allows. Run these
        # children on the instances, and drop those that fail.
        children, effort = self.expand(parents)

        # Test whether a child that has run to its end is a solution.
        ended = children.lines == self.space.lines - 1
        candidates = self.space.finished(children.programs[ended], children.instructions)
        solution, counterexample = self.examples.test(candidates, self.scorer.active)
        if solution:
            yield solution

        # Evaluate the others by the heuristics, and push them.
        if counterexample is None:
            self.push(self.score(children.without(ended)), effort)
        else:
            self.activate([counterexample], children.programs, effort)

    def expand(self, parents: Iterable[Nodes]) -> tuple[Batch, Statistics]:
        """The children that survive, and the effort that they took."""
        expander = self.scorer.expander
        survivors, tally = expander.expand(parents, self.batch_size(), self.language.allowed)
        # A node that is only to be run, as the root is, does not count as expanded.
        last = self.space.lines - 1
        expanded = int(np.count_nonzero(self.frontier.taken().lines < last))
        effort = Statistics.of_batch(expanded, len(survivors.lines), tally)
        effort.work += WORK_PER_GOAL_TEST * bool((survivors.lines == last).any())
        return Batch(expander, survivors), effort

    def score(self, children: Batch) -> Scored:
        return self.scorer.score(children)

    def push(self, scored: Scored, effort: Statistics) -> None:
        """End a step. All its changes are made here at once, so an earlier stop loses nothing."""
        with self.engine.watchdog.shield():
            self.frontier.release()
            self.frontier.push(scored.nodes, scored.costs)
            self.scorer.seen |= scored.signatures
            self.statistics += effort + scored.effort

    def batch_size(self) -> int:
        """The batch grows with the work done, as long as its children fit in some megabytes."""
        done = self.statistics
        branching = 1 + done.evaluated // (done.expanded + 1)
        words = branching * self.scorer.expander.words_per_child + len(self.language.instructions)
        size = min(done.expanded // 32, _MAX_BATCH, _BATCH_WORDS // words)
        size = min(self.options.batch or max(1, size), len(self.frontier), self.largest_batch)
        return max(size, self.frontier.taken_count)  # A resumed search may have popped more.

    def activate(self, more: Iterable[int], newest: Array, effort: Statistics) -> None:
        """Progressive search: go on with `more` active instances, which are counterexamples.

        The open nodes and the `newest` programs are evaluated anew. Nodes that were merged as
        equal may differ on the new instances, so a search that merges starts again.
        """
        scorer = self.new_scorer({*self.scorer.active, *more})
        statistics = self.statistics + effort
        statistics.best_distance = np.inf
        frontier = self.frontier_of_root() if self.language.merges else self.new_frontier()
        if not self.language.merges:
            programs = np.concatenate([self.frontier.waiting().programs, newest])
            size = max(1, _BATCH_WORDS // scorer.expander.words_per_child)
            for start in range(0, len(programs), size):
                survivors, tally = scorer.expander.evaluate(programs[start : start + size])
                scored = scorer.score(Batch(scorer.expander, survivors))
                frontier.push(scored.nodes, scored.costs)
                statistics += Statistics.of_batch(0, 0, tally) + scored.effort
        with self.engine.watchdog.shield():
            frontier.dropped += 0 if self.language.merges else self.frontier.dropped
            self.scorer, self.frontier, self.statistics = scorer, frontier, statistics

    def new_scorer(self, active: Iterable[int]) -> Scorer:
        active = sorted(active)
        instances = [self.examples.instances[k] for k in active]
        bounds = list(map(self.examples.bounds, instances))
        vocabulary, in_order = self.language.instructions, self.language.in_order
        expander = Expander(
            self.space, vocabulary, self._assembly, instances, bounds, self.engine, in_order
        )
        return Scorer(active, expander, self.language, Costs(self.options.heuristics or ()))

    def new_frontier(self) -> Frontier:
        assert self.options.open_list
        open_list = self.options.open_list.with_defaults(seed=self.options.seed or 0)
        return Frontier(open_list, self.space.lines, self.engine.watchdog.shield)

    def frontier_of_root(self) -> Frontier:
        frontier, space = self.new_frontier(), self.space
        row = space.encode(space.root, self.language.instructions)
        root = Nodes(row, np.array([space.lines - 1]))
        frontier.push(root, [np.zeros(1, np.int64) for _ in self.options.heuristics or ()])
        return frontier
