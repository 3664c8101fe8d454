"""What both learners do: run programs on the instances, and ask for plans where those are stuck."""

from collections.abc import Generator, Sequence
from typing import NamedTuple, TypeAlias, TypeVar

from attrs import evolve

from gpcore import Case, End, EndCase, Instance, Program
from gpcore.model.wording import Wording
from gpcore.toolkit import Array, Ending, Request, Runner
from gpcore_learners.examples.knowledge import Knowledge
from gpcore_learners.examples.planner import Atom, example_planner
from gpcore_learners.examples.teacher import Step, Teacher
from gpcore_learners.helpers import compiling_beside

T = TypeVar("T")
# Work that pauses now and then, so that other solvers get their turns, and ends with a result.
Pausing: TypeAlias = Generator[None, None, T]

_WEIGHT_OF_LENGTH = 2**-10  # Of plans that cost the same, the shorter is better.
_WORK_PER_RUN, _WORK_PER_LINE, _WORK_PER_STEP = 30_000, 40_000, 30_000


class DeadEnd(NamedTuple):
    """How far a program got, and in words what stopped it."""

    passed: int
    program: Program
    obstacle: str


class Learner:
    """`work` counts its effort, `plans` its example plans, and `programs` those that it has run."""

    subject = ""  # What is learned, for messages.
    most_work = 20_000_000  # In one run.

    def __init__(self, request: Request) -> None:
        self.request, self.instances = request, request.instances
        self.known = Knowledge(request.problem)
        self.problem = evolve(request.problem, instances=self.instances)
        self.best: DeadEnd | None = None
        self._planners: dict[int, Teacher] = {}
        self._own_work = self.plans = self.programs = 0

    @property
    def work(self) -> int:
        return self._own_work + sum(planner.work for planner in self._planners.values())

    def warm_up(self) -> None:
        """Run a case and plan for nothing, which loads the kernels."""
        empty, watchdog = Program([Case(), EndCase(0), End()]), self.request.engine.watchdog
        jobs = None if self.request.engine.helpers else 1
        with compiling_beside(example_planner, jobs):
            Runner(empty, self.problem, watchdog).ending(self.instances[0])
        planner = self.planner(0)
        for goal in planner.goals[:1]:
            planner.warm_up(goal)

    def planner(self, number: int) -> Teacher:
        if number not in self._planners:
            stop = self.request.engine.watchdog.flag
            self._planners[number] = Teacher(self.problem, self.instances[number], stop)
        return self._planners[number]

    def plan(
        self, number: int, state: Array, goal: Atom, choices: Sequence[Sequence[Atom]], seed: int
    ) -> list[Step] | None:
        """A plan for a goal that keeps some others: the first of the `choices` that has one."""
        plans = (self.planner(number).plan(state, goal, kept, seed) for kept in choices)
        plan = next(filter(None, plans), None)
        self.request.engine.watchdog.check()
        self.plans += 1
        self._own_work += _WORK_PER_STEP * len(plan or ())
        return plan

    def runner(self, program: Program) -> Runner:
        self.programs += 1
        self._own_work += _WORK_PER_LINE * len(program)
        return Runner(program, self.problem, self.request.engine.watchdog, costs=True)

    def run(self, runner: Runner, instance: Instance) -> Ending:
        ending = runner.ending(instance, self.most_work)
        self._own_work += _WORK_PER_RUN + 2 * ending.work
        return ending

    def note(
        self, passed: int, program: Program, number: int, goal: Atom | None, cause: str
    ) -> None:
        """Keep the dead end of the program that has got furthest."""
        if self.best and (passed, len(program)) <= (self.best.passed, len(self.best.program)):
            return
        instance = self.instances[number]
        obstacle = f"{instance.name} is too large to learn {self.subject} from"
        if self.planner(number).is_whole:
            wording = Wording(self.problem.domain, instance)
            what = f"the goal {wording.cell(*goal)}" if goal else "a condition of the goal"
            obstacle = f"in {instance.name}, {what} stays unmet, and {cause}"
        self.best = DeadEnd(passed, program, f"Learning {self.subject} got stuck: {obstacle}.")


def weight(ending: Ending) -> float:
    """What a run's plan costs."""
    return ending.cost + ending.length * _WEIGHT_OF_LENGTH
