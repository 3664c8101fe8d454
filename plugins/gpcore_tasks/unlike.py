"""Tasks that the domain allows, but that are unlike the given ones in some respect.

One or two small tasks leave much out: a second vehicle, a missing road, a goal for a driver.
"""

from gpcore import Instance
from gpcore.toolkit import Request, reads
from gpcore_tasks.drafting.building import build
from gpcore_tasks.drafting.facts import Fact, facts_of
from gpcore_tasks.drafting.growing import grown
from gpcore_tasks.drafting.schemas import added_predicates
from gpcore_tasks.drafting.survey import Survey
from gpcore_tasks.drafting.walking import Walker
from gpcore_tasks.family import Family

_MOST_COPIES = 4


class Unlike(Family):
    """It copies any kinds of object, changes static facts, and takes goals from random walks."""

    def __init__(self, request: Request, seed: int) -> None:
        super().__init__(request, seed)
        domain = self.problem.domain
        self._predicates = [
            n for n in self.problem.predicates if n not in domain.functions.values()
        ]
        self._added = added_predicates(domain)

    def draft(self, size: int, objects: int = 0) -> Instance | None:
        dice, problem = self.dice, self.problem
        survey = Survey.of(problem, dice.choice(self.models))
        kinds = (own for own in survey.members.values() if dice.random() < 0.7)
        copied = [one for own in kinds for one in own if one not in problem.domain.constants]
        times = 1 + dice.randrange(_MOST_COPIES) * len(copied) / max(1, len(survey.kind))
        survey = Survey(problem, grown(survey, times, copied) or survey.instance)
        if not survey.goals:
            return None
        draft = self.part(survey, dice.choice(survey.goals), size, dice.random() < 0.5)
        if draft and dice.random() < 0.5:
            draft = self._with_other_facts(Survey(problem, draft))
        if draft and dice.random() < 0.5:
            draft = self._walked(draft)
        if draft and dice.random() < 0.5:
            draft = self._with_other_goals(draft, size)
        return draft

    def _with_other_facts(self, survey: Survey) -> Instance:
        """Of the predicates that no action adds, some atoms come or go. Unused ones get many."""
        dice, facts = self.dice, dict.fromkeys(survey.start.facts)
        inputs = [name for name in self._predicates if name not in self._added]
        for name in (name for name in inputs if dice.random() < 0.5):
            changed = dict.fromkeys(self._some_atoms(name, survey))
            facts = {one: None for one in facts | changed if (one in facts) != (one in changed)}
        numbers = (fact for own in survey.numbers.values() for fact in own)
        return build(survey, survey.kind, [*facts, *numbers], survey.goals)

    def _some_atoms(self, name: str, survey: Survey) -> list[Fact]:
        dice, objects = self.dice, survey.instance.objects
        if own := survey.start.by_name.get(name):
            choices = [survey.members[survey.kind[one]] for one in dice.choice(own).objects]
            count = int(dice.random() < 0.5)
        else:
            choices = [list(map(str, objects[type])) for type in survey.domain.variables[name]]
            count = max(map(len, choices), default=1) if all(choices) else 0
        return [Fact(name, tuple(map(dice.choice, choices))) for _ in range(count)]

    def _with_other_goals(self, draft: Instance, size: int) -> Instance:
        """Atoms that a walk has made true: like those of the goal, or of no use but as a goal."""
        domain, end = self.problem.domain, self._walked(draft)
        needed = {one.variable for action in domain.actions for one in reads(*action.preconditions)}
        start = facts_of(draft.init, domain, draft)
        new = [
            fact
            for fact in facts_of(end.init, domain, end)
            if fact.name in self._predicates and fact.value and fact not in start
            if fact.name in draft.goal or fact.name not in needed
        ]
        if not new:
            return draft
        survey = Survey(self.problem, draft)
        return build(survey, survey.kind, start, self.dice.sample(new, min(size, len(new))))

    def _walked(self, draft: Instance) -> Instance:
        return Walker(self.problem, draft, self.request.engine.watchdog.flag).walk(self.dice)
