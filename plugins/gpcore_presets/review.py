"""Looking a solution over: needless lines, and reasons to doubt that it generalizes."""

from collections.abc import Iterator
from functools import cache, partial

from attrs import evolve

from gpcore import Case, Program, Route
from gpcore.toolkit import Request, operands, reads
from gpcore_presets.simplify import simplify

NO_LOOP = "it has no loop"
COPIES_GOAL = "it reads the goal, and ignores a part of the input"
NEEDS_ORDER = "it depends on the order in which objects are listed"


def review(solution: Program, request: Request) -> tuple[Program, list[str]]:
    """The solution without needless lines, and the doubts about it. A sketch is left as it is."""
    if request.options.sketch:
        return solution, []
    # A route that no instance needs is still wanted for larger ones, so those programs stay whole.
    has_routes = any(isinstance(line, Case | Route) for line in solution.instructions)
    program = solution if has_routes else _simplified(solution, request)
    return program, list(_doubts(program, request))


def _simplified(solution: Program, request: Request) -> Program:
    """Where plans are what the user is after, a line that makes them cheaper is not needless."""
    problem = request.problem
    if problem.format != "pddl" and not problem.is_propositional:
        return simplify(solution, problem.domain, request.solves)
    cost = cache(partial(request.cost, solution))
    return simplify(
        solution, problem.domain, lambda cut: request.solves(cut) and request.cost(cut) <= cost()
    )


def _doubts(program: Program, request: Request) -> Iterator[str]:
    problem, options = request.problem, request.options
    if not program.has_loop() and len(set(map(problem.size, problem.instances))) > 1:
        yield NO_LOOP
    own = reads(*(operand for line in program.instructions for operand in operands(line)))
    by_actions = reads(
        *(formula for action in problem.domain.actions for formula in action.formulas)
    )
    given = {
        name for one in problem.instances for name in one.init if name in problem.domain.variables
    }
    ignored = given - {read.variable for read in own + by_actions}
    # In PDDL the goal is a part of the task. Elsewhere it may be the answer to an example.
    if problem.format != "pddl" and ignored and any(read.goal for read in own):
        yield COPIES_GOAL
    if options.shuffles or not problem.is_propositional:
        return
    if not evolve(request, options=evolve(options, shuffles=2)).solves(program):
        yield NEEDS_ORDER
