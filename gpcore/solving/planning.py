"""Finding a plan for one task: by a program if one is found, and else by a planner."""

from gpcore.programs.executions import Plan
from gpcore.solving.request import Request
from gpcore.solving.result import PlanResult, Result
from gpcore.solving.turns import Turns

_FIRST_EFFORT, _MOST_EFFORT = 0.25, 256
_WORK_PER_EFFORT = 100_000_000  # The search for a program does so much before the planners' turn.
_MORE_WORK = 400_000_000  # For a program, or a better one, once there is a plan.


class Fallback:
    """The planners. They take turns with the search for a program, with more effort each time."""

    def __init__(self, request: Request) -> None:
        self._request, self._effort = request, _FIRST_EFFORT
        self._due_at, self._end_at = 0.0, float("inf")
        self.plan: Plan | None = None
        self.is_unsolvable = False

    def is_enough(self, turns: Turns) -> bool:
        """Ask this between turns. If no solver is left, the planners go on alone."""
        while self._is_wanted(turns) and (turns.work >= self._due_at or not turns.next_player()):
            found = self._request.plan(self._request.problem.instances[0], self._effort)
            self.plan, self.is_unsolvable = found or None, found is False
            self._effort *= 4
            self._due_at = turns.work + _WORK_PER_EFFORT * self._effort
        if self.plan or turns.found:
            self._end_at = min(self._end_at, turns.work + _MORE_WORK)
        return self.is_unsolvable or turns.work >= self._end_at

    def _is_wanted(self, turns: Turns) -> bool:
        is_settled = self.plan or turns.found or self.is_unsolvable or turns.goals.obstacles
        return not is_settled and self._effort <= _MOST_EFFORT

    def conclude(self, search: Result, own: Plan | None, seconds: float) -> PlanResult:
        """Of two plans the cheaper, and of equals the `own` of the search's program."""
        if own and not (self.plan and self.plan.cost < own.cost):
            notes = ("The plan is from a program.", *search.notes)
            return PlanResult("solved", own, search.program, "program", seconds, notes)
        if self.plan:
            reason = "its plan is cheaper than the program's" if own else "no program was found"
            notes = (f"The plan is from a planner, as {reason}.", *(search.notes if own else ()))
            return PlanResult("solved", self.plan, search.program, "planner", seconds, notes)
        if self.is_unsolvable or search.unsolvable:
            causes = [*search.unsolvable.values(), "the goal holds in no state that can be reached"]
            return PlanResult("unsolvable", seconds=seconds, notes=(f"The cause: {causes[0]}.",))
        return PlanResult(search.status, seconds=seconds, notes=search.notes)
