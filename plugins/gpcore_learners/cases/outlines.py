"""A best-first search over outlines, with the greedy learner at each."""

import heapq
from collections.abc import Iterator
from itertools import count
from typing import TypeAlias

from attrs import evolve

from gpcore import Program
from gpcore_learners.cases.learner import CaseLearner, Learned
from gpcore_learners.cases.refining import Refiner
from gpcore_learners.cases.rules import Outline, Rule
from gpcore_learners.cases.writing import write
from gpcore_learners.examples import guards
from gpcore_learners.examples.guards import Guard

Waiting: TypeAlias = tuple[int, int, Outline]  # With its rank and its age.
_MAX_OUTLINES = 200
_MAX_SEED = 8


def search(
    learner: CaseLearner, is_greedy: bool, waiting: list[Waiting]
) -> Iterator[Program | None]:
    """An outline waits with the number of instances that its parent passed."""
    ages, seen = count(), {Outline()}
    orders = list(guards.candidates(learner.known.problem))
    waiting.append((0, next(ages), Outline()))
    for _ in range(1 if is_greedy else _MAX_OUTLINES):
        if not waiting:
            return
        _, _, outline = heapq.heappop(waiting)
        learned = yield from learner.learn(outline)
        if learned.passed == len(learner.instances):
            yield from _finish(learner, outline, learned.rules)
            return
        for child in _changes(outline, learned, orders):
            if child not in seen:
                seen.add(child)
                heapq.heappush(waiting, (-learned.passed, next(ages), child))


def _finish(learner: CaseLearner, outline: Outline, rules: list[Rule]) -> Iterator[Program | None]:
    outline, rules = yield from learner.prune(outline, rules)
    if learner.known.base:
        yield write(outline, rules, learner.known)
        return
    refiner = Refiner(learner, outline, (yield from learner.rehearse(outline, rules)))
    for _ in refiner.quickly():
        pass  # No pause is passed on, as the other solvers have lost by now.
    yield refiner.program
    yield from refiner.thoroughly()  # Solvers are asked for more only under `--optimize`.


def _changes(outline: Outline, learned: Learned, orders: list[Guard]) -> Iterator[Outline]:
    """The outlines that differ in one choice."""
    for rule in learned.preparations:
        if rule not in outline.preparations:
            yield evolve(outline, preparations=(*outline.preparations, rule))
    for guard in orders:
        if guard not in outline.guards:
            yield evolve(outline, guards=(*outline.guards, guard))
    endings = list(dict.fromkeys(rule.ending for rule in learned.rules if not rule.is_position))
    for ending in endings if len(endings) > 1 else ():
        if ending not in outline.phases:
            yield evolve(outline, phases=(*outline.phases, ending))
    if outline.seed < _MAX_SEED:
        yield evolve(outline, seed=outline.seed + 1)
