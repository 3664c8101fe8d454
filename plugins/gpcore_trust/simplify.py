"""Making a solution likelier to generalize, by removing the lines that it does not need."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from attrs import evolve

from gpcore import Branch, Domain, Else, End, InputError, Program
from gpcore.programs.instructions import Loop

_LONGEST_CUT = 3


def simplify(program: Program, domain: Domain, solves: Callable[[Program], bool]) -> Program:
    """Cut lines out for as long as the program still solves the problem."""
    while shorter := next(filter(solves, _shortenings(program)), None):
        program = shorter
    return program.without_spare_pointers(but=domain.pointers)


def _shortenings(program: Program) -> Iterator[Program]:
    """The program without its tail after an `end`, a block, a few lines, or an `if`'s test."""
    lines, last = program.instructions, len(program) - 1
    cuts = [(line, last) for line in range(last) if lines[line] == End()]
    for start, end in program.block_ends().items():
        if isinstance(lines[start], Loop | Branch):
            cuts.append((start, end + 1))
        elif isinstance(lines[start], Else):
            cuts.append((start, end))
    for length in range(1, _LONGEST_CUT + 1):
        cuts += [(start, start + length) for start in range(last - length + 1)]
    for start, stop in cuts:
        with suppress(InputError):  # The cut may go through a block.
            yield program.spliced(start, stop)
    for start, end in program.block_ends().items():
        if isinstance(lines[start], Branch) and not isinstance(lines[end], Else):
            yield _unwrapped(program, start, end)


def _unwrapped(program: Program, start: int, end: int) -> Program:
    """The `if` and its `endif` are made undefined first, as neither can stand alone."""
    lines = [None if k in (start, end) else line for k, line in enumerate(program.instructions)]
    return evolve(program, instructions=lines).spliced(end, end + 1).spliced(start, start + 1)
