"""Finding a goal that no plan can meet, so that no program is searched for in vain."""

import time
from collections.abc import Iterator

from gpcore.model.grounding import Grounder
from gpcore.model.instance import Instance
from gpcore.model.problem import Problem

_PATIENCE_SECONDS = 0.3
_SHARE = 0.15  # of the search's time


class Reachability:
    """`obstacle` says in words which goal is out of reach, once one is known.

    Grounding takes time, so it begins only when the search is not soon done.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, self._seconds = problem, 0.0
        applies = problem.is_propositional or bool(problem.domain.functions)
        self._waiting = sorted(problem.instances, key=problem.size)[::-1] if applies else []
        effects = [effect for action in problem.domain.actions for effect in action.effects]
        self._writes = {(e.left.variable, e.right if e.operator == "=" else "") for e in effects}
        found = (text for one in self._waiting[::-1] for text in self._never_written(one))
        self.obstacle = next(found, "")

    def look_further(self, seconds: float) -> None:
        """Check one more instance, if that is due after so much time in the search."""
        is_due = self._seconds < _SHARE * (seconds - _PATIENCE_SECONDS)
        if self._waiting and is_due and not self.obstacle:
            started = time.perf_counter()
            self._check(self._waiting.pop())
            self._seconds += time.perf_counter() - started

    def look_at_the_rest(self) -> None:
        while self._waiting and not self.obstacle:
            self._check(self._waiting.pop())

    def _check(self, instance: Instance) -> None:
        for name, index, value in Grounder(self._problem, instance).unreachable_goals()[:1]:
            cause = "no actions lead there, even if they delete nothing"
            self.obstacle = self._words(instance, name, index, value, cause)

    def _never_written(self, instance: Instance) -> Iterator[str]:
        predicates = self._problem.predicates
        for name in (name for name in instance.goal if name in predicates):
            impossible = {value for value in (0, 1) if (name, value) not in self._writes}
            if impossible.intersection(instance.goal[name].values.tolist()):
                start = instance.init[name].to_dict() if name in instance.init else {}
                for index, value in instance.goal[name].to_dict().items():
                    if value in impossible and start.get(index, 0) != value:
                        cause = f"no action makes {name!r} {'true' if value else 'false'}"
                        yield self._words(instance, name, index, value, cause)

    def _words(
        self, instance: Instance, name: str, index: tuple[int, ...], value: int, cause: str
    ) -> str:
        objects = instance.object_names(self._problem.domain.variables[name], index)
        atom = f"({' '.join((name, *objects))})"
        goal = atom if value else f"(not {atom})"
        return f"In {instance.name}, the goal {goal} cannot be reached: {cause}."
