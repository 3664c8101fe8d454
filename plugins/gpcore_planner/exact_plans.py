"""A slow planner that never rounds. It serves where a plan hangs on a number's last digits."""

import heapq
from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import count
from typing import Literal

from gpcore.machine.exact import ExactState, OutOfReachError
from gpcore.toolkit import Request
from gpcore_ground import LARGEST_EXACT
from gpcore_planner.turns import Step

_STATES_PER_EFFORT, _FEW_FACTS = 2000, 100  # With more facts, each state takes longer.
_MAX_STATES = 100_000


def in_fractions(request: Request, effort: float) -> list[Step] | Literal[False] | None:
    """Best-first search in exact fractions, for small tasks that floats or grounding cannot hold.

    By turns, it expands the state that is nearest to the goal and the one nearest the start.
    """
    problem, (instance,) = request.problem, request.problem.instances
    tables = (*instance.init.values(), *instance.goal.values())
    is_large = any((abs(cells.values) >= LARGEST_EXACT).any() for cells in tables)
    is_needed = problem.has_decimals or is_large or not problem.domain.is_pddl
    if not is_needed or problem.domain.recursive:
        return None
    slowness = max(1, problem.size(instance)[1] / _FEW_FACTS)
    most_states = min(_MAX_STATES, effort * _STATES_PER_EFFORT / slowness)

    def successors(state: ExactState) -> Iterator[tuple[Step, ExactState]]:
        for action in problem.domain.actions:
            for objects in state.choices(action, {}):
                if (after := state.copy()).apply(action, objects):
                    positions = [objects[name].position for name in action.parameters]
                    names = instance.object_names(list(action.parameters.values()), positions)
                    yield (action.name_in_plans, *names), after

    start = ExactState(problem.domain, instance, request.engine.watchdog)
    if start.is_goal():
        return []
    parents: dict[Hashable, tuple[Hashable, Step] | None] = {start.key: None}
    waiting, nearest, oldest = {0: start}, [(0.0, 0)], count()
    try:
        for turn in count():
            if not waiting:
                return False
            number = next(oldest) if turn % 2 else heapq.heappop(nearest)[1]
            if (state := waiting.pop(number, None)) is None:
                continue
            for step, after in successors(state):
                if after.key not in parents:
                    parents[after.key] = state.key, step
                    if after.is_goal():
                        return _path(parents, after.key)
                    if len(parents) > most_states:
                        return None
                    waiting[len(parents) - 1] = after
                    heapq.heappush(nearest, (_distance(after), len(parents) - 1))
    except OutOfReachError:
        pass
    return None


def _distance(state: ExactState) -> float:
    """Each goal that is not met counts between 1 and 2, by how far its two sides are apart."""
    sides = [(wanted, value) for _, wanted, value in state.mismatches()]
    sides += [(state.value(one.left, {}), state.value(one.right, {})) for one in state.unmet()]
    gaps = (abs(Fraction(left - right)) for left, right in sides)
    return float(sum(1 + gap / (1 + gap) for gap in gaps))


def _path(parents: dict[Hashable, tuple[Hashable, Step] | None], last: Hashable) -> list[Step]:
    steps = []
    while link := parents[last]:
        last, step = link
        steps.append(step)
    return steps[::-1]
