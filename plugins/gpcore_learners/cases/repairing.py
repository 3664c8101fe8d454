"""Repairing a program of cases: keep the cases that are right, and learn the missing ones."""

from collections.abc import Iterator
from itertools import combinations

from gpcore import Case, Program
from gpcore_learners.cases import outlines
from gpcore_learners.cases.learner import CaseLearner

_MOST_DROPPED = 2


def repair(
    program: Program, learner: CaseLearner, waiting: list[outlines.Waiting]
) -> Iterator[Program | None]:
    """Where no new cases make up for it, some old case does harm. Last comes a new start."""
    ends = program.block_ends()
    cases = [
        start
        for start in sorted(ends, reverse=True)
        if isinstance(program.instructions[start], Case)
    ]
    bases = []
    for count in range(_MOST_DROPPED + 1):
        for dropped in combinations(cases, count):
            bases.append(program)
            for start in dropped:
                bases[-1] = bases[-1].spliced(start, ends[start] + 1)
    attempts = [*((base, True) for base in bases), (program, False), (None, False)]
    for base, is_greedy in attempts:
        learner.known.base = base
        waiting.clear()
        yield from outlines.search(learner, is_greedy, waiting)
