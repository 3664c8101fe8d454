"""A heap of rows of integers. They are ordered by their first column, then by the next, and so on.

The caller keeps the heap's size, and sees to it that the array has room.
"""

from gpcore.host.jit import inline
from gpcore.machine.kernels.operations import index
from gpcore.model.instance import Array

_ARITY = 4


@inline
def push(rows: Array, size: int, priority: int, item: int) -> None:
    """Add a row to a heap of two columns."""
    rows[index(size), 0], rows[index(size), 1] = priority, item
    lift(rows, size)


@inline
def remove(rows: Array, size: int, gap: int) -> None:
    """Take out a row. Its gap sinks to a leaf, where the last row fills it."""
    last = size - 1
    while _ARITY * gap + 1 < last:
        first = best = _ARITY * gap + 1
        for child in range(first + 1, min(first + _ARITY, last)):
            if precedes(rows[index(child)], rows[index(best)]):
                best = child
        swap(rows[index(gap)], rows[index(best)])
        gap = best
    if gap < last:
        swap(rows[index(gap)], rows[index(last)])
        lift(rows, gap)


@inline
def lift(rows: Array, at: int) -> None:
    """Move a new row up to where it belongs."""
    while at and precedes(rows[index(at)], rows[index(at - 1) // index(_ARITY)]):
        parent = (at - 1) // _ARITY
        swap(rows[index(at)], rows[index(parent)])
        at = parent


@inline
def precedes(first: Array, second: Array) -> bool:
    column = 0
    while column < len(first) - 1 and first[index(column)] == second[index(column)]:
        column += 1
    return bool(first[index(column)] < second[index(column)])


@inline
def swap(first: Array, second: Array) -> None:
    for column in range(len(first)):
        at = index(column)
        first[at], second[at] = second[at], first[at]
