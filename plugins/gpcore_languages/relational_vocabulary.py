"""The instructions of the relational language, for the pointers of a space."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, product

from gpcore import Call, EndFor, Find, For, Repeat
from gpcore.toolkit import OPEN, Instruction, Read, Space, names

_MAX_BOUND_BY_A_LOOP = 3


def variables(space: Space) -> list[str]:
    """The pointers that programs may bind: undeclared ones that some action can take."""
    domain = space.problem.domain
    wanted = {type for action in domain.actions for type in action.parameters.values()}
    wanted |= {type for types in domain.variables.values() for type in types} - {
        parent for type in wanted for parent in domain.supertypes[type]
    }
    return [
        pointer
        for pointer, type in space.pointers.items()
        if pointer not in domain.pointers and wanted.intersection(domain.supertypes[type])
    ]


def vocabulary(space: Space, guards: bool, reverse: bool) -> Iterator[Instruction]:
    """Of instructions that do the same the first is kept, so the more specific come first."""
    problem, domain, bindable = space.problem, space.problem.domain, variables(space)
    for action in domain.actions:
        choices = _tuples(space, list(action.parameters.values()), [*domain.constants, OPEN])
        for arguments in sorted(choices, key=lambda arguments: arguments.count(OPEN)):
            yield Call(action.name, tuple(action.parameters) if action.fixed else arguments)
    in_goals = [p for p in problem.predicates if any(p in one.goal for one in problem.instances)]
    for name, goal in [*product(in_goals, [True]), *product(problem.predicates, [False])]:
        for indices in _tuples(space, domain.variables[name], []):
            atom = Read(name, indices, goal)
            free = [pointer for pointer in names(atom) if pointer in bindable]
            yield from (Find((pointer,), atom) for pointer in free)
            for count in range(1, _MAX_BOUND_BY_A_LOOP + 1):
                groups = combinations(free, count)
                yield from (For(bound, atom) for bound in groups if _in_order(space, bound))
            if guards:
                yield from (Find((), atom), Find((), atom, negated=True))
    for name in domain.observations if guards else ():
        for indices in _tuples(space, domain.readable[name], list(domain.constants)):
            yield from (Find((), Read(name, indices), negated) for negated in (False, True))
    yield from (For((pointer,)) for pointer in bindable)
    yield from (For((pointer,), reverse=True) for pointer in bindable if reverse)
    yield Repeat()
    yield from map(EndFor, range(space.lines - 2))


def earlier(space: Space, bound: Sequence[str]) -> list[str]:
    """Pointers of one type are bound in order, so before `bound` can be, these must be."""
    return [
        other
        for other in variables(space)
        if other not in bound and not all(_in_order(space, [p, other]) for p in bound)
    ]


def _in_order(space: Space, pointers: Sequence[str]) -> bool:
    order, types = list(space.pointers), space.pointers
    pairs = combinations(pointers, 2)
    return all(types[a] != types[b] or order.index(a) < order.index(b) for a, b in pairs)


def _tuples(space: Space, types: Sequence[str], others: Sequence[str]) -> list[tuple[str, ...]]:
    return argument_tuples(
        space, types, [*space.problem.domain.pointers, *variables(space), *others]
    )


def argument_tuples(
    space: Space, types: Sequence[str], pool: Sequence[str]
) -> list[tuple[str, ...]]:
    """The ways to fill arguments with those of a pool's names that fit, each used at most once."""
    domain = space.problem.domain
    known = {**domain.constants, **space.pointers}
    axes = [[n for n in pool if n == OPEN or domain.is_a(known[n], type)] for type in types]
    space.check_size(math.prod(map(len, axes)) // 4)
    return [
        choice
        for choice in product(*axes)
        if len(set(choice) - {OPEN}) == len(choice) - choice.count(OPEN)
    ]
