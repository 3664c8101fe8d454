"""What a line of a planning program can hold. `str` gives its text in a program file."""

from collections.abc import Mapping
from typing import ClassVar, Self, TypeAlias, get_args

from attrs import frozen

from gpcore.model.domain import Domain
from gpcore.model.expressions import Condition, Operation, Read
from gpcore.model.numbers import Number
from gpcore.programs.arithmetic import comparison_text
from gpcore.programs.neighbours import pointer_of

OPEN = "_"


class Line:
    """What all instructions have. Each of their fields that holds names or atoms is an operand.

    The `keywords` are reserved from format `since` of the program file on, and are names before.
    """

    __slots__ = ()
    keywords: ClassVar[tuple[str, ...]] = ()
    since: ClassVar[int] = 1


def operand_text(operand: str | Read | int) -> str:
    if not isinstance(operand, Read):
        return str(operand)
    return f"{prefix_of(operand)}{operand.variable}({', '.join(map(str, operand.indices))})"


def prefix_of(cell: Read) -> str:
    return "unmet " if cell.unmet else "goal " * cell.goal


def _binding(pointers: tuple[str, ...]) -> str:
    return f"{', '.join(pointers)}: " if pointers else ""


def _literal(atom: Read, negated: bool) -> str:
    return f"not {operand_text(atom)}" if negated else operand_text(atom)


def _flags_text(zero: bool, carry: bool) -> str:
    return f"{'!' * (not zero)}zero & {'!' * (not carry)}carry"


@frozen
class Inc(Line):
    """Move a pointer to the next object."""

    keywords = ("inc",)

    pointer: str

    def __str__(self) -> str:
        return f"inc({self.pointer})"


@frozen
class Dec(Line):
    """Move a pointer to the previous object."""

    keywords = ("dec",)

    pointer: str

    def __str__(self) -> str:
        return f"dec({self.pointer})"


@frozen
class Set(Line):
    """Put a pointer on the object of another."""

    keywords = ("set",)

    pointer: str
    source: str

    def __str__(self) -> str:
        return f"set({self.pointer}, {self.source})"


@frozen
class Cmp(Line):
    """Set the flags by the difference of two pointers or cells."""

    keywords = ("cmp",)

    left: str | Read
    right: str | Read

    def __str__(self) -> str:
        return f"cmp({operand_text(self.left)}, {operand_text(self.right)})"


@frozen
class Test(Line):
    """Set the flags by the value of a pointer or cell."""

    keywords = ("test",)

    operand: str | Read

    def __str__(self) -> str:
        return f"test({operand_text(self.operand)})"


@frozen
class Call(Line):
    """Apply an action. An argument is a pointer, a neighbour, a constant, or `_` for any object."""

    action: str
    arguments: tuple[str, ...] = ()

    def __str__(self) -> str:
        return f"{'do ' * (self.action in KEYWORDS)}{self.action}({', '.join(self.arguments)})"


@frozen
class Goto(Line):
    """Fall through if the flags are `zero` and `carry`; otherwise jump to `target`."""

    keywords = ("goto",)

    target: int
    zero: bool
    carry: bool

    def __str__(self) -> str:
        return f"goto({self.target}, !({_flags_text(self.zero, self.carry)}))"


@frozen
class GotoIf(Line):
    """Jump to `target` if the atom holds, or if it is `negated` and does not. The flags stay."""

    keywords = ("goto",)
    since = 4

    target: int
    atom: Read
    negated: bool = False

    def __str__(self) -> str:
        return f"goto({self.target}, {_literal(self.atom, self.negated)})"


@frozen
class If(Line):
    """Run the lines before `target` only if the flags are `zero` and `carry`."""

    keywords = ("if",)

    target: int
    zero: bool
    carry: bool

    def __str__(self) -> str:
        return f"if({_flags_text(self.zero, self.carry)}, {self.target})"


