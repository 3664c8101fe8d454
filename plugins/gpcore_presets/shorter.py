"""When a search's short program takes the place of a learner's long one."""

import math

from gpcore import Domain, Problem, Program
from gpcore.programs.pointers import pointer_counts
from gpcore.toolkit import Request
from gpcore_presets import table
from gpcore_trust import Judge

_ABOUT_THE_SAME = 1.02
# With more, just to set the searches up would take longer than the look.
_MOST_LINES, _MOST_CALLS = 40, 100


def is_for_controllers(problem: Problem) -> bool:
    """Whether no action takes any object but constants, so that tests alone steer a program."""
    return may_observe(problem) and not types_to_point_at(problem)


def types_to_point_at(problem: Problem) -> set[str]:
    """The types of parameters that have more objects than the constants."""
    domain = problem.domain
    types = {type for action in domain.actions for type in action.parameters.values()}
    return {
        type
        for type in types
        if any(len(one.objects[type]) > len(domain.constants_of(type)) for one in problem.instances)
    }


def may_observe(problem: Problem) -> bool:
    return not problem.domain.pointers and (problem.domain.is_pddl or problem.is_propositional)


def second_look(request: Request, program: Program) -> int:
    """The work that goes into finding a program of at most half the length."""
    if not program.is_of_cases:
        return 0
    if is_for_controllers(request.problem):
        return table.SECOND_LOOK_FOR_CONTROLLERS
    is_brief = len(program) <= _MOST_LINES and _calls(request.problem.domain) <= _MOST_CALLS
    return table.SECOND_LOOK if is_brief else 0


def set_up_factor(domain: Domain) -> float:
    """For the shares of searches beside learners. With many calls they take long to set up."""
    return min(1, _MOST_CALLS / max(1, _calls(domain)))


def _calls(domain: Domain) -> int:
    """In how many ways the usual pointers can be given to actions."""
    counts = pointer_counts(domain)
    choices = ([counts[type] for type in action.parameters.values()] for action in domain.actions)
    return sum(map(math.prod, choices))


def is_as_good(request: Request, judge: Judge | None, long: Program, short: Program) -> bool:
    """Its plans must cost about the same, and it must not fit the given instances by accident."""
    problem, most = request.problem, _ABOUT_THE_SAME * request.cost(long)
    if not short.has_loop():
        return False
    if is_for_controllers(problem):
        # Its loops may each make a last pass for nothing. It does not read the goal, so it cannot
        # know those of practice tasks, which are random.
        return request.cost(short) <= most + len(short) * len(problem.instances)
    return bool(judge and request.cost(short) <= most and judge.flaws(short) <= judge.flaws(long))
