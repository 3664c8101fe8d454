"""Orders on goals: which ones are worth a try, and what they mean for a stuck program."""

from collections.abc import Iterator, Sequence

from attrs import frozen

from gpcore import Domain, Instance, Problem, Unless
from gpcore.toolkit import Read
from gpcore_learners.examples.naming import variable_name
from gpcore_learners.examples.planner import Atom
from gpcore_lookahead import facts


@frozen
class Guard:
    """A goal of a predicate waits while `unless` finds another that must be met before it.

    There, "#0", "#1" and so on are the waiting goal's arguments, and the pointers have `types`.
    """

    predicate: str
    unless: Unless
    types: tuple[str, ...]


def candidates(problem: Problem) -> Iterator[Guard]:
    """Orders by the goal itself, as in a tower, and by a static relation in either direction."""
    domain = problem.domain
    given = {name for one in problem.instances for name in one.init}.difference(domain.fluents)
    relations = [n for n in problem.predicates if n in given and len(domain.variables[n]) == 2]
    for goal in domain.fluents:
        if any(goal in one.goal for one in problem.instances):
            yield from _by_goal(goal, domain)
            for relation in relations:
                yield from _by_relation(goal, relation, domain)


def _by_goal(goal: str, domain: Domain) -> Iterator[Guard]:
    types, other = domain.variables[goal], variable_name(2)
    if len(types) == 2 and types[0] == types[1]:
        for indices in ((variable_name(1), other), (other, variable_name(0))):
            yield Guard(goal, Unless((other,), (Read(goal, indices, True, True),)), types[:1])


def _by_relation(goal: str, relation: str, domain: Domain) -> Iterator[Guard]:
    types = domain.variables[goal]
    for place, type in enumerate(types):
        if all(domain.is_a(type, wanted) for wanted in domain.variables[relation]):
            order = sorted(range(len(types)), key=lambda k: k != place)
            others = {k: variable_name(len(types) + number) for number, k in enumerate(order)}
            unmet = Read(goal, tuple(others[k] for k in range(len(types))), True, True)
            pair = others[place], variable_name(place)
            for indices in (pair, pair[::-1]):
                unless = Unless(tuple(others.values()), (Read(relation, indices), unmet))
                yield Guard(goal, unless, tuple(types[k] for k in order))


def holds_back(
    guard: Guard, goal: Atom, unmet: Sequence[Atom], instance: Instance, domain: Domain
) -> bool:
    """Whether a guard makes a goal wait for one of the `unmet` ones."""
    *relations, earlier = guard.unless.atoms
    types = domain.variables[goal.variable]
    if goal.variable != guard.predicate:
        return False
    own = {variable_name(k): one for k, one in enumerate(instance.objects_at(types, goal.objects))}
    related = [set(facts(atom.variable, domain, instance)) for atom in relations]
    for other in (atom for atom in unmet if atom.variable == goal.variable):
        objects = instance.objects_at(types, other.objects)
        binding = dict(zip(map(str, earlier.indices), objects, strict=True))
        if all(binding.get(name, one) == one for name, one in own.items()) and all(
            tuple((own | binding)[str(name)] for name in atom.indices) in pairs
            for atom, pairs in zip(relations, related, strict=True)
        ):
            return True
    return False
