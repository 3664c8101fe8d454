"""Conditions and statements in words."""

from gpcore import (
    Branch,
    Call,
    Case,
    Cmp,
    Dec,
    Else,
    End,
    Find,
    For,
    Goto,
    GotoIf,
    If,
    Inc,
    Need,
    NeedGoal,
    NeedThat,
    Program,
    Repeat,
    Route,
    Set,
    Test,
    To,
    ToChange,
    Unless,
    While,
)
from gpcore.model.expressions import NEGATIONS
from gpcore.programs.arithmetic import comparison_text
from gpcore.programs.instructions import Comparison, Jump, Loop, prefix_of
from gpcore.programs.instructions import operand_text as atom
from gpcore.toolkit import Instruction, Read

_RELATIONS = {(True, False): "==", (False, True): ">", (False, False): "<"}


def cell(operand: str | Read | int) -> str:
    return prefix_of(operand) + str(operand) if isinstance(operand, Read) else str(operand)


def comparison(line: Comparison) -> str:
    return line.literal or f"{cell(line.left)} {line.operator} {cell(line.right)}"


def jumps(program: Program) -> dict[int, int]:
    """For each line that holds a `goto` or an `if`, its target."""
    lines = enumerate(program.instructions)
    return {line: item.target for line, item in lines if isinstance(item, Jump | If)}


def loop_around(program: Program, line: int) -> int | None:
    """The line that opens the innermost loop around a line."""
    around = program.blocks_around(line)
    return max((k for k in around if isinstance(program.instructions[k], Loop)), default=None)


def condition(program: Program, line: int, holds: bool) -> str | None:
    """When the jump on a line falls through (if `holds`) or is taken. None means always."""
    jump = program.instructions[line]
    if isinstance(jump, GotoIf):
        return "not " * (jump.negated != holds) + atom(jump.atom)
    assert isinstance(jump, Goto | If)
    relation = _RELATIONS.get((jump.zero, jump.carry))
    if relation is None:
        return "false" if holds else None
    relation = relation if holds else NEGATIONS[relation]
    before = program.instructions[line - 1] if line not in jumps(program).values() else None
    match before:
        case Cmp(left, right):
            return f"{cell(left)} {relation} {cell(right)}"
        case Test(operand):
            return f"{cell(operand)} {relation} 0"
        case Inc(pointer) if relation in ("==", "<=", "!=", ">"):
            return f"{pointer} {'moved' if relation in ('!=', '>') else 'could not move'}"
        case Dec(pointer) | Set(pointer) if relation in ("==", "<=", "!=", ">"):
            return f"{pointer} is {'not ' * (relation in ('!=', '>'))}first"
    return f"result {relation} 0"


def statement(item: Instruction | None) -> str:
    """A line that is no jump and closes no loop."""
    match item:
        case Inc(pointer) | Dec(pointer):
            return f"{pointer} {'+' if isinstance(item, Inc) else '-'}= 1"
        case Set(pointer, source):
            return f"{pointer} = {source}"
        case Cmp(left, right):
            return f"result = {cell(left)} - {cell(right)}"
        case Test(operand):
            return f"result = {cell(operand)}"
        case Call(action, arguments):
            return f"{action}({', '.join(arguments)})"
        case For(pointers, Read() as read):
            return (
                f"for {', '.join(pointers)} with {atom(read)}" if pointers else f"for {atom(read)}"
            )
        case Route(read, Read() as reserve, margin):
            spare = f", and {margin} more" * bool(margin)
            return f"move until {atom(read)}, with enough {atom(reserve)} to reach a refill{spare}"
        case Route(read):
            return f"move until {atom(read)}"
        case Case(pointers, nearest):
            chosen = (
                f", with the {'nearest' if nearest else 'first'} {', '.join(pointers)} that work"
            )
            return (
                "try" + chosen * bool(pointers) + " if it is nearest" * (nearest and not pointers)
            )
        case Unless(pointers, atoms):
            some = f"some {', '.join(pointers)} with " * bool(pointers)
            return f"skip if {some}{' and '.join(map(atom, atoms))}"
        case Find(pointers, read, negated):
            literal = "not " * negated + atom(read)
            return f"find {', '.join(pointers)}: {literal}" if pointers else f"only when {literal}"
        case Need(pointers, read, negated):
            some = f", for some {', '.join(pointers)}" * bool(pointers)
            return f"need {'not ' * negated}{atom(read)}{some}"
        case NeedThat(pointers, wanted):
            some = f", for some {', '.join(pointers)}" * bool(pointers)
            return f"need {comparison_text(wanted, atom)}{some}"
        case NeedGoal():
            return "need each part of the goal"
        case ToChange(read, negated):
            return f"to {'lower' if negated else 'raise'} {atom(read)}"
        case To(read, negated):
            return f"to make {atom(read)} {'false' if negated else 'true'}"
        case Branch() | While():
            return f"{'if' if isinstance(item, Branch) else 'while'} {comparison(item)}"
        case Else():
            return "else"
        case Repeat():
            return "repeat while anything happens"
        case End():
            return "stop"
    return str(item or "...")


def header(item: Loop | Branch | Else | Case, program: Program) -> str:
    """A line that opens a block."""
    if isinstance(item, For) and item.atom is None:
        objects = program.pointers.get(item.pointers[0], "objects")
        if item.ends:
            first, last = ("last", "first") if item.reverse else ("first", "last")
            first = item.first or f"the {first} {objects}"
            last = item.last or f"the {last} {objects}"
            return f"for {item.pointers[0]} from {first} {'down ' * item.reverse}to {last}"
        return f"for {item.pointers[0]} in {f'reversed({objects})' if item.reverse else objects}"
    return statement(item)
