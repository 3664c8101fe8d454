"""Planners that can pause. Each is a generator, which yields the work that it has just done."""

import functools
from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, Literal, TypeAlias, TypeVar

from gpcore import Instance
from gpcore.extending.components import Component
from gpcore.toolkit import Request

T = TypeVar("T")
Step: TypeAlias = tuple[str, ...]
Answer: TypeAlias = list[Step] | Literal[False] | None  # False is "no plan", and None "not found".
Working: TypeAlias = Generator[float, None, T]

SECOND = 100_000_000  # About so much work is done in one.
_FIRST_EFFORT, _MOST_EFFORT = 0.25, 256


def resumable(turns: Callable[..., Working[Answer]]) -> Callable[..., Answer]:
    """A planner from a generator function, which it keeps as `in_turns`."""

    @functools.wraps(turns)
    def planner(request: Request, effort: float, **options: Any) -> Answer:
        most = effort * work_per_effort(request.problem.instances[0])
        with closing(within(most, turns(request, effort, **options))) as working:
            try:
                while True:
                    next(working)
            except StopIteration as end:
                answer: Answer = end.value
                return answer

    planner.in_turns = turns  # type: ignore[attr-defined]
    return planner


def work_per_effort(instance: Instance) -> float:
    return SECOND / 10 * max(1, instance.goal_count)


def within(most: float, working: Working[T]) -> Working[T | None]:
    """Give up after so much work."""
    with closing(working):
        try:
            while most > 0:
                most -= (work := next(working))
                yield work
        except StopIteration as end:
            result: T = end.value
            return result
    return None


def in_turns(planner: Component, request: Request) -> Working[Answer]:
    """One that cannot pause starts anew in each turn, with more effort."""
    if turns := getattr(planner.factory, "in_turns", None):
        with planner.blamed():
            answer: Answer = yield from turns(request, float("inf"), **planner.values)
        return answer
    effort, answer = _FIRST_EFFORT, None
    while effort <= _MOST_EFFORT and (answer := planner(request, effort)) is None:
        effort *= 4
        yield effort * SECOND
    return answer
