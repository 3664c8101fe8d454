"""A supply of practice tasks, each of which is shown to have a plan. The seed decides which."""

import random
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count, cycle, islice

from attrs import evolve

from gpcore import Instance, Problem
from gpcore.model.expressions import MAX_VALUE
from gpcore.toolkit import Cells, Request
from gpcore_ground import Grounder
from gpcore_tasks.cutting import cut
from gpcore_tasks.facts import Fact, Goal, object_count
from gpcore_tasks.shrinking import shrunk
from gpcore_tasks.survey import Survey
from gpcore_tasks.walking import Walker, with_other_goals

SMALL = 30  # Objects. Such a task can serve for practice as it is.
LARGE = 45  # Objects. A learner does better on practice tasks than on such a task.
WANTED = 16
_TRIES_PER_TASK = 6
_MOST_MODELS = 3
_GOALS = (1, 1, 2, 1, 2, 3, 2, 3, 4)  # In turn.
_EFFORT = 0.3
_WIDEST_GAPS = (2, 2, 5, 20, MAX_VALUE)  # Between the numbers of a task. One is drawn for each.


def first_tasks(request: Request) -> Sequence[Instance]:
    """The tasks that practice begins with. They are made once for each problem and seed."""
    problem, seed = request.problem, request.options.seed or 0
    key = "practice", problem.domain.key, seed, *map(id, problem.instances)
    return problem.instances[0].remember(key, lambda: Supply(request, seed).some(WANTED))


class Supply:
    """`tries` counts the tasks that it has made, with a plan or without."""

    def __init__(self, request: Request, seed: int) -> None:
        self._request, self._problem, self._dice = request, request.problem, random.Random(seed)
        self._models = sorted(self._problem.instances, key=self._problem.size)[:_MOST_MODELS]
        self._walker = cache(self._new_walker)
        self._numbers, self.tries = count(100 * seed + 1), 0

    def some(self, wanted: int) -> list[Instance]:
        tasks = list[Instance]()
        for draft in islice(
            map(self._with_small_numbers, self._drafts()), wanted * _TRIES_PER_TASK
        ):
            is_new = draft and all((draft.init, draft.goal) != (t.init, t.goal) for t in tasks)
            if draft and is_new and (task := self.proven(draft)):
                tasks.append(task)
            if len(tasks) == wanted:
                break
        return tasks

    def around(
        self, start: Instance, state: Instance, unmet: Sequence[Goal]
    ) -> Iterator[Instance | None]:
        """Drafts for goals at which a program is stuck: from that state, and from the start."""
        surveys = Survey(self._problem, state), self._survey(start)
        for turn in count():
            goal = self._dice.choice(unmet[:1] if turn % 4 < 2 else unmet)
            goals = self._dice.randint(1, 2 + min(turn // 8, 4))
            yield self._with_small_numbers(cut(surveys[turn % 2], goal, goals, self._dice))

    def proven(self, draft: Instance) -> Instance | None:
        """The task without the goals that are out of reach, if it has work to do and a plan."""
        self.tries += 1
        goal = dict(draft.goal)
        for name, index, _ in Grounder(self._problem, draft).unreachable_goals():
            cells = {cell: value for cell, value in goal[name].to_dict().items() if cell != index}
            goal[name] = Cells.from_dict(cells, len(index))
        goal = {name: cells for name, cells in goal.items() if len(cells.values)}
        task = evolve(draft, name=f"practice-{next(self._numbers)}", goal=goal)
        plan = self._request.plan(task, _EFFORT)
        return task if plan and plan.actions else None

    def _drafts(self) -> Iterator[Instance | None]:
        dice = self._dice
        for turn, (number, goals) in enumerate(zip(cycle(range(len(self._models))), cycle(_GOALS))):
            model = self._models[number]
            survey = self._survey(model)
            if object_count(model) <= SMALL:
                task = self._walker(number).walk(dice)
                yield with_other_goals(survey, task, dice) if dice.random() < 0.6 else task
            elif survey.goals:
                yield cut(survey, self._goal(survey, turn), goals, dice)

    def _with_small_numbers(self, draft: Instance | None) -> Instance | None:
        if not draft or self._problem.is_propositional:
            return draft
        return shrunk(draft, self._problem, self._dice.choice(_WIDEST_GAPS))

    def _goal(self, survey: Survey, turn: int) -> Goal:
        """Each predicate of the goal has its turn. A lone goal also lends its form to others."""
        dice, names = self._dice, [getattr(goal, "name", "") for goal in survey.goals]
        kinds = list(dict.fromkeys(names))
        pairs = zip(survey.goals, names, strict=True)
        goal = dice.choice([goal for goal, name in pairs if name == kinds[turn % len(kinds)]])
        if isinstance(goal, Fact) and len(names) < WANTED and dice.random() < 0.5:
            objects = (dice.choice(survey.members[survey.kind[one]]) for one in goal.objects)
            return goal._replace(objects=tuple(objects))
        return goal

    def _survey(self, instance: Instance) -> Survey:
        key = "survey", self._problem.domain.key
        return instance.remember(key, lambda: Survey(self._problem, instance))

    def _new_walker(self, number: int) -> Walker:
        return Walker(self._problem, self._models[number], self._request.engine.watchdog.flag)


def can_practise(problem: Problem) -> bool:
    """Objects need names, as their positions change."""
    axes = (own for one in problem.instances for own in one.objects.values())
    return not any(isinstance(own, range) and own for own in axes)
