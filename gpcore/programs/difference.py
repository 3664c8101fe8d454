"""What has changed between two programs, line by line."""

from difflib import SequenceMatcher

from attrs import evolve

from gpcore.programs.instructions import Closer, Goto, If, Instruction
from gpcore.programs.program import Program


def difference(old: Program, new: Program) -> str:
    """The lines that went, after "-", and those that came, after "+". Each has its own number.

    A jump that has only been renumbered is no change.
    """
    ours, theirs = ([_unnumbered(line) for line in one.instructions] for one in (old, new))
    blocks = SequenceMatcher(None, ours, theirs, autojunk=False).get_matching_blocks()
    places = {a + k: b + k for a, b, size in blocks for k in range(size)}
    kept = {
        a: b
        for a, b in places.items()
        if _jumps_alike(old.instructions[a], new.instructions[b], places)
    }
    before, after = old.listing().split("\n"), new.listing().split("\n")
    rows, a, b = [], 0, 0
    for stop, new_stop in [*kept.items(), (len(old), len(new))]:
        rows += [f"- {text}" for text in before[a:stop]]
        rows += [f"+ {text}" for text in after[b:new_stop]]
        a, b = stop + 1, new_stop + 1
    return "\n".join(rows)


def _unnumbered(line: Instruction | None) -> Instruction | None:
    if isinstance(line, Goto | If):
        return evolve(line, target=0)
    return type(line)(0) if isinstance(line, Closer) else line


def _jumps_alike(old: Instruction | None, new: Instruction | None, places: dict[int, int]) -> bool:
    """Whether both go to the same gap between the lines that have stayed."""
    if not (isinstance(old, Goto | If) and isinstance(new, Goto | If)):
        return True
    return sum(a < old.target for a in places) == sum(b < new.target for b in places.values())
