"""Taking objects out of towers, so that what was above them stands on what was below."""

from collections.abc import Collection, Iterator, Sequence

from gpcore_tasks.survey import Fact, Goal, Survey


def base_under(survey: Survey, name: str, one: str) -> list[str]:
    """What an object's tower stands on, if that is of another kind, such as a pallet."""
    below = survey.instance.remember(("below", name), lambda: _below(survey, name, survey.atoms))
    bases = [other for other in _downward(one, below) if survey.kind[other] != survey.kind[one]]
    return bases[-1:]


def spliced(
    survey: Survey, kept: Collection[str], init: list[Fact], goals: list[Goal]
) -> tuple[list[Fact], list[Goal]]:
    """The start and the goal of a small task, with whole towers of the kept objects."""
    wanted = [goal for goal in survey.goals if isinstance(goal, Fact) and goal.value]
    for name in survey.towers:
        old, new = _spliced(survey, name, survey.atoms, kept)
        init = [fact for fact in init if not _is_about(fact, name, old)] + new
        old, new = _spliced(survey, name, wanted, kept)
        goals = [g for g in goals if not (isinstance(g, Fact) and _is_about(g, name, old))] + [*new]
    return init, goals


def _is_about(fact: Fact, name: str, marks: set[tuple[str, tuple[str, ...]]]) -> bool:
    return (fact.name == name and fact.value == 1) or fact[:2] in marks


def _spliced(
    survey: Survey, name: str, facts: Sequence[Fact], kept: Collection[str]
) -> tuple[set[tuple[str, tuple[str, ...]]], list[Fact]]:
    """The marks of tops and bottoms as they were, and the towers and marks as they are now."""
    below, (upper, lower) = _below(survey, name, facts), survey.ends[name]
    above = {under: one for one, under in below.items()}
    towers = []
    for fact in (fact for fact in facts if fact.name == name and fact.objects[upper] in kept):
        objects = list(fact.objects)
        objects[lower] = next((o for o in _downward(objects[upper], below) if o in kept), "")
        if all(one in kept for one in objects):
            towers.append(fact._replace(objects=tuple(objects)))
    old, new = set[tuple[str, tuple[str, ...]]](), list(towers)
    unary = [f for f in facts if len(f.objects) == 1 and f.name in survey.domain.fluents]
    for mark in dict.fromkeys(fact.name for fact in unary):
        marked = {fact.objects[0] for fact in unary if fact.name == mark}
        for end, next_one in ((upper, below), (lower, above)):
            # `clear` marks the tops if it holds of those, and of no object with another on it.
            outermost = set(next_one.values()) - next_one.keys()
            if (
                outermost
                and outermost <= marked
                and not any(o in next_one for o in marked - set(survey.domain.constants))
            ):
                inner = {fact.objects[end] for fact in towers}
                old |= {(mark, (one,)) for one in marked}
                ends = (
                    one for one in kept if one in marked or (one in next_one and one not in inner)
                )
                new += [Fact(mark, (one,)) for one in ends]
    return old, new


def _below(survey: Survey, name: str, facts: Sequence[Fact]) -> dict[str, str]:
    upper, lower = survey.ends[name]
    return {fact.objects[upper]: fact.objects[lower] for fact in facts if fact.name == name}


def _downward(one: str, below: dict[str, str]) -> Iterator[str]:
    seen = {one}
    while one in below and (one := below[one]) not in seen:
        seen.add(one)
        yield one
