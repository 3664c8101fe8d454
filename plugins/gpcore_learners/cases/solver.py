"""The solver `cases`."""

from gpcore import InputError, Program
from gpcore.toolkit import Request, fit


class Cases:
    """Learns cases and routes from example plans, each for a single goal.

    Without `search`, it gives up at the first dead end of greedy learning.
    """

    def __init__(self, request: Request, *, search: bool = True) -> None:
        from gpcore_learners.cases import learner, outlines, repairing

        domain = request.problem.domain
        if domain.rule != "skip" or domain.pointers:
            raise InputError("the solver cases needs the rule 'skip', and no declared pointers")
        self._learner = learner.Learner(request)
        self._waiting: list[outlines.Waiting] = []
        self._course = outlines.search(self._learner, not search, self._waiting)
        if given := request.options.repair:
            self._course = repairing.repair(fit(given, domain), self._learner, self._waiting)
        self.finished = False

    @property
    def open(self) -> int:
        return len(self._waiting)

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
            return next(self._course)
        except StopIteration:
            self.finished = True
            return None

    def closest(self) -> tuple[float, Program] | None:
        """The program that got through most instances."""
        best = self._learner.best
        return best and (1 - best.passed / len(self._learner.instances), best.program)

    def hint(self) -> str:
        return self._learner.best.obstacle if self._learner.best else ""

    def warm_up(self) -> None:
        self._learner.warm_up()
