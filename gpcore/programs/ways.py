"""The rules for what a way may hold."""

from collections.abc import Collection, Iterator, Sequence

from gpcore.model.expressions import names
from gpcore.programs.inspection import moved, operands
from gpcore.programs.instructions import (
    Call,
    End,
    EndFor,
    Find,
    For,
    Instruction,
    Need,
    NeedGoal,
    NeedThat,
    Route,
    To,
    Unless,
)


def misplaced(line: Instruction | None, is_in_way: bool, is_in_loop: bool) -> str:
    """Why a line cannot stand where it does, if that is so. The loop is one inside the way."""
    if not is_in_way:
        if isinstance(line, Need | NeedThat) and line.pointers:
            return "only a need in a way can choose objects: use 'find' or 'for' before it"
        return ""
    match line:
        case For(atom=atom, reverse=reverse) if reverse or (atom and atom.unmet):
            return "a loop in a way goes forward, over a type or over atoms that are not 'unmet'"
        case Need(()) | NeedThat(()) | Find(()) | Unless() | For() | EndFor() | End() | None:
            return ""
        case Need() | NeedThat() | Find() | Call() | Route() if is_in_loop:
            return "a loop in a way holds only needs and guards that choose no objects"
        case Need() | NeedThat() | Find() | Call() | Route():
            return ""
        case NeedGoal():
            return "need(goal) cannot stand in a way"
    return f"a way holds only needs, actions, routes, guards and loops, not {line}"


def binding_faults(
    way: Sequence[Instruction | None], pointers: Collection[str]
) -> Iterator[tuple[int, str]]:
    """A way's pointers are its own, so each gets an object once, before it is used.

    Give the place in the way of each line that breaks this, and how. The first line is the `to`.
    """
    head = way[0]
    assert isinstance(head, To)
    scopes = [set(names(head.atom))]
    for place, line in enumerate(way[1:], 1):
        if line is None:
            return
        bound = set().union(*scopes)
        own = line.pointers if isinstance(line, Unless) else moved(line)
        for name in (name for name in moved(line) if name in bound):
            yield place, f"the pointer {name!r} has an object already in this way"
        for name in names(*operands(line)):
            if name in pointers and name not in (*bound, *own):
                example = f"need({name}: ...) or find({name}: ...)"
                yield (
                    place,
                    f"the pointer {name!r} has no object yet in this way: give it one by {example}",
                )
        if isinstance(line, For):
            scopes.append(set(own))
        elif isinstance(line, EndFor) and len(scopes) > 1:
            scopes.pop()
        else:
            scopes[-1].update(moved(line))
