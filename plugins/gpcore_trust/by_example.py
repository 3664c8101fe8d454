"""Problems by example, and the options that a search for statements gets on them."""

from attrs import evolve

from gpcore import Problem
from gpcore.model.expressions import MAX_VALUE
from gpcore.programs.pointers import MAX_POINTERS, pointer_counts
from gpcore.toolkit import Options, Request

SIMPLEST_FIRST = "complexity+setbacks+misfit:credit=0"
LINES = 18
# The users of these want programs that their other tools can read.
_PLANNERS_FORMATS = ("pddl", "bfgp", "icaps21")
_ROOM_FOR_VALUES, _LEAST_STEPS, _MOST_STEPS = 10, 600, 20_000


def is_by_example(problem: Problem) -> bool:
    is_for_planners = problem.domain.is_pddl or problem.format in _PLANNERS_FORMATS
    return problem.domain.rule == "skip" and not (problem.is_propositional or is_for_planners)


def is_yes_or_no(predicate: str, problem: Problem) -> bool:
    """Whether it has a single cell, which some examples want true and others false."""
    if problem.domain.variables[predicate] or not is_by_example(problem):
        return False
    goals = (one.goal[predicate] for one in problem.instances if predicate in one.goal)
    return len({value for cells in goals for value in cells.values.tolist()}) > 1


def defaults(problem: Problem) -> dict[str, object]:
    """More pointers than an action needs, and room for values past those of the examples.

    Without lists, most of the time would go to loops that run away, so they are cut off early.
    """
    domain = problem.domain
    counts = {type: count for type, count in pointer_counts(domain).items() if count}
    least = 3 if len(counts) == 1 else 2
    declared = {pointer.type for pointer in domain.pointers.values()}
    stated = (c for one in problem.instances for c in (*one.init.values(), *one.goal.values()))
    largest = max((abs(value) for cells in stated for value in cells.values.tolist()), default=0)
    return {
        "max_steps": None if counts else min(_LEAST_STEPS + 10 * largest, _MOST_STEPS),
        "lines": LINES,
        "pointers": {
            type: min(max(least, count + (type in declared)), MAX_POINTERS)
            for type, count in counts.items()
        },
        "max_value": min(
            max(_ROOM_FOR_VALUES * largest, _ROOM_FOR_VALUES * domain.bound), MAX_VALUE
        ),
    }


def simplest_first(request: Request, max_steps: int) -> Request:
    """A request for the search that goes by simplicity, whatever options were given."""
    fresh = evolve(request, options=Options())
    own = {"language": "statements", "heuristics": SIMPLEST_FIRST, "active": 12}
    usual = fresh.given(**own, **defaults(request.problem), open_list="tiebreaking")
    return usual.given(max_steps=max_steps)
