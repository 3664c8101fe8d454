"""Showing that drafts have plans, by the planner or by a program."""

from collections.abc import Iterator, Sequence

from attrs import evolve

from gpcore import Instance, Program
from gpcore.toolkit import Request, Runner
from gpcore_ground import GroundingError, ground
from gpcore_planner import work_per_effort
from gpcore_tasks.drafting.building import Cell, single_goals, with_goals

_EFFORT, _LEAST_EFFORT, _MOST_EFFORT = 0.3, 1, 20  # For each goal, and for all together.
_FEW_GOALS, _MOST_GROUNDING = 12, 200_000_000
_RUN, _RUN_PER_FACT = 5_000_000, 20_000  # The work allowed to one run of a program.
_MOST_STEPS = 20_000_000
_WORK_PER_FACT, _WORK_PER_SCHEMA, _WORK_PER_RUN = 10_000, 200_000, 100_000


class Prover:
    """A draft may have no plan, but a task has. `work` counts that of planners and programs."""

    def __init__(self, request: Request) -> None:
        self.request, self.problem, self.work = request, request.problem, 0.0

    def proven(self, draft: Instance) -> Instance | None:
        """The task with goals for which a plan is found, if it has work to do.

        First those go that are out of reach. Of a few, then those go that have no plan alone,
        and at last half of the others.
        """
        goals, length = single_goals(draft), self.plan_length(draft)
        if length is not None or len(goals) < 2:
            return draft if length else None
        for weed in (self._within_reach, self._with_a_plan, _half_of_a_few):
            if (left := weed(draft, goals)) != goals:
                goals, task = left, with_goals(draft, left)
                if (length := self.plan_length(task)) is not None:
                    return task if length else None
        return None

    def _within_reach(self, draft: Instance, goals: list[Cell]) -> list[Cell]:
        try:
            task = ground(self.problem, draft, most_work=_MOST_GROUNDING)
        except GroundingError:
            return goals
        self.work += task.work
        wanted = {name: cells.to_dict() for name, cells in draft.goal.items()}
        return [
            (name, cell)
            for name, cell in goals
            if name not in task.atoms
            or task.reachable[task.fact(name, cell, bool(wanted[name][cell]))]
        ]

    def _with_a_plan(self, draft: Instance, goals: list[Cell]) -> list[Cell]:
        if not 1 < len(goals) <= _FEW_GOALS:
            return goals
        return [one for one in goals if self.plan_length(with_goals(draft, [one])) is not None]

    def plan_length(self, task: Instance) -> int | None:
        goals = max(1, task.goal_count)
        effort = min(max(_LEAST_EFFORT, _EFFORT * goals), _MOST_EFFORT) / goals
        plan = self.request.plan(task, effort)
        self.work += _WORK_PER_FACT * self.problem.size(task)[1]
        self.work += _WORK_PER_SCHEMA * len(self.problem.domain.actions)
        self.work += effort * work_per_effort(task) if plan is None else 0
        return len(plan.actions) if plan else None

    def lengths(self, program: Program, tasks: Sequence[Instance]) -> Iterator[int | None]:
        """Of a program's plans, with None for each task that it does not solve."""
        if not tasks:
            return
        problem = evolve(self.problem, instances=tasks)
        runner = Runner(program, problem, self.request.engine.watchdog, _MOST_STEPS)
        for task in tasks:
            ending = runner.ending(task, _RUN + _RUN_PER_FACT * problem.size(task)[1])
            self.work += ending.work + _WORK_PER_RUN
            yield ending.length if ending.solved else None

    def fails(self, program: Program, task: Instance) -> bool:
        return None in self.lengths(program, [task])


def _half_of_a_few(draft: Instance, goals: list[Cell]) -> list[Cell]:
    return goals[: len(goals) // 2] if 1 < len(goals) <= _FEW_GOALS else goals
