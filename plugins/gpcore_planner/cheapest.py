"""The cheapest plan so far, and the improvers that work on it."""

from collections.abc import Callable, Iterable, Sequence

from gpcore.machine.exact import OutOfReachError
from gpcore.programs.executions import Plan
from gpcore.solving.request import Request
from gpcore_planner.checking.validation import checked_plan


class Cheapest:
    """`on_plan` is told of each new `plan`, so a stop loses nothing."""

    def __init__(self, request: Request, on_plan: Callable[[Plan], None] | None) -> None:
        self._request, self._on_plan = request, on_plan
        self.plan: Plan | None = None
        self._found: Plan | None = None  # The plan that was last improved, with `_spent` work.
        self._latest, self._spent = Plan((), 0, True), 0.0

    def keep(self, plan: Plan) -> None:
        """Of equals, the later."""
        with self._request.engine.watchdog.shield():
            if not self.plan or plan.cost <= self.plan.cost:
                self.plan = plan
                if self._on_plan:
                    self._on_plan(plan)

    def improve(self, found: Plan, work: float) -> None:
        """With so much work in all. The improvers share it, and each goes on from the last."""
        if found is not self._found:
            self._found, self._latest, self._spent = found, found, 0.0
        if work > self._spent and found.actions:
            more, self._spent = work - self._spent, work
            improvers = self._request.plugins.of_kind("improver")
            for improver in improvers:
                improver(self._request, self._latest, more / len(improvers), self._offer)

    def _offer(self, steps: Iterable[Sequence[str]]) -> bool:
        old, request = self._latest, self._request
        try:
            new = checked_plan(steps, request.problem, request.engine.watchdog)
        except OutOfReachError:
            return False
        if not new or (new.cost, len(new.actions)) >= (old.cost, len(old.actions)):
            return False
        self._latest = new
        self.keep(new)
        return True
