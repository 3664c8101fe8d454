"""What a line of a planning program can hold. `str` gives its text in a program file."""

from collections.abc import Mapping
from typing import TypeAlias

from attrs import evolve, fields, frozen

from gpcore.model.expressions import Read, reads, substitute

OPEN = "_"
KEYWORDS = frozenset(
    {"inc", "dec", "set", "cmp", "test", "goto", "if", "for", "repeat", "endfor", "find", "when"}
    | {"end", "empty", "do"}
)
# These came with format 2 of the program file. In format 1 they are names like any other.
NEWER_KEYWORDS = frozenset({"case", "endcase", "nearest", "route", "unless"})


def operand_text(operand: str | Read) -> str:
    if isinstance(operand, str):
        return operand
    indices = ", ".join(map(str, operand.indices))
    prefix = "unmet " if operand.unmet else "goal " * operand.goal
    return f"{prefix}{operand.variable}({indices})"


def _binding(pointers: tuple[str, ...]) -> str:
    return f"{', '.join(pointers)}: " if pointers else ""


def _flags_text(zero: bool, carry: bool) -> str:
    return f"{'!' * (not zero)}zero & {'!' * (not carry)}carry"


@frozen
class Inc:
    """Move a pointer to the next object."""

    pointer: str

    def __str__(self) -> str:
        return f"inc({self.pointer})"


@frozen
class Dec:
    """Move a pointer to the previous object."""

    pointer: str

    def __str__(self) -> str:
        return f"dec({self.pointer})"


@frozen
class Set:
    """Put a pointer on the object of another."""

    pointer: str
    source: str

    def __str__(self) -> str:
        return f"set({self.pointer}, {self.source})"


@frozen
class Cmp:
    """Set the flags by the difference of two pointers or cells."""

    left: str | Read
    right: str | Read

    def __str__(self) -> str:
        return f"cmp({operand_text(self.left)}, {operand_text(self.right)})"


@frozen
class Test:
    """Set the flags by the value of a pointer or cell."""

    operand: str | Read

    def __str__(self) -> str:
        return f"test({operand_text(self.operand)})"


@frozen
class Call:
    """Apply an action. An argument is a pointer, a constant, or `_` for any object that works."""

    action: str
    arguments: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{'do ' * (self.action in KEYWORDS)}{self.action}({', '.join(self.arguments)})"


@frozen
class Goto:
    """Fall through if the flags are `zero` and `carry`; otherwise jump to `target`."""

    target: int
    zero: bool
    carry: bool

    def __str__(self) -> str:
        return f"goto({self.target}, !({_flags_text(self.zero, self.carry)}))"


@frozen
class If:
    """Run the lines before `target` only if the flags are `zero` and `carry`."""

    target: int
    zero: bool
    carry: bool

    def __str__(self) -> str:
        return f"if({_flags_text(self.zero, self.carry)}, {self.target})"


@frozen
class For:
    """Open a loop over a pointer's type, or over the objects that make `atom` true.

    A loop over an `unmet` atom stays with its objects while each pass brings their goal nearer.
    """

    pointers: tuple[str, ...]
    atom: Read | None = None
    reverse: bool = False

    def __str__(self) -> str:
        if self.atom:
            return f"for({_binding(self.pointers)}{operand_text(self.atom)})"
        return f"for({self.pointers[0]}{'--' if self.reverse else '++'})"


@frozen
class Repeat:
    """Open a loop that runs until a pass does nothing, at most once for each object."""

    def __str__(self) -> str:
        return "repeat"


@frozen
class EndFor:
    """Close the loop that opens on line `start`."""

    start: int

    def __str__(self) -> str:
        return f"endfor({self.start})"


