"""Programs as BFGP++ reads them."""

from collections import Counter

from gpcore import (
    Call,
    Case,
    EndFor,
    Find,
    For,
    Goto,
    GotoIf,
    If,
    InputError,
    Problem,
    Program,
    Repeat,
    Route,
    To,
    Unless,
)
from gpcore.programs.inspection import is_statement, rename
from gpcore.programs.instructions import Needing
from gpcore.toolkit import OPEN, Instruction, operands, reads

_RELATIONAL = (GotoIf, For, EndFor, Repeat, Find, Unless, Route, Case, Needing, To)


def bfgp(program: Program, problem: Problem | None) -> str:
    """A .prog file for BFGP++."""
    counts, renaming = Counter[str](), {}
    for pointer, type in program.pointers.items():
        renaming[pointer] = f"ptr_{type}_{counts[type]}"
        counts[type] += 1
    if program.rule == "fail":
        raise InputError(
            "BFGP++ skips inapplicable instructions, but this program's rule is 'fail'"
        )
    for name in set(program.names()) - set(renaming):
        raise InputError(
            f"BFGP++ needs every argument to be a pointer of a known type, not {name!r}"
        )
    lines = [item and rename(item, renaming) for item in program.instructions]
    rows = []
    for line in range(len(lines)):
        with program.at(line):
            rows.append(f"{line}. {_text(lines, line, program.block_ends()).replace(' ', '')}\n")
    return "".join(rows)


def _text(lines: list[Instruction | None], line: int, ends: dict[int, int]) -> str:
    if is_statement(item := lines[line]):
        raise InputError(f"BFGP++ has no instruction like {item}: solve with --language structured")
    match item:
        case Goto(target, zero, carry):
            return f"goto({target},!((zf={zero:d})(cf={carry:d})))"
        case If(target, zero, carry):
            return f"if((zf={zero:d})(cf={carry:d}),{target})"
        case For(atom=None) if line in ends:
            return f"{str(item)[:-1]},{ends[line]})"
        case EndFor(start) if lines[start]:
            return f"end{str(lines[start])[:-1]},{start})"
    is_relational = isinstance(item, _RELATIONAL) or any(r.goal for r in reads(*operands(item)))
    if is_relational or (
        isinstance(item, Call) and (OPEN in item.arguments or str(item).startswith("do "))
    ):
        raise InputError(f"BFGP++ has no instruction like {item}")
    return str(item or "empty")
