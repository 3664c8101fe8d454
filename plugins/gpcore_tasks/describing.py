"""In words, what has been inferred about a family of tasks."""

from collections.abc import Iterator, Sequence

from gpcore import InputError, Plugins, Problem
from gpcore.errors import counted
from gpcore.toolkit import Request
from gpcore_ground import Invariant
from gpcore_tasks.drafting.growing import to_copy
from gpcore_tasks.drafting.survey import Survey
from gpcore_tasks.family import HUGE, Family, can_practise, clues
from gpcore_tasks.supplied import Supplied, family_of

_MOST_SHOWN = 8


def refuse_if_hopeless(family: Family) -> None:
    if cause := _obstacle(family):
        raise InputError(f"no tasks can be made: {cause}")


def _obstacle(family: Family) -> str:
    problem = family.problem
    if isinstance(family, Supplied):
        return ""
    if not can_practise(problem) or problem.domain.pointers:
        return (
            "that takes objects with names, and no declared pointers. A domain plugin can make them"
        )
    if names := ", ".join(sorted(clues(problem))):
        return (
            f"no action reads {names}, so the goals seem to be answers that follow from it. "
            "A domain plugin can make tasks with the right ones"
        )
    if (count := len(problem.domain.constants)) > HUGE:
        return f"the domain itself names {count:,} objects, so it is written for one task"
    if not any(Survey.of(problem, one).goals for one in family.models):
        return "the given tasks have no goals"
    return ""


def describe(problem: Problem, plugins: Plugins) -> Iterator[str]:
    """Of several tasks, the largest that serves as a model."""
    problem.require_instances()
    family = family_of(Request(problem, plugins), 0)
    refuse_if_hopeless(family)
    if isinstance(family, Supplied):
        yield f"The tasks are from the generator of the domain plugin {family.domain}."
        return
    survey = Survey.of(problem, family.models[-1])
    copied = set(to_copy(survey)) if not survey.instance.conditions else set()
    kinds = survey.members.values()
    parts = {
        "Kinds of object": [f"{len(own):,} like {own[0]}" for own in kinds],
        "Shapes": list(_shapes(survey)),
        "Invariants, each with one atom at most": [_text(one, survey) for one in survey.invariants],
        "Not copied for larger tasks": [
            f"those like {own[0]}" for own in kinds if own[0] not in copied
        ],
    }
    yield f"Inferred from {survey.instance.name}, which has {counted(len(survey.goals), 'goal')}:"
    yield from (f"  {head}: {_listed(items)}." for head, items in parts.items() if items)


def _shapes(survey: Survey) -> Iterator[str]:
    for lattice in survey.lattices:
        height, width = len(lattice.rows), len(lattice.columns)
        shape = (
            f"a chain of {width:,}" if lattice.is_chain else f"a grid of {height:,} by {width:,}"
        )
        yield f"{shape} ({', '.join(lattice.relations)})"
    yield from (f"a map ({name})" for name in survey.maps)
    yield from (f"towers ({name})" for name in survey.towers)


def _text(invariant: Invariant, survey: Survey) -> str:
    def atom(name: str, places: Sequence[int]) -> str:
        arguments = range(len(survey.domain.variables[name]))
        terms = (f"?x{places.index(k) + 1}" if k in places else "*" for k in arguments)
        return f"({' '.join([name, *terms])})"

    return " ".join(atom(name, places) for name, places in invariant.items())


def _listed(items: Sequence[str]) -> str:
    more = [f"and {len(items) - _MOST_SHOWN:,} more"] if len(items) > _MOST_SHOWN else []
    return "; ".join([*items[:_MOST_SHOWN], *more])
