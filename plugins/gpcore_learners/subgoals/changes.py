"""Single changes to a draft, for when example plans teach nothing new, and to make it shorter."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple, TypeAlias, TypeVar

from attrs import evolve

from gpcore import Domain
from gpcore.toolkit import Read, names
from gpcore_learners.examples.guards import Guard, candidates
from gpcore_learners.subgoals.drafts import Demand, Draft, Kind, Line, Purpose, Sort, Way
from gpcore_learners.subgoals.lessons import Lessons
from gpcore_learners.subgoals.numbers import is_number, tanks

T = TypeVar("T")
# It is made again whenever the lessons have changed, and does nothing where it no longer fits.
Change: TypeAlias = Callable[[Draft], Draft]


class Amendment(NamedTuple):
    """Ways for some `spares` join the others, and then the `change` is made."""

    change: Change = lambda draft: draft
    spares: tuple[Purpose, ...] = ()


def amendments(draft: Draft, lessons: Lessons) -> Iterator[Amendment]:
    """Those that leave a program as short and its plans as cheap come first."""
    yield from map(Amendment, _reorderings(draft))
    for head in (way.purpose.head for way in draft.ways):
        has_constant = any(
            name in lessons.known.problem.domain.constants for name in names(head.atom)
        )
        if head.sort in lessons.goal_numbers and has_constant:
            yield Amendment(partial(_make_urgent, head.atom))
    yield from (Amendment(partial(_top_up, tank)) for tank in tanks(draft, lessons.known.problem))
    for way in draft.ways:
        for demand in way.needs:
            if undoing := lessons.renewals.get((way.purpose.use.action, demand)):
                yield Amendment(partial(_reachieve, way.purpose, demand), (undoing,))
    yield from (Amendment(partial(_add_guard, one)) for one in candidates(lessons.known.problem))
    yield Amendment(partial(evolve, repeats=True))
    yield from (Amendment(spares=(purpose,)) for purpose in lessons.spares)
    yield from (Amendment(partial(_drop_way, way.purpose)) for way in draft.ways if way.lines)
    for way in draft.ways:
        yield from (Amendment(partial(_drop_line, way.purpose, line)) for line in way.lines)


def fewer_ways(draft: Draft, lessons: Lessons) -> Iterator[Change]:
    """Of the ways for a number, the later have more side effects, and go first."""
    problem = lessons.known.problem
    numeric = [way for way in draft.ways if is_number(way.purpose.head.atom.variable, problem)]
    for way in sorted(draft.ways, key=lambda way: -len(way.lines)):
        if way not in numeric:
            yield partial(_drop_way, way.purpose)
    yield from (
        partial(_drop_unless_last, way.purpose, lessons.goal_numbers) for way in reversed(numeric)
    )


def fewer_lines(draft: Draft, lessons: Lessons) -> Iterator[Change]:
    """Needs of a sort that plans aim at stay: they may have held in the instances by chance."""
    wanted = {demand.literal.sort for _, demand in lessons.aimed_at | lessons.places}
    domain = lessons.known.problem.domain
    for way in draft.ways:
        for line in way.lines:
            aims = [line.demand._replace(literal=aim) for aim in line.demand.aims]
            has_a_way = any(_may_meet(w.purpose, a, way, domain) for w in draft.ways for a in aims)
            is_aimed_at = line.demand.comparison or line.demand.literal.sort in wanted
            is_wanted = line.handling == "need" and is_aimed_at and has_a_way
            if not is_wanted:
                yield partial(_drop_line, way.purpose, line)


def _may_meet(purpose: Purpose, demand: Demand, way: Way, domain: Domain) -> bool:
    """Whether a purpose fits a demand of some way, as far as types tell."""
    ours = {**domain.constants, **dict(way.purpose.use.types), **dict(demand.variables)}
    theirs = {**domain.constants, **dict(purpose.use.types)}
    pairs = zip(demand.literal.atom.indices, purpose.head.atom.indices, strict=False)
    types = ((ours[str(a)], theirs[str(b)]) for a, b in pairs)
    return purpose.head.sort == demand.literal.sort and all(
        domain.is_a(a, b) or domain.is_a(b, a) for a, b in types
    )


def _reorderings(draft: Draft) -> Iterator[Change]:
    """Of the kinds of goal, of a way's needs, and of the ways for one literal."""
    for kind in draft.kinds:
        yield from (partial(_move_kind, kind, to) for to in (0, len(draft.kinds)))
    for way in draft.ways:
        for line in (line for line in way.lines if line.handling == "need" and way.needs[1:]):
            yield from (partial(_move_need, way.purpose, line, first) for first in (True, False))
            yield partial(_need_early, way.purpose, line)
    for way in draft.ways:
        yield partial(_prefer_way, way.purpose)


