"""Looking a solution over for needless lines."""

from collections.abc import Callable
from functools import cache, partial

from gpcore import Case, Program, Route
from gpcore.toolkit import Request
from gpcore_trust.simplify import simplify


def review(
    solution: Program, request: Request, is_as_good: Callable[[Program], bool] = lambda cut: True
) -> tuple[Program, list[str]]:
    """The solution without needless lines. One that is built on the user's lines stays whole."""
    # A route that no instance needs is still wanted for larger ones, so those programs do too.
    has_routes = any(isinstance(line, Case | Route) for line in solution.instructions)
    if has_routes or solution.has_needs or request.options.sketch or request.options.repair:
        return solution, []
    problem, cost = request.problem, cache(partial(request.cost, solution))
    # Where plans are what the user is after, a line that makes them cheaper is not needless.
    minds_cost = problem.format == "pddl" or problem.is_propositional

    def will_do(cut: Program) -> bool:
        is_right = request.solves(cut) and not (minds_cost and request.cost(cut) > cost())
        return is_right and is_as_good(cut)

    return simplify(solution, problem.domain, will_do), []
