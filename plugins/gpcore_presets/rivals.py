"""Other programs that fit the examples, and a small input that tells them from the one found."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice

import numpy as np
from attrs import evolve

from gpcore import Branch, End, For, InputError, Instance, Problem, Program, While
from gpcore.toolkit import Cells, Closer, Instruction, Later, Request, Runner, SearchSolver
from gpcore_presets import table
from gpcore_presets.by_example import for_statements
from gpcore_presets.variations import describe, like_the_examples

RIVAL = "another program fits the examples too"
_SEARCH_WORK, _MOST_STEPS = 40_000_000, 100_000
_MOST_RIVALS, _MORE_LINES = 12, 1


def doubt_from_rivals(program: Program, request: Request) -> Iterator[str]:
    problem = request.problem
    try:
        search = SearchSolver(for_statements(request, table.FOR_EXAMPLES[0]))
    except InputError:  # The language may be too large.
        return
    trials = evolve(problem, instances=like_the_examples(problem, request.options.seed or 0))
    ours = list(_answers(program, trials, request))
    for rivals in (_with_one_change(program, search), _found_anew(program, search)):
        for rival in islice(rivals, _MOST_RIVALS):
            theirs = _answers(rival, trials, request)
            for trial, one, other in zip(trials.instances, ours, theirs, strict=True):
                if other and one != other:
                    start = describe(trial.init, problem, trial)
                    first, second = (_in_words(answer, problem, trial) for answer in (one, other))
                    yield (
                        f"{RIVAL}. For {start} this one gives {first}, and the other {second}: "
                        "give that input as an example"
                    )
                    return


def _with_one_change(program: Program, search: SearchSolver) -> Iterator[Program]:
    """The solutions that have another line of the same kind in place of one of the program's."""
    vocabulary, space = search.language.instructions, search.space
    if len(program) > space.lines or not set(program.instructions) <= set(vocabulary):
        return
    padding = [End()] * (space.lines - len(program))
    own = space.encode(evolve(program, instructions=[*program.instructions, *padding]), vocabulary)
    kinds = np.array(list(map(_kind, vocabulary)))
    for line, number in enumerate(own[0]):
        others = np.flatnonzero((kinds == kinds[number]) & (kinds > 0))
        rows = own.repeat(len(others), axis=0)
        rows[:, line] = others
        fitting = search.run(rows[others != number])
        for row in range(len(fitting)):
            with suppress(InputError):  # The line may move the pointer of a loop.
                yield fitting.program(row)


def _kind(line: Instruction | None) -> int:
    """0 for the lines that hold a program together."""
    if line is None or isinstance(line, Closer | End | Later):
        return 0
    return 1 if isinstance(line, Branch) else 2 if isinstance(line, For | While) else 3


def _found_anew(program: Program, search: SearchSolver) -> Iterator[Program]:
    while search.work < _SEARCH_WORK and not search.finished:
        yield from (one for one in search.step() if _length(one) <= _length(program) + _MORE_LINES)


def _length(program: Program) -> int:
    return sum(_kind(line) > 0 for line in program.instructions)


def _answers(program: Program, trials: Problem, request: Request) -> Iterator[dict[str, Cells]]:
    """What a program leaves in the cells that the examples have goals for; nothing if it fails."""
    runner = Runner(program, trials, request.engine.watchdog, _MOST_STEPS)
    for trial in trials.instances:
        ending = runner.ending(trial)
        goals = trial.goal if program.instructions[ending.line] == End() else {}
        yield {name: Cells(c.indices, ending.image.values(name, c)) for name, c in goals.items()}


def _in_words(answer: Mapping[str, Cells], problem: Problem, trial: Instance) -> str:
    return describe(answer, problem, trial) or "no answer"
