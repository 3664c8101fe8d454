"""Looking into any instruction: what it mentions and moves, and the same under other names."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from attrs import evolve, fields

from gpcore.model.expressions import Condition, Read, reads, substitute, with_cells
from gpcore.programs.instructions import (
    OPEN,
    Case,
    Comparison,
    Dec,
    Else,
    EndIf,
    Find,
    For,
    Inc,
    Instruction,
    Need,
    NeedThat,
    Route,
    Set,
)
from gpcore.programs.neighbours import Neighbour, pointer_of


def operands(instruction: Instruction | None) -> tuple[str | Read, ...]:
    """The pointers, constants and cells that an instruction is given."""
    found: list[str | Read] = []
    for value in _operand_fields(instruction).values() if instruction else ():
        if isinstance(value, Condition):
            found += reads(value)
        else:
            found += value if isinstance(value, tuple) else [value]
    return tuple(operand for operand in found if operand != OPEN)


def _operand_fields(instruction: Instruction) -> dict[str, Any]:
    kind: type = type(instruction)
    values = ((name, getattr(instruction, name)) for name in _field_names(kind))
    return {
        name: value for name, value in values if isinstance(value, (str, Read, tuple, Condition))
    }


@cache
def _field_names(kind: type) -> list[str]:
    return [field.name for field in fields(kind) if field.name not in ("action", "operator")]


def moved(instruction: Instruction | None) -> tuple[str, ...]:
    """The pointers that an instruction can move."""
    match instruction:
        case Inc(pointer) | Dec(pointer) | Set(pointer):
            return (pointer,)
        case For(pointers) | Find(pointers) | Case(pointers) | Need(pointers) | NeedThat(pointers):
            return pointers
    return ()


def held(opener: Instruction | None) -> set[str]:
    """The pointers that a block must not move: its own, and those at the ends of its range."""
    ends = opener.ends if isinstance(opener, For) else ()
    return {*moved(opener), *map(pointer_of, ends)}


def neighbours(instruction: Instruction | None) -> list[Neighbour]:
    """The neighbours that an instruction mentions."""
    groups = (one.indices if isinstance(one, Read) else [one] for one in operands(instruction))
    return list({term: None for terms in groups for term in terms if isinstance(term, Neighbour)})


def is_statement(instruction: Instruction | None) -> bool:
    """Whether only the language of statements has an instruction."""
    if isinstance(instruction, For):
        return bool(instruction.ends)
    return isinstance(instruction, Comparison | Else | EndIf) or bool(neighbours(instruction))


def format_of(instruction: Instruction | None) -> int:
    """The oldest format of the program file that has an instruction."""
    if isinstance(instruction, Comparison) and instruction.literal:
        return 4
    if is_statement(instruction) or (isinstance(instruction, Route) and instruction.reserve):
        return 3
    is_bare_loop = isinstance(instruction, For) and not instruction.pointers
    has_unmet = any(read.unmet for read in reads(*operands(instruction)))
    return max(instruction.since if instruction else 1, 2 if is_bare_loop or has_unmet else 1)


def rename(
    instruction: Instruction,
    renaming: Mapping[str, str],
    variables: Mapping[str, str] | None = None,
) -> Instruction:
    """The same instruction over other pointers, and perhaps over other `variables`."""
    beside: dict[str, str] = {
        one: Neighbour(renaming.get(one.pointer, one.pointer), one.offset)
        for one in neighbours(instruction)
    }

    def renamed(operand: Any) -> Any:
        if isinstance(operand, Condition):
            return with_cells(operand, renamed)
        if variables and isinstance(operand, Read):
            operand = evolve(operand, variable=variables.get(operand.variable, operand.variable))
        return substitute(operand, {**renaming, **beside})

    changes: dict[str, Any] = {
        name: tuple(map(renamed, value)) if isinstance(value, tuple) else renamed(value)
        for name, value in _operand_fields(instruction).items()
    }
    return evolve(instruction, **changes)
