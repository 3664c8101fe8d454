"""The instructions of the random-access machine that a space's pointers give rise to."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import combinations, permutations

from gpcore import Call, Cmp, Dec, Domain, Inc, Set, Test
from gpcore.model.expressions import substitute
from gpcore.toolkit import Instruction, Read, Space, names


def pointers(space: Space, *roles: str) -> list[str]:
    """The pointers that have one of the roles."""
    declared = space.problem.domain.pointers
    return [p for p in space.pointers if (declared[p].role if p in declared else "free") in roles]


def ram_instructions(space: Space, tests: bool) -> Iterator[Instruction]:
    """Actions, moves and comparisons. With `tests`, also `test` and `cmp` across variables."""
    yield from _calls(space)
    yield from moves(space)
    domain, types = space.problem.domain, space.pointers
    free, readable = pointers(space, "free"), pointers(space, "free", "read-only")
    for left, right in combinations(readable, 2):
        if types[left] == types[right] and (left in free or right in free):
            yield Cmp(left, right)
    cells = [
        Read(variable, indices)
        for variable, index_types in domain.variables.items()
        for indices in _tuples(space, readable, index_types)
    ]
    if not space.problem.is_propositional:
        for first, second in combinations(cells, 2):
            both = names(first, second)
            if first.variable == second.variable and not any(name in free for name in both):
                continue
            numbers = {first.variable, second.variable}.isdisjoint(space.problem.predicates)
            if first.variable == second.variable or (tests and numbers):
                yield Cmp(first, second)
    if tests:
        yield from (*map(Test, free), *map(Test, cells))


def moves(space: Space) -> Iterator[Instruction]:
    yield from (kind(p) for p in pointers(space, "free", "counter") for kind in (Inc, Dec))
    free, types = pointers(space, "free"), space.pointers
    for pointer, source in permutations(pointers(space, "free", "read-only"), 2):
        if pointer in free and space.problem.domain.is_a(types[source], types[pointer]):
            yield Set(pointer, source)


def meaning(call: Call, domain: Domain, swap: Mapping[str, str] | None = None) -> Hashable:
    """What a call does. Calls with equal meanings, like swap(i, j) and swap(j, i), are one."""
    action = domain.action(call.action, call.arguments)
    swap = swap or {}
    arguments = (swap.get(name, name) for name in call.arguments)
    renaming = {**swap, **dict(zip(action.parameters, arguments, strict=True))}
    conditions = frozenset(substitute(condition, renaming) for condition in action.preconditions)
    effects = [substitute(effect, renaming) for effect in action.effects]
    copies = all(e.operator == "=" and isinstance(e.right, Read) for e in effects)
    exchange = copies and len(effects) == 2 and effects[0].left == effects[1].right
    exchange = exchange and effects[1].left == effects[0].right and not action.sets_flags
    return conditions, frozenset(effects) if exchange else tuple(effects), action.sets_flags


def _calls(space: Space) -> list[Call]:
    domain, calls = space.problem.domain, dict[Hashable, Call]()
    for action in domain.actions:
        choices = _tuples(space, pointers(space, "free"), list(action.parameters.values()))
        for arguments in [tuple(action.parameters)] if action.fixed else choices:
            call = Call(action.name, arguments)
            calls.setdefault(meaning(call, domain), call)
            space.check_size(len(calls))
    return list(calls.values())


def _tuples(space: Space, pool: Sequence[str], types: Sequence[str]) -> Iterator[tuple[str, ...]]:
    """The ways to give distinct pointers to arguments of some types."""
    if not types:
        yield ()
        return
    for pointer in pool:
        if space.problem.domain.is_a(space.pointers[pointer], types[0]):
            others = [other for other in pool if other != pointer]
            yield from ((pointer, *rest) for rest in _tuples(space, others, types[1:]))
