"""What the variables of a problem by example seem to be for."""

from gpcore import Problem
from gpcore.toolkit import reads


def inputs(problem: Problem) -> list[str]:
    """The variables that the examples start differently."""
    first, *others = problem.instances
    variables = problem.domain.variables
    return [v for v in variables if any(one.init.get(v) != first.init.get(v) for one in others)]


def only_for_tests(problem: Problem) -> list[str]:
    """The variables that actions write, and that neither they nor a goal have a use for."""
    domain = problem.domain
    effects = [effect for action in domain.actions for effect in action.effects]
    conditions = [condition for action in domain.actions for condition in action.preconditions]
    used = {cell.variable for e in effects for cell in reads(e.right, *e.conditions, *conditions)}
    used.update(inputs(problem), *(instance.goal for instance in problem.instances))
    return [variable for variable in domain.fluents if variable not in used]


def totals(problem: Problem) -> set[str]:
    """The outputs that a program seldom looks at: lists, and numbers that only add up."""
    domain = problem.domain
    effects = (effect for action in domain.actions for effect in action.effects)
    assigned = {e.left.variable for e in effects if e.operator == "=" and not e.left.indices}
    outputs = {name for instance in problem.instances for name in instance.goal}
    return outputs - assigned - set(inputs(problem)) if any(domain.variables.values()) else set()


def comparable(problem: Problem) -> dict[str, set[str]]:
    """For each variable, those that it may well be compared with.

    The inputs are of one kind, and so are the variables that an effect brings together.
    """
    kinds = {variable: {variable} for variable in problem.domain.variables}
    effects = (effect for action in problem.domain.actions for effect in action.effects)
    for group in (inputs(problem), *([cell.variable for cell in reads(e)] for e in effects)):
        joined = set[str]().union(*(kinds[variable] for variable in group))
        kinds |= dict.fromkeys(joined, joined)
    return kinds
