"""Which kinds of instruction every solution must hold."""

from collections.abc import Iterator

from gpcore import Domain, Instance, Problem
from gpcore.model.expressions import true_atoms
from gpcore.toolkit import Action


def needed_actions(problem: Problem) -> list[frozenset[str]]:
    """Sets of actions, the smallest first. A solution has an action of each."""
    needs = {need for one in problem.instances for need in _needed_actions(problem.domain, one)}
    return sorted(needs, key=lambda need: (len(need), sorted(need)))


def needed_moves(problem: Problem) -> Iterator[str]:
    """The pointers that some goal wants elsewhere than they start."""
    for name, pointer in problem.domain.pointers.items():
        goals = [
            (one.goal[name], one.init.get(name)) for one in problem.instances if name in one.goal
        ]
        starts = [(start.values[0] if start else pointer.start, goal) for goal, start in goals]
        if any(0 <= start != goal.values[0] for start, goal in starts):
            yield name


def needs_a_loop(problem: Problem, lines: int) -> bool:
    """Whether some instance needs more cells changed than the lines can change in one pass."""
    domain = problem.domain
    if any(effect.variables for action in domain.actions for effect in action.effects):
        return False
    most = lines * max((len(action.effects) for action in domain.actions), default=0)
    return any(len(_unmet(domain, one)) > most for one in problem.instances)


def _unmet(domain: Domain, instance: Instance) -> list[tuple[str, bool]]:
    """For each cell that must change: its variable, and whether it must become other than 0."""
    start = {name: cells.to_dict() for name, cells in instance.init.items()}
    return [
        (name, value != 0)
        for name in domain.fluents
        if name in instance.goal
        for index, value in instance.goal[name].to_dict().items()
        if start.get(name, {}).get(index, 0) != value
    ]


def _needed_actions(domain: Domain, instance: Instance) -> Iterator[frozenset[str]]:
    """Some action must write each unmet goal, and each empty table that all such actions need."""
    needs = list(dict.fromkeys(_unmet(domain, instance)))
    for name, filled in needs:
        writers = [action for action in domain.actions if _writes(action, name, filled)]
        yield frozenset(action.name for action in writers)
        for other in domain.fluents:
            is_empty = other not in instance.init or not instance.init[other].values.any()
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
    return any(atom.variable == variable for atom in true_atoms(action.preconditions))
