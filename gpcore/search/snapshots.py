"""A search, or a part of its frontier, as plain arrays: for checkpoints and for workers."""

import json
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from attrs import asdict, evolve

from gpcore.errors import InputError
from gpcore.model.instance import Array
from gpcore.search.bfgp import Search
from gpcore.search.frontier import Frontier
from gpcore.search.statistics import Statistics

Snapshot: TypeAlias = Mapping[str, Array]
_MAX_PART = 20_000


def pack(data: Any) -> Array:
    return np.frombuffer(json.dumps(data).encode(), np.uint8)


def unpack(array: Array) -> Any:
    return json.loads(array.tobytes())


def save(search: Search, frontier: Frontier | None = None) -> Snapshot:
    seen = search.scorer.seen
    return (search.frontier if frontier is None else frontier).save() | {
        "instructions": pack(list(map(str, search.language.instructions))),
        "statistics": pack(asdict(search.statistics)),
        "active": np.array(search.scorer.active),
        "seen": np.array([list(seen), list(seen.values())], np.int64),
    }


def restore(search: Search, snapshot: Snapshot) -> None:
    """Make a search of the same problem and options what it was when it was saved."""
    statistics = _statistics(snapshot)
    numbers = {str(item): k for k, item in enumerate(search.language.instructions)}
    stored = unpack(snapshot["instructions"])
    if stored != list(numbers):
        for text in set(stored) - set(numbers):
            raise InputError(f"the language no longer has the instruction {text!r}")
        renumbered = np.array([numbers[text] for text in stored], np.uint16)
        snapshot = {**snapshot, "programs": renumbered[snapshot["programs"]]}
        statistics.best = renumbered[statistics.best].tolist()
    if tuple(snapshot["active"]) != search.scorer.active:
        search.scorer = search.new_scorer(snapshot["active"].tolist())
    search.scorer.seen = dict(zip(*snapshot["seen"].tolist(), strict=True))
    search.frontier, search.statistics = search.new_frontier(), statistics
    search.frontier.load(snapshot)


def lend(search: Search) -> Snapshot:
    """Take the better half of the frontier out of a search. One that merges nodes goes whole."""
    part = search.new_frontier()
    if search.language.merges:
        part, search.frontier = search.frontier, part
    else:
        next(search.frontier.pop([min(_MAX_PART, (len(search.frontier) + 1) // 2)]))
        part.push(search.frontier.taken(), search.frontier.taken_costs())
        search.frontier.release()
    return save(search, part)


def take_back(search: Search, lent: Snapshot, returned: Snapshot) -> None:
    """Put what has become of a lent part back into a search."""
    if search.language.merges:
        restore(search, returned)
        return
    part = search.new_frontier()
    part.load(returned)
    statistics = evolve(search.statistics)
    statistics.add(_statistics(returned), _statistics(lent))
    if tuple(returned["active"]) == search.scorer.active:
        search.frontier.push(part.waiting(), part.waiting_costs())
        search.statistics = statistics
    else:
        search.activate(returned["active"].tolist(), part.waiting().programs, statistics)


def _statistics(snapshot: Snapshot) -> Statistics:
    return Statistics(**unpack(snapshot["statistics"]))
