"""PDDL's rules for numeric effects: what must be defined, and which effects conflict."""

from collections.abc import Collection, Iterator
from itertools import combinations

from attrs import evolve

from gpcore.toolkit import APART, Action, Condition, Effect, Operation, definedness, reads


def with_provisos(action: Action, functions: Collection[str]) -> Action:
    """An action is inapplicable if it reads an undefined value, or if two effects conflict."""
    defined = [one for one in definedness(*action.formulas) if reads(one)[0].variable in functions]
    numeric = [effect for effect in action.effects if effect.left.variable in functions]
    return evolve(
        action,
        effects=tuple(_plain(effect, numeric) for effect in action.effects),
        provisos=(*defined, *_conflicts(numeric)),
    )


def _conflicts(effects: list[Effect]) -> Iterator[Condition]:
    """Changes of one cell go together only if all add to it, or all multiply it."""
    for first, second in combinations(effects, 2):
        operators = {first.operator, second.operator}
        commute = operators <= {"+=", "-="} or operators == {"*="}
        if first.left.variable == second.left.variable and not commute:
            yield Condition(APART, first.left, second.left)


def _plain(effect: Effect, numeric: list[Effect]) -> Effect:
    """A `scale-up` that meets no other is an assignment, which every format can write."""
    same = [e for e in numeric if (e.operator, e.left.variable) == ("*=", effect.left.variable)]
    if same != [effect]:
        return effect
    return Effect("=", effect.left, Operation("*", effect.left, effect.right))
