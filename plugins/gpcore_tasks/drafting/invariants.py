"""Making the facts of a new task keep the invariants.

A mark, such as `clear(x)` in `{on(*, x), clear(x)}`, is an atom that names only its group. It gives
way to any other atom of that group, and stands in where none is left. Of two marks, the more common
one does so.
"""

from collections.abc import Container, Iterable, Iterator, Sequence

from gpcore_ground import Invariant
from gpcore_tasks.drafting.facts import Fact, by_group
from gpcore_tasks.drafting.relations import Relations
from gpcore_tasks.drafting.survey import Survey


def mended(
    survey: Survey, side: Relations, old: Sequence[Fact], new: Iterable[Fact], kept: Container[str]
) -> list[Fact] | None:
    """Each group that had one atom among the `old` facts has one again, or else there is no result.

    A goal may leave a group open. Either side gets only marks such as it has had.
    """
    facts = dict.fromkeys(new)
    for invariant in survey.invariants:
        before, now = by_group(old, invariant), by_group(facts, invariant)
        for group in before | now:
            own = now.get(group, [])
            if len(own) == 1 or before.get(group, [])[1:] or not all(one in kept for one in group):
                continue
            if own:
                marks = [fact for fact in own if len(fact.objects) == len(group)]
                if len(own) - len(marks) > 1:
                    return None
                marks.sort(key=lambda mark: -len(side.by_name.get(mark.name, ())))
                for mark in marks[: len(own) - 1]:
                    del facts[mark]
            elif found := next(filter(survey.fits, _marks(group, invariant, side)), None):
                facts[found] = None
            elif side is survey.start:
                return None
    return list(facts)


def _marks(group: tuple[str, ...], invariant: Invariant, side: Relations) -> Iterator[Fact]:
    for name in sorted(invariant, key=lambda name: -len(side.by_name.get(name, ()))):
        places = invariant[name]
        if any(len(fact.objects) == len(group) for fact in side.by_name.get(name, ())[:1]):
            yield Fact(name, tuple(one for _, one in sorted(zip(places, group, strict=True))))
