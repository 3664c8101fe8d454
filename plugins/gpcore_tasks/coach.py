"""The solver `practice`: let `auto` learn on practice tasks, and try its programs on the real ones.

Where a program is stuck, cut new practice tasks from there on which it fails too, and start again.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import islice

from attrs import evolve

from gpcore import InputError, Instance, Program
from gpcore.toolkit import Ending, Request, Runner, Turns
from gpcore_tasks.facts import Fact, Goal, facts_of, object_count
from gpcore_tasks.supply import (
    LARGE,
    SMALL,
    WANTED,
    Supply,
    can_practise,
    first_tasks,
)

_FIRST_PATIENCE = 1_200_000_000  # The work after which other practice tasks are tried. It doubles.
_FIRST_RUN, _RUN_PER_FACT = 50_000_000, 4000  # The work allowed to a run on a real task.
_WORK_PER_TASK = 3_000_000
_NEW_TASKS, _MOST_DRAFTS = 3, 120


class Practice:
    """Runs `auto` on small tasks that it makes from the given ones.

    With `most_work`, it gives up after so many steps.
    """

    def __init__(self, request: Request, *, most_work: int = 0) -> None:
        if not can_practise(request.problem) or request.problem.domain.pointers:
            raise InputError("the solver practice needs named objects, and no declared pointers")
        self._request, self._problem, self._most_work = request, request.problem, most_work
        self._supply = Supply(request, (request.options.seed or 0) + 1)
        self._given = sorted(self._problem.instances, key=self._problem.size)
        self._turns: Turns | None = None
        self._totals = {"work": 0.0, "expanded": 0.0, "evaluated": 0.0}  # Of earlier rounds.
        self._offers, self._hint, self._last = self._rounds(), "", list[Program]()
        self.finished = False

    @property
    def work(self) -> float:
        return self._total("work") + _WORK_PER_TASK * self._supply.tries

    @property
    def expanded(self) -> int:
        return int(self._total("expanded"))

    @property
    def evaluated(self) -> int:
        return int(self._total("evaluated"))

    def step(self) -> Program | None:
        offer = next(self._offers, False)
        self.finished = offer is False or 0 < self._most_work < self.work
        return offer if isinstance(offer, Program) else None

    def closest(self) -> tuple[float, Program] | None:
        return (1, self._last[0]) if self._last else None

    def hint(self) -> str:
        return self._hint

    def _rounds(self) -> Iterator[Program | None]:
        small = [one for one in self._given if object_count(one) <= SMALL]
        tasks, patience, allowance = list(first_tasks(self._request)), _FIRST_PATIENCE, 1
        while True:
            if not tasks and not (tasks := self._supply.some(WANTED)):
                self._hint = "No practice task with a plan could be made."
                return
            program = yield from self._learn([*small, *tasks], patience)
            if program is None:
                self._hint = "No program was found for the practice tasks."
                tasks, patience = [], 2 * patience
                continue
            self._last = [program]
            runner = self._runner(program)
            if not (failure := self._first_failure(runner, allowance)):
                yield program
                return
            instance, ending = failure
            self._hint = f"A program solves all practice tasks, but not {instance.name}."
            if new := (yield from self._counterexamples(runner, instance, ending)):
                tasks += new
            else:
                tasks, allowance = [], 4 * allowance

    def _learn(
        self, tasks: Sequence[Instance], patience: int
    ) -> Generator[None, None, Program | None]:
        self._totals = {name: self._total(name) for name in self._totals}
        request = evolve(self._request, problem=evolve(self._problem, instances=tasks))
        self._turns = turns = Turns(request, request.preset("auto:practice=false:shorter=false"))
        tried, are_large = None, object_count(self._given[-1]) > LARGE
        while turns.work < patience and turns.step():
            if are_large and turns.found is not tried and not turns.is_solved:
                tried = turns.found
                assert tried
                if not self._first_failure(self._runner(tried.program), 1):
                    break  # To solve a large task says more than any doubt.
            yield
        return turns.found and turns.found.program

    def _runner(self, program: Program) -> Runner:
        """A program of ways stops at the first need that fails, as each such failure is slow."""
        strict = evolve(program, rule="fail") if program.has_needs else program
        return Runner(strict, self._problem, self._request.engine.watchdog)

    def _first_failure(self, runner: Runner, allowance: int) -> tuple[Instance, Ending] | None:
        for instance in self._given:
            most = allowance * (_FIRST_RUN + _RUN_PER_FACT * self._problem.size(instance)[1])
            ending = runner.ending(instance, most)
            self._totals["work"] += ending.work
            if not ending.solved:
                return instance, ending
        return None

    def _counterexamples(
        self, runner: Runner, instance: Instance, ending: Ending
    ) -> Generator[None, None, list[Instance]]:
        found = list[Instance]()
        drafts = self._supply.around(instance, ending.image.now(), self._unmet(instance, ending))
        for draft in filter(None, islice(drafts, _MOST_DRAFTS)):
            yield
            task = self._fails(runner.program, draft) and self._supply.proven(draft)
            if task and self._fails(runner.program, task):
                found.append(task)
            if len(found) == _NEW_TASKS:
                break
        return found

    def _fails(self, program: Program, task: Instance) -> bool:
        alone = evolve(self._problem, instances=[task])
        runner = Runner(program, alone, self._request.engine.watchdog)
        return not runner.ending(task, _FIRST_RUN // 10).solved

    def _unmet(self, instance: Instance, ending: Ending) -> list[Goal]:
        """The goals that a run has left, with that of a failed need first."""
        domain, now = self._problem.domain, ending.image.now()
        values = {fact[:2]: fact.value for fact in facts_of(now.init, domain, now)}
        goals = facts_of(instance.goal, domain, instance)
        unmet: list[Goal] = [goal for goal in goals if values.get(goal[:2], 0) != goal.value]
        if ending.unmet_need:
            name, index = ending.unmet_need
            failed = name, instance.object_names(domain.variables[name], index)
            unmet.sort(key=lambda goal: isinstance(goal, Fact) and goal[:2] != failed)
        return unmet or [*instance.conditions] or [*goals]

    def _total(self, name: str) -> float:
        players = self._turns.started if self._turns else []
        now = (one.work if name == "work" else one.number(name) for one in players)
        return self._totals[name] + sum(now)
