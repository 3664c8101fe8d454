"""A goal with quantifiers, as the conjunction that it comes to in one instance.

`(forall (?p) (imply (vip ?p) (served ?p)))` becomes `(served ann)` and `(served bob)`, if `vip` is
static and holds of these two. Formulas are nested lists, as PDDL writes them. This file uses only
the standard library, as the Python export takes it along.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

MAX_INSTANCES = 10**6  # A quantifier with more stays as it is.
Binding = Mapping[str, str]


class TooManyInstancesError(Exception):
    pass


class GoalExpander:
    """`ranges` turns a quantifier's list of variables into the objects for each.

    `facts` gives the true atoms of a static predicate, and None for any other name.
    """

    def __init__(
        self,
        ranges: Callable[[Any], dict[str, dict[str, Any]]],
        facts: Callable[[str], Mapping[tuple[str, ...], Any] | None],
    ) -> None:
        self._ranges, self._facts, self._left = ranges, facts, MAX_INSTANCES
        self._indexes: dict[object, dict[tuple[str, ...], list[tuple[str, ...]]]] = {}

    def conjuncts(self, goal: Any) -> Iterator[Any]:
        """Formulas that together mean the same. A literal of the goal itself is left as it is.

        So is a part that can never hold, as only that part can tell why.
        """
        if goal[:1] == ["and"]:
            for member in goal[1:]:
                yield from self.conjuncts(member)
        elif not is_compound(goal[1] if goal[:1] == ["not"] else goal):
            yield goal
        else:
            try:
                self._left = MAX_INSTANCES
                found = self._expand(goal, True, {})
            except TooManyInstancesError:
                found = [goal]
            yield from [goal] if found is None else found

    def _expand(self, formula: Any, truth: bool, binding: Binding) -> list[Any] | None:
        """The conjuncts that give a formula some truth, or None if it cannot have that."""
        if not is_compound(formula):
            atom = _ground(formula, binding)
            if (value := self._static_value(atom)) is not None:
                return [] if value == truth else None
            return [atom if truth else ["not", atom]]
        if formula[0] in ("forall", "exists"):
            return self._expand_quantifier(formula, truth, binding)
        needs_all, members = junction(formula, truth)
        parts = (self._expand(*member, binding) for member in members)
        if needs_all:
            return _all_of(parts)
        options = [part for part in parts if part is not None]
        if len(options) > 1 and all(options):
            return [["or", *(["and", *option] for option in options)]]
        return min(options, key=len, default=None)

    def _expand_quantifier(self, formula: Any, truth: bool, binding: Binding) -> list[Any] | None:
        word, variables, body = formula[0], formula[1], formula[2] or ["and"]
        ranges, needs_all = self._ranges(variables), (word == "forall") == truth
        outer = {name: one for name, one in binding.items() if name not in ranges}
        # Only objects matter that could be a counterexample, or else a witness.
        atoms = list(self._static_needs(body, truth != needs_all))
        parts = (self._expand(body, truth, own) for own in self._bindings(ranges, atoms, outer))
        if needs_all:
            return _all_of(parts)
        options = [part for part in parts if part is not None]
        if len(options) > 1 and all(options):
            lifted = [word, variables, _ground(body, outer)]
            return [lifted if truth else ["not", lifted]]
        return min(options, key=len, default=None)

    def _static_value(self, atom: Any) -> bool | None:
        if not all(isinstance(word, str) for word in atom):
            return None
        if atom[0] == "=":
            objects = self._ranges(["?"])["?"]
            return atom[1] == atom[2] if atom[1] in objects and atom[2] in objects else None
        facts = self._facts(atom[0])
        return None if facts is None else tuple(atom[1:]) in facts

    def _static_needs(self, formula: Any, truth: bool) -> Iterator[Any]:
        """Static atoms that must hold if a formula is to have some truth."""
        if not is_compound(formula):
            if truth and self._facts(formula[0]) is not None:
                yield formula
        elif formula[0] not in ("forall", "exists"):
            needs_all, members = junction(formula, truth)
            for member in members if needs_all else ():
                yield from self._static_needs(*member)

    def _bindings(
        self, ranges: Mapping[str, Mapping[str, Any]], atoms: Sequence[Any], binding: Binding
    ) -> Iterator[Binding]:
        """The ways to extend a binding. Where there are `atoms`, they come from their facts."""
        free = [name for name in ranges if name not in binding]
        guide = next((atom for atom in atoms if set(atom[1:]) & set(free)), None)
        if guide is None:
            self._left -= math.prod(len(ranges[name]) for name in free)
            if self._left < 0:
                raise TooManyInstancesError
            for objects in product(*(ranges[name] for name in free)):
                yield {**binding, **dict(zip(free, objects, strict=True))}
            return
        for fact in self._matching(_ground(guide, binding), free):
            new = {term: one for term, one in zip(guide[1:], fact, strict=True) if term in free}
            fits = all(one in ranges[name] for name, one in new.items())
            if fits and _ground(guide[1:], {**binding, **new}) == list(fact):
                yield from self._bindings(ranges, atoms, {**binding, **new})

    def _matching(self, atom: Any, free: Sequence[str]) -> list[tuple[str, ...]]:
        name, *terms = atom
        given = tuple(k for k, term in enumerate(terms) if term not in free)
        if (name, given) not in self._indexes:
            index = self._indexes[name, given] = {}
            for fact in self._facts(name) or ():
                index.setdefault(tuple(fact[k] for k in given), []).append(fact)
        return self._indexes[name, given].get(tuple(terms[k] for k in given), [])


def is_compound(formula: Any) -> bool:
    """Whether it is made of other formulas. A predicate may be named like a connective."""
    is_connective = formula[:1] and formula[0] in ("and", "or", "not", "imply", "forall", "exists")
    return bool(is_connective) and all(isinstance(member, list) for member in formula[1:])


def is_conjunction(formula: Any, truth: bool = True) -> bool:
    """Whether a goal comes to literals that must all hold, and so needs no expanding."""
    if not is_compound(formula):
        return True
    if formula[0] in ("forall", "exists"):
        return False
    needs_all, members = junction(formula, truth)
    return (needs_all or len(members) == 1) and all(is_conjunction(*one) for one in members)


def junction(formula: Any, truth: bool) -> tuple[bool, list[tuple[Any, bool]]]:
    """What gives `and`, `or`, `not` or `imply` some truth: all, or else one, of these truths."""
    members = [(member or ["and"], truth) for member in formula[1:]]
    if formula[0] in ("not", "imply"):
        members[0] = members[0][0], not truth
    return formula[0] == "not" or (formula[0] == "and") == truth, members


def _all_of(parts: Iterable[list[Any] | None]) -> list[Any] | None:
    found = []
    for part in parts:
        if part is None:
            return None
        found += part
    return found


def _ground(formula: Any, binding: Binding) -> Any:
    if isinstance(formula, str):
        return binding.get(formula, formula)
    if is_compound(formula) and formula[0] in ("forall", "exists"):
        binding = {name: one for name, one in binding.items() if name not in formula[1]}
    return [_ground(member, binding) for member in formula]
