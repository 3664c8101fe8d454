"""An action with `or`, `exists` or conditional effects, as several that have none of these.

Programs run the action itself. Its variants serve to reason about it, as in a relaxed plan.
"""

from collections.abc import Iterator, Sequence
from itertools import count, islice

from attrs import evolve

from gpcore.model.domain import Action
from gpcore.model.expressions import Condition, Effect, Exists, substitute
from gpcore.model.logic import negation

_MAX_VARIANTS = 12


def variants(action: Action) -> list[Action]:
    """One for each way to meet the preconditions. The variables of `exists` become parameters.

    `forall` stays as it is, and so does all else if there would be too many ways.
    """
    if not any(isinstance(condition.left, Exists) for condition in action.preconditions):
        return [action]
    found = _ways(evolve(action, preconditions=()), action.preconditions)
    some = list(islice(found, _MAX_VARIANTS + 1))
    return some if len(some) <= _MAX_VARIANTS else [action]


def for_effects(action: Action, effects: Sequence[Effect]) -> Action:
    """The action as it is where some effects, all under the same conditions, take place."""
    return evolve(
        action,
        parameters={**action.parameters, **dict(effects[0].variables)},
        preconditions=action.preconditions + effects[0].conditions,
        effects=tuple(Effect(one.operator, one.left, one.right) for one in effects),
    )


def effect_variants(action: Action) -> Iterator[Action]:
    """Variants for each group of conditional effects."""
    groups: dict[object, list[Effect]] = {}
    for effect in (effect for effect in action.effects if effect.is_conditional):
        groups.setdefault((effect.variables, effect.conditions), []).append(effect)
    for effects in groups.values():
        yield from variants(for_effects(action, effects))


def _ways(so_far: Action, waiting: Sequence[Condition]) -> Iterator[Action]:
    stack = [(so_far, list(waiting))]
    while stack:
        action, rest = stack.pop()
        match rest:
            case []:
                yield action
            case [Condition("==", Exists((), (proviso,)), 0), *others] if proviso.is_proviso:
                stack.append((action, others))
            case [Condition("==", Exists((), denied), 0), *others] if denied:
                stack += [(action, [*negation([one]), *others]) for one in reversed(denied)]
            case [Condition("!=", Exists(variables, conditions), 0), *others]:
                fresh = {name: _unused(name, action) for name, _ in variables}
                parameters = {**action.parameters, **{fresh[n]: type for n, type in variables}}
                inner = [substitute(condition, fresh) for condition in conditions]
                stack.append((evolve(action, parameters=parameters), [*inner, *others]))
            case [first, *others]:
                stack.append((evolve(action, preconditions=(*action.preconditions, first)), others))


def _unused(name: str, action: Action) -> str:
    """No file can give a variable such a name, so it hides none."""
    return next(new for number in count() if (new := f"{name} {number}") not in action.parameters)
