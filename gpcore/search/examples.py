"""The instances of a search: a few active ones guide it, and the rest are counterexamples."""

from collections.abc import Collection, Iterable

import numpy as np
from attrs import evolve

from gpcore.errors import InputError
from gpcore.host.watchdog import Watchdog
from gpcore.machine.runner import BareRunner
from gpcore.model.expressions import MAX_VALUE
from gpcore.model.instance import Instance
from gpcore.model.problem import Problem
from gpcore.programs.executions import Plan
from gpcore.programs.program import Program
from gpcore.search.expander import Bounds
from gpcore.search.options import Options


class Examples:
    """A problem's instances from small to large, each followed by its shuffled copies."""

    def __init__(self, problem: Problem, options: Options, watchdog: Watchdog) -> None:
        self._options, self._watchdog = options, watchdog
        self._copies = 1 + (options.shuffles or 0)
        if self._copies > 1 and not problem.is_propositional:
            raise InputError("--shuffles needs a problem of predicates, without declared pointers")
        random = np.random.default_rng(options.seed or 0) if self._copies > 1 else None
        self.instances = [
            problem.shuffled(instance, random) if copy and random else instance
            for instance in sorted(problem.instances, key=problem.size)
            for copy in range(self._copies)
        ]
        self.problem = problem
        self._with_copies = evolve(problem, instances=self.instances) if random else problem
        stated = [c.values for i in problem.instances for c in (*i.init.values(), *i.goal.values())]
        values = np.concatenate([np.zeros(1, np.int64), *stated])
        own = min(max(int(values.max()), -int(values.min())), MAX_VALUE)
        bound = options.max_value or problem.domain.bound - 1
        scale = max(problem.domain.scales.values(), default=1)
        self.max_value = max(min(bound * scale, MAX_VALUE), own, 1)

    def first_active(self) -> tuple[int, ...]:
        """All instances, or `--active` of middling size: the smallest are solved by accident."""
        count, wanted = len(self.instances) // self._copies, self._options.active
        if wanted is None or wanted >= count:
            return tuple(range(len(self.instances)))
        first = min(count * 3 // 10, count - wanted)
        last = max(first + wanted - 1, count * 6 // 10)
        ranks = np.linspace(first, last, wanted).round().astype(int).tolist()
        return tuple(rank * self._copies + self._copies - 1 for rank in ranks)

    def bounds(self, instance: Instance) -> Bounds:
        return Bounds(
            self._options.max_steps or step_budget(self.problem, instance), self.max_value
        )

    def test(
        self, candidates: Iterable[Program], active: Collection[int]
    ) -> tuple[Program | None, int | None]:
        """The first candidate that solves all instances, or else an instance to make active."""
        for program in candidates:
            counterexample = self.counterexample(program)
            if counterexample is None:
                return program, None
            if counterexample not in active:
                return None, counterexample
        return None, None

    def counterexample(self, program: Program) -> int | None:
        """The smallest instance that the program does not solve, under validation's rules."""
        runner = self._runner(program)
        failing = (k for k, one in enumerate(self.instances) if not runner.ending(one).solved)
        return next(failing, None)

    def plan(self, program: Program) -> Plan | None:
        """The plan for the first instance, if the program solves all."""
        runner, (first, *others) = self._runner(program, plans=True), self.instances
        plan = runner.plan(first)
        return plan if plan and all(runner.ending(one).solved for one in others) else None

    def cost(self, program: Program) -> float:
        """Of the plans for the instances as they are given, without their copies."""
        runner = self._runner(program, costs=True)
        endings = map(runner.ending, self.problem.instances)
        return sum(ending.cost if ending.solved else float("inf") for ending in endings)

    def _runner(self, program: Program, costs: bool = False, plans: bool = False) -> BareRunner:
        budget = max(self.bounds(instance).steps for instance in self.instances)
        return BareRunner(
            program, self._with_copies, self._watchdog, budget, costs=costs, plans=plans
        )


def step_budget(problem: Problem, instance: Instance) -> int:
    """The default number of steps that an execution may take in the search."""
    objects, _ = problem.size(instance)
    return 20_000 + 10 * objects**3
