"""Proofs that an instance has no plan, in words. An empty text means that none was found."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import product
from typing import TypeAlias

from gpcore.model.expressions import Condition, Exists, Read
from gpcore.model.instance import Instance
from gpcore.model.logic import negation
from gpcore.model.problem import Problem
from gpcore.model.wording import Wording
from gpcore_ground.grounding import Grounder
from gpcore_ground.states import BitTask
from gpcore_ground.task.building import ground
from gpcore_ground.task.start import GroundingError, TooLargeError

Literal: TypeAlias = tuple[str, tuple[int, ...], int]  # A predicate, a cell and its value.

_MAX_CHOICES = 20_000  # Of objects for a goal's quantifiers.
_MOST_WORK = 30_000_000  # For grounding.
_MOST_GIVEN_UP = 2  # Searches of a kind that are too long. Then larger instances get none.


class Obstacles:
    """Goals that no action meets, also if actions delete nothing, or in any state that is reached.

    Ask about a problem's instances from small to large.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._given_up = problem, Counter[str]()
        self._applies = problem.is_propositional or problem.domain.is_pddl
        effects = [effect for action in problem.domain.actions for effect in action.effects]
        self._writes = {(e.left.variable, e.right) for e in effects}
        self._writes |= set(product(problem.domain.recursive, (0, 1)))

    def at_a_glance(self, instance: Instance) -> str:
        """The goal needs an atom of a predicate that no action makes true, or false."""
        if not self._applies:
            return ""
        start = cache(lambda name: instance.init[name].to_dict() if name in instance.init else {})

        def can_be(name: str, index: tuple[int, ...], value: int) -> bool:
            return (name, value) in self._writes or start(name).get(index, 0) == value

        def cause(name: str, value: int) -> str:
            return f"no action makes {name!r} {'true' if value else 'false'}"

        settled = all(
            (name, value) in self._writes
            for name, cells in instance.goal.items()
            for value in set(cells.values.tolist())
        )
        return (
            ""
            if settled and not instance.conditions
            else self._unreachable(instance, can_be, cause)
        )

    def in_depth(self, instance: Instance) -> str:
        """A goal is out of reach even without deletes, or no state that is reached has all."""
        if not self._applies:
            return ""
        with suppress(GroundingError):
            if found := self._out_of_reach(instance):
                return found
            grounder = Grounder(self._problem, instance)
            may_search = min(self._given_up["parts"], self._given_up["whole"]) < _MOST_GIVEN_UP
            if may_search and not self._problem.domain.recursive and (task := grounder.bit_task()):
                parts = map(task.part_for, task.goals)
                if self._lacks_a_plan(parts, "parts") or self._lacks_a_plan([task], "whole"):
                    return (
                        "no plan exists: the goal holds in none of the states that can be reached"
                    )
        return ""

    def _out_of_reach(self, instance: Instance) -> str:
        task = ground(self._problem, instance, most_work=_MOST_WORK)
        if not task.is_exact or task.reachable[task.goals].all():
            return ""
        start = cache(lambda name: instance.init[name].to_dict() if name in instance.init else {})

        def can_be(name: str, index: tuple[int, ...], value: int) -> bool:
            if name in task.atoms:
                return bool(task.reachable[task.fact(name, index, bool(value))])
            return name in self._problem.domain.fluents or start(name).get(index, 0) == value

        cause = "no actions lead there, even if they delete nothing"
        found = self._unreachable(instance, can_be, lambda *_: cause)
        return found or f"the goal cannot be reached: {cause}"

    def _lacks_a_plan(self, tasks: Iterable[BitTask], kind: str) -> bool:
        try:
            return self._given_up[kind] < _MOST_GIVEN_UP and not all(t.has_plan() for t in tasks)
        except TooLargeError:
            self._given_up[kind] += 1
            return False

    def _unreachable(
        self, instance: Instance, can_be: Callable[..., bool], cause: Callable[[str, int], str]
    ) -> str:
        wording = Wording(self._problem.domain, instance)
        goal = _Goal(self._problem, instance, can_be)
        for name, index, value in goal.literals():
            if not can_be(name, index, value):
                text = wording.fact(name, index, value)
                return f"the goal {text} cannot be reached: {cause(name, value)}"
        with suppress(TooLargeError):
            for condition in instance.conditions:
                if blocking := goal.blocking([condition], {}):
                    causes = " and ".join(dict.fromkeys(cause(*one) for one in sorted(blocking)))
                    return (
                        f"the goal {wording.condition(condition, {})} cannot be reached: {causes}"
                    )
        return ""


class _Goal:
    """An instance's goal, beside a test of which literals can ever hold."""

    def __init__(self, problem: Problem, instance: Instance, can_be: Callable[..., bool]) -> None:
        self._problem, self._instance, self._can_be = problem, instance, can_be
        self._choices_left = _MAX_CHOICES

    def literals(self) -> Iterator[Literal]:
        for name, cells in self._instance.goal.items():
            if name in self._problem.predicates:
                yield from ((name, index, value) for index, value in cells.to_dict().items())

    def blocking(
        self, conditions: Sequence[Condition], objects: Mapping[str, str | int]
    ) -> set[tuple[str, int]]:
        """The predicates and values that keep some conditions from holding. None, if they may."""
        return next(filter(None, (self._blocking(one, objects) for one in conditions)), set())

    def _blocking(
        self, condition: Condition, objects: Mapping[str, str | int]
    ) -> set[tuple[str, int]]:
        match condition:
            case Condition("!=", Exists() as some, 0):
                options = [
                    self.blocking(some.conditions, own) for own in self._choices(some, objects)
                ]
                return set().union(*options) if all(options) else set()
            case Condition("==", Exists((), (proviso,)), 0) if proviso.is_proviso:
                pass
            case Condition("==", Exists() as some, 0):
                for own in self._choices(some, objects):
                    options = [self.blocking(negation([one]), own) for one in some.conditions]
                    if all(options):
                        return set().union(*options)
            case Condition("==" | "!=" as sign, Read(name) as atom, 0) if (
                name in self._problem.predicates
            ):
                index, value = self._index(atom, objects), int(sign == "!=")
                if index is not None and not self._can_be(name, index, value):
                    return {(name, value)}
        return set()

    def _index(self, atom: Read, objects: Mapping[str, str | int]) -> tuple[int, ...] | None:
        """None if a pointer has a say, or the cell does not exist."""
        index = []
        for term, type in zip(
            atom.indices, self._problem.domain.variables[atom.variable], strict=True
        ):
            own: Sequence[str | int] = self._instance.objects[type]
            if term in objects:
                index.append(own.index(objects[str(term)]))
            elif isinstance(term, int) and term < len(own):
                index.append(term)
            else:
                return None
        return tuple(index)

    def _choices(
        self, some: Exists, outer: Mapping[str, str | int]
    ) -> Iterator[Mapping[str, str | int]]:
        variables = dict(some.variables)
        axes: list[Sequence[str | int]] = [self._instance.objects[t] for t in variables.values()]
        for choice in product(*axes):
            self._choices_left -= 1
            if self._choices_left < 0:
                raise TooLargeError
            yield {**outer, **dict(zip(variables, choice, strict=True))}
