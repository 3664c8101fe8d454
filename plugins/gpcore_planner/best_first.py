"""The planner: ground the task, and let two searches take turns on it."""

from collections.abc import Mapping

from gpcore import Problem
from gpcore.host.watchdog import Watchdog
from gpcore.toolkit import Array, Request
from gpcore_ground import GroundingError, GroundTask, TooLargeError, ground
from gpcore_planner.checking.validation import checked_plan
from gpcore_planner.search import Prepared, Search, spare_bytes
from gpcore_planner.turns import SECOND, Answer, Step, Working, resumable

_BYTES_PER_WORK = 10  # Of grounding, at most.
_TURN = SECOND // 50
_GROUNDING = (
    2.5 * SECOND,
    10 * SECOND,
)  # The work that it may take at the first try, and at the last.


@resumable
def best_first(request: Request, effort: float) -> Working[Answer]:
    """Lazy greedy best-first search with relaxed plans, landmarks and novelty."""
    answer, _ = yield from searching(request.problem, request.engine.watchdog)
    return answer


def searching(
    problem: Problem, watchdog: Watchdog, part: Mapping[str, Array] | None = None
) -> Working[tuple[Answer, float]]:
    """The answer comes with its last work, so that it need not wait for another turn.

    To follow relaxed plans ahead is fast but blind to dead ends, so only one search does.
    """
    if (task := (yield from _grounding(problem, watchdog, part))) is None:
        return None, 0

    def is_valid(steps: list[Step]) -> bool:
        """A plan for a part is judged by whoever has chosen that."""
        return part is not None or checked_plan(steps, problem, watchdog) is not None

    prepared = Prepared(task)
    plain = Search(prepared, watchdog, looks_ahead=False, is_valid=is_valid)
    work = task.work + prepared.work + plain.advance(0)
    if not plain.is_over:
        work += prepared.find_landmarks()
    search, bold = plain, Search(prepared, watchdog, looks_ahead=True, is_valid=is_valid)
    while not search.is_over:
        search = plain if 2 * plain.work < bold.work else bold
        work += search.advance(_TURN)
        if not search.is_over:
            yield work
            work = 0
    if search.plan is not None:
        return search.plan, work
    return (False if search.is_proof else None), work


def _grounding(
    problem: Problem, watchdog: Watchdog, part: Mapping[str, Array] | None
) -> Working[GroundTask | None]:
    """It cannot pause, so others have their turns before a long try."""
    for most in _GROUNDING:
        try:
            return ground(
                problem, part=part, most_work=min(most, spare_bytes(watchdog) / _BYTES_PER_WORK)
            )
        except TooLargeError:
            yield 2 * most
        except GroundingError:
            break
    return None
