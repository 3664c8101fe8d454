"""Cutting a small task out of a large one. It may have no plan: the caller sees to that.

Take a few goals, what their objects have of their own, and some objects of each kind. The map
shrinks to the places that are kept, each of which stands for the places nearest to it.
"""

import random
from collections.abc import Iterable, Sequence
from itertools import islice

from gpcore import Instance
from gpcore_tasks import towers
from gpcore_tasks.building import build
from gpcore_tasks.facts import Fact, Goal, spread
from gpcore_tasks.survey import Survey

MOST_OBJECTS = 60
_NEAR = 300  # Objects to look at, for a near one of some kind.


class TooManyError(Exception):
    """The objects that belong to the goals are too many for a small task."""


def cut(survey: Survey, first: Goal, goals: int, dice: random.Random) -> Instance | None:
    """A task with one goal of the large task, and so many in all."""
    try:
        return _Cut(survey, dice).task(first, goals)
    except TooManyError:
        return None


def _facts(goals: Iterable[Goal]) -> list[Fact]:
    return [goal for goal in goals if isinstance(goal, Fact)]


class _Cut:
    """Once the places are chosen, `heirs` has the one that stands for each place of the map."""

    def __init__(self, survey: Survey, dice: random.Random) -> None:
        self._survey, self._dice = survey, dice
        self._kept: dict[str, None] = {}
        self._heirs: dict[str, str] = {}
        self._moved: dict[Fact, None] = {}  # Atoms in which other objects stand in.

    def task(self, first: Goal, count: int) -> Instance:
        survey, dice = self._survey, self._dice
        self._keep(survey.domain.constants)
        self._keep(survey.objects_of(first))
        goals, stays_near = [first], dice.random() < 0.4
        for _ in range(count - 1):
            goals.append(self._near_goal(goals) if stays_near else dice.choice(survey.goals))
            self._keep(survey.objects_of(goals[-1]))
        for name, facts in survey.by_name.items():
            if len(facts) == 1 and name in survey.domain.fluents:  # Such as where the robot is.
                self._keep(facts[0].objects)
        self._add_of_each_kind(goals, len(set(goals)) / len(survey.goals))
        self._heirs = dict(spread((one for one in self._kept if one in survey.roads), survey.roads))
        numbers = self._shrink_map()
        for one in [*self._kept]:
            self._fill_slots(one)
        slots = (own for one in self._kept for own in survey.slots[one].items())
        atoms = [fact for slot, facts in slots if slot.place == 0 for fact in facts]
        atoms += [own[0] for own in survey.by_name.values() if not own[0].objects]
        init = [fact for fact in (*atoms, *survey.numbers) if self._has(fact.objects)]
        init = towers.spliced(survey, self._kept, survey.atoms, [*init, *self._moved])
        wanted = towers.spliced(survey, self._kept, _facts(survey.goals), _facts(goals))
        conditions = [goal for goal in goals if not isinstance(goal, Fact)]
        return build(survey, self._kept, [*numbers, *init], [*wanted, *conditions])

    def _has(self, objects: Iterable[str]) -> bool:
        return all(one in self._kept for one in objects)

    def _keep(self, objects: Iterable[str]) -> None:
        """With all that is theirs alone: a parcel's town, a camera's rover."""
        survey = self._survey
        for one in objects:
            if one in self._kept:
                continue
            self._kept[one] = None
            if len(self._kept) > MOST_OBJECTS:
                raise TooManyError
            for slot, (fact, *_) in survey.slots[one].items():
                if slot.name in survey.towers:
                    self._keep(towers.base_under(survey, slot.name, one))
                elif slot.name not in survey.maps and survey.is_single(slot):
                    self._take(fact)

    def _take(self, fact: Fact) -> None:
        objects = tuple(map(self._heir, fact.objects, self._survey.domain.variables[fact.name]))
        self._moved[fact._replace(objects=objects)] = None
        self._keep(objects)

    def _heir(self, one: str, type: str) -> str:
        """What stands for an object. A depot cannot stand for a market."""
        heir, kind = self._heirs.get(one, one), self._survey.kind
        if kind[heir] == kind[one] or heir in self._survey.instance.objects[type]:
            return heir
        return next((other for other in self._kept if kind[other] == kind[one]), one)

    def _near_goal(self, goals: Sequence[Goal]) -> Goal:
        survey, dice = self._survey, self._dice
        around = spread(survey.objects_of(dice.choice(goals)), survey.neighbours)
        near = {one for one, _ in islice(around, dice.randint(4, 12))}
        some = dice.sample(survey.goals, min(len(survey.goals), 2000))
        fitting = (g for g in some if g not in goals and near & set(survey.objects_of(g)[:1]))
        return next(fitting, some[0])

    def _add_of_each_kind(self, goals: Sequence[Goal], share: float) -> None:
        """As many for each goal as the large task has, or now and then a few more or none."""
        survey, dice = self._survey, self._dice
        for kind, members in dice.sample(list(survey.members.items()), len(survey.members)):
            fair = min(round(share * len(members) + dice.random() - 0.3), 2 * len(goals) + 1)
            least = dice.choice([0, 1, 1, 1, 1, 2, 2, min(3, len(goals))])
            count = sum(survey.kind[one] == kind for one in self._kept)
            more = max(fair, least) - count
            if members[0] in survey.roads:
                more = max(more, dice.randint(0, len(goals)))
            for _ in range(min(more, len(members) - count)):
                self._keep([self._one_more(kind)])

    def _one_more(self, kind: int) -> str:
        survey, dice = self._survey, self._dice
        origin = dice.sample(list(self._kept), min(1, len(self._kept)))
        around = islice(spread(origin, survey.neighbours), _NEAR * (dice.random() < 0.7))
        near = [one for one, _ in around if survey.kind[one] == kind and one not in self._kept]
        return dice.choice(near[:2] or survey.members[kind])

    def _shrink_map(self) -> list[Fact]:
        """Link the places whose regions touch. Give those links their numbers, such as lengths."""
        survey, lengths = self._survey, dict[tuple[str, ...], tuple[str, ...]]()
        for name in survey.maps:
            if not self._is_connected(name):
                lengths |= self._link_regions(name)
        return [
            f._replace(objects=lengths[f.objects]) for f in survey.numbers if f.objects in lengths
        ]

    def _link_regions(self, name: str) -> dict[tuple[str, ...], tuple[str, ...]]:
        """A link may belong to a kept object, such as a rover, or have one of its own: a door."""
        survey, heirs, links = self._survey, self._heirs, {}
        doors: dict[frozenset[str], tuple[str, ...]] = {}
        for others, own in survey.links[name].items():
            is_kept = self._has(others)
            is_door = len(own) <= 2 and survey.roads.keys().isdisjoint(others)
            for (start, end), fact in own.items() if is_kept or is_door else ():
                if start in heirs and heirs[start] != heirs[end]:
                    new = heirs[start], heirs[end]
                    if is_kept or doors.setdefault(frozenset(new), others) == others:
                        links[others, new] = fact, (start, end)
        for fact, _ in links.values():
            self._take(fact)
        return {old: new for (_, new), (_, old) in links.items()}

    def _is_connected(self, name: str) -> bool:
        """Whether a relation of two arguments links its kept objects without help."""
        links: dict[str, list[str]] = {}
        for one in self._kept:
            for slot, facts in self._survey.slots[one].items():
                if slot.name == name:
                    ends = (fact.objects for fact in facts if self._has(fact.objects))
                    links.setdefault(one, []).extend(end for own in ends for end in own)
        is_binary = len(self._survey.domain.variables[name]) == 2
        return is_binary and len(list(spread(list(links)[:1], links))) == len(links)

    def _fill_slots(self, one: str) -> None:
        """An object that has lost all its partners of some sort gets one back."""
        survey, dice = self._survey, self._dice
        for slot, facts in survey.slots[one].items():
            if slot.name in survey.ends or any(self._has(fact.objects) for fact in facts):
                continue
            moved = (f for f in self._moved if f.name == slot.name and f.objects[slot.place] == one)
            if any(slot in survey.slots_of(fact) for fact in moved):
                continue
            fact = dice.choice(facts)
            are_places = self._has(self._heirs.get(other, other) for other in fact.objects)
            if are_places or survey.is_usual(slot):
                self._take(fact if are_places else self._with_stand_ins(fact))

    def _with_stand_ins(self, fact: Fact) -> Fact:
        """A kept object stands in for a partner of its kind, where it can be there twice."""
        survey, objects = self._survey, list(fact.objects)
        for place, slot in enumerate(survey.slots_of(fact)):
            alike = [one for one in self._kept if survey.kind[one] == slot.kinds[place]]
            if alike and objects[place] not in self._kept and not survey.is_single(slot):
                objects[place] = self._dice.choice(alike)
        return fact._replace(objects=tuple(objects))
