"""Choosing the objects for a smaller task.

Take some goals, and all that belongs to their objects. Add the same share of each other kind, so
that what is scarce stays scarce. Last, cut the maps down to pieces.
"""

import math
import random
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from gpcore_tasks.drafting.facts import Goal, spread
from gpcore_tasks.drafting.pieces import SHORT, piece_of_area, piece_of_lattice
from gpcore_tasks.drafting.relations import Relations
from gpcore_tasks.drafting.survey import Survey

_MOST_OBJECTS, _MOST_FOR_A_GOAL = 40, 10  # With more, the goals have drawn too much along.
_IN_SIGHT = 300  # Objects to look at, for a near one.


class Part(NamedTuple):
    """The objects that are `kept`. Each of the `roles` in the old goal is played by one of them."""

    kept: Sequence[str]
    roles: dict[str, str]


class _TooManyError(Exception):
    pass


def choose(
    survey: Survey, first: Goal, size: int, dice: random.Random, recasts: bool = False
) -> Part | None:
    """For one goal, and about `size` in all. If it `recasts` them, they go to other objects."""
    try:
        return _Choice(survey, size, dice, recasts).part(first)
    except _TooManyError:
        return None


class _Choice:
    """Until the maps are cut, the places among the kept objects are only wanted."""

    def __init__(self, survey: Survey, size: int, dice: random.Random, recasts: bool) -> None:
        self._survey, self._size, self._dice, self._recasts = survey, size, dice, recasts
        self._sides = [survey.start] if recasts else [survey.start, survey.goal]
        self._nearness = dice.random()  # How often the next object is a near one.
        self._plenty = dice.randint(size, 2 * size + 1)  # So many of a kind are enough.
        self._most = _MOST_OBJECTS + _MOST_FOR_A_GOAL * size + len(survey.domain.constants)
        self._kept: dict[str, None] = {}
        self._counts = Counter[int]()  # Of the kept objects, by their kind.
        self._roles: dict[str, str] = {}
        self._barred: set[str] = set()

    def part(self, first: Goal) -> Part:
        self._keep(self._survey.domain.constants)
        self._take_goals(first)
        self._add_of_each_kind()
        self._cut_the_maps()
        roles = {old: new for old, new in self._roles.items() if new in self._kept}
        return Part([*self._kept], roles | {one: one for one in self._kept if self._is_fixed(one)})

    def _keep(self, objects: Iterable[str]) -> None:
        """With all that belongs to them: a parcel's town, a camera's rover, a tower's pallet."""
        new = [one for one in dict.fromkeys(objects) if one not in self._kept]
        while new:
            self._kept |= dict.fromkeys(new)
            self._counts.update(self._survey.kind[one] for one in new)
            if len(self._kept) > self._most:
                raise _TooManyError
            more = dict.fromkeys(one for side in self._sides for one in self._belongings(side, new))
            new = [one for one in more if one not in self._kept and one not in self._barred]

    def _belongings(self, side: Relations, objects: Sequence[str]) -> Iterator[str]:
        """Of lost partners one is kept, if it is a place or no other object could stand in."""
        survey = self._survey
        for fact in side.about(objects, self._kept):
            if side.belongs_to(fact, self._kept):
                yield from fact.objects
        for one in objects:
            yield from self._bases(side, one)
            for facts in side.lost(one, self._kept) if side is survey.start else ():
                fact = self._dice.choice(facts)
                for place, other in enumerate(fact.objects):
                    if other in survey.places or side.is_key(fact, (place,)):
                        yield other

    def _bases(self, side: Relations, one: str) -> Iterator[str]:
        """What its towers stand on, if that is of another kind."""
        kind = self._survey.kind
        for name in self._survey.towers:
            yield from [other for other in side.under(name, one) if kind[other] != kind[one]][-1:]

    def _take_goals(self, goal: Goal) -> None:
        survey, taken = self._survey, set[Goal]()
        while len(taken) < min(self._size, len(survey.goals)):
            while goal in taken:
                goal = self._near_goal(taken) or self._dice.choice(survey.goals)
            taken.add(goal)
            objects = survey.objects_of(goal)
            objects += [base for one in objects for base in self._bases(survey.goal, one)]
            for role in (one for one in objects if one not in self._roles):
                self._roles[role] = self._player(role)
                self._keep([self._roles[role]])

    def _near_goal(self, taken: set[Goal]) -> Goal | None:
        dice = self._dice
        if not self._roles or dice.random() > self._nearness:
            return None
        side = self._survey.goal if self._recasts else dice.choice(self._sides)
        around = islice(spread([dice.choice(list(self._roles))], side.neighbours), _IN_SIGHT)
        goals = (goal for one, _ in around for goal in self._survey.goals_of.get(one, ()))
        return next((goal for goal in goals if goal not in taken), None)

    def _player(self, role: str) -> str:
        """The object that gets the goals of another."""
        if self._is_fixed(role):
            return role
        kind, busy = self._survey.kind, set(self._roles.values())
        idle = [one for one in self._kept if kind[one] == kind[role] and one not in busy]
        return self._dice.choice(idle) if idle else self._one_more(kind[role], self._nearness)

    def _is_fixed(self, one: str) -> bool:
        survey = self._survey
        return not self._recasts or one in survey.regular or one in survey.domain.constants

    def _share_of(self, count: int) -> int:
        """As many for each goal as the given task has, and now and then one more."""
        fair = count * self._size / len(self._survey.goals)
        return min(math.ceil(fair + self._dice.random() ** 2 - 0.5), self._plenty, count)

    def _add_of_each_kind(self) -> None:
        """Pairs, such as hands, mostly stay whole. Kinds that are equal in number stay so."""
        survey, dice, counts = self._survey, self._dice, self._counts
        on_maps = survey.places.difference(*(area for area in survey.areas if len(area) <= SHORT))
        sizes = {k: len(own) for k, own in survey.members.items() if own[0] not in on_maps}
        shares = {size: max(1, self._share_of(size)) for size in sizes.values()}
        shares[2] = 2 if dice.random() < 0.7 else shares.get(2, 2)
        for kind in dice.sample(list(sizes), len(sizes)):
            while counts[kind] < shares[sizes[kind]]:
                self._keep([self._one_more(kind, self._nearness)])
        for kind, size in sizes.items():
            most = max(counts[other] for other in sizes if sizes[other] == size)
            while counts[kind] < most:
                self._keep([self._one_more(kind, 1)])
            self._keep_a_spare(kind)

    def _keep_a_spare(self, kind: int) -> None:
        """Where some objects of a kind have no part in the goal, one stays without."""
        survey = self._survey
        if not (spares := [one for one in survey.members[kind] if one not in survey.in_goals]):
            return
        if not self._recasts and self._kept.keys().isdisjoint(spares):
            self._keep([self._dice.choice(spares)])
        elif self._counts[kind] == sum(survey.kind[one] == kind for one in self._roles):
            self._keep([self._one_more(kind, self._nearness)])

    def _one_more(self, kind: int, nearness: float) -> str:
        survey, dice, kept = self._survey, self._dice, self._kept
        origins = list(kept)[-_IN_SIGHT:] if dice.random() < nearness else []
        dice.shuffle(origins)
        around = islice(spread(origins, survey.start.neighbours), 2 * _IN_SIGHT)
        near = next((one for one, _ in around if survey.kind[one] == kind and one not in kept), "")
        return near or dice.choice([one for one in survey.members[kind] if one not in kept])

    def _cut_the_maps(self) -> None:
        """A chain may hold both places and counts, or be crowded, so its room varies more."""
        survey, dice, places = self._survey, self._dice, list[str]()
        for lattice in survey.lattices:
            room = self._share_of(len(lattice.places)) + dice.randint(2, 4)
            room += dice.choice((0, self._size)) if lattice.is_chain else 0
            places += piece_of_lattice(lattice, room, self._kept, survey.domain.constants, dice)
        for area in survey.areas:
            room = 2 * self._share_of(len(area)) + dice.randint(1, 3)
            places += piece_of_area(survey, area, room, [o for o in self._kept if o in area], dice)
        self._kept = {one: None for one in self._kept if one not in survey.places}
        self._barred, self._most = survey.places, self._most + len(places)
        self._keep([*places, *survey.domain.constants])
