"""Making a solution's plans cheaper, one change at a time."""

from collections.abc import Iterator

from attrs import evolve

from gpcore import Program
from gpcore_learners.cases.learner import CaseLearner
from gpcore_learners.cases.rules import Choice, Outline, Rule
from gpcore_learners.cases.splitting import splits
from gpcore_learners.cases.writing import write
from gpcore_learners.examples.learning import Pausing

_SAMPLE = 8  # instances
_WORTHWHILE = 0.96  # of the cost
_QUICK_TRIES = 10
_OTHER_SEEDS = 4
_MOST_VARIABLES = 4  # In a case that chooses its goal. With more, large tasks take too long.


def _choices(rules: list[Rule]) -> Iterator[Choice]:
    yield "first"
    yield "nearest"
    if all(len(rule.variables) <= _MOST_VARIABLES for rule in rules):
        yield "nearest-goal"


class Refiner:
    """Holds the cheapest `outline` and `rules` so far."""

    def __init__(self, learner: CaseLearner, outline: Outline, rules: list[Rule]) -> None:
        self._learner, self._domain = learner, learner.known.problem.domain
        self.outline, self.rules = outline, rules

    @property
    def program(self) -> Program:
        return write(self.outline, self.rules, self._learner.known)

    def quickly(self) -> Pausing[None]:
        """Make the changes that clearly pay on some of the larger instances.

        None may make the program go through the goals more often, which would slow large tasks.
        """
        learner, instances = self._learner, self._learner.instances
        sample = instances[len(instances) // 2 :][::-1][:: max(1, len(instances) // 2 // _SAMPLE)]
        cost, tries = (yield from learner.cost(self.outline, self.rules, among=sample)), 0
        changes = self._quick_changes()
        while tries < _QUICK_TRIES and (change := next(changes, None)):
            outline, rules = change
            once = outline if rules is self.rules else evolve(outline, repeats=False)
            lower = yield from learner.cost(once, rules, _WORTHWHILE * cost, sample)
            if lower < cost and (yield from learner.cost(outline, rules)) < float("inf"):
                self.outline, self.rules, cost = outline, rules, lower
                changes = self._quick_changes()
            tries += 1

    def thoroughly(self) -> Iterator[Program | None]:
        """Yield ever cheaper programs, from these rules and those of other example plans."""
        learner = self._learner
        yield from self._descend()
        for seed in range(1, _OTHER_SEEDS + 1):
            outline = evolve(self.outline, choice="first", seed=self.outline.seed + seed)
            learned = yield from learner.learn(outline)
            if learned.passed == len(learner.instances):
                other = Refiner(learner, *(yield from learner.prune(outline, learned.rules)))
                yield from other._descend()

    def _quick_changes(self) -> Iterator[tuple[Outline, list[Rule]]]:
        if self.outline.choice == "first":
            yield evolve(self.outline, choice="nearest"), self.rules
        for rules in splits(self.rules, self._domain):
            yield self.outline, rules

    def _descend(self) -> Iterator[Program | None]:
        """Take the best of all changes, until none is better."""
        learner, before = self._learner, float("inf")
        cost = yield from learner.cost(self.outline, self.rules)
        while cost < before:
            before, first = cost, self.outline
            lighter = [[other for other in self.rules if other is not one] for one in self.rules]
            for rules in [self.rules, *splits(self.rules, self._domain), *lighter]:
                for choice in _choices(rules):
                    outline = evolve(first, choice=choice)
                    if (lower := (yield from learner.cost(outline, rules, cost))) < cost:
                        self.outline, self.rules, cost = outline, rules, lower
                        yield self.program
