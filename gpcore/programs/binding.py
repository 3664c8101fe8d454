"""The order in which open arguments get their objects. It is part of what a program means."""

from collections.abc import Sequence
from typing import NamedTuple

from gpcore.model.expressions import Condition, Read, names, reads, true_atoms


class Stage(NamedTuple):
    """A name to bind, and the conditions that can be checked once it is bound.

    An `independent` stage starts a group that shares no condition with the earlier stages, so
    that when the group fails, trying other objects for those is useless.
    """

    name: str
    conditions: list[Condition]
    independent: bool


def binding_order(
    conditions: Sequence[Condition], unbound: Sequence[str], provisos: Sequence[Condition] = ()
) -> tuple[list[Condition], list[Stage]]:
    """The conditions that can be checked at once, and a stage for each unbound name.

    The next name is the one that completes the most positive conditions. Ties go to a name that
    shares a condition with a bound one, then to the earlier parameter. The `provisos` join the
    stages without changing their order.
    """
    mentions = {c: set(unbound).intersection(names(c) if unbound else ()) for c in conditions}
    stages: list[Stage] = []
    bound: set[str] = set()

    def completed(name: str) -> list[Condition]:
        return [condition for condition, needs in mentions.items() if needs - bound == {name}]

    def linked(group: set[str]) -> set[str]:
        return group.union(*(needs for needs in mentions.values() if needs & group))

    def merit(name: str) -> tuple[int, bool]:
        positive = [c for c in completed(name) if (c.operator, c.right) != ("==", 0)]
        return len(positive), name in linked(bound)

    while remaining := [name for name in unbound if name not in bound]:
        group = bound
        while linked(group) != group:
            group = linked(group)
        candidates = [name for name in remaining if name in group]
        name = max(candidates or remaining, key=merit)
        stages.append(Stage(name, completed(name), independent=not candidates))
        bound.add(name)
    ready = [condition for condition, needs in mentions.items() if not needs]
    for proviso in provisos:
        _join(proviso, ready, stages)
    return ready, stages


def _join(proviso: Condition, ready: list[Condition], stages: list[Stage]) -> None:
    """It comes before the conditions that read its cell, so that it gets the blame."""
    own = [number for number, stage in enumerate(stages) if stage.name in names(proviso)]
    checks = stages[own[-1]].conditions if own else ready
    readers = (k for k, check in enumerate(checks) if proviso.left in reads(check))
    checks.insert(next(readers, len(checks)), proviso)
    for number in range(own[0] + 1, own[-1] + 1) if own else ():
        stages[number] = stages[number]._replace(independent=False)


def guides(name: str, conditions: Sequence[Condition]) -> list[Read]:
    """The atoms that must hold of a name's object. Their tables list the objects worth a try."""
    return list(dict.fromkeys(a for a in true_atoms(conditions) if a.indices.count(name) == 1))
