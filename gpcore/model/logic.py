"""`not`, `or` and the quantifiers, written with `Exists`. A list of conditions is an `and`."""

from collections.abc import Iterator, Sequence

from gpcore.model.expressions import (
    Condition,
    Effect,
    Exists,
    Expression,
    Operation,
    Variables,
    members,
)


def for_some(variables: Variables, conditions: Sequence[Condition]) -> Condition:
    return Condition("!=", Exists(variables, tuple(conditions)), 0)


def for_none(variables: Variables, conditions: Sequence[Condition]) -> Condition:
    if not variables and len(conditions) == 1:
        return conditions[0].negated()
    return Condition("==", Exists(variables, tuple(conditions)), 0)


def for_all(variables: Variables, conditions: Sequence[Condition]) -> list[Condition]:
    """No counterexample exists to any of the conditions."""
    return [for_none(variables, negation([condition])) for condition in conditions]


def negation(conditions: Sequence[Condition]) -> list[Condition]:
    """That not all of the conditions hold."""
    match negated := for_none((), conditions):
        case Condition("!=", Exists((), inner), 0):
            return list(inner)
    return [negated]


def any_of(options: Sequence[Sequence[Condition]]) -> list[Condition]:
    return negation([condition for option in options for condition in negation(option)])


def safe_divisions(
    *formulas: Expression | Condition | Effect, given: tuple[Condition, ...] = ()
) -> Iterator[Condition]:
    """That no divisor is 0, if the formulas are read from the left and only as far as needed.

    They must have no quantifiers.
    """
    for formula in formulas:
        if isinstance(formula, Exists | Effect):
            for number, condition in enumerate(formula.conditions):
                yield from safe_divisions(condition, given=given + formula.conditions[:number])
            if isinstance(formula, Effect):
                yield from safe_divisions(formula.right, given=given + formula.conditions)
            continue
        yield from safe_divisions(*members(formula), given=given)
        match formula:
            case Operation("//" | "%", _, divisor) if divisor == 0 or not isinstance(divisor, int):
                yield for_none((), [*given, Condition("==", divisor, 0)])
