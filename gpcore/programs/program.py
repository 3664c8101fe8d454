"""Planning programs: numbered lines over typed pointers."""

import html
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import pairwise

from attrs import evolve, field, frozen

from gpcore.errors import InputError, Place, at
from gpcore.model.domain import Rule
from gpcore.model.expressions import names, reads
from gpcore.programs.inspection import format_of, held, is_statement, moved, operands
from gpcore.programs.instructions import (
    KEYWORDS,
    Branch,
    Call,
    Case,
    Closer,
    Else,
    End,
    EndCase,
    EndFor,
    EndIf,
    Find,
    For,
    Goto,
    GotoIf,
    If,
    Instruction,
    Jump,
    Loop,
    Needing,
    Repeat,
    Route,
    To,
    Unless,
    While,
    keywords,
)
from gpcore.programs.neighbours import pointer_of
from gpcore.programs.ways import misplaced

MAX_LINES = 1000


def _lines(lines: Sequence[Instruction | None]) -> tuple[Instruction | None, ...]:
    return tuple(lines)


@frozen
class Program:
    """A planning program. `None` marks an undefined line; `str` gives the program file.

    `pointers` maps names to types. What it and `rule` leave out is taken from the domain.
    `path` and `file_lines` say where the program was read from, for messages.
    """

    instructions: tuple[Instruction | None, ...] = field(converter=_lines)
    pointers: Mapping[str, str] = field(factory=dict)
    rule: Rule | None = None
    path: Place | None = field(default=None, eq=False, repr=False)
    file_lines: tuple[int, ...] = field(default=(), eq=False, repr=False)

    def __attrs_post_init__(self) -> None:
        if len(self) > MAX_LINES:
            raise InputError(f"the program is over the limit of {MAX_LINES} lines", self.path)
        if self.instructions[-1:] != (End(),):
            with self.at(len(self) - 1):
                raise InputError("the last line must be 'end'")
        ends = self.block_ends()
        for line in range(len(self)):
            with self.at(line):
                self._check_line(line, ends)

    def __len__(self) -> int:
        return len(self.instructions)

    def __str__(self) -> str:
        pointers = ", ".join(f"{name}: {type}" for name, type in self.pointers.items())
        header = [f"gpcore program {self.format}", f"pointers: {pointers}".rstrip()]
        header += [f"inapplicable: {self.rule}"] if self.rule else []
        return "\n".join([*header, "", self.listing(), ""])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.listing())}</pre>"

    @property
    def format(self) -> int:
        """The oldest format of program file that can hold it."""
        return max(map(format_of, self.instructions))

    def listing(self) -> str:
        """The numbered lines, with blocks indented."""
        width, rows = len(str(len(self) - 1)), []
        newer_keywords = keywords(self.format) - KEYWORDS
        for line, item in enumerate(self.instructions):
            text = str(item or "empty")
            if isinstance(item, Call) and item.action in newer_keywords:
                text = f"do {text}"
            rows.append(f"{line:>{width}}. {'  ' * len(self.blocks_around(line))}{text}")
        return "\n".join(rows)

    def block_ends(self) -> dict[int, int]:
        """For each line that opens a closed block, the first line that is not in its body."""
        return dict(self._ends)

    def ways(self) -> dict[int, int]:
        """For each line that opens a way, the first line that is not in it."""
        return {k: end for k, end in self._ends.items() if isinstance(self.instructions[k], To)}

    @property
    def has_cases(self) -> bool:
        return self._has(Case)

    @property
    def has_needs(self) -> bool:
        return any(isinstance(line, Needing | To) for line in self.instructions)

    @property
    def is_of_cases(self) -> bool:
        """Whether it is in the learners' language, with cases, routes, needs or unmet goals."""
        return self.format > 1 and not (self.has_statements or self._has(GotoIf))

    @cached_property
    def has_statements(self) -> bool:
        return any(map(is_statement, self.instructions))

    def blocks_around(self, line: int) -> list[int]:
        """The lines that open the blocks around a line, the outermost first."""
        return [start for start, end in self._blocks if start < line < end]

    @cached_property
    def _ends(self) -> dict[int, int]:
        ends, ways, elses = {}, [], dict[int, int]()
        for line, instruction in enumerate(self.instructions):
            match instruction:
                case If(target):
                    ends[line] = target
                case EndFor(start) | EndCase(start):
                    ends.setdefault(start, line)
                case Else(start):
                    ends.setdefault(start, line)
                    elses.setdefault(start, line)
                case EndIf(start):
                    ends.setdefault(elses.get(start, start), line)
                case To():
                    ways.append(line)
        return ends | dict(pairwise([*ways, len(self) - 1]))

    @cached_property
    def _blocks(self) -> list[tuple[int, int]]:
        """A block that is not closed reaches to the last line."""
        return [
            (start, self._ends.get(start, len(self) - 1))
            for start, opener in enumerate(self.instructions)
            if isinstance(opener, Loop | If | Branch | Else | Case | To)
        ]

    def body(self, start: int) -> tuple[Instruction | None, ...]:
        """The lines inside the closed block that opens on a line."""
        return self.instructions[start + 1 : self.block_ends()[start]]

    def keeps_goals(self, start: int) -> bool:
        """Whether the case on a line must keep met goals: it or a loop around it reads the goal."""
        lines = [*self.body(start), *(self.instructions[k] for k in self.blocks_around(start))]
        return any(read.goal for line in lines for read in reads(*operands(line)))

    def has_loop(self) -> bool:
        return any(
            isinstance(instruction, Loop | Route | To)
            or (isinstance(instruction, Jump) and instruction.target < line)
            for line, instruction in enumerate(self.instructions)
        )

    def names(self) -> list[str]:
        """The pointers and constants that the lines mention."""
        terms = names(*(operand for line in self.instructions for operand in operands(line)))
        return list(dict.fromkeys(map(pointer_of, terms)))

    def without_spare_pointers(self, but: Collection[str] = ()) -> "Program":
        """The program without the pointers that no line mentions."""
        kept = {*self.names(), *but}
        return evolve(self, pointers={n: t for n, t in self.pointers.items() if n in kept})

    def finished(self) -> "Program":
        """The program with `end` on each undefined line."""
        return evolve(self, instructions=[line or End() for line in self.instructions])

    def completes(self, sketch: "Program") -> bool:
        """Whether the program differs from a sketch only on the sketch's undefined lines."""
        pairs = zip(sketch.instructions, self.instructions, strict=False)
        return len(self) == len(sketch) and all(old in (None, new) for old, new in pairs)

    def spliced(self, start: int, stop: int, new: Sequence[Instruction | None] = ()) -> "Program":
        """The program with `new` in place of some lines, and its other jumps adjusted."""

        def shifted(line: int) -> int:
            return min(line, start) if line < stop else line + len(new) - (stop - start)

        def adjusted(instruction: Instruction | None) -> Instruction | None:
            if isinstance(instruction, Jump | If):
                return evolve(instruction, target=shifted(instruction.target))
            if isinstance(instruction, Closer):
                return type(instruction)(shifted(instruction.start))
            return instruction

        old = list(map(adjusted, self.instructions))
        return evolve(self, instructions=[*old[:start], *new, *old[stop:]], file_lines=())

    @contextmanager
    def at(self, line: int) -> Iterator[None]:
        """Give errors from the block the place of a line."""
        try:
            with at(self.path, self.file_lines[line] if self.file_lines else None):
                yield
        except InputError as error:
            if not self.file_lines and line >= 0:
                error.message = f"line {line} of the program: {error.message}"
            raise

    def _has(self, *kinds: type) -> bool:
        return any(isinstance(line, kinds) for line in self.instructions)

    def _check_line(self, line: int, ends: dict[int, int]) -> None:
        lines = self.instructions
        match instruction := lines[line]:
            case Goto(target) | GotoIf(target) | If(target) if not 0 <= target < len(self):
                raise InputError(f"there is no line {target} to jump to")
            case Goto() | GotoIf() if self._has(For, Repeat, Find):
                raise InputError("'goto' cannot be mixed with 'for', 'repeat', 'find' or 'when'")
            case Goto() | GotoIf() if self._has(Case, Unless):
                raise InputError("'goto' cannot be mixed with 'case' or 'unless'")
            case Goto() | GotoIf() if self.has_needs:
                raise InputError("'goto' cannot be mixed with 'need' or 'to'")
            case _ if isinstance(instruction, Jump | Case | Needing | To) and self.has_statements:
                statement = next(filter(is_statement, lines))
                raise InputError(f"{instruction.keywords[0]!r} cannot be mixed with {statement}")
            case Else(start) | EndIf(start) if not (
                0 <= start < line and isinstance(lines[start], Branch | None)
            ):
                raise InputError(f"no 'if' with a comparison opens on line {start}")
            case Else(start) | EndIf(start) if instruction in lines[:line] or (
                EndIf(start) in lines[:line]
            ):
                raise InputError(f"the 'if' of line {start} is closed already")
            case Branch() | Else() if line not in ends and None not in lines[line:]:
                raise InputError("the 'if' has no 'endif'")
            case To() if around := self.blocks_around(line):
                raise InputError(f"a way cannot open inside the block of line {around[0]}")
            case EndCase(start) if not (0 <= start < line and isinstance(lines[start], Case)):
                raise InputError(f"no case opens on line {start}")
            case EndCase(start) if ends[start] != line:
                raise InputError(f"the case of line {start} is closed already")
            case If(target) if target > line and all(
                getattr(lines[k], "nearest", False)
                for k in (target, getattr(lines[target - 1], "start", line))
            ):
                raise InputError("the block must not end within a row of 'nearest' cases")
            case Case() if line not in ends:
                raise InputError("the case has no 'endcase'")
            case If(target) if target <= line:
                raise InputError("'if' must jump forward")
            case EndFor(start) if not (0 <= start < line and isinstance(lines[start], Loop | None)):
                raise InputError(f"no loop opens on line {start}")
            case EndFor(start) if ends[start] != line:
                raise InputError(f"the loop of line {start} is closed already")
            case For() | Repeat() | While() if line not in ends and None not in lines[line:]:
                raise InputError("the loop has no 'endfor'")
        openers = [lines[start] for start, end in ends.items() if start < line < end]
        is_in_way = any(isinstance(opener, To) for opener in openers)
        if not isinstance(instruction, To) and (
            fault := misplaced(instruction, is_in_way, len(openers) > 1)
        ):
            raise InputError(fault)
        for start, end in ends.items():
            if start < line < end:
                is_case = isinstance(lines[start], Case)
                if is_case and not isinstance(
                    instruction, Call | Route | Find | Unless | End | None
                ):
                    raise InputError(
                        f"a case holds only actions, routes and guards, not {instruction}"
                    )
                if line in ends and ends[line] + (not isinstance(instruction, If)) > end:
                    raise InputError(f"this block must end inside that of line {start}")
                for pointer in set(moved(instruction)) & held(lines[start]):
                    block = "case" if is_case else "loop"
                    raise InputError(f"the {block} of line {start} must not have {pointer!r} moved")
