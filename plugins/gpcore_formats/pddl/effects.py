"""PDDL's rules for numeric effects: what must be defined, and which effects conflict."""

from collections.abc import Collection, Iterator
from itertools import combinations

from attrs import evolve

from gpcore.model.expressions import APART, definedness, substitute
from gpcore.model.logic import for_none
from gpcore.toolkit import Action, Condition, Effect, Expression, Operation, Read, reads


def defined(
    functions: Collection[str], *formulas: Expression | Condition | Effect
) -> list[Condition]:
    """That the numbers have values which some formulas are sure to read, and no divisor is 0."""
    every = definedness(*formulas) if functions else []
    divisors = dict.fromkeys(divisor for formula in formulas for divisor in _divisors(formula))
    return [
        *(one for one in every if reads(one)[0].variable in functions),
        *(Condition("!=", divisor, 0) for divisor in divisors),
    ]


def _divisors(formula: Expression | Condition | Effect) -> Iterator[Expression]:
    """Parts that may be passed over see to their own."""
    match formula:
        case Effect() if formula.is_conditional:
            pass
        case Operation() | Condition() | Effect():
            yield from _divisors(formula.left)
            yield from _divisors(formula.right)
            if formula.operator == "/" and isinstance(formula.right, Read | Operation):
                yield formula.right


def with_provisos(action: Action, functions: Collection[str], may_agree: bool) -> Action:
    """An action is inapplicable if it reads an undefined value, or if two effects conflict.

    With `may_agree`, two assignments of the same value do not conflict.
    """
    numeric = [effect for effect in action.effects if effect.left.variable in functions]
    provisos = defined(functions, *action.formulas)
    for effect in (effect for effect in action.effects if effect.is_conditional):
        plain = Effect(effect.operator, effect.left, effect.right)
        for one in defined(functions, plain):
            provisos.append(for_none(effect.variables, [*effect.conditions, one.negated()]))
    return evolve(
        action,
        effects=tuple(_plain(effect, numeric) for effect in action.effects),
        provisos=(*provisos, *conflicts(numeric, may_agree)),
    )


def conflicts(effects: list[Effect], may_agree: bool = False) -> Iterator[Condition]:
    """Changes of one cell go together only if all add to it, or all multiply it."""
    for first, second in combinations(effects, 2):
        operators = {first.operator, second.operator}
        commute = operators <= {"+=", "-="} or operators == {"*="}
        if first.left.variable == second.left.variable and not commute:
            other = _renamed(second)
            must_differ = may_agree and operators == {"="}
            differ = [Condition("!=", first.right, other.right)] if must_differ else []
            yield _never_both(first, other, differ)
    for effect in effects:
        # Objects that the cell does not mention may each assign it, if they agree on the value.
        if effect.operator == "=" and not dict(effect.variables).keys() <= {*effect.left.indices}:
            other = _renamed(effect)
            yield _never_both(effect, other, [Condition("!=", effect.right, other.right)])


def _never_both(first: Effect, second: Effect, more: list[Condition]) -> Condition:
    apart = Condition(APART, first.left, second.left)
    if not (first.is_conditional or second.is_conditional or more):
        return apart
    conditions = [*first.conditions, *second.conditions, apart.negated(), *more]
    return for_none(first.variables + second.variables, conditions)


def _renamed(effect: Effect) -> Effect:
    """The effect with variables that no other has."""
    fresh = {name: f"{name} again" for name, _ in effect.variables}
    body = substitute(evolve(effect, variables=()), fresh)
    return evolve(body, variables=tuple((fresh[name], type) for name, type in effect.variables))


def _plain(effect: Effect, numeric: list[Effect]) -> Effect:
    """A scaling that meets no other is an assignment, which every format can write."""
    same = [e for e in numeric if (e.operator, e.left.variable) == ("*=", effect.left.variable)]
    if same != [effect] or effect.is_conditional:
        return effect
    match effect.right:
        case Operation("/", 1, divisor):
            return Effect("=", effect.left, Operation("/", effect.left, divisor))
    return Effect("=", effect.left, Operation("*", effect.left, effect.right))
