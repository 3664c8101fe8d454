"""A pointer's neighbour, as an operand."""

from typing import Self


class Neighbour(str):
    """The object after a pointer's (`offset` 1) or before it (-1). At an end there is none.

    It stands where a pointer's name may, as the index of a cell for one, and reads `i + 1`.
    """

    __slots__ = ("offset", "pointer")
    pointer: str
    offset: int

    def __new__(cls, pointer: str, offset: int) -> Self:
        if offset not in (-1, 1):
            raise ValueError(f"a neighbour's offset is 1 or -1, not {offset!r}")
        neighbour = super().__new__(cls, f"{pointer} {'+' if offset > 0 else '-'} 1")
        neighbour.pointer, neighbour.offset = pointer, offset
        return neighbour

    def __getnewargs__(self) -> tuple[str, int]:  # type: ignore[override]
        return self.pointer, self.offset


def pointer_of(term: str) -> str:
    """The pointer of a neighbour, and any other name as it is."""
    return term.pointer if isinstance(term, Neighbour) else term