@frozen
class Comparison(Line):
    """A line with a comparison. That is false if it mentions an object that is not there.

    One that `is_literal` compares an atom with 0, and is written as that atom or its negation.
    """

    left: str | Read | int
    operator: str
    right: str | Read | int
    is_literal: bool = False

    @classmethod
    def on(cls, atom: Read, negated: bool = False) -> Self:
        """The line that tests an atom, or its negation."""
        return cls(atom, "==" if negated else "!=", 0, is_literal=True)

    @property
    def literal(self) -> str | None:
        """The text of its test, if that is written as a literal."""
        match self:
            case Comparison(Read() as atom, "==" | "!=", 0, True):
                return _literal(atom, self.operator == "==")
        return None

    def condition(self, domain: Domain, pointers: Mapping[str, str]) -> Condition:
        """Pointers of types that share only `object` are compared as plain positions.

        PDDL puts all types under that, and `if(row == column)` must mean the same there.
        """
        sides = (self.left, self.right)
        types = [pointers[pointer_of(side)] for side in sides if isinstance(side, str)]
        if len(types) == 2 and "object" not in types and domain.common_type(*types) == "object":
            return Condition(self.operator, Operation("+", self.left, 0), self.right)
        return Condition(self.operator, self.left, self.right)

    def __str__(self) -> str:
        word = "while" if isinstance(self, While) else "if"
        sides = f"{operand_text(self.left)} {self.operator} {operand_text(self.right)}"
        return f"{word}({self.literal or sides})"


@frozen
class Branch(Comparison):
    """Open a block that runs only if the comparison holds. `else` or `endif` closes it."""

    since = 3


@frozen
class Else(Line):
    """Close the block of the `if` on line `start`, and open one for when that has not run."""

    keywords = ("else",)
    since = 3

    start: int

    def __str__(self) -> str:
        return f"else({self.start})"


@frozen
class EndIf(Line):
    """Close the `if` on line `start`, or its `else`."""

    keywords = ("endif",)
    since = 3

    start: int

    def __str__(self) -> str:
        return f"endif({self.start})"


@frozen
class While(Comparison):
    """Open a loop that runs for as long as the comparison holds before a pass."""

    keywords = ("while",)
    since = 3


@frozen
class For(Line):
    """Open a loop over a pointer's type, or over the objects that make `atom` true.

    A loop over an `unmet` atom stays with its objects while each pass brings their goal nearer.
    One over a type may have its `first` or `last` pass at another pointer, or at a neighbour.
    """

    keywords = ("for",)

    pointers: tuple[str, ...]
    atom: Read | None = None
    reverse: bool = False
    first: str | None = None
    last: str | None = None

    @property
    def ends(self) -> tuple[str, ...]:
        """The ends of its range that are given."""
        return tuple(end for end in (self.first, self.last) if end)

    def __str__(self) -> str:
        if self.atom:
            return f"for({_binding(self.pointers)}{operand_text(self.atom)})"
        ends = f" from {self.first}" * bool(self.first) + f" to {self.last}" * bool(self.last)
        return f"for({self.pointers[0]}{'--' if self.reverse else '++'}{ends})"


@frozen
class Repeat(Line):
    """Open a loop that runs until a pass does nothing, at most once for each object."""

    keywords = ("repeat",)

    def __str__(self) -> str:
        return "repeat"


@frozen
class EndFor(Line):
    """Close the loop that opens on line `start`."""

    keywords = ("endfor",)

    start: int

    def __str__(self) -> str:
        return f"endfor({self.start})"


@frozen
class Find(Line):
    """Put pointers on the first objects that make `atom` true, or skip the rest of this pass.

    Without pointers it is a plain guard, written `when`.
    """

    keywords = ("find", "when")

    pointers: tuple[str, ...]
    atom: Read
    negated: bool = False

    def __str__(self) -> str:
        literal = _literal(self.atom, self.negated)
        return (
            f"find({', '.join(self.pointers)}: {literal})" if self.pointers else f"when({literal})"
        )


@frozen
class Unless(Line):
    """Skip the rest of this pass if some objects make all the `atoms` true. No pointer moves."""

    keywords = ("unless",)
    since = 2

    pointers: tuple[str, ...]
    atoms: tuple[Read, ...]

    def __str__(self) -> str:
        return f"unless({_binding(self.pointers)}{', '.join(map(operand_text, self.atoms))})"


