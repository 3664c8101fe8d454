"""From lessons to ways: which preconditions are needs, which are tests, and their order."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache

from gpcore.model.expressions import is_delete, substitute
from gpcore.toolkit import Condition, Read, names
from gpcore_learners.subgoals.drafts import Demand, Line, Literal, Purpose, Use, Way
from gpcore_learners.subgoals.lessons import Lessons
from gpcore_lookahead import Traits, traits


def compose(lessons: Lessons, spares: Collection[Purpose]) -> tuple[Way, ...]:
    """The ways for each sort of literal stand together, those with the fewest needs first."""
    ways = _Composer(lessons, [*lessons.purposes, *spares]).ways()
    sorts = list(dict.fromkeys(way.purpose.head.sort for way in reversed(ways)))
    return tuple(
        sorted(
            ways,
            key=lambda way: (sorts.index(way.purpose.head.sort), len(way.needs), not way.is_route),
        )
    )


class _Composer:
    def __init__(self, lessons: Lessons, purposes: Sequence[Purpose]) -> None:
        self._lessons, self._domain = lessons, lessons.known.problem.domain
        self._purposes = list(dict.fromkeys(purposes))
        self._makers, self._below = cache(self._find_makers), cache(self._find_below)
        self._needs = {purpose: self._find_needs(purpose) for purpose in self._purposes}

    def ways(self) -> list[Way]:
        """A plain route stands for the moves, unless plans had to prepare those."""
        lessons, ways = self._lessons, []
        places = {demand.literal.atom.variable for _, demand in lessons.places}
        places |= {move.head.atom.variable for move in lessons.moves}
        for variable in (name for name in self._domain.fluents if name in places):
            types = tuple(
                (f"?{k}", type) for k, type in enumerate(self._domain.variables[variable])
            )
            head = Literal(Read(variable, tuple(dict(types))))
            ways.append(Way(Purpose(head, Use("", (), types, ())), is_route=True))
        for purpose, needs in self._needs.items():
            if purpose not in lessons.moves:
                ways.append(self._way(purpose, needs))
            elif prepared := [d for d in needs if (purpose.use.action, d) in lessons.aimed_at]:
                ways += self._ways_to_move(purpose, prepared)
        return ways

    def _ways_to_move(self, purpose: Purpose, prepared: list[Demand]) -> Iterator[Way]:
        """What the whole trip needs, such as a driver or a foot on the ground, precedes a route.

        What each place needs, such as an open door, comes before one move from a place beside it.
        """
        start = self._lessons.moves[purpose]
        ends = set(names(start.literal.atom)) ^ set(names(purpose.head.atom))
        linked = (names(atom) for atom, _ in purpose.use.statics if ends & set(atom.indices))
        ends |= {name for own in linked for name in own} - set(names(start.literal.atom))
        others = (demand for demand in prepared if demand != start)
        if any(ends.intersection(names(demand.literal.atom)) for demand in others):
            yield self._way(purpose, self._needs[purpose])
            return
        mover = set(names(purpose.head.atom)) - ends
        traits = (one for one in purpose.use.statics if set(one.atom.indices) <= mover)
        lines = [Line("test", Demand(literal)) for literal in traits]
        yield Way(purpose, (*lines, *(Line("need", one) for one in prepared)), is_route=True)

    def _way(self, purpose: Purpose, needs: list[Demand]) -> Way:
        """Tests go first, as they cost nothing. Places go last, as other needs may move things."""
        action = purpose.use.action
        places = [demand for demand in needs if (action, demand) in self._lessons.places]
        others = self._in_order([demand for demand in needs if demand not in places], purpose)
        # To get to a place may take the hand that is to hold something there. Then go there first.
        early = [
            place
            for place in places
            if any(self._threatens(place, other, purpose) for other in others)
        ]
        # A place alone is a poor way to choose objects, as a mover can go anywhere.
        used = set(names(*(one.literal.atom for one in places))) - {
            term for one in others for term in one.terms
        }
        tests = [
            d
            for d in _open_demands(purpose)
            if d not in needs and not d.comparison and self._is_test(d, purpose, used)
        ]
        # A need for which there is no way is a test too, and one that stays met.
        lines = [Line("keep" if self._is_at_risk(d, purpose) else "test", d) for d in tests]
        lines += [Line("keep", d) for d in _choosing_comparisons(purpose, needs)]
        lines += [Line("early", demand) for demand in early]
        lines += [Line("need", demand) for demand in (*others, *self._in_order(places, purpose))]
        return Way(purpose, tuple(lines))

    def _find_needs(self, purpose: Purpose) -> list[Demand]:
        """Those that plans aimed at, and those that some way could meet without a circle."""
        needs = []
        for demand in _open_demands(purpose):
            if demand.comparison:
                if self._can_be_supplied(demand, purpose):
                    needs.append(demand)
                continue
            precondition, makers = (purpose.use.action, demand), self._makers(demand, purpose.use)
            returns = [self._returns(maker, demand.literal, purpose.head) for maker in makers]
            is_circular = all(purpose.head in own for own in returns)
            has_sense = precondition in self._lessons.aimed_at or not all(returns)
            if precondition in self._lessons.places or (has_sense and not is_circular):
                needs.append(demand)
        return needs

    def _can_be_supplied(self, demand: Demand, purpose: Purpose) -> bool:
        """A bound on the way's own number is left to the action."""
        others = (lever for lever in demand.levers if lever.atom != purpose.head.atom)
        return any(self._makers(Demand(lever), purpose.use) for lever in others)

    def _returns(self, maker: Purpose, literal: Literal, head: Literal) -> list[Literal]:
        """What a way to a literal would itself demand, of the sort of the `head` that needs it."""
        renaming = {name: f"other {name}" for name, _ in maker.use.types}
        renaming |= dict(
            zip(map(str, maker.head.atom.indices), map(str, literal.atom.indices), strict=True)
        )
        own = (demand.literal for demand in maker.use.demands if demand.literal.sort == head.sort)
        return [Literal(substitute(atom, renaming), negated) for atom, negated in own]

    def _is_test(self, demand: Demand, purpose: Purpose, used: set[str]) -> bool:
        """What needs supply in passing is left to the action, unless it picks their objects."""
        picks = set(names(demand.literal.atom)) - set(names(purpose.head.atom))
        precondition = purpose.use.action, demand
        is_in_passing = precondition in self._lessons.in_passing - self._lessons.aimed_at
        return not demand.variables and (not is_in_passing or bool(picks and picks <= used))

    def _is_at_risk(self, demand: Demand, purpose: Purpose) -> bool:
        """Whether a literal that no way makes can be undone by more than meeting the way's head."""
        (atom, negated), head = demand.literal, purpose.head.atom
        for action in self._domain.actions if not self._makers(demand, purpose.use) else ():
            effects = [e for e in action.effects if e.left.variable == atom.variable]
            meets_head = any(e.left.variable == head.variable for e in action.effects)
            if any(is_delete(effect) != negated for effect in effects) and not meets_head:
                return True
        return False

    def _find_makers(self, demand: Demand, use: Use) -> list[Purpose]:
        """The purposes whose literals can be the same as a demand's."""
        if demand.levers:
            return [maker for one in demand.levers for maker in self._makers(Demand(one), use)]
        wanted = self._traits(demand.literal, use, dict(demand.variables))
        return [
            purpose
            for purpose in self._purposes
            if purpose.head.sort == demand.literal.sort
            and all(
                self._lessons.known.can_exist(ours | theirs)
                for ours, theirs in zip(
                    wanted, self._traits(purpose.head, purpose.use, {}), strict=True
                )
            )
        ]

    def _traits(self, literal: Literal, use: Use, more: dict[str, str]) -> list[Traits]:
        types = {**self._domain.constants, **dict(use.types), **more}
        statics = [Condition("!=", atom, 0) for atom, negated in use.statics if not negated]
        return [traits(str(t), types[str(t)], statics, self._domain) for t in literal.atom.indices]

    def _find_below(self, demand: Demand, use: Use) -> set[Purpose]:
        """The purposes that meeting a demand may come to, at any depth."""
        found: set[Purpose] = set()
        level = set(self._makers(demand, use))
        while level:
            found |= level
            deeper = (self._makers(need, one.use) for one in level for need in self._needs[one])
            level = {maker for makers in deeper for maker in makers} - found
        return found

    def _leads_to(self, first: Demand, second: Demand, use: Use) -> bool:
        return not self._below(first, use).isdisjoint(self._makers(second, use))

    def _threatens(self, place: Demand, other: Demand, purpose: Purpose) -> bool:
        """Whether the ways to a place are a threat to another need, as in partial-order planning.

        To get to the gold takes bombs, and so the hand that is to hold the gold.
        """
        actions = {one.use.action for one in self._below(place, purpose.use)}
        is_undone = any(
            effect.left.variable == other.literal.atom.variable
            and is_delete(effect) != other.literal.negated
            for action in self._domain.actions
            if action.name in actions
            for effect in action.effects
        )
        return (
            is_undone
            and other.literal.sort != place.literal.sort
            and self._leads_to(place, other, purpose.use)
        )

    def _in_order(self, needs: list[Demand], purpose: Purpose) -> list[Demand]:
        """A need comes before those that it may itself come to. Else the plans vote."""
        votes, action = self._lessons.votes, purpose.use.action

        def lead(first: Demand, second: Demand) -> int:
            depth = self._leads_to(first, second, purpose.use) - self._leads_to(
                second, first, purpose.use
            )
            return depth or votes[action, first, second] - votes[action, second, first]

        return sorted(
            needs, key=lambda one: -sum(lead(one, other) > 0 for other in needs if other != one)
        )


def _open_demands(purpose: Purpose) -> list[Demand]:
    """A way is tried only while its literal does not hold, so that takes no line."""
    return [demand for demand in purpose.use.demands if demand != Demand(purpose.head.opposite)]


def _choosing_comparisons(purpose: Purpose, needs: list[Demand]) -> Iterator[Demand]:
    """Those that no way meets, but that narrow the needs' objects, as to a tree that has fruit."""
    chosen = {term for need in needs for term in need.terms} - set(names(purpose.head.atom))
    others = (demand for demand in purpose.use.demands if demand not in needs)
    return (demand for demand in others if demand.comparison and demand.terms & chosen)
