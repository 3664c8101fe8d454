"""The solver `practice`: let `auto` learn on made tasks, and try its programs on others.

Where a program fails, on a given task or on a made one, small tasks on which it fails too join
those that it is learned from.
"""

from collections.abc import Generator, Iterator, Sequence
from itertools import cycle, islice

from attrs import evolve

from gpcore import InputError, Instance, Program
from gpcore.model.expressions import MAX_VALUE
from gpcore.toolkit import Appraisal, Ending, Portfolio, Request, Runner, Turns
from gpcore_tasks.drafting.facts import object_count
from gpcore_tasks.drafting.numbers import with_smaller_numbers
from gpcore_tasks.family import SMALL, SMALL_SIZES, can_practise
from gpcore_tasks.shrinking import if_failing, parts_where_stuck
from gpcore_tasks.supplied import family_of
from gpcore_tasks.trials import Trial

_MOST_GIVEN, _FIRST_TASKS, _NEW_TASKS, _TRIES_PER_TASK = 10, 16, 3, 6
_FIRST_PATIENCE = 600_000_000  # The work after which other practice tasks are tried. It doubles.
_FIRST_RUN, _RUN_PER_FACT = 50_000_000, 4000  # The work allowed to a run on a given task.
_WIDEST_GAPS = (2, 2, 5, 20, MAX_VALUE)  # Between the numbers of a task. One is drawn for each.
_FAILS, _FAILS_ON_A_GIVEN_ONE = "it fails on a task", "that is a given task"


class Practice:
    """Runs `auto` on small tasks that it makes from the given ones.

    With `most_work`, it gives up after so many steps.
    """

    def __init__(self, request: Request, *, most_work: int = 0) -> None:
        if not can_practise(request.problem) or request.problem.domain.pointers:
            raise InputError("the solver practice needs named objects, and no declared pointers")
        self._request, self._problem, self._most_work = request, request.problem, most_work
        self._family = family_of(request, (request.options.seed or 0) + 1)
        self._trial = Trial(request)
        self._given = sorted(self._problem.instances, key=self._problem.size)
        self._stuck: dict[str, tuple[Instance, Ending] | None] = {}  # Where each program is.
        self._allowance = 1  # A factor for the work of those runs.
        self._turns: Turns | None = None
        self._totals = {"work": 0.0, "expanded": 0.0, "evaluated": 0.0}  # Of earlier rounds.
        self._offers, self._hint, self._last = self._rounds(), "", list[Program]()
        self.finished = False

    @property
    def work(self) -> float:
        return self._total("work") + self._family.work + self._trial.family.work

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
        small = small[:: 1 + len(small) // _MOST_GIVEN]
        tasks, patience = list[Instance](), _FIRST_PATIENCE
        while tasks := tasks or (yield from _first(_FIRST_TASKS, self._fresh_tasks())):
            program = yield from self._learn([*small, *tasks], patience)
            if program is None:
                self._hint = "No program was found for the practice tasks."
                tasks, patience = [], 2 * patience
            elif stuck := self._where_stuck(program):
                self._hint = f"A program solves all practice tasks, but not {stuck[0].name}."
                parts = map(self._eased, parts_where_stuck(self._family, *stuck))
                failing = (if_failing(self._family, program, one) for one in parts)
                new = yield from _first(_NEW_TASKS, failing)
                tasks = [*tasks, *new] if new else []
                self._allowance *= 1 if new else 4
            elif new := list(islice(self._trial.failures(program), _NEW_TASKS)):
                tasks += new
            else:
                return
        self._hint = "No practice task with a plan could be made."

    def _fresh_tasks(self) -> Iterator[Instance | None]:
        sizes = islice(cycle(SMALL_SIZES), _FIRST_TASKS * _TRIES_PER_TASK)
        drafts = filter(None, map(self._eased, self._family.drafts(sizes)))
        return map(self._family.proven, drafts)

    def _eased(self, draft: Instance | None) -> Instance | None:
        if not draft or self._problem.is_propositional:
            return draft
        return with_smaller_numbers(draft, self._problem, self._family.dice.choice(_WIDEST_GAPS))

    def _learn(
        self, tasks: Sequence[Instance], patience: int
    ) -> Generator[Program | None, None, Program | None]:
        """Offer each program that solves the given tasks. Doubts wait for the learners only."""
        self._totals = {name: self._total(name) for name in self._totals}
        request = evolve(self._request, problem=evolve(self._problem, instances=tasks))
        self._turns = turns = Turns(request, self._portfolio(request))
        self._stuck.clear()
        offered = None
        while turns.work < patience and turns.step():
            program = turns.found and turns.found.program
            self._last = [program] if program else self._last
            is_new = program and program is not offered and not self._where_stuck(program)
            yield program if is_new else None
            offered = program
        return offered

    def _portfolio(self, request: Request) -> Portfolio:
        """That of `auto`, in which to fail on a given task is the worst, and then on made ones."""
        usual = request.preset("auto:practice=false:shorter=false")

        def appraise(program: Program, own: Request) -> Appraisal:
            doubts = list(filter(usual.is_serious, usual.appraise(program, own).doubts))
            if self._where_stuck(program):
                doubts += [_FAILS, _FAILS_ON_A_GIVEN_ONE]
            elif any(self._trial.failures(program)):
                doubts.append(_FAILS)
            return Appraisal("", doubts)

        return evolve(
            usual,
            appraise=appraise,
            is_for_the_awaited=lambda doubt: True,
            flaws=lambda one: len(self._trial.missed(one)),
        )

    def _where_stuck(self, program: Program) -> tuple[Instance, Ending] | None:
        if (text := str(program)) not in self._stuck:
            self._stuck[text] = next(self._failures(program), None)
        return self._stuck[text]

    def _failures(self, program: Program) -> Iterator[tuple[Instance, Ending]]:
        """A program of ways stops at the first need that fails, as each such failure is slow."""
        strict = evolve(program, rule="fail") if program.has_needs else program
        runner = Runner(strict, self._problem, self._request.engine.watchdog)
        for instance in self._given:
            most = self._allowance * (_FIRST_RUN + _RUN_PER_FACT * self._problem.size(instance)[1])
            ending = runner.ending(instance, most)
            self._totals["work"] += ending.work
            if not ending.solved:
                yield instance, ending

    def _total(self, name: str) -> float:
        players = self._turns.started if self._turns else []
        now = (one.work if name == "work" else one.number(name) for one in players)
        return self._totals[name] + sum(now)


def _first(count: int, tries: Iterator[Instance | None]) -> Generator[None, None, list[Instance]]:
    """It pauses after each try."""
    tasks = list[Instance]()
    for task in tries:
        yield
        if task:
            tasks.append(task)
        if len(tasks) == count:
            break
    return tasks
