"""Other programs that fit the examples, and a small input that tells them from the one found."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import islice
from textwrap import shorten

import numpy as np
from attrs import evolve

from gpcore import Branch, End, For, InputError, Instance, Program, While
from gpcore.programs.instructions import Closer
from gpcore.toolkit import Cells, Instruction, Later, Request, Runner, SearchSolver
from gpcore_trust import by_example
from gpcore_trust.doubts import Concern
from gpcore_trust.variations import describe, like_the_examples

_SEARCH_WORK, _MOST_STEPS = 40_000_000, 100_000
_MOST_RIVALS, _MORE_LINES, _MOST_LETTERS = 12, 1, 300


class Rivals:
    """What does not depend on the program is worked out once, for all solutions of a run."""

    def __init__(self, request: Request) -> None:
        self._request, self._problem = request, request.problem

    def doubts(self, program: Program) -> Iterator[str]:
        if not (by_example.is_by_example(self._problem) and self._search):
            return
        ours = list(self._answers(program))
        for rival in self._rivals(program, self._search):
            for trial, one, other in zip(self._trials, ours, self._answers(rival), strict=True):
                if other and one != other:
                    start, first, second = (
                        shorten(describe(part, self._problem, trial), _MOST_LETTERS) or "no answer"
                        for part in (trial.init, one, other)
                    )
                    yield (
                        f"{Concern.RIVAL}. For {start} this one gives {first}, and the other "
                        f"{second}: give that input as an example"
                    )
                    return

    def _rivals(self, program: Program, search: SearchSolver) -> Iterator[Program]:
        yield from islice(
            filter(self._request.solves, _with_one_change(program, search)), _MOST_RIVALS
        )
        as_short = (one for one in self._simplest if _length(one) <= _length(program) + _MORE_LINES)
        yield from islice(as_short, _MOST_RIVALS)

    @cached_property
    def _search(self) -> SearchSolver | None:
        with suppress(InputError):  # The language may be too large.
            return SearchSolver(by_example.simplest_first(self._request, _MOST_STEPS))
        return None

    @cached_property
    def _simplest(self) -> list[Program]:
        """The solutions that a short search finds."""
        search, found = self._search, list[Program]()
        while search and search.work < _SEARCH_WORK and not search.finished:
            found += search.step()
        return found

    @cached_property
    def _trials(self) -> list[Instance]:
        return like_the_examples(self._problem, self._request.options.seed or 0)

    def _answers(self, program: Program) -> Iterator[Mapping[str, Cells]]:
        """What a program leaves in the cells that the examples have goals for, unless it fails."""
        problem = evolve(self._problem, instances=self._trials)
        runner = Runner(program, problem, self._request.engine.watchdog, _MOST_STEPS)
        for trial in self._trials:
            end = runner.ending(trial)
            goals = trial.goal if program.instructions[end.line] == End() else {}
            yield {name: Cells(c.indices, end.image.values(name, c)) for name, c in goals.items()}


def _with_one_change(program: Program, search: SearchSolver) -> Iterator[Program]:
    """Programs that fit the search's examples with another line of the same kind for one line."""
    vocabulary, space = search.language.instructions, search.space
    if len(program) > space.lines or not set(program.instructions) <= set(vocabulary):
        return
    padding = [End()] * (space.lines - len(program))
    own = space.encode(Program([*program.instructions, *padding]), vocabulary)
    kinds = np.array(list(map(_kind, vocabulary)))
    for line, number in enumerate(own[0]):
        others = np.flatnonzero((kinds == kinds[number]) & (kinds != ""))
        rows = own.repeat(len(others), axis=0)
        rows[:, line] = others
        fitting = search.run(rows[others != number])
        for row in range(len(fitting)):
            with suppress(InputError):  # The line may move the pointer of a loop.
                yield fitting.program(row)


def _kind(line: Instruction | None) -> str:
    """The lines that only hold a program together have none."""
    if line is None or isinstance(line, Closer | End | Later):
        return ""
    return (
        "if" if isinstance(line, Branch) else "loop" if isinstance(line, For | While) else "plain"
    )


def _length(program: Program) -> int:
    return sum(bool(_kind(line)) for line in program.instructions)
