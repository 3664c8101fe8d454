"""Finding the instances that have no plan, so that no program is searched for in vain."""

import time
from collections.abc import Hashable

import numpy as np
from attrs import evolve

from gpcore.errors import warn
from gpcore.extending.registry import Plugins
from gpcore.model.instance import Instance
from gpcore.model.problem import Problem

_PATIENCE_SECONDS = 0.3
_SHARE = 0.15  # of the search's time
_LARGE_SET, _FEW = 20, 1 / 3


def warn_of_contradictions(problem: Problem) -> None:
    """Examples with one input and two outputs are most likely a slip.

    It is no proof, since a program may read its goal.
    """
    if problem.domain.is_pddl:
        return
    seen: dict[Hashable, Instance] = {}
    for instance in problem.instances:
        start = sorted(
            (n, c.indices.tobytes(), c.values.tobytes()) for n, c in instance.init.items()
        )
        first = seen.setdefault((*start, *map(len, instance.objects.values())), instance)
        for name in sorted(first.goal.keys() & instance.goal.keys() - set(problem.predicates)):
            ours, theirs = first.goal[name], instance.goal[name]
            if ours != theirs and np.array_equal(ours.indices, theirs.indices):
                warn(
                    f"{first.name} and {instance.name} contradict each other: they have the same "
                    f"start, but other goals for {name!r}"
                )
                return


class Reachability:
    """`obstacles` says in words, for each instance that is known to have no plan, why not.

    A proof in depth takes time, so it begins only when the search is not soon done.
    """

    def __init__(self, problem: Problem, plugins: Plugins) -> None:
        self._problem, self._seconds = problem, 0.0
        self._proofs = [(one, one(problem)) for one in plugins.of_kind("proof")]
        self._waiting = sorted(problem.instances, key=problem.size)[::-1]
        self.obstacles: dict[str, str] = {}
        self.unsolvable: list[Instance] = []
        if any(self._cause("at_a_glance", instance) for instance in self._waiting):
            self.look_at_the_rest()

    def look_further(self, seconds: float) -> None:
        """Check one more instance, if that is due after so much time in the search."""
        if self._waiting and self._seconds < _SHARE * (seconds - _PATIENCE_SECONDS):
            started = time.perf_counter()
            self._check_the_next()
            self._seconds += time.perf_counter() - started

    def look_at_the_rest(self) -> None:
        while self._waiting:
            self._check_the_next()

    def without_unsolvable(self) -> Problem:
        self.look_at_the_rest()
        bad = set(map(id, self.unsolvable))
        kept = [one for one in self._problem.instances if id(one) not in bad]
        return evolve(self._problem, instances=kept)

    @property
    def are_few(self) -> bool:
        """Generators make a task without a plan now and then. In a small set, it is a slip."""
        count = len(self._problem.instances)
        return count >= _LARGE_SET and 0 < len(self.unsolvable) <= count * _FEW

    def _check_the_next(self) -> None:
        instance = self._waiting.pop()
        if cause := self._cause("at_a_glance", instance) or self._cause("in_depth", instance):
            self.obstacles[instance.name] = cause
            self.unsolvable.append(instance)

    def _cause(self, method: str, instance: Instance) -> str:
        for component, proof in self._proofs:
            with component.blamed():
                if cause := getattr(proof, method)(instance):
                    return str(cause)
        return ""
