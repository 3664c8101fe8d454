"""What follows from the atoms that no action changes: kinds of objects, and where movers can go."""

from collections.abc import Iterable

import numpy as np

from gpcore.model.domain import Action, Domain
from gpcore.model.expressions import Condition, Read, is_delete, true_atoms
from gpcore.model.instance import Array, Instance
from gpcore_ground import for_effects
from gpcore_lookahead.analysis.moves import is_move, shifts
from gpcore_lookahead.analysis.zones import Way

# What an object must be: of some types, and true of some static predicates of one argument.
Traits = frozenset[tuple[str, str]]


def static_atoms(conditions: Iterable[Condition], domain: Domain) -> list[Read]:
    return [a for a in true_atoms(conditions) if a.variable not in domain.fluents and not a.goal]


def traits(name: str, type: str, conditions: Iterable[Condition], domain: Domain) -> Traits:
    """What some conditions demand of the object that a name stands for."""
    unary = [atom for atom in static_atoms(conditions, domain) if atom.indices == (name,)]
    return frozenset([("type", type), *(("predicate", atom.variable) for atom in unary)])


def objects_with(wanted: Traits, domain: Domain, instance: Instance) -> frozenset[str | int]:
    """The objects of an instance that have all of some traits."""

    def find() -> frozenset[str | int]:
        if len(wanted) > 1:
            sets = [objects_with(frozenset([trait]), domain, instance) for trait in wanted]
            return frozenset.intersection(*sorted(sets, key=len))
        ((kind, name),) = wanted
        if kind == "type":
            return frozenset(instance.objects[name])
        return frozenset(one for (one,) in facts(name, domain, instance))

    return instance.remember(wanted, find)


def facts(predicate: str, domain: Domain, instance: Instance) -> list[tuple[str | int, ...]]:
    """The objects of each atom of a predicate that holds at the start."""
    if predicate not in instance.init:
        return []
    cells, types = instance.init[predicate], domain.variables[predicate]
    columns = cells.indices[cells.values != 0].T.tolist()
    named = (
        map(instance.objects[t].__getitem__, own) for t, own in zip(types, columns, strict=True)
    )
    return list(zip(*named, strict=True))


def movers(predicate: str, domain: Domain) -> list[tuple[int, dict[int, Traits]]]:
    """For each move that shifts a predicate: the place's argument, and the others' traits."""
    return [
        (
            place,
            {
                k: traits(str(i), move.parameters.get(str(i), type), move.preconditions, domain)
                for k, (i, type) in enumerate(
                    zip(new.indices, domain.variables[predicate], strict=True)
                )
                if k != place
            },
        )
        for move in domain.actions
        for _, new, place in shifts(move)
        if new.variable == predicate and is_move(move, domain)
    ]


def is_position(predicate: str, indices: Array, domain: Domain, instance: Instance) -> Array:
    """For some cells of a predicate, whether each says where a mover is."""
    found = np.zeros(len(indices), bool)
    for _, wanted in movers(predicate, domain):
        fits = np.ones(len(indices), bool)
        for k, own in wanted.items():
            able = objects_with(own, domain, instance)
            objects = instance.objects[domain.variables[predicate][k]]
            fits &= np.array([one in able for one in objects], bool)[indices[:, k]]
        found |= fits
    return found


def ways(predicate: str, place: int, domain: Domain) -> tuple[Way, ...]:
    """The ways in which an atom of a predicate of two arguments, a mover and a place, is added."""
    return tuple(
        _way(for_effects(action, [effect]), effect.left, place, domain)
        for action in domain.actions
        for effect in action.effects
        if effect.left.variable == predicate and not is_delete(effect)
    )


def _way(action: Action, added: Read, place: int, domain: Domain) -> Way:
    mover, new = added.indices[1 - place], added.indices[place]
    fixed, declared = static_atoms(action.preconditions, domain), domain.variables[added.variable]

    def where(term: str | int, atom: Read) -> int | None:
        return atom.indices.index(term) if isinstance(term, str) and term in atom.indices else None

    def ties(atom: Read) -> tuple[int, ...]:
        return tuple(
            k for k, index in enumerate(atom.indices) if isinstance(index, str) and index != mover
        )

    tied = {new} if isinstance(new, str) else set[str | int]()
    groups = [{atom.indices[k] for k in ties(atom)} for atom in fixed]
    while more := [terms for terms in groups if terms & tied and not terms <= tied]:
        tied = tied.union(*more)
    is_linked = any(
        old.variable == added.variable
        and old.indices[1 - place] == mover
        and old.indices[place] in tied - {new}
        for old in true_atoms(action.preconditions)
    )
    links = [(atom.variable, ties(atom)) for atom in fixed if len(ties(atom)) > 1]
    return Way(
        action.parameters.get(str(mover), declared[1 - place]),
        action.parameters.get(str(new), declared[place]),
        tuple((atom.variable, where(mover, atom), where(new, atom)) for atom in fixed),
        tuple(links) if is_linked else (),
    )


def can_exist(domain: Domain, instances: Iterable[Instance], wanted: Traits) -> bool:
    """Whether some instance has an object with all of some traits."""
    return any(objects_with(wanted, domain, one) for one in instances)
