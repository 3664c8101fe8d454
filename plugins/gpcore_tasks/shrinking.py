"""From a task on which a program fails, to small ones on which it fails too."""

from collections.abc import Iterator

from attrs import evolve

from gpcore import Instance, Problem, Program
from gpcore.toolkit import Ending
from gpcore_tasks.drafting.facts import Fact, Goal, facts_of
from gpcore_tasks.drafting.survey import Survey
from gpcore_tasks.family import Family

_MOST_PARTS = 120


def shrunk(family: Family, program: Program, task: Instance) -> Instance:
    """Take the first smaller task that has a plan and fails too, until there is none."""
    while True:
        failing = (if_failing(family, program, draft) for draft in family.smaller(task))
        if not (smaller := next(filter(None, failing), None)):
            return task
        task = evolve(smaller, name=task.name)


def if_failing(family: Family, program: Program, draft: Instance | None) -> Instance | None:
    """The draft's task, if it has one and the program fails on that."""
    task = family.proven(draft) if draft and family.fails(program, draft) else None
    return task if task and (task is draft or family.fails(program, task)) else None


def parts_where_stuck(family: Family, task: Instance, ending: Ending) -> Iterator[Instance | None]:
    """Drafts around the goals that a run has left: from its last state, and from its start."""
    problem, dice = family.problem, family.dice
    surveys = Survey(problem, ending.image.now()), Survey.of(problem, task)
    unmet = _unmet(problem, task, ending)
    for turn in range(_MOST_PARTS):
        goal = dice.choice(unmet[:1] if turn % 4 < 2 else unmet)
        yield family.part(surveys[turn % 2], goal, dice.randint(1, 2 + min(turn // 8, 4)))


def _unmet(problem: Problem, task: Instance, ending: Ending) -> list[Goal]:
    """The goals that a run has left, with that of a failed need first."""
    domain, now = problem.domain, ending.image.now()
    values = {fact[:2]: fact.value for fact in facts_of(now.init, domain, now)}
    goals = facts_of(task.goal, domain, task)
    unmet: list[Goal] = [goal for goal in goals if values.get(goal[:2], 0) != goal.value]
    if ending.unmet_need:
        name, index = ending.unmet_need
        failed = name, task.object_names(domain.variables[name], index)
        unmet.sort(key=lambda goal: isinstance(goal, Fact) and goal[:2] != failed)
    return unmet or [*task.conditions] or [*goals]
