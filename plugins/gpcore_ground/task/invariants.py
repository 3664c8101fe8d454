"""Sets of atoms of which at most one holds, by Helmert's synthesis (Artificial Intelligence, 2009).

In Gripper, `{at(ball, *), carry(ball, *)}` is such an invariant: each action that adds one of a
ball's atoms deletes another that it needs. They say what is a place, a hand, a tower or a counter.
"""

from collections import defaultdict, deque
from collections.abc import Container, Iterator, Mapping
from itertools import combinations, permutations
from typing import NamedTuple, TypeAlias

import numpy as np

from gpcore.model.domain import Action, Domain
from gpcore.model.expressions import Effect, Read, is_add, is_delete, true_atoms
from gpcore_ground.task.lists import Lists, end_to_end
from gpcore_ground.task.tables import distinct_rows
from gpcore_ground.task.task import GroundTask

# For each predicate, the arguments that name a group. At most one other argument is counted.
Invariant: TypeAlias = Mapping[str, tuple[int, ...]]

_MOST_CHECKS = 50_000  # Of one effect for one candidate.


class _Atom(NamedTuple):
    """Its terms are parameters, or the names of constants in a tuple."""

    predicate: str
    terms: tuple[object, ...]

    def group(self, invariant: Invariant) -> tuple[object, ...]:
        return tuple(self.terms[place] for place in invariant[self.predicate])

    def has_a_constants_group(self, invariant: Invariant) -> bool:
        return any(isinstance(term, tuple) for term in self.group(invariant))


class _Add(NamedTuple):
    """An add effect, and the atoms that are sure to be used up if it takes place."""

    schema: int
    atom: _Atom
    used: list[_Atom]
    variables: set[str]


def invariants(domain: Domain, *, but_for_constants: bool = False) -> list[Invariant]:
    """Those that no action breaks. A group may still have several atoms at the start.

    With `but_for_constants`, an action may break a constant's group, as when it fills a table.
    """
    effects = (effect for action in domain.actions for effect in action.effects)
    numbers = {e.left.variable for e in effects if not (is_add(e) or is_delete(e))}
    numbers |= set(domain.functions.values())
    arities = {name: len(domain.variables[name]) for name in domain.fluents if name not in numbers}
    adds = defaultdict(list)
    for add in _adds(domain, arities):
        adds[add.atom.predicate].append(add)
    waiting, found, checks = deque(_seeds(arities)), [], 0
    seen = set[object]()
    while waiting and checks < _MOST_CHECKS:
        if (key := _key(candidate := waiting.popleft())) in seen:
            continue
        seen.add(key)
        own = [add for predicate in candidate for add in adds[predicate]]
        checks += len(own)
        if but_for_constants:
            own = [add for add in own if not add.atom.has_a_constants_group(candidate)]
        if bare := next((add for add in own if not _balance(add, candidate)), None):
            waiting += _refinements(bare, candidate)
        elif not _adds_two(own, candidate, domain) and not _is_trivial(candidate, arities):
            found.append(candidate)
    return found


def mutex_groups(task: GroundTask) -> Lists:
    """Lists of facts of which no two ever hold together."""
    numbers: dict[object, int] = {}
    objects = {
        type: np.array([numbers.setdefault(name, len(numbers)) for name in own], np.int64)
        for type, own in task.instance.objects.items()
    }
    parts = []
    for invariant in (one for one in invariants(task.domain) if one.keys() <= task.atoms.keys()):
        facts, keys = [], []
        for name, places in invariant.items():
            own = task.atoms[name]
            facts.append(2 * (task.firsts[name] + np.arange(len(own.cells))) + 1)
            keys.append([objects[own.types[place]][own.columns[place]] for place in places])
        every = end_to_end(facts)
        firsts, groups = distinct_rows(map(np.concatenate, zip(*keys, strict=True)), len(every))
        is_sound = np.bincount(groups, task.holding[every], len(firsts)) <= 1
        lists = Lists.of_pairs(groups, every, len(firsts))
        parts.append(lists.take(np.flatnonzero(is_sound & (lists.sizes > 1))))
    return Lists.joined(parts)


