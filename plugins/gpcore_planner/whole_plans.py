"""The planner for examples as a planner for whole tasks."""

from typing import Literal

from gpcore.toolkit import Request
from gpcore_planner.planner import Atom, Planner


def best_first(request: Request, effort: float) -> list[tuple[str, ...]] | Literal[False] | None:
    """Weighted A* on a small task: goal by goal, and at a dead end for all goals at once."""
    problem, (instance,) = request.problem, request.problem.instances
    planner = Planner(problem, instance, request.engine.watchdog.flag)
    if not (planner.is_whole and planner.goals and len(planner.initial)):
        return None
    plan = _goal_by_goal(planner, effort)
    if plan is None:
        whole = planner.find(planner.initial, dict.fromkeys(planner.goals, 0), effort=effort)
        if whole is None or whole is False:
            request.engine.watchdog.check()
            return whole
        plan = whole
    return list(map(planner.words, plan))


def _goal_by_goal(planner: Planner, effort: float) -> list[int] | None:
    state, plan, met = planner.initial, list[int](), dict[Atom, int]()
    for goal in planner.goals:
        met[goal] = 0
        part = planner.find(state, met, effort=effort)
        if part is None or part is False:
            return None
        state, plan = planner.after(state, part), plan + part
    return plan
