"""Trying programs on made tasks. A failure there is a fact, as each such task has a plan."""

from collections.abc import Iterator
from functools import cached_property

from gpcore import Instance, Program
from gpcore.toolkit import Request
from gpcore_tasks.family import Family
from gpcore_tasks.shrinking import if_failing
from gpcore_tasks.supplied import family_of
from gpcore_tasks.unlike import Unlike

DRAFTS = 40
_LARGEST_SIZES = 8, 16  # In goals.
_PLANNING = 30_000_000  # The work allowed to the planner, for one program.


def rising_sizes(family: Family) -> list[int]:
    """Most are small. The last has twice the goals of any model, within bounds."""
    largest = min(max(_LARGEST_SIZES[0], 2 * max(family.goal_counts)), _LARGEST_SIZES[1])
    return [round(largest ** (0.2 + 0.8 * (k + 1) / DRAFTS)) for k in range(DRAFTS)]


class Trial:
    """The same drafts for every program. Only those that one misses need the planner."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._tasks: dict[str, Instance | None] = {}
        self._lengths: dict[str, list[int | None]] = {}

    @cached_property
    def family(self) -> Family:
        return family_of(self._request, self._request.options.seed or 0)

    @cached_property
    def drafts(self) -> list[Instance]:
        return list(self.family.drafts(rising_sizes(self.family)))

    def solved(self, program: Program) -> int:
        """How many, of those that have work to do."""
        return sum(map(bool, self._lengths_for(program)))

    def missed(self, program: Program) -> list[Instance]:
        """Some of these may have no plan."""
        pairs = zip(self.drafts, self._lengths_for(program), strict=True)
        return [draft for draft, length in pairs if length is None]

    def failures(self, program: Program) -> Iterator[Instance]:
        """From small to large."""
        family, missed = self.family, self.missed(program)
        end = family.work + _PLANNING
        for draft in missed:
            if draft.name not in self._tasks and family.work < end:
                self._tasks[draft.name] = family.proven(draft)
            task = self._tasks.get(draft.name)
            if task and (task is draft or family.fails(program, task)):
                yield task

    def unlike_failure(self, program: Program) -> Instance | None:
        """Only for a vague family, as it says what the given tasks leave out."""
        if not self.family.is_vague:
            return None
        family = Unlike(self._request, self._request.options.seed or 0)
        for draft in family.drafts(rising_sizes(family)):
            if (task := if_failing(family, program, draft)) or family.work > 2 * _PLANNING:
                return task
        return None

    def _lengths_for(self, program: Program) -> list[int | None]:
        if (text := str(program)) not in self._lengths:
            self._lengths[text] = list(self.family.lengths(program, self.drafts))
        return self._lengths[text]
