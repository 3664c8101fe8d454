"""The planner: ground the task, and let two searches take turns on it."""

from collections.abc import Mapping

from gpcore import Problem
from gpcore.toolkit import Array, Request
from gpcore_ground import GroundingError, GroundTask, TooLargeError, ground
from gpcore_planner.search import Prepared, Search
from gpcore_planner.turns import SECOND, Answer, Working, resumable

_TURN = SECOND // 50
_GROUNDING = (SECOND, 8 * SECOND)  # The work that it may take at the first try, and at the last.


@resumable
def best_first(request: Request, effort: float) -> Working[Answer]:
    """Lazy greedy best-first search with relaxed plans, landmarks and novelty."""
    return searching(request.problem, request.engine.watchdog.flag)


def searching(
    problem: Problem, stop: Array, part: Mapping[str, Array] | None = None
) -> Working[Answer]:
    """To follow relaxed plans ahead is fast but blind to dead ends, so only one search does."""
    if (task := (yield from _grounding(problem, part))) is None:
        return None
    prepared = Prepared(task)
    plain = Search(prepared, stop, looks_ahead=False)
    work = task.work + prepared.work + plain.advance(0)
    if not plain.is_over:
        work += prepared.find_landmarks()
    searches = [plain, Search(prepared, stop, looks_ahead=True)]
    while not (search := min(searches, key=lambda one: (not one.is_over, one.work))).is_over:
        yield work
        work = search.advance(_TURN)
    if search.plan is not None:
        return search.plan
    return False if search.is_exact else None


def _grounding(problem: Problem, part: Mapping[str, Array] | None) -> Working[GroundTask | None]:
    """It cannot pause, so others have their turns before a long try."""
    for most in _GROUNDING:
        try:
            return ground(problem, part=part, most_work=most)
        except TooLargeError:
            yield 3 * most
        except GroundingError:
            break
    return None
