"""The statements that a space's pointers give rise to."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, product
from operator import eq, ge, gt, le, lt, ne

import numpy as np

from gpcore import Branch, Call, Else, EndFor, EndIf, For, Neighbour, Problem, While
from gpcore.model.expressions import parts, substitute
from gpcore.toolkit import Effect, Instruction, Operation, Read, Space
from gpcore_languages import controller
from gpcore_languages.ram import meaning, moves, pointers

Side = str | Read | int
# Of those that the examples cannot tell apart, the first is kept.
_OPERATORS = {"==": eq, ">": gt, "<": lt, "!=": ne, ">=": ge, "<=": le}


def vocabulary(space: Space) -> Iterator[Instruction]:
    yield from _calls(space)
    yield from moves(space)
    yield from _loops(space)
    comparisons = list(_comparisons(space))
    yield from (kind(*one) for kind in (Branch, While) for one in comparisons)
    literals = list(
        product(controller.atoms(space, space.problem.domain.observations), (False, True))
    )
    yield from (kind.on(*one) for kind in (Branch, While) for one in literals)
    yield from (kind(line) for kind in (Else, EndIf, EndFor) for line in range(space.lines - 2))


def _tuples(space: Space, types: Sequence[str], *roles: str) -> Iterator[tuple[str, ...]]:
    domain, pool = space.problem.domain, pointers(space, *roles)
    return product(*([p for p in pool if domain.is_a(space.pointers[p], t)] for t in types))


def _with_a_neighbour(terms: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for place, offset in product(range(len(terms)), (-1, 1)):
        yield (*terms[:place], Neighbour(terms[place], offset), *terms[place + 1 :])


def _calls(space: Space) -> list[Call]:
    """Where an action takes several objects, a neighbour must be that of another of them."""
    domain, calls = space.problem.domain, dict[Hashable, Call]()
    for action in domain.actions:
        own = tuple(action.parameters)
        plain = [own] if action.fixed else _tuples(space, list(action.parameters.values()), "free")
        for terms in plain:
            beside = [
                one
                for one in _with_a_neighbour(terms)
                if not action.fixed and (len(one) == 1 or set(terms) <= set(one))
            ]
            for arguments in (terms, *beside):
                renaming = dict(zip(own, arguments, strict=True))
                effects = [substitute(effect, renaming) for effect in action.effects]
                if any(effect.operator != "=" or effect.left != effect.right for effect in effects):
                    call = Call(action.name, arguments)
                    calls.setdefault(meaning(call, domain), call)
            space.check_size(len(calls))
    return list(calls.values())


def _loops(space: Space) -> Iterator[For]:
    """A range has one end at another pointer, with or without that pointer's object."""
    for pointer, reverse in product(pointers(space, "free"), (False, True)):
        yield For((pointer,), None, reverse)
        step = -1 if reverse else 1
        for other in pointers(space, "free", "read-only"):
            if other != pointer and space.pointers[other] == space.pointers[pointer]:
                for first in (other, Neighbour(other, step)):
                    yield For((pointer,), None, reverse, first=first)
                for last in (other, Neighbour(other, -step)):
                    yield For((pointer,), None, reverse, last=last)


def _comparisons(space: Space) -> Iterator[tuple[Side, str, Side]]:
    for left, right in _pairs(space):
        signs = _signs(space.problem, left, right)
        known = {(True,) * len(signs), (False,) * len(signs)}
        for operator, holds in _OPERATORS.items():
            if (truths := tuple(holds(sign, 0) for sign in signs)) not in known:
                known.add(truths)
                yield left, operator, right


def _pairs(space: Space) -> Iterator[tuple[Side, Side]]:
    domain, readable = space.problem.domain, pointers(space, "free", "read-only")
    tables = {
        variable: list(_tuples(space, types, "free", "read-only"))
        for variable, types in sorted(domain.variables.items(), key=lambda item: -len(item[1]))
    }
    cells = [Read(variable, terms) for variable, own in tables.items() for terms in own]
    space.check_size(len(cells) ** 2)
    yield from combinations(cells, 2)
    yield from product(cells, _constants(space.problem))
    for variable, own in tables.items():
        for terms in own:
            others = own if len(terms) == 1 else [terms]
            for other, beside in product(others, _with_a_neighbour(terms)):
                yield Read(variable, other), Read(variable, beside)
    yield from combinations(readable, 2)
    for pointer in readable:
        yield pointer, 0
        yield from ((pointer, cell) for cell in cells if cell.indices in ((), (pointer,)))


def _constants(problem: Problem) -> list[int]:
    """0, and the numbers that the actions mention."""
    formulas = (formula for action in problem.domain.actions for formula in action.formulas)
    return sorted({0, *(part for one in formulas for part in parts(one) if isinstance(part, int))})


def _signs(problem: Problem, left: Side, right: Side) -> list[int]:
    """Those that `left - right` can have on the examples, as far as that is plain to see."""
    if not isinstance(right, int):
        return [-1, 0, 1]
    if not isinstance(left, Read):
        return [0, 1]
    if left.variable not in problem.domain.fluents:
        values = _values(problem, left.variable)
        return sorted({(value > right) - (value < right) for value in values})
    return [0, 1] if right == 0 and _has_no_negatives(problem) else [-1, 0, 1]


def _values(problem: Problem, variable: str) -> set[int]:
    """Those that a variable starts with. A cell that an instance leaves out holds 0."""
    found = set[int]()
    for instance in problem.instances:
        stated = instance.init[variable].values if variable in instance.init else np.zeros(0, int)
        found.update(stated.tolist())
        if len(stated) < np.prod(instance.shape(problem.domain.variables[variable])):
            found.add(0)
    return found


def _has_no_negatives(problem: Problem) -> bool:
    effects = (effect for action in problem.domain.actions for effect in action.effects)
    for part in (part for effect in effects for part in parts(effect)):
        if isinstance(part, Effect | Operation) and part.operator.startswith("-"):
            return False
        if isinstance(part, int) and part < 0:
            return False
    starts = (cells.values for one in problem.instances for cells in one.init.values())
    return not any((values < 0).any() for values in starts)
