"""Steps that a plan does several times in a row. They hint at a loop that no rule can hold."""

from collections.abc import Hashable, Iterator, Sequence

from gpcore.toolkit import Action
from gpcore_learners.examples.teacher import Step

_LONGEST = 4


def runs(items: Sequence[Hashable]) -> Iterator[tuple[int, int, int]]:
    """The start, the length and the count of each stretch that comes again right after itself."""
    for length in range(1, _LONGEST + 1):
        for start in range(len(items) - 2 * length + 1):
            stretch, count = items[start : start + length], 1
            while items[start + count * length : start + (count + 1) * length] == stretch:
                count += 1
            if count > 1:
                yield start, length, count


def most(items: Sequence[Hashable]) -> int:
    return max((count for _, _, count in runs(items)), default=1)


def fragments(plan: Sequence[Step], moves: Sequence[Action]) -> Iterator[Sequence[Step]]:
    """The first round of each run of a plan's actions. Moves do not count, but stay in."""
    places = [k for k, step in enumerate(plan) if step.action not in moves]
    actions, seen = [plan[k].action.name for k in places], set()
    for start, length, _ in runs(actions):
        if (own := frozenset(actions[start : start + length])) not in seen:
            seen.add(own)
            yield plan[places[start] : places[start + length - 1] + 1]