@frozen
class Find:
    """Put pointers on the first objects that make `atom` true, or skip the rest of this pass.

    Without pointers it is a plain guard, written `when`.
    """

    pointers: tuple[str, ...]
    atom: Read
    negated: bool = False

    def __str__(self) -> str:
        literal = "not " * self.negated + operand_text(self.atom)
        return (
            f"find({', '.join(self.pointers)}: {literal})" if self.pointers else f"when({literal})"
        )


@frozen
class Unless:
    """Skip the rest of this pass if some objects make all the `atoms` true. No pointer moves."""

    pointers: tuple[str, ...]
    atoms: tuple[Read, ...]

    def __str__(self) -> str:
        return f"unless({_binding(self.pointers)}{', '.join(map(operand_text, self.atoms))})"


@frozen
class Route:
    """Make an atom true by a shortest run of moves, or by none if it holds already."""

    atom: Read

    def __str__(self) -> str:
        return f"route({operand_text(self.atom)})"


@frozen
class Case:
    """Open a block that is all or nothing.

    The pointers go to the first objects for which every line of the block applies. If there are
    none, the block is skipped. Cases in a row that are all `nearest` compete: the case and the
    objects win whose routes cost least.
    """

    pointers: tuple[str, ...] = ()
    nearest: bool = False

    def __str__(self) -> str:
        return f"{'nearest' if self.nearest else 'case'}({', '.join(self.pointers)})"


@frozen
class EndCase:
    """Close the case that opens on line `start`, and end this pass of the loop around it."""

    start: int

    def __str__(self) -> str:
        return f"endcase({self.start})"


@frozen
class End:
    """Stop. The goal must hold."""

    def __str__(self) -> str:
        return "end"


Instruction: TypeAlias = (
    Inc
    | Dec
    | Set
    | Cmp
    | Test
    | Call
    | Goto
    | If
    | For
    | Repeat
    | EndFor
    | Find
    | Unless
    | Route
    | Case
    | EndCase
    | End
)


def operands(instruction: Instruction | None) -> tuple[str | Read, ...]:
    """The pointers, constants and cells that an instruction is given."""
    match instruction:
        case Inc(only) | Dec(only) | Test(only):
            return (only,)
        case Set(first, second) | Cmp(first, second):
            return first, second
        case Call(_, arguments):
            return tuple(argument for argument in arguments if argument != OPEN)
        case For(pointers, atom) | Find(pointers, atom):
            return (*pointers, atom) if atom else pointers
        case Unless(pointers, atoms):
            return (*pointers, *atoms)
        case Route(atom):
            return (atom,)
        case Case(pointers):
            return pointers
    return ()


def moved(instruction: Instruction | None) -> tuple[str, ...]:
    """The pointers that an instruction can move."""
    match instruction:
        case Inc(pointer) | Dec(pointer) | Set(pointer):
            return (pointer,)
        case For(pointers) | Find(pointers) | Case(pointers):
            return pointers
    return ()


def is_newer(instruction: Instruction | None) -> bool:
    """Whether an instruction needs format 2 of the program file."""
    return (
        isinstance(instruction, Unless | Route | Case | EndCase)
        or (isinstance(instruction, For) and not instruction.pointers)
        or any(read.unmet for read in reads(*operands(instruction)))
    )


def rename(
    instruction: Instruction,
    renaming: Mapping[str, str],
    variables: Mapping[str, str] | None = None,
) -> Instruction:
    """The same instruction over other pointers, and perhaps over other `variables`."""

    def renamed(operand: str | Read) -> str | Read:
        if variables and isinstance(operand, Read):
            operand = evolve(operand, variable=variables.get(operand.variable, operand.variable))
        return substitute(operand, renaming)

    changes: dict[str, object] = {}
    for field in fields(type(instruction)):
        value = getattr(instruction, field.name)
        if isinstance(value, tuple):
            changes[field.name] = tuple(map(renamed, value))
        elif isinstance(value, str | Read) and field.name != "action":
            changes[field.name] = renamed(value)
    return evolve(instruction, **changes)  # type: ignore[arg-type]
