"""The control-flow graph, for Graphviz."""

from collections.abc import Iterator

from gpcore import (
    Branch,
    Case,
    Else,
    End,
    EndCase,
    EndFor,
    Find,
    For,
    Goto,
    GotoIf,
    If,
    Need,
    NeedGoal,
    NeedThat,
    Problem,
    Program,
    To,
    ToChange,
    Unless,
    While,
)
from gpcore_lookahead import levers, ways_to
from gpcore_renderers import words


def dot(program: Program, problem: Problem | None) -> str:
    """A control-flow graph for Graphviz."""
    rows = ["digraph program {", '  node [shape=box, fontname="monospace"];']
    for line, item in enumerate(program.instructions):
        text, edges = str(item or "empty"), list(_edges_within_block(program, line))
        if isinstance(item, Goto | GotoIf | If):
            condition = words.condition(program, line, holds=isinstance(item, If))
            text = f"{condition}?" if condition else "goto"
        shape = ", shape=hexagon" if len(edges) > 1 else ", shape=oval" * isinstance(item, End | To)
        rows.append(f"  {line} [label={_quoted(f'{line}. {text}')}{shape}];")
        rows += [
            f"  {line} -> {to}" + f" [label={_quoted(why)}]" * bool(why) + ";" for to, why in edges
        ]
        rows += [f"  {line} -> {way} [style=dashed];" for way in _ways_for(program, line)]
    return "\n".join([*rows, "}", ""])


def _ways_for(program: Program, line: int) -> Iterator[int]:
    match program.instructions[line]:
        case Need(_, atom, negated):
            yield from ways_to(program, atom, negated)
        case NeedThat(_, condition):
            yield from {way: None for one in levers(condition) for way in ways_to(program, *one)}
        case NeedGoal():
            yield from (k for k in program.ways() if isinstance(program.instructions[k], ToChange))


def _edges_within_block(program: Program, line: int) -> Iterator[tuple[int, str]]:
    """The lines before the ways lead to the last, and a way leads back to whatever needed it."""
    ways, last = program.ways(), len(program) - 1
    is_in_way = line >= min(ways, default=last)
    for target, why in _edges(program, line):
        if target not in (*ways, last):
            yield target, why
        elif not is_in_way:
            yield last, why


def _edges(program: Program, line: int) -> Iterator[tuple[int, str]]:
    ends, last = program.block_ends(), len(program) - 1
    loop = words.loop_around(program, line)
    end_of_pass = last if loop is None else ends.get(loop, last)
    is_in_case = any(isinstance(program.instructions[k], Case) for k in program.blocks_around(line))
    match program.instructions[line]:
        case End():
            return
        case Goto(target, True, True) | If(target, True, True):
            yield target, ""
        case Goto(target) | GotoIf(target):
            yield from ((target, "yes"), (line + 1, "no"))
        case If(target):
            yield from ((line + 1, "yes"), (target, "no"))
        case For() if line in ends:
            yield from ((line + 1, "first"), (ends[line] + 1, "none"))
        case Branch() | While() if line in ends:
            yield from ((line + 1, "yes"), (ends[line] + 1, "no"))
        case Else() if line in ends:
            yield ends[line], ""
        case EndFor(start) if isinstance(program.instructions[start], While):
            yield start, ""
        case EndFor(start):
            yield from ((start + 1, "again"), (line + 1, "done"))
        case Case():
            yield from ((line + 1, "all lines apply"), (ends[line] + 1, "otherwise"))
        case EndCase():
            yield end_of_pass, ""
        case Find() if not is_in_case:
            yield from ((line + 1, "found"), (end_of_pass, "none"))
        case Unless() if not is_in_case:
            yield from ((line + 1, "none"), (end_of_pass, "found"))
        case _:
            yield line + 1, ""


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'
