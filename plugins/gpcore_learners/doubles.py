"""Ways and cases that a program has twice. Lessons that differ can come to the same lines."""

from collections.abc import Iterator

from gpcore import Case, EndCase, Program, To
from gpcore.programs.inspection import rename
from gpcore.programs.instructions import Closer
from gpcore.toolkit import moved, names, operands


def without_doubles(program: Program) -> Program:
    """The second of two is tried only where the first has failed, and so fails as well."""
    seen, doubles = set(), []
    for group, start, stop in _blocks(program):
        if (key := (group, _form(program, start, stop))) in seen:
            doubles.append((start, stop))
        seen.add(key)
    for start, stop in reversed(doubles):
        program = program.spliced(start, stop)
    return program


def _blocks(program: Program) -> Iterator[tuple[int, int, int]]:
    """The lines of each way and case, after a number that those share which take turns."""
    lines, ends, group = program.instructions, program.block_ends(), 0
    for start, line in enumerate(lines):
        if isinstance(line, To):
            yield -1, start, ends[start]
        elif isinstance(line, Case):
            group = group if isinstance(lines[start - 1], EndCase) else start
            yield group, start, ends[start] + 1


def _form(program: Program, start: int, stop: int) -> tuple[object, ...]:
    """Some lines, whatever their place and the names of their own pointers."""
    lines = [line for line in program.instructions[start:stop] if line]
    is_way = isinstance(lines[0], To)
    own = names(*(one for line in lines for one in operands(line))) if is_way else moved(lines[0])
    pointers = (name for name in own if name in program.pointers)
    renaming = {name: f"{k} {program.pointers[name]}" for k, name in enumerate(pointers)}
    return tuple(
        (type(line), line.start - start) if isinstance(line, Closer) else rename(line, renaming)
        for line in lines
    )
