"""The kinds of goal that a problem has, and the order in which a program comes to its goals."""

from collections.abc import Iterator, Sequence

from gpcore import Instance
from gpcore_learners.examples.planner import Atom
from gpcore_learners.subgoals.drafts import Kind
from gpcore_learners.subgoals.lessons import Lessons
from gpcore_lookahead import objects_with


def kinds_of_goal(instances: Sequence[Instance], lessons: Lessons) -> tuple[Kind, ...]:
    """Goals on where movers end come last, as all other work moves those."""
    kinds = dict.fromkeys(kind for one in instances for kind, _ in _goals(one, lessons))
    return tuple(sorted(kinds, key=lambda kind: kind.is_place))


def in_order(
    kinds: Sequence[Kind], instance: Instance, lessons: Lessons
) -> list[tuple[Kind, Atom]]:
    return sorted(_goals(instance, lessons), key=lambda goal: (kinds.index(goal[0]), goal[1]))


def _goals(instance: Instance, lessons: Lessons) -> Iterator[tuple[Kind, Atom]]:
    problem = lessons.known.problem
    for name, cells in instance.goal.items():
        if name in problem.predicates and name in problem.domain.fluents:
            for cell, value in cells.to_dict().items():
                yield _kind(Atom(name, cell), not value, instance, lessons), Atom(name, cell)


def _kind(goal: Atom, negated: bool, instance: Instance, lessons: Lessons) -> Kind:
    """If a predicate also says where movers are, its goals differ by what they are about."""
    domain = lessons.known.problem.domain
    types = domain.variables[goal.variable]
    objects = instance.objects_at(types, goal.objects)
    is_place = lessons.place(goal.variable, objects, instance) is not None
    shifted = lessons.positions.get(goal.variable)
    if shifted is None or len(types) != 2:
        return Kind(goal.variable, negated, types, is_place)
    mover = 1 - shifted
    own = (type for type in domain.types if objects[mover] in instance.objects[type])
    type = max(own, key=lambda type: len(domain.supertypes[type]))
    roles = (
        name
        for name in lessons.known.problem.predicates
        if name not in domain.fluents
        and domain.variables[name] == (type,) == ("object",)
        and objects[mover] in objects_with(frozenset([("predicate", name)]), domain, instance)
    )
    narrow = tuple(type if k == mover else other for k, other in enumerate(types))
    return Kind(goal.variable, negated, narrow, is_place, mover, next(roles, ""))
