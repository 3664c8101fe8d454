"""Example plans with conditional effects: the effects that a plan relies on become plain ones.

Their conditions then count as preconditions of that step, and the lifting turns them into guards.
"""

from collections.abc import Iterable, Sequence

from attrs import evolve

from gpcore import Domain, Instance
from gpcore.model.expressions import substitute
from gpcore.toolkit import Read, reads
from gpcore_learners.examples.planner import Atom
from gpcore_learners.examples.teacher import Step


def made_plain(
    plan: Sequence[Step], goal: Atom | None, domain: Domain, instance: Instance
) -> list[Step]:
    """The plan, with the variant of each step extended by the effects that later steps need."""

    def cells(atoms: Iterable[Read], step: Step | None = None) -> set[tuple[str | int, ...]]:
        found = set()
        for atom in atoms:
            pairs = zip(atom.indices, domain.variables[atom.variable], strict=True)
            own = step.objects if step else {}
            objects = (
                own.get(i, i) if isinstance(i, str) else instance.objects[t][i] for i, t in pairs
            )
            found.add((atom.variable, *objects))
        return found

    if not any(step.extras for step in plan):
        return list(plan)
    needed, steps = cells([Read(*goal)] if goal else []), list[Step]()
    for step in reversed(plan):
        needed -= cells((e.left for e in step.variant.sure_effects if e.operator == "="), step)
        alike_first = sorted(step.extras, key=lambda extra: not _extends(extra, step))
        for number, extra in enumerate(alike_first):
            if supplied := needed & cells((e.left for e in extra.variant.effects), extra):
                step, needed = _joined(step, extra, number), needed - supplied
        needed |= cells(reads(*step.variant.preconditions), step)
        steps.insert(0, step)
    return steps


def _extends(extra: Step, step: Step) -> bool:
    """Whether the variant of an effect meets the preconditions in the way that the step does."""
    has_objects = step.objects.items() <= extra.objects.items()
    return has_objects and set(step.variant.preconditions) <= set(extra.variant.preconditions)


def _joined(step: Step, extra: Step, number: int) -> Step:
    shared = step.objects if _extends(extra, step) else step.action.parameters
    own = [name for name in extra.objects if name not in shared]
    fresh = {name: f"{name} effect {number}" for name in own}
    conditions = (substitute(one, fresh) for one in extra.variant.preconditions)
    variant = evolve(
        step.variant,
        parameters={
            **step.variant.parameters,
            **{fresh[n]: extra.variant.parameters[n] for n in own},
        },
        preconditions=tuple(dict.fromkeys([*step.variant.preconditions, *conditions])),
        effects=(*step.variant.effects, *(substitute(one, fresh) for one in extra.variant.effects)),
    )
    return step._replace(
        variant=variant, objects=step.objects | {fresh[n]: extra.objects[n] for n in own}
    )
