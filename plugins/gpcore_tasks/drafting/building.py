"""An instance from some objects of another, and facts about them."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from attrs import evolve

from gpcore import Instance
from gpcore.toolkit import Cells, Condition, Exists, Operation, Read
from gpcore_tasks.drafting.facts import Fact, Goal, grouped
from gpcore_tasks.drafting.survey import Survey

Cell = tuple[str, tuple[int, ...]]


def build(
    survey: Survey, kept: Collection[str], init: Iterable[Fact], goals: Sequence[Goal]
) -> Instance:
    whole, variables = survey.instance, survey.domain.variables
    objects = {t: tuple(str(o) for o in own if o in kept) for t, own in whole.objects.items()}
    position = {type: {one: k for k, one in enumerate(own)} for type, own in objects.items()}

    def tables(facts: Iterable[Fact]) -> dict[str, Cells]:
        cells: dict[str, dict[tuple[int, ...], int]] = {}
        for name, own, value in facts:
            index = tuple(position[t][one] for t, one in zip(variables[name], own, strict=True))
            cells.setdefault(name, {})[index] = value
        return {name: Cells.from_dict(own, len(variables[name])) for name, own in cells.items()}

    def renumbered(formula: Any) -> Any:
        match formula:
            case Read(name, indices):
                pairs = zip(indices, variables[name], strict=True)
                new = (
                    i if isinstance(i, str) else position[t][str(whole.objects[t][i])]
                    for i, t in pairs
                )
                return evolve(formula, indices=tuple(new))
            case Condition() | Operation():
                return evolve(
                    formula, left=renumbered(formula.left), right=renumbered(formula.right)
                )
            case Exists():
                return evolve(formula, conditions=tuple(map(renumbered, formula.conditions)))
        return formula

    conditions = dict.fromkeys(goal for goal in goals if isinstance(goal, Condition))
    return evolve(
        whole,
        objects=objects,
        init=tables(init),
        goal=tables(goal for goal in goals if isinstance(goal, Fact)),
        conditions=tuple(map(renumbered, conditions)),
    )


def single_goals(instance: Instance) -> list[Cell]:
    return [(name, index) for name, cells in instance.goal.items() for index in cells.to_dict()]


def with_goals(instance: Instance, goals: Iterable[Cell]) -> Instance:
    """Only some of its goals, and all its further conditions."""
    wanted = grouped(goals)
    values = {name: instance.goal[name].to_dict() for name in wanted}
    goal = {
        name: Cells.from_dict({index: values[name][index] for index in own}, len(own[0]))
        for name, own in wanted.items()
    }
    return evolve(instance, goal=goal)