def _adds(domain: Domain, predicates: Container[str]) -> Iterator[_Add]:
    constants = {type: domain.constants_of(type) for type in domain.types}

    def term(index: str | int, type: str) -> object:
        return (
            index
            if isinstance(index, str)
            else tuple(constants[type][index : index + 1] or [index])
        )

    def atom(read: Read) -> _Atom:
        return _Atom(read.variable, tuple(map(term, read.indices, domain.variables[read.variable])))

    for schema, action in enumerate(domain.actions):
        for effect in action.effects:
            if is_add(effect) and effect.left.variable in predicates:
                used = [atom(one) for one in _used_up(action, effect) if one.variable in predicates]
                yield _Add(schema, atom(effect.left), used, set(dict(effect.variables)))


def _used_up(action: Action, add: Effect) -> list[Read]:
    """An atom that is needed and added again makes up for itself."""
    needed = set(true_atoms(action.preconditions + add.conditions))
    return [
        effect.left
        for effect in action.effects
        if effect.left in needed
        and (effect is add or not is_add(effect))
        and {*effect.variables, *effect.conditions} <= {*add.variables, *add.conditions}
    ]


def _seeds(arities: Mapping[str, int]) -> Iterator[Invariant]:
    for name, arity in arities.items():
        places = tuple(range(arity))
        yield {name: places}
        yield from ({name: places[:k] + places[k + 1 :]} for k in places)


def _key(candidate: Invariant) -> object:
    """It is the same whatever the order of the arguments that name a group."""
    first = candidate[min(candidate)]
    order = sorted(range(len(first)), key=first.__getitem__)
    return frozenset((name, tuple(places[k] for k in order)) for name, places in candidate.items())


def _balance(add: _Add, candidate: Invariant) -> _Atom | None:
    """An atom of the same group that is used up."""
    group = add.atom.group(candidate)
    if add.variables & set(add.atom.terms) - set(group):  # It may add many to the group.
        return None
    same = (atom for atom in add.used if atom.predicate in candidate)
    return next((atom for atom in same if atom.group(candidate) == group), None)


def _refinements(add: _Add, candidate: Invariant) -> Iterator[Invariant]:
    group = add.atom.group(candidate)
    for predicate, terms in add.used:
        if predicate not in candidate and len(terms) - len(group) in (0, 1):
            for places in permutations(range(len(terms)), len(group)):
                if tuple(terms[place] for place in places) == group:
                    yield {**candidate, predicate: places}


def _adds_two(adds: list[_Add], candidate: Invariant, domain: Domain) -> bool:
    """Whether two adds of one action may lean on the same atom. Else their groups differ."""
    by_balance = defaultdict(list)
    for add in adds:
        balance = _balance(add, candidate)
        assert balance
        by_balance[add.schema, balance.predicate].append((add, balance))
    return any(
        one.atom != other.atom or bool(one.variables)
        for same in by_balance.values()
        for (one, ours), (other, theirs) in combinations(same, 2)
        if _may_be_equal(ours, theirs, domain.actions[one.schema])
    )


def _may_be_equal(one: _Atom, other: _Atom, action: Action) -> bool:
    apart = {frozenset([c.left, c.right]) for c in action.preconditions if c.operator == "!="}
    for ours, theirs in zip(one.terms, other.terms, strict=True):
        if ours != theirs and isinstance(ours, tuple) and isinstance(theirs, tuple):
            return False
        if ours != theirs and frozenset([ours, theirs]) in apart:
            return False
    return True


def _is_trivial(candidate: Invariant, arities: Mapping[str, int]) -> bool:
    (name, places), *others = candidate.items()
    return not others and len(places) == arities[name]
