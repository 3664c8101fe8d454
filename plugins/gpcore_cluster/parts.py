"""Lending a part of a search's frontier, and taking back what has become of it.

The search tree has no duplicates, so parts are disjoint.
"""

from collections.abc import Mapping
from typing import TypeAlias

from gpcore.toolkit import Array, SearchSolver

Saved: TypeAlias = Mapping[str, Array]
_MAX_NODES = 20_000


def _goes_whole(search: SearchSolver) -> bool:
    """What it has seen so far decides how it merges or scores the next nodes."""
    return search.language.merges or search.scorer.costs.have_state


def lend(search: SearchSolver) -> Saved:
    """Take the better half of the frontier out of a search."""
    part = search.new_frontier()
    if _goes_whole(search):
        part, search.frontier = search.frontier, part
    else:
        next(search.frontier.pop([min(_MAX_NODES, (len(search.frontier) + 1) // 2)]))
        part.push(search.frontier.taken(), search.frontier.taken_costs())
        search.frontier.release()
    return search.save(part)


def take_back(search: SearchSolver, lent: Saved, returned: Saved) -> None:
    if _goes_whole(search):
        search.load(returned)
        return
    (part, after), (_, before) = search.read(returned), search.read(lent)
    search.frontier.dropped += part.dropped
    if tuple(returned["active"]) == search.scorer.active:
        search.frontier.push(part.waiting(), part.waiting_costs())
        search.statistics += after.since(before)
    else:
        search.activate(returned["active"].tolist(), part.waiting().programs, after.since(before))
