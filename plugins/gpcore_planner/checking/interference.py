"""Whether steps may happen at one time, by the rule of PDDL 2.1 (Fox and Long, JAIR 2003).

None may change a cell that another reads. Two may change the same cell only if both add the atom,
both delete it, or both increase or decrease the number. Then any order of them has the same result.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from gpcore.model.domain import Action, Domain
from gpcore.model.expressions import Condition, Effect, Exists, Expression, Read, members
from gpcore.model.instance import Instance
from gpcore.model.wording import Wording

Object: TypeAlias = str | int
Cell: TypeAlias = tuple[str, tuple[Object, ...]]
# For each name, the objects that it can stand for: one for a parameter, and all for a variable.
Ranges: TypeAlias = Mapping[str, Sequence[Object]]
# Whether an action's effect takes place now, given the objects of its parameters and variables.
TakesPlace: TypeAlias = Callable[[Action, Effect, Mapping[str, Object]], bool]


class Applied(NamedTuple):
    """An action with its objects, and the step's name in messages."""

    name: str
    action: Action
    objects: Mapping[str, Object]


class Interference:
    def __init__(self, domain: Domain, instance: Instance, takes_place: TakesPlace) -> None:
        self._domain, self._instance, self._takes_place = domain, instance, takes_place

    def among(self, steps: Sequence[Applied]) -> tuple[int, str] | None:
        """The number of a step that gets in another's way, and how."""
        writers: dict[Cell, dict[int, set[str]]] = defaultdict(dict)
        for number, step in enumerate(steps):
            for cell, change in self._changes(step):
                writers[cell].setdefault(number, set()).add(change)
        for cell, own in writers.items():
            changes = set().union(*own.values())
            if len(own) > 1 and (len(changes) > 1 or "assign" in changes):
                last = max(own)
                other = next((k for k in own if own[k] != own[last]), min(own))
                return last, f"it changes {self._text(cell)}, and so does {steps[other].name}"
        written = {variable for variable, _ in writers}
        for number, step in enumerate(steps):
            for cell in self._cells_read(step, written):
                for other in (k for k in writers.get(cell, ()) if k != number):
                    return number, f"it reads {self._text(cell)}, which {steps[other].name} changes"
        return None

    def _changes(self, step: Applied) -> Iterator[tuple[Cell, str]]:
        for effect in step.action.effects:
            variables = dict(effect.variables)
            axes: list[Sequence[Object]] = [self._instance.objects[t] for t in variables.values()]
            for choice in product(*axes):
                objects = {**step.objects, **dict(zip(variables, choice, strict=True))}
                if not effect.conditions or self._takes_place(step.action, effect, objects):
                    ranges = {name: [one] for name, one in objects.items()}
                    for cell in self._cells(effect.left, ranges):
                        yield cell, self._kind(effect)

    def _kind(self, effect: Effect) -> str:
        is_number = effect.left.variable in self._domain.functions.values()
        if effect.operator == "=" and effect.right in (0, 1) and not is_number:
            return "add" if effect.right else "delete"
        return "increase" if effect.operator in ("+=", "-=") else "assign"

    def _cells_read(self, step: Applied, variables: set[str]) -> Iterator[Cell]:
        """All cells of some variables that its conditions, values and cost mention."""

        def read_by(formula: Expression | Condition | Effect, ranges: Ranges) -> Iterator[Cell]:
            if isinstance(formula, Exists | Effect):
                own = {name: self._instance.objects[type] for name, type in formula.variables}
                ranges = {**ranges, **own}
            if isinstance(formula, Read) and formula.variable in variables:
                yield from self._cells(formula, ranges)
            for member in members(formula)[1 if isinstance(formula, Effect) else 0 :]:
                yield from read_by(member, ranges)

        for formula in step.action.formulas:
            yield from read_by(formula, {name: [one] for name, one in step.objects.items()})

    def _cells(self, read: Read, ranges: Ranges) -> Iterator[Cell]:
        """A declared pointer counts as any object."""
        objects, types = self._instance.objects, self._domain.variables[read.variable]
        terms = list(zip(read.indices, types, strict=True))
        axes = {i: ranges.get(i, objects[type]) for i, type in terms if isinstance(i, str)}
        for choice in product(*axes.values()):
            chosen = dict(zip(axes, choice, strict=True))
            own = (chosen[i] if isinstance(i, str) else self._at(type, i) for i, type in terms)
            yield read.variable, tuple(own)

    def _at(self, type: str, position: int) -> Object:
        objects = self._instance.objects[type]
        return objects[position] if position < len(objects) else position

    def _text(self, cell: Cell) -> str:
        variable, objects = cell
        return Wording(self._domain, self._instance).cell(variable, list(map(str, objects)))
