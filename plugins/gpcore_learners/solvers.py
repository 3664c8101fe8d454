"""The solvers `cases` and `subgoals`. Their code is imported only when it runs."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from gpcore import InputError, Program
from gpcore.toolkit import Request, fit
from gpcore_learners.doubles import without_doubles

if TYPE_CHECKING:
    from gpcore_learners.examples.learning import Learner


class _Learning:
    """A solver whose `_offers` come from a learner, with None for each pause."""

    ignores = ("pointers", "language", "heuristics", "open_list", "batch", "active")
    _learner: "Learner"
    _offers: Iterator[Program | None]

    def __init__(self, request: Request, name: str) -> None:
        domain = request.problem.domain
        if domain.rule != "skip" or domain.pointers:
            raise InputError(f"the solver {name} needs the rule 'skip', and no declared pointers")
        self.finished, self._has_sketch = False, bool(request.options.sketch)

    @property
    def work(self) -> int:
        return self._learner.work

    @property
    def expanded(self) -> int:
        return self._learner.plans

    @property
    def evaluated(self) -> int:
        return self._learner.programs

    def step(self) -> Program | None:
        try:
            offer = next(self._offers)
        except StopIteration:
            self.finished = True
            return None
        return without_doubles(offer) if offer and not self._has_sketch else offer

    def closest(self) -> tuple[float, Program] | None:
        """The program that got through most instances."""
        best = self._learner.best
        return best and (1 - best.passed / len(self._learner.instances), best.program)

    def hint(self) -> str:
        return self._learner.best.obstacle if self._learner.best else ""

    def warm_up(self) -> None:
        self._learner.warm_up()


class Cases(_Learning):
    """Learns cases and routes from example plans, each for a single goal.

    Without `search`, it gives up at the first dead end of greedy learning.
    """

    def __init__(self, request: Request, *, search: bool = True) -> None:
        from gpcore_learners.cases import learner, outlines, repairing

        super().__init__(request, "cases")
        self._learner = own = learner.CaseLearner(request)
        self._waiting: list[outlines.Waiting] = []
        self._offers = outlines.search(own, not search, self._waiting)
        if given := request.options.repair:
            self._offers = repairing.repair(fit(given, request.problem.domain), own, self._waiting)

    @property
    def open(self) -> int:
        return len(self._waiting)


class Subgoals(_Learning):
    """Learns ways to make single atoms true, which may need other atoms, from example plans."""

    def __init__(self, request: Request) -> None:
        from gpcore_learners.subgoals import completing, learner, repairing

        super().__init__(request, "subgoals")
        self._learner = own = learner.WayLearner(request)
        options, domain = request.options, request.problem.domain
        if options.sketch:
            self._offers = completing.completions(fit(options.sketch, domain), own)
        elif options.repair:
            self._offers = repairing.repair(fit(options.repair, domain), own)
        else:
            self._offers = own.programs_in_turn()
