"""Running a search, and watching how long each prefix of a solution waits in its open list."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from attrs import evolve

from gpcore import Stopped
from gpcore.host.watchdog import INTERRUPTED
from gpcore.search.expander import chunk_sizes
from gpcore.toolkit import Array, SearchSolver
from gpcore_lab.diagnosis.findings import Course, Detour, Plateau, Prefix
from gpcore_lab.diagnosis.path import Path

_DETOURS = 3


class Follower:
    def __init__(self, search: SearchSolver, path: Path) -> None:
        self._search, self._rows, self._prefixes = search, path.rows, list(path.prefixes)
        self._waiting = 0  # The number of the prefix that is in the open list.
        self._ahead: list[list[tuple[Array, tuple[float, ...]]]] = [[] for _ in path.rows]
        self._solved_after: int | None = None

    def follow(self, max_expansions: int) -> None:
        search = self._search
        try:
            while not (self._has_arrived or search.finished) and search.expanded < max_expansions:
                search.largest_batch = max_expansions - search.expanded
                self._look_at_the_next_batch()
                if list(search.step()) and self._solved_after is None:
                    self._solved_after = search.expanded
        except Stopped as stop:
            if stop.reason == INTERRUPTED:
                raise
            search.engine.watchdog.disarm()

    def course(self) -> Course:
        search, prefixes = self._search, self._prefixes
        stretches = (range(start, stop) for start, stop in pairwise(_descents(prefixes)))
        worst = max(stretches, key=lambda own: sum(prefixes[k].expanded for k in own))
        longest_wait = max(worst, key=lambda k: prefixes[k].expanded)
        plateau = Plateau(
            worst.start,
            len(worst),
            prefixes[worst.start].costs[0],
            sum(prefixes[k].expanded for k in worst),
            tuple(self._detours(longest_wait)),
        )
        names = str(search.options.to_json()["heuristics"])
        course = Course(
            names, tuple(prefixes), plateau, search.expanded, self._solved_after, "limit"
        )
        if self._has_arrived:
            return evolve(course, ending="followed")
        return evolve(course, ending="lost") if search.finished else course

    @property
    def _has_arrived(self) -> bool:
        return self._waiting == len(self._rows)

    def _look_at_the_next_batch(self) -> None:
        """Nodes that are popped early stay taken, so the search's step finds the same ones."""
        search, number = self._search, self._waiting
        list(search.frontier.pop(chunk_sizes(search.batch_size())))
        taken, costs = search.frontier.taken(), search.frontier.taken_costs()
        if not (taken.lines < search.space.lines - 1).any():  # The root is only run.
            return
        places = np.flatnonzero((taken.programs == self._rows[number]).all(axis=1)).tolist()
        prefix = self._prefixes[number]
        if places[:1] != [0]:
            self._ahead[number].append((taken.programs[0].copy(), _costs_at(0, costs)))
        if places:  # A heuristic with a state has given it other costs here than on the path alone.
            prefix = evolve(prefix, costs=_costs_at(places[0], costs), was_expanded=True)
            self._waiting += 1
        count = places[0] + 1 if places else len(taken.lines)
        self._prefixes[number] = evolve(prefix, expanded=prefix.expanded + count)

    def _detours(self, number: int) -> Iterator[Detour]:
        """The first, a middle and the last of those that have gone ahead of a prefix."""
        ahead, search = self._ahead[number], self._search
        for place in np.linspace(0, len(ahead) - 1, min(_DETOURS, len(ahead))).astype(int):
            row, costs = ahead[place]
            yield Detour(search.space.decode(row, search.language.instructions), costs)


def _costs_at(place: int, columns: Sequence[Array]) -> tuple[float, ...]:
    return tuple(column[place].item() for column in columns)


def _descents(prefixes: Sequence[Prefix]) -> Iterator[int]:
    """The places at which the first cost is lower than ever before, and then the end."""
    best = None
    for place, prefix in enumerate(prefixes):
        if best is None or prefix.costs[0] < best:
            best = prefix.costs[0]
            yield place
    yield len(prefixes)
