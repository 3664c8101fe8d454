"""What `gpcore generate` does with given tasks: it makes others, each of which has a plan."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import cycle, islice

from attrs import evolve

from gpcore import InputError, Instance, Plugins, Problem, Program
from gpcore.errors import counted, warn
from gpcore.host.watchdog import watched
from gpcore.search.engine import Engine
from gpcore.toolkit import Request, Runner
from gpcore_planner import SECOND
from gpcore_tasks.describing import refuse_if_hopeless
from gpcore_tasks.drafting.building import single_goals, with_goals
from gpcore_tasks.drafting.facts import object_count, signature
from gpcore_tasks.family import LARGE, MOST_TASKS, SMALL_SIZES, Family
from gpcore_tasks.practice import Practice
from gpcore_tasks.supplied import Supplied, family_of

_USUAL_COUNT, _MOST_OBJECTS = 10, 20_000
_TRIES, _REPEATS = 60, 4
_FIRST_WORK, _WORK_PER_OBJECT = 10 * SECOND, SECOND // 100
_LEARNING, _RUN_PER_FACT = 15 * SECOND, 20_000
_SLACK = 1.25  # A task may have so many times the objects that were asked for.


def tasks_like(
    problem: Problem, sizes: Sequence[int] | None, count: int | None, seed: int, plugins: Plugins
) -> Problem:
    """`count` tasks with each number of objects, or else small ones."""
    count = count or (1 if sizes else _USUAL_COUNT)
    if (total := count * len(sizes or [0])) > MOST_TASKS or max(sizes or [0]) > _MOST_OBJECTS:
        raise InputError(
            f"the limits are {MOST_TASKS:,} tasks, of {_MOST_OBJECTS:,} objects each, "
            "where they are made from given ones"
        )
    problem.require_instances()
    with watched() as watchdog:
        family = family_of(Request(problem, plugins, engine=Engine(watchdog)), seed)
        refuse_if_hopeless(family)
        maker = _Maker(family)
        tasks = [one for size in sizes or [0] for one in islice(maker.tasks(size), count)]
    if not tasks:
        raise InputError(f"no tasks could be made: {maker.cause}")
    if len(tasks) < total:
        warn(f"only {len(tasks):,} of {counted(total, 'task')} could be made: {maker.cause}")
    named = [evolve(one, name=f"made-{k}") for k, one in enumerate(tasks, 1)]
    return evolve(problem, instances=named)


class _Maker:
    """`cause` says why it has last given up."""

    def __init__(self, family: Family) -> None:
        self._family, self.cause = family, ""
        self._seen = set(map(signature, family.problem.instances))
        self._needs_program, self._repeats = False, 0

    def tasks(self, objects: int) -> Iterator[Instance]:
        """With no number of `objects`, they are small. Each that is found earns more work."""
        family, unproven, repeated = self._family, 0, 0
        end = family.work + _FIRST_WORK
        drafts = self._drafts(objects)
        while (draft := next(filter(None, islice(drafts, _TRIES)), None)) and family.work < end:
            task = draft if signature(draft) in self._seen else self._proven(draft)
            if task and signature(task) not in self._seen:
                self._seen.add(signature(task))
                unproven = repeated = 0
                end += _WORK_PER_OBJECT * object_count(task)
                yield task
            elif task:
                repeated, self._repeats = repeated + 1, self._repeats + 1
            else:
                unproven += 1
            if unproven + repeated == _TRIES:
                break
        self.cause = _cause(objects, unproven, repeated)

    def _drafts(self, objects: int) -> Iterator[Instance | None]:
        """Small ones get more goals as they repeat. Others get as many as their objects need."""
        family, size = self._family, 3.0
        if not objects:
            yield from (family.draft(one + self._repeats // _REPEATS) for one in cycle(SMALL_SIZES))
        while isinstance(family, Supplied):
            yield family.of_size(objects)
        while True:
            draft = family.draft(math.ceil(size), math.ceil(_SLACK * objects))
            count = object_count(draft) if draft else objects
            yield draft if objects <= count <= _SLACK * objects + 1 else None
            size = min(max(0.5, size * (1 + _SLACK) / 2 * objects / count), objects)

    def _proven(self, draft: Instance) -> Instance | None:
        """Once the planner has failed on a large draft, a program goes first."""
        family = self._family
        if object_count(draft) <= LARGE:
            return family.proven(draft)
        if self._needs_program:
            return self._proven_by_program(draft) or family.proven(draft)
        if task := family.proven(draft):
            return task
        self._needs_program = True
        return self._proven_by_program(draft)

    def _proven_by_program(self, draft: Instance) -> Instance | None:
        """The task with those goals that the program meets, if they are most."""
        if not self._program:
            return None
        problem = evolve(self._family.problem, instances=[draft])
        runner = Runner(self._program, problem, self._family.request.engine.watchdog)
        ending = runner.ending(draft, SECOND + _RUN_PER_FACT * problem.size(draft)[1])
        self._family.work += ending.work
        wanted = {name: cells.to_dict() for name, cells in draft.goal.items()}
        goals = single_goals(draft)
        met = [(n, cell) for n, cell in goals if ending.image.value(n, cell) == wanted[n][cell]]
        if ending.solved:
            return draft if ending.length else None
        is_enough = len(goals) > len(met) > len(goals) / 2 and not draft.conditions
        return self._proven_by_program(with_goals(draft, met)) if is_enough else None

    @cached_property
    def _program(self) -> Program | None:
        solver, program = Practice(self._family.request, most_work=_LEARNING), None
        while not (program or solver.finished):
            program = solver.step()
        return program


def _cause(objects: int, unproven: int, repeated: int) -> str:
    size = f" with about {counted(objects, 'object')}" if objects else ""
    if unproven > repeated:
        return f"no plan was found for {counted(unproven, 'draft')}{size}, or none was needed"
    if repeated:
        return f"further drafts{size} were the same as earlier tasks"
    return f"no draft{size} kept the invariants, and all that belongs to its goals"