def _drop_way(purpose: Purpose, draft: Draft) -> Draft:
    return evolve(draft, ways=tuple(way for way in draft.ways if way.purpose != purpose))


def _drop_unless_last(purpose: Purpose, in_goals: Sequence[Sort], draft: Draft) -> Draft:
    """A number that may have to go either way keeps both, though the instances may need one."""
    sorts, head = [way.purpose.head.sort for way in draft.ways], purpose.head
    needed = (lever.sort for way in draft.ways for need in way.needs for lever in need.levers)
    is_last = sorts.count(head.sort) == 1 and head.opposite.sort in sorts
    return draft if is_last and head.sort in (*in_goals, *needed) else _drop_way(purpose, draft)


def _make_urgent(cell: Read, draft: Draft) -> Draft:
    """Goals that have a way of their own may be fussy, and so choose from the stock first."""
    return evolve(draft, urgent=tuple(dict.fromkeys([*draft.urgent, cell])))


def _top_up(tank: Demand, draft: Draft) -> Draft:
    """A need asks only for what one action uses, and the refill may then be out of reach."""
    return evolve(draft, tanks=tuple(dict.fromkeys([*draft.tanks, tank])))


def _drop_line(purpose: Purpose, line: Line, draft: Draft) -> Draft:
    return _with_lines(purpose, lambda lines: [one for one in lines if one != line], draft)


def _add_guard(guard: Guard, draft: Draft) -> Draft:
    return evolve(draft, repeats=True, guards=tuple(dict.fromkeys([*draft.guards, guard])))


def _move_kind(kind: Kind, to: int, draft: Draft) -> Draft:
    return evolve(draft, kinds=_moved(draft.kinds, kind, to))


def _move_need(purpose: Purpose, line: Line, first: bool, draft: Draft) -> Draft:
    def change(lines: Sequence[Line]) -> Sequence[Line]:
        return _moved(lines, line, _first_need(lines) if first else len(lines))

    return _with_lines(purpose, change, draft)


def _need_early(purpose: Purpose, line: Line, draft: Draft) -> Draft:
    def change(lines: Sequence[Line]) -> Sequence[Line]:
        early, at = Line("early", line.demand), _first_need(lines)
        return (
            lines
            if early in lines or line not in lines[at + 1 :]
            else [*lines[:at], early, *lines[at:]]
        )

    return _with_lines(purpose, change, draft)


def _reachieve(purpose: Purpose, demand: Demand, draft: Draft) -> Draft:
    """What holds may be stale, as a jug that counts as holding tea when it has run dry."""

    def change(lines: Sequence[Line]) -> Sequence[Line]:
        undo, at = Line("undo", demand), _first_need(lines)
        return lines if undo in lines else [*lines[:at], undo, *lines[at:]]

    return _with_lines(purpose, change, draft)


def _prefer_way(purpose: Purpose, draft: Draft) -> Draft:
    for way in (way for way in draft.ways if way.purpose == purpose):
        sorts = [other.purpose.head.sort for other in draft.ways]
        return evolve(draft, ways=_moved(draft.ways, way, sorts.index(purpose.head.sort)))
    return draft


def _with_lines(
    purpose: Purpose, change: Callable[[Sequence[Line]], Sequence[Line]], draft: Draft
) -> Draft:
    ways = (
        evolve(w, lines=tuple(change(w.lines))) if w.purpose == purpose else w for w in draft.ways
    )
    return evolve(draft, ways=tuple(ways))


def _first_need(lines: Sequence[Line]) -> int:
    return next((k for k, line in enumerate(lines) if line.handling == "need"), len(lines))


def _moved(items: Sequence[T], item: T, to: int) -> tuple[T, ...]:
    others = [other for other in items if other != item]
    return (*others[:to], item, *others[to:]) if item in items else tuple(items)
