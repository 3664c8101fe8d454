"""Parts of a task: the objects that are nearest to some goals, by the atoms that link them."""

from collections.abc import Mapping

import numpy as np

from gpcore import Problem
from gpcore.toolkit import Array
from gpcore_ground import Lists


class Neighbours:
    """`goals` has, for some variables, the positions of the cells to start from."""

    def __init__(self, problem: Problem, goals: Mapping[str, Array]) -> None:
        self._variables, (instance,) = problem.domain.variables, problem.instances
        numbers: dict[object, int] = {}
        self._members = {
            type: np.array([numbers.setdefault(name, len(numbers)) for name in own], np.int64)
            for type, own in instance.objects.items()
        }
        true = {name: cells.indices[cells.values != 0] for name, cells in instance.init.items()}
        distances = _distances(self._objects(true), self._objects(goals).items, len(numbers))
        # Objects are of a kind if they have the same types, and the same static traits.
        groups = list(self._members.values())
        for name in self._variables.keys() & true.keys() - set(problem.domain.fluents):
            if len(self._variables[name]) == 1:
                groups.append(self._objects({name: true[name]}).items)
        traits = np.zeros((len(numbers), len(groups)), bool)
        for column, members in enumerate(groups):
            traits[members, column] = True
        kinds = np.unique(traits, axis=0, return_inverse=True)[1].ravel()
        order = np.lexsort([distances, kinds])
        self._ranks = np.empty(len(order), np.int64)  # By distance, among those of its kind.
        self._ranks[order] = np.arange(len(order)) - kinds[order].searchsorted(kinds[order])
        self._ranks[distances == 0] = 0

    def part(self, size: int) -> dict[str, Array] | None:
        """The goals' own objects, and so many of each kind. It is None if those are all."""
        if size > self._ranks.max(initial=0):
            return None
        return {
            type: np.flatnonzero(self._ranks[own] < size) for type, own in self._members.items()
        }

    def _objects(self, cells: Mapping[str, Array]) -> Lists:
        """For each of some cells, the numbers of its objects."""
        tables = []
        for name, positions in cells.items():
            pairs = zip(self._variables.get(name, ()), positions.T, strict=True)
            if columns := [self._members[type][column] for type, column in pairs]:
                tables.append(Lists.of_rows(np.column_stack(columns)))
        return Lists.joined(tables)


def _distances(links: Lists, first: Array, count: int) -> Array:
    """Breadth first. What is out of reach has `count`."""
    distances, touching = np.full(count, count), links.inverse(count)
    new, distance = np.unique(first), 0
    while len(new):
        distances[new], distance = distance, distance + 1
        near = links.take(touching.take(new).items).items
        new = np.unique(near[distances[near] == count])
    return distances
