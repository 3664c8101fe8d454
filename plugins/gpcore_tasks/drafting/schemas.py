"""What the actions of a domain say about the form of its tasks."""

from itertools import product

from gpcore import Domain
from gpcore.model.expressions import is_add, is_delete
from gpcore.toolkit import reads
from gpcore_ground import Invariant, invariants


def added_predicates(domain: Domain) -> set[str]:
    return {e.left.variable for action in domain.actions for e in action.effects if is_add(e)}


def likely_invariants(domain: Domain) -> list[Invariant]:
    """The proven ones, and that a place is taken if an action that fills it undoes its mark.

    No proof is found for that where a push fills two places, or where some take any number.
    """
    taken: dict[str, dict[str, tuple[int, ...]]] = {}
    for action in domain.actions:
        deleted = [one.left for one in action.effects if is_delete(one)]
        added = [one.left for one in action.effects if is_add(one)]
        for mark, atom in product(deleted, added):
            if len(mark.indices) == 1 < len(atom.indices) and mark.indices[0] in atom.indices:
                own = taken.setdefault(mark.variable, {mark.variable: (0,)})
                own[atom.variable] = (atom.indices.index(mark.indices[0]),)
    proven = invariants(domain, but_for_constants=True)
    known = {name for one in proven for name, places in one.items() if places}
    return [*proven, *(own for mark, own in taken.items() if mark not in known)]


def argument_roles(domain: Domain) -> dict[tuple[str, int], int]:
    """Arguments of predicates have one role if an action gives them the same parameter."""
    slots = [(name, k) for name, types in domain.variables.items() for k in range(len(types))]
    roles = {slot: number for number, slot in enumerate(slots)}
    for action in domain.actions:
        atoms = reads(*action.formulas)
        for name in action.parameters:
            same = {
                roles[a.variable, k] for a in atoms for k, i in enumerate(a.indices) if i == name
            }
            if len(same) > 1:
                roles = {slot: min(same) if role in same else role for slot, role in roles.items()}
    return roles
