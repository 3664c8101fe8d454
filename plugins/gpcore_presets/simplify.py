"""Making a solution likelier to generalize, by removing the lines that it does not need."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from attrs import evolve

from gpcore import Domain, End, For, InputError, Program, Repeat

_LONGEST_CUT = 3


def simplify(program: Program, domain: Domain, solves: Callable[[Program], bool]) -> Program:
    """Cut lines out for as long as the program still solves the problem."""
    while shorter := next(filter(solves, _shortenings(program)), None):
        program = shorter
    used = {*program.names(), *domain.pointers}
    return evolve(program, pointers={n: t for n, t in program.pointers.items() if n in used})


def _shortenings(program: Program) -> Iterator[Program]:
    """The program without its tail after an `end`, without a loop, or without a few lines."""
    lines, last = program.instructions, len(program) - 1
    cuts = [(line, last) for line in range(last) if lines[line] == End()]
    for start, end in program.block_ends().items():
        if isinstance(lines[start], For | Repeat):
            cuts.append((start, end + 1))
    for length in range(1, _LONGEST_CUT + 1):
        cuts += [(start, start + length) for start in range(last - length + 1)]
    for start, stop in cuts:
        with suppress(InputError):  # The cut may go through a block.
            yield program.spliced(start, stop)
