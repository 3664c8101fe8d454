"""Reasons to doubt that a solution is the program that the user is after."""

from collections.abc import Iterator

from attrs import evolve

from gpcore.machine.instructions import operands
from gpcore.machine.program import Program
from gpcore.model.expressions import reads
from gpcore.model.problem import Problem
from gpcore.search.examples import Examples
from gpcore.search.options import Options
from gpcore.watchdog import Watchdog

NO_LOOP = "it has no loop"
COPIES_GOAL = "it reads the goal, and ignores a part of the input"
NEEDS_ORDER = "it depends on the order in which objects are listed"


def doubts(
    program: Program, problem: Problem, options: Options, watchdog: Watchdog
) -> Iterator[str]:
    if not program.has_loop() and len(set(map(problem.size, problem.instances))) > 1:
        yield NO_LOOP
    own = reads(*(operand for line in program.instructions for operand in operands(line)))
    by_actions = reads(
        *(formula for action in problem.domain.actions for formula in action.formulas)
    )
    given = {
        name for one in problem.instances for name in one.init if name in problem.domain.variables
    }
    if any(read.goal for read in own) and given - {read.variable for read in own + by_actions}:
        yield COPIES_GOAL
    if options.shuffles or not problem.is_propositional:
        return
    if not Examples(problem, evolve(options, shuffles=2), watchdog).are_solved_by(program):
        yield NEEDS_ORDER