@frozen
class Route(Line):
    """Make an atom true by a shortest run of moves, or by none if it holds already.

    With a `reserve`, it arrives with enough in that cell to use a `margin` and get to a refill.
    """

    keywords = ("route",)
    since = 2

    atom: Read
    reserve: Read | None = None
    margin: Number = 0

    def __str__(self) -> str:
        if not self.reserve:
            return f"route({operand_text(self.atom)})"
        margin = f" + {self.margin}" * bool(self.margin)
        return f"route({operand_text(self.atom)}, reserve {operand_text(self.reserve)}{margin})"


@frozen
class Case(Line):
    """Open a block that is all or nothing.

    The pointers go to the first objects for which every line of the block applies. If there are
    none, the block is skipped. Cases in a row that are all `nearest` compete: the case and the
    objects win whose routes cost least.
    """

    keywords = ("case", "nearest")
    since = 2

    pointers: tuple[str, ...] = ()
    nearest: bool = False

    def __str__(self) -> str:
        return f"{'nearest' if self.nearest else 'case'}({', '.join(self.pointers)})"


@frozen
class EndCase(Line):
    """Close the case that opens on line `start`, and end this pass of the loop around it."""

    keywords = ("endcase",)
    since = 2

    start: int

    def __str__(self) -> str:
        return f"endcase({self.start})"


@frozen
class Need(Line):
    """Make a literal hold: by nothing if it does, and else by one of the program's ways to it.

    In a way, it may also choose objects for some `pointers`, and prefers those for which it holds.
    """

    keywords = ("need",)
    since = 3

    pointers: tuple[str, ...]
    atom: Read
    negated: bool = False

    def __str__(self) -> str:
        return f"need({_binding(self.pointers)}{_literal(self.atom, self.negated)})"


@frozen
class NeedThat(Line):
    """Make a comparison hold, by ways that narrow its gap. Its `pointers` are as for `Need`."""

    keywords = ("need",)
    since = 3

    pointers: tuple[str, ...]
    condition: Condition

    def __str__(self) -> str:
        return f"need({_binding(self.pointers)}{comparison_text(self.condition, operand_text)})"


@frozen
class NeedGoal(Line):
    """Need each part of the goal in turn, as a comparison, and keep the earlier ones met."""

    keywords = ("need",)
    since = 3

    def __str__(self) -> str:
        return "need(goal)"


@frozen
class To(Line):
    """Open a way to make a literal hold. It has the lines up to the next `to`, or to the last."""

    keywords = ("to",)
    since = 3

    atom: Read
    negated: bool = False

    def __str__(self) -> str:
        return f"to({_literal(self.atom, self.negated)})"


@frozen
class ToChange(To):
    """Open a way to make a number higher, or lower if it is `negated`."""

    def __str__(self) -> str:
        return f"to({'less' if self.negated else 'more'} {operand_text(self.atom)})"


@frozen
class Later(Line):
    """Only in a search: an undefined line, whose choices from some `price` on have been put off."""

    price: float

    def __str__(self) -> str:
        return f"empty from {self.price}"


@frozen
class End(Line):
    """Stop. The goal must hold."""

    keywords = ("end",)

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
    | GotoIf
    | If
    | Branch
    | Else
    | EndIf
    | While
    | For
    | Repeat
    | EndFor
    | Find
    | Unless
    | Route
    | Case
    | EndCase
    | Need
    | NeedThat
    | NeedGoal
    | To
    | Later
    | End
)
Jump: TypeAlias = Goto | GotoIf
Needing: TypeAlias = Need | NeedThat | NeedGoal
Loop: TypeAlias = For | Repeat | While
Closer: TypeAlias = EndFor | EndCase | Else | EndIf  # Each names the line that it closes.


def keywords(version: int) -> frozenset[str]:
    """The words that are no names in a format of the program file."""
    kinds = (kind for kind in get_args(Instruction) if kind.since <= version)
    return frozenset(["empty", "do", *(word for kind in kinds for word in kind.keywords)])


KEYWORDS = keywords(1)
FORMAT_VERSION: int = max(kind.since for kind in get_args(Instruction))
