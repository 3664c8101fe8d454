"""Numbers in actions and goals: which way an effect moves a cell, and a comparison wants it."""

from collections.abc import Iterator

from gpcore import Problem
from gpcore.model.numbers import Rational
from gpcore.toolkit import Condition, Effect, Expression, Operation, Read, names, reads
from gpcore_learners.subgoals.drafts import Demand, Draft, Literal, Sort, has_names

_BOTH = {1, -1}


def levers(condition: Condition, problem: Problem) -> tuple[Literal, ...]:
    """The changes of numbers that may bring a comparison nearer. One that is `negated` is down."""
    wanted = {">": {1}, ">=": {1}, "<": {-1}, "<=": {-1}}.get(condition.operator, _BOTH)
    found = (*_pulls(condition.left, wanted), *_pulls(condition.right, _opposite(wanted)))
    return tuple(dict.fromkeys(one for one in found if is_number(one.atom.variable, problem)))


def changes(effect: Effect) -> list[Literal]:
    """What an effect may do to its cell."""
    if effect.operator not in ("+=", "-="):
        return [Literal(effect.left), Literal(effect.left, negated=True)]
    is_negative = isinstance(effect.right, int | Rational) and effect.right < 0
    return [Literal(effect.left, negated=(effect.operator == "-=") != is_negative)]


def sorts_in_goals(problem: Problem) -> list[Sort]:
    parts = [part for instance in problem.instances for part in instance.conditions]
    parts += [Condition("==", Read(name), 0) for one in problem.instances for name in one.goal]
    return list(dict.fromkeys(lever.sort for part in parts for lever in levers(part, problem)))


def tanks(draft: Draft, problem: Problem) -> Iterator[Demand]:
    """For each number that a way sets to its capacity: that it is full, for all its objects."""
    for head, use in (way.purpose for way in draft.ways if not way.is_route):
        for effect in problem.domain.action(use.action, use.arguments).sure_effects:
            full, own = Condition(">=", effect.left, effect.right), names(effect.left)
            is_plain = isinstance(effect.right, Read | int | Rational) and names(full) == own
            is_refill = effect.operator == "=" and levers(full, problem) == (head,)
            if is_refill and is_plain and all(map(has_names, reads(full))):
                yield Demand(head, tuple(one for one in use.types if one[0] in own), (), full)


def is_number(variable: str, problem: Problem) -> bool:
    """Whether it is one that actions change."""
    return variable in problem.domain.fluents and variable not in problem.predicates


def _pulls(value: Expression, signs: set[int]) -> Iterator[Literal]:
    """The changes of cells that may move a value in some directions."""
    match value:
        case Operation("+" | "-" as sign, left, right):
            yield from _pulls(left, signs)
            yield from _pulls(right, signs if sign == "+" else _opposite(signs))
        case Operation("*" | "/", inner, int() | Rational() as factor) | Operation(
            "*", int() | Rational() as factor, inner
        ):
            yield from _pulls(inner, signs if factor > 0 else _opposite(signs))
        case _:
            own = sorted(signs if isinstance(value, Read) else _BOTH, reverse=True)
            yield from (Literal(cell, sign < 0) for cell in reads(value) for sign in own)


def _opposite(signs: set[int]) -> set[int]:
    return {-sign for sign in signs}
