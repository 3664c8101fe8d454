"""All that the next line depends on in the lines before it."""

from typing import NamedTuple

from gpcore import Branch, Else, EndFor, EndIf, For, While
from gpcore.programs.inspection import held
from gpcore.toolkit import Instruction
from gpcore_languages.statements.access import Access
from gpcore_languages.statements.prices import Marks


class Block(NamedTuple):
    """An open block. A `while` can end only once its body has written one of the `awaited`."""

    start: int
    is_loop: bool
    held: frozenset[str] = frozenset()
    awaited: frozenset[str] = frozenset()
    may_have_else: bool = False


class Outline(NamedTuple):
    """The open `blocks` go from the outermost in. Some `pointers` so far have run `loops`.

    The `marks` are those of all lines, joined.
    """

    blocks: tuple[Block, ...] = ()
    pointers: frozenset[str] = frozenset()
    loops: frozenset[str] = frozenset()
    marks: tuple[int, ...] = Marks()
    lacks_body: bool = False

    def then(
        self, line: int, item: Instruction | None, access: Access, marks: list[int]
    ) -> "Outline":
        """The outline with one more line."""
        blocks, loops = self.blocks, self.loops
        for depth, block in enumerate(self.blocks):
            if block.awaited and not block.awaited.isdisjoint(access.writes):
                blocks = (*blocks[:depth], Block(block.start, True), *blocks[depth + 1 :])
        match item:
            case For(pointers):
                blocks = (*blocks, Block(line, True, frozenset(held(item))))
                loops |= {*pointers}
            case Branch(_, operator):
                # With the other operators, the same can be said with the two blocks swapped.
                is_usual = operator in ("==", "<", ">") or access.has_neighbours
                blocks = (*blocks, Block(line, False, may_have_else=is_usual))
            case While():
                blocks = (*blocks, Block(line, True, awaited=access.reads))
            case Else(start):
                blocks = (*blocks[:-1], Block(start, False))
            case EndIf(start) | EndFor(start):
                blocks = tuple(block for block in blocks if block.start < start)
        joined = tuple(map(int.__or__, self.marks, marks))
        lacks_body = isinstance(item, (For, While, Branch, Else))
        return Outline(blocks, self.pointers | access.pointers, loops, joined, lacks_body)
