"""Taking objects out of towers, so that what was above them stands on what was below."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence

from gpcore_ground import Invariant
from gpcore_tasks.facts import Fact
from gpcore_tasks.survey import Survey


def base_under(survey: Survey, name: str, one: str) -> list[str]:
    """What an object's tower stands on, if that is of another kind, such as a pallet."""
    below = survey.instance.remember(("below", name), lambda: _below(survey, name, survey.atoms))
    bases = [other for other in _downward(one, below) if survey.kind[other] != survey.kind[one]]
    return bases[-1:]


def spliced(
    survey: Survey, kept: Collection[str], whole: Sequence[Fact], part: list[Fact]
) -> list[Fact]:
    """A part of a start or of a goal, with the towers that the kept objects form in the whole."""
    whole = [fact for fact in whole if fact.value]
    for name in survey.towers:
        part = [fact for fact in part if fact.name != name or not fact.value]
        part += _without_gaps(survey, name, whole, kept)
    for invariant in survey.invariants:
        if not invariant.keys().isdisjoint(survey.towers):
            part += filter(survey.fits, _new_marks(invariant, whole, part, kept))
    return part


def _without_gaps(
    survey: Survey, name: str, whole: Sequence[Fact], kept: Collection[str]
) -> Iterator[Fact]:
    below, (upper, lower) = _below(survey, name, whole), survey.ends[name]
    for fact in (fact for fact in whole if fact.name == name and fact.objects[upper] in kept):
        objects = list(fact.objects)
        objects[lower] = next((o for o in _downward(objects[upper], below) if o in kept), "")
        if all(one in kept for one in objects):
            yield fact._replace(objects=tuple(objects))


def _new_marks(
    invariant: Invariant, whole: Sequence[Fact], part: Sequence[Fact], kept: Collection[str]
) -> list[Fact]:
    """For the objects that have lost their atom of an invariant, such as `{on(*, x), clear(x)}`.

    A mark, like `clear`, is an atom that speaks of that object alone.
    """
    if any(len(places) != 1 for places in invariant.values()):
        return []
    marks = Counter(f.name for f in whole if f.name in invariant and len(f.objects) == 1)
    lost = _owners(invariant, whole) - _owners(invariant, part)
    return [Fact(mark, (one,)) for mark, _ in marks.most_common(1) for one in kept if one in lost]


def _owners(invariant: Invariant, facts: Iterable[Fact]) -> set[str]:
    return {f.objects[invariant[f.name][0]] for f in facts if f.name in invariant}


def _below(survey: Survey, name: str, facts: Sequence[Fact]) -> dict[str, str]:
    upper, lower = survey.ends[name]
    return {fact.objects[upper]: fact.objects[lower] for fact in facts if fact.name == name}


def _downward(one: str, below: dict[str, str]) -> Iterator[str]:
    seen = {one}
    while one in below and (one := below[one]) not in seen:
        seen.add(one)
        yield one
