"""The family of tasks to which some given ones belong. The seed decides which of it are drawn."""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import count

from attrs import evolve

from gpcore import Instance, Problem
from gpcore.toolkit import Request, reads
from gpcore_tasks.drafting.building import single_goals, with_goals
from gpcore_tasks.drafting.choosing import Part, choose
from gpcore_tasks.drafting.facts import Goal, grouped, object_count, signature
from gpcore_tasks.drafting.growing import grown, to_copy
from gpcore_tasks.drafting.projecting import project
from gpcore_tasks.drafting.stretching import stretched
from gpcore_tasks.drafting.survey import Survey
from gpcore_tasks.drafting.walking import Walker
from gpcore_tasks.proving import Prover

SMALL = 30  # Objects. Such a task can serve for practice as it is.
LARGE = 45  # Objects. A learner does better on practice tasks than on such a task.
HUGE = 100  # Objects. No search works on such a task.
ENOUGH_TASKS = 3
MOST_TASKS = 10_000
SMALL_SIZES = (1, 2, 1, 2, 3, 2, 3, 4, 3, 5)  # In goals.
_FEWEST_MODELS, _MOST_MODELS = 3, 8


class Family(Prover):
    """One or two small tasks say little of how others may start. Their family `is_vague`."""

    def __init__(self, request: Request, seed: int) -> None:
        super().__init__(request)
        self.dice = random.Random(seed)
        given = sorted(self.problem.instances, key=self.problem.size)
        handy = given[: max(_FEWEST_MODELS, sum(object_count(one) <= HUGE for one in given))]
        self.models = handy[:: math.ceil(len(handy) / _MOST_MODELS)]
        self.goal_counts = [one.goal_count for one in self.models]
        self.is_vague = len(given) < ENOUGH_TASKS and object_count(given[0]) <= SMALL
        self._grown = cache(self._survey_of_copies)
        self._turns, self._numbers = count(), count(1)

    def drafts(self, sizes: Iterable[int]) -> Iterator[Instance]:
        """All different, from the given tasks too."""
        seen = {signature(one) for one in self.problem.instances if object_count(one) <= HUGE}
        for draft in filter(None, map(self.draft, sizes)):
            if (key := signature(draft)) not in seen:
                seen.add(key)
                yield draft

    def draft(self, size: int, objects: int = 0) -> Instance | None:
        """With about `size` goals, from a model that has grown to so many `objects` at least.

        The models that have enough goals take turns, and so do the predicates of those goals.
        """
        enough = min(size, max(self.goal_counts))
        numbers = [k for k, goals in enumerate(self.goal_counts) if goals >= enough]
        turn, rank = divmod(next(self._turns), len(numbers))
        dice, number = self.dice, numbers[rank]
        survey = Survey.of(self.problem, self.models[number])
        if not survey.goals or len(self.problem.domain.constants) > HUGE:
            return None
        count = len(survey.kind)
        times = objects / max(1, count)
        if count <= LARGE and not objects:
            times = math.ceil(size / len(survey.goals))
        survey = self._grown(number, times, not objects) if times > 1 else survey
        sorts = list(grouped((getattr(goal, "name", ""), goal) for goal in survey.goals).values())
        draft = self.part(survey, dice.choice(sorts[turn % len(sorts)]), size, dice.random() < 0.5)
        if draft and self.is_vague and count <= SMALL and not objects and dice.random() < 0.7:
            # A part may be too small for what a walk can build, such as a high tower.
            start = evolve(self.models[number], name=draft.name) if dice.random() < 0.5 else draft
            return Walker(self.problem, start, self.request.engine.watchdog.flag).walk(dice)
        return draft

    def part(self, survey: Survey, goal: Goal, size: int, recasts: bool = False) -> Instance | None:
        """With one goal of a task, and about `size` in all."""
        part = choose(survey, goal, size, self.dice, recasts and survey.can_recast)
        draft = part and project(survey, part, self.dice)
        return self.named(draft) if draft else None

    def named(self, draft: Instance) -> Instance:
        return evolve(draft, name=f"made-{next(self._numbers)}")

    def smaller(self, task: Instance) -> Iterator[Instance | None]:
        """Drafts without half of a kind, a row or a column, one object, or one goal."""
        survey = Survey.of(self.problem, task)
        kinds = [own for own in survey.members.values() if own[0] not in survey.regular]
        pieces: list[Sequence[str]] = [own[len(own) // 2 :] for own in kinds if len(own) > 3]
        pieces += (
            line for lattice in survey.lattices for line in (*lattice.rows, *lattice.columns)
        )
        pieces += ([one] for own in kinds for one in own)
        for piece in filter(survey.domain.constants.keys().isdisjoint, pieces):
            kept = [one for one in survey.kind if one not in piece]
            yield project(survey, Part(kept, {one: one for one in kept}), self.dice)
        goals = single_goals(task)
        yield from (with_goals(task, [one for one in goals if one != goal]) for goal in goals)

    def _survey_of_copies(self, number: int, times: float, stretches: bool) -> Survey:
        """Longer chains make for much longer plans, which only small tasks can afford."""
        survey = Survey.of(self.problem, self.models[number])
        if larger := grown(survey, times, to_copy(survey)):
            survey = Survey(self.problem, larger)
        longer = stretched(survey, math.ceil(times)) if stretches or not larger else None
        return Survey(self.problem, longer) if longer else survey


def can_practise(problem: Problem) -> bool:
    """Objects need names, as their positions change."""
    axes = (own for one in problem.instances for own in one.objects.values())
    return not any(isinstance(own, range) and own for own in axes)


def clues(problem: Problem) -> set[str]:
    """The inputs that no action reads. They suggest that each goal is an answer to be worked out.

    In PDDL there are none, as the goal is a part of the task.
    """
    domain = problem.domain
    if domain.is_pddl:
        return set()
    by_actions = reads(*(formula for action in domain.actions for formula in action.formulas))
    given = {name for one in problem.instances for name in one.init if name in domain.variables}
    return given - {read.variable for read in by_actions}
