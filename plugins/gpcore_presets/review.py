"""Looking a solution over for needless lines."""

from functools import cache, partial

from gpcore import Case, Program, Route
from gpcore.toolkit import Request
from gpcore_presets.simplify import simplify


def review(solution: Program, request: Request) -> tuple[Program, list[str]]:
    """The solution without needless lines. One that is built on the user's lines stays whole."""
    # A route that no instance needs is still wanted for larger ones, so those programs do too.
    has_routes = any(isinstance(line, Case | Route) for line in solution.instructions)
    if has_routes or solution.has_needs or request.options.sketch or request.options.repair:
        return solution, []
    return _simplified(solution, request), []


def _simplified(solution: Program, request: Request) -> Program:
    """Where plans are what the user is after, a line that makes them cheaper is not needless."""
    problem = request.problem
    if problem.format != "pddl" and not problem.is_propositional:
        return simplify(solution, problem.domain, request.solves)
    cost = cache(partial(request.cost, solution))
    return simplify(
        solution, problem.domain, lambda cut: request.solves(cut) and request.cost(cut) <= cost()
    )
