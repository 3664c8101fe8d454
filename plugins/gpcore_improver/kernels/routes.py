"""The cheapest ways for movers, such as a truck, by Dijkstra's algorithm from the target back."""

from typing import NamedTuple

import numpy as np

from gpcore.host.jit import inline, routine
from gpcore.machine.kernels import heaps
from gpcore.toolkit import Array
from gpcore_ground import Lists, span
from gpcore_planner import Actions, holds

FAR = 2**50


class Routes(NamedTuple):
    """A spot is a fact that says where a mover is. Each has a `column` among its mover's.

    A row of `distances` and `ways` has, for the spot in `targets`, the cost from each other spot
    and the first move. The rows are a cache, but for the last, which is for the state at hand.
    """

    movers: Array  # For each fact, or -1.
    columns: Array
    inward: Lists  # For each fact, the moves that end there.
    origins: Array  # For each action, the spot that it moves from, or 0.
    costs: Array
    where: Array  # For each mover, its last spot.
    targets: Array
    distances: Array
    ways: Array
    heap: Array
    work: Array


@inline
def distance(actions: Actions, routes: Routes, source: int, target: int) -> int:
    """Between two spots, as if every move were possible."""
    if routes.movers[source] != routes.movers[target]:
        return FAR
    return int(routes.distances[row_for(actions, routes, target), routes.columns[source]])


@inline
def row_for(actions: Actions, routes: Routes, target: int) -> int:
    row = int(np.int64(target >> 1)) % (len(routes.targets) - 1)
    if routes.targets[row] != target:
        routes.targets[row] = target
        fill(actions, routes, row, target, routes.work[:0])
    return row


@routine
def fill(actions: Actions, routes: Routes, row: int, target: int, bits: Array) -> None:
    """Given the `bits` of a state, it takes only moves that are possible, and ends at the mover."""
    distances, heap, size = routes.distances[row], routes.heap, 1
    distances[:] = FAR
    distances[routes.columns[target]] = 0
    heaps.push(heap, 0, 0, target)
    routes.work[0] += len(distances) // 4
    while size:
        so_far, spot = heap[0, 0], heap[0, 1]
        heaps.remove(heap, size, 0)
        size -= 1
        if len(bits) and holds(bits, spot):
            return
        if so_far > distances[routes.columns[spot]]:
            continue
        moves = routes.inward.items[span(routes.inward, spot)]
        routes.work[0] += 12 + len(moves) * (2 if len(bits) else 1)
        for move in moves:
            origin, total = routes.origins[move], so_far + routes.costs[move]
            column = routes.columns[origin]
            if total < distances[column] and (
                not len(bits) or is_open(actions, move, origin, bits)
            ):
                distances[column], routes.ways[row, column] = total, move
                heaps.push(heap, size, total, origin)
                size += 1


@inline
def is_open(actions: Actions, move: int, origin: int, bits: Array) -> bool:
    """Whether a move could be made from its origin, if the mover were there."""
    for fact in actions.preconditions.items[span(actions.preconditions, move)]:
        if fact != origin and not holds(bits, fact):
            return False
    return True
