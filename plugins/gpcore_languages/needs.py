"""Which kinds of instruction every solution must hold."""

from collections.abc import Callable, Iterator

from gpcore import Call, Domain, Instance
from gpcore.toolkit import Action, Instruction, Read, Space, moved


def needed_writes(space: Space) -> Iterator[Callable[[Instruction], bool]]:
    """Tests on instructions. A solution has an instruction that passes each of them."""
    domain, instances = space.problem.domain, space.problem.instances
    needs = {need for instance in instances for need in _needed_actions(domain, instance)}
    for need in sorted(needs, key=lambda need: (len(need), sorted(need))):
        yield lambda item, need=need: isinstance(item, Call) and item.action in need  # type: ignore[misc]
    for name, pointer in domain.pointers.items():
        goals = [(one.goal[name], one.init.get(name)) for one in instances if name in one.goal]
        starts = [(start.values[0] if start else pointer.start, goal) for goal, start in goals]
        if any(0 <= start != goal.values[0] for start, goal in starts):
            yield lambda item, name=name: name in moved(item)  # type: ignore[misc]


def _needed_actions(domain: Domain, instance: Instance) -> Iterator[frozenset[str]]:
    """Some action must write each unmet goal, and each empty table that all such actions need."""
    start = {name: cells.to_dict() for name, cells in instance.init.items()}
    needs = [
        (name, value != 0)
        for name in domain.fluents
        if name in instance.goal
        for index, value in instance.goal[name].to_dict().items()
        if start.get(name, {}).get(index, 0) != value
    ]
    needs = list(dict.fromkeys(needs))
    for name, filled in needs:
        writers = [action for action in domain.actions if _writes(action, name, filled)]
        yield frozenset(action.name for action in writers)
        for other in domain.fluents:
            is_empty = not any(start.get(other, {}).values())
            if is_empty and (other, True) not in needs and all(_needs(a, other) for a in writers):
                needs.append((other, True))


def _writes(action: Action, variable: str, filled: bool) -> bool:
    """Whether the action can change a cell of the variable; if `filled`, to other than 0."""
    return any(
        effect.left.variable == variable
        and not (filled and (effect.operator, effect.right) == ("=", 0))
        for effect in action.effects
    )


def _needs(action: Action, variable: str) -> bool:
    return any(
        isinstance(condition.left, Read)
        and condition.left.variable == variable
        and (condition.operator, condition.right) in (("!=", 0), (">", 0), ("==", 1))
        for condition in action.preconditions
    )
