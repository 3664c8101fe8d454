"""What a line reads and writes, and which pairs of plain lines are needless."""

from typing import NamedTuple

from gpcore import Call, Dec, Domain, Inc, Set
from gpcore.programs.neighbours import pointer_of
from gpcore.toolkit import Instruction, moved, names, operands, reads


class Access(NamedTuple):
    """The `pointers` that a line names, and the variables and pointers that it reads and writes.

    What it `replaces`, it always writes whole.
    """

    pointers: frozenset[str]
    reads: frozenset[str]
    writes: frozenset[str]
    replaces: frozenset[str]
    has_neighbours: bool


def access(line: Instruction | None, domain: Domain) -> Access:
    given = operands(line)
    terms = names(*given)
    pointers = frozenset(map(pointer_of, terms))
    read = {*pointers, *(cell.variable for cell in reads(*given))}
    observed = [domain.observations[name] for name in read & domain.observations.keys()]
    read |= {cell.variable for cell in reads(*observed)}
    written, replaced = set(moved(line)), set(moved(line) if isinstance(line, Set) else ())
    read -= replaced
    if isinstance(line, Call):
        action = domain.action(line.action, line.arguments)
        read |= set(names(*action.formulas)) - set(action.parameters)
        read |= {cell.variable for cell in reads(*action.preconditions)}
        for effect in action.effects:
            old = () if effect.operator == "=" else (effect.left,)
            read |= {cell.variable for cell in reads(effect.right, *effect.conditions, *old)}
            written.add(effect.left.variable)
        if not (action.preconditions or action.provisos or line.arguments):
            replaced = {e.left.variable for e in action.sure_effects if not e.left.indices}
    beside = not pointers.issuperset(terms)
    return Access(pointers, frozenset(read), frozenset(written), frozenset(replaced), beside)


def is_needless(
    first: Instruction | None, second: Instruction | None, ours: Access, theirs: Access
) -> bool:
    """Whether two plain lines in a row do what one of them does, or hardly anything."""
    if ours.writes.isdisjoint(theirs.reads):
        return first == second or ours.writes <= theirs.replaces
    return {type(first), type(second)} == {Inc, Dec} and moved(first) == moved(second)


def are_independent(ours: Access, theirs: Access) -> bool:
    """Whether the order of two lines makes no difference."""
    return ours.writes.isdisjoint(theirs.reads | theirs.writes) and theirs.writes.isdisjoint(
        ours.reads
    )
