"""PDDL's conditions, effects and expressions, translated into the model's."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, reduce
from itertools import product

from attrs import evolve, field, frozen

from gpcore import Domain, InputError
from gpcore.errors import check_count, counted
from gpcore.model.expressions import DEFINED, MAX_DEPTH, Variables, parts
from gpcore.model.logic import any_of, for_all, for_some, negation
from gpcore.toolkit import Condition, Effect, Expression, Operation, Read, at, unknown
from gpcore_formats.common import WrongTypeError
from gpcore_formats.pddl.effects import defined
from gpcore_formats.pddl.quantified_goals import junction
from gpcore_formats.pddl.syntax import (
    FEATURES,
    Group,
    Word,
    error,
    group,
    is_number,
    located,
    number,
    unsupported,
    variable_list,
    word,
)

COST = "total-cost"
UNDECIDED = "?"  # An effect on it says when the condition of a `when` is neither true nor false.
_COMPARISONS = {"=": "==", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_CHANGES = {"assign": "=", "increase": "+=", "decrease": "-=", "scale-up": "*=", "scale-down": "*="}


_OPERANDS = {"not": 1, "imply": 2, "forall": 2, "exists": 2, "when": 2}
_MAX_EITHERS = 64
_DERIVED = "{!r} is derived, so only its definition can say when it holds"


class CostIsReadError(InputError):
    """A formula reads `total-cost`, so the domain must be read again, with that in its state."""


@frozen(slots=False)
class Formulas:
    """`position` gives the place of a constant or an object among those of a type.

    `scope` has, for each variable that may be used, its name in the model and its type.
    """

    domain: Domain
    position: Callable[[str, str], int]
    scope: Mapping[str, tuple[str, str]] = field(factory=dict)
    depth: int = 0  # of quantifiers

    def requirement(self, item: Word | Group) -> list[Condition]:
        """A whole precondition or goal. That its own numbers are defined goes without saying."""
        return [one for one in self.conditions(item, True) if one.operator != DEFINED]

    def conditions(self, item: Word | Group, truth: bool) -> list[Condition]:
        """What gives a formula some truth. A comparison of undefined numbers has neither."""
        formula = self._supported(item, "a condition")
        match self._connective(formula):
            case "and" | "or" | "not" | "imply":
                for member in formula[1:]:
                    group(member, "a condition")
                needs_all, members = junction(formula or ["and"], truth)
                found = [self.conditions(located(one, formula.line), own) for one, own in members]
                return [one for some in found for one in some] if needs_all else any_of(found)
            case "forall" | "exists" as quantifier:
                bodies = [
                    (v, own.conditions(formula[2], truth)) for v, own in self._inside(formula)
                ]
                if (quantifier == "forall") == truth:
                    return [one for body in bodies for one in for_all(*body)]
                return any_of([[for_some(*body)] for body in bodies])
            case "when":
                raise error("'when' makes an effect; in a condition, use 'imply'", formula)
        atom = self._atom(formula)
        return [*defined(self.domain.functions.values(), atom), atom if truth else atom.negated()]

    def effects(self, item: Word | Group) -> Iterator[Effect]:
        formula = self._supported(item, "an effect")
        match self._connective(formula):
            case "and":
                for member in formula[1:]:
                    yield from self.effects(member)
            case "not":
                atom = self._supported(formula[1], "an atom")
                yield Effect("=", self.cell(self.basic(atom), is_function=False), 0)
            case "when":
                conditions = self.conditions(formula[1], True)
                if any(
                    getattr(part, "operator", "") in (DEFINED, "/")
                    for c in conditions
                    for part in parts(c)
                ):
                    neither = negation(conditions) + negation(self.conditions(formula[1], False))
                    yield Effect("=", Read(UNDECIDED), 1, tuple(neither))
                for effect in self.effects(formula[2]):
                    yield evolve(effect, conditions=(*conditions, *effect.conditions))
            case "forall":
                for variables, inner in self._inside(formula):
                    for effect in inner.effects(formula[2]):
                        if variables and effect.left.variable == COST:
                            raise unsupported("costs under a quantifier", "forall", formula)
                        yield evolve(effect, variables=variables + effect.variables)
            case None:
                yield self._change(formula)
            case other:
                raise error(f"{other!r} makes a condition, and cannot be an effect", formula)

    def _change(self, formula: Group) -> Effect:
        match formula:
            case ["increase", ["total-cost"] | "total-cost", amount]:
                return Effect("+=", Read(COST), self.value(amount))
            case [Word(change), ["total-cost"] | "total-cost", _] if change in _CHANGES:
                raise unsupported(f"changes of {COST} other than 'increase'", change, formula)
            case [Word(change), target, amount] if change in _CHANGES and (
                change not in self.domain.variables or isinstance(target, Group)
            ):
                cell = self.cell(target, is_function=True)
                value = self.value(amount)
                if change == "scale-down":
                    value = _operation("/", 1, value, formula)
                return Effect(_CHANGES[change], cell, value)
        return Effect("=", self.cell(self.basic(formula), is_function=False), 1)

    def basic(self, atom: Word | Group) -> Word | Group:
        """An atom that is to be set."""
        if isinstance(atom, Group) and atom.head in self.domain.recursive:
            raise error(_DERIVED.format(atom.head), atom)
        return atom

    def _atom(self, formula: Group) -> Condition:
        match formula:
            case ["=", Word() as left, Word() as right] if self._are_objects(left, right):
                with at(line=formula.line):
                    return self._equal(*sorted((left, right), key=lambda t: t not in self.scope))
            case [Word(operator), left, right] if operator in _COMPARISONS:
                return Condition(_COMPARISONS[operator], self.value(left), self.value(right))
        return Condition("!=", self.cell(formula, is_function=False), 0)

    def _equal(self, left: Word, right: Word) -> Condition:
        """If only one of the two is a variable, that is the left."""
        if right in self.scope:
            return Condition("==", self.scope[left][0], self.scope[right][0])
        type = self.scope[left][1] if left in self.scope else "object"
        try:
            return Condition("==", self._term(left, type), self._term(right, type))
        except WrongTypeError:
            return Condition("==", 0, 1)

    def _term(self, term: Word, type: str) -> str | int:
        if term in self.scope:
            name, own = self.scope[term]
            if not self.domain.is_a(own, type):
                raise error(f"{term!r} has type {own!r} where {type!r} is needed", term)
            return name
        if term.startswith("?"):
            raise unknown("parameter", term, self.scope, term.line)
        return self.position(term, type)

    def _connective(self, formula: Group) -> str | None:
        """The word that joins other formulas here, if any. A predicate may have such a name."""
        head = formula.head if formula else "and"
        is_atom = head in self.domain.variables and all(isinstance(one, Word) for one in formula)
        if is_atom or head not in ("and", "or", *_OPERANDS):
            return None
        if head in ("forall", "exists") and formula[1:] and isinstance(formula[1], Word):
            example = f"({head} ({formula[1]} - TYPE) ...)"
            raise error(f"expected variables in brackets, as in {example}", formula)
        if len(formula) - 1 != _OPERANDS.get(head, len(formula) - 1):
            hint = " (is an (and ...) missing?)" * (len(formula) - 1 > _OPERANDS[head])
            raise error(
                f"{head!r} takes {counted(_OPERANDS[head], 'part')}, not {len(formula) - 1}{hint}",
                formula,
            )
        return head

    def _inside(self, quantifier: Group) -> Iterator[tuple[Variables, "Formulas"]]:
        """Its variables, and a reader for its body: once for each type that an `either` allows."""
        declared, domain = variable_list(quantifier[1], "variable"), self.domain
        for name, members in declared.items():
            for type in members:
                if type not in domain.types:
                    raise unknown("type", type, domain.types, name.line)
        widest = [
            [t for t in members if not any(domain.is_a(t, u) for u in members if u != t)]
            for members in declared.values()
        ]
        if math.prod(map(len, widest)) > _MAX_EITHERS:
            raise error(
                f"its 'either' types are over the limit of {_MAX_EITHERS} choices", quantifier
            )
        # A variable that hides another gets a name that no file can hold.
        fresh = [f"{name};{self.depth}" if name in self.scope else str(name) for name in declared]
        for types in product(*widest):
            variables = tuple(zip(fresh, types, strict=True))
            scope = {**self.scope, **dict(zip(map(str, declared), variables, strict=True))}
            yield variables, evolve(self, scope=scope, depth=self.depth + 1)

    def value(self, item: Word | Group) -> Expression:
        if isinstance(item, Word) and item not in (*self.domain.functions, COST):
            with at(line=item.line):
                return number(item)
        match item if isinstance(item, Word) else self._supported(item, "a value"):
            case ["-", only]:
                return Operation("-", 0, self.value(only))
            case ["+" | "-" | "*" | "/" as operator, *members] if 1 < len(members) <= MAX_DEPTH:
                return reduce(
                    lambda a, b: _operation(str(operator), a, b, item), map(self.value, members)
                )
        return self.cell(item, is_function=True)

    def cell(self, item: Word | Group, is_function: bool) -> Read:
        with at(line=item.line):
            name, arguments = self.application(item, is_function)
            return Read(name, tuple(map(self._term, arguments, self.domain.variables[name])))

    def application(self, item: Word | Group, is_function: bool) -> tuple[str, Sequence[Word]]:
        """A predicate or function, and the right number of words for its arguments."""
        kind = "function" if is_function else "predicate"
        known = self.domain.functions if is_function else self._predicates
        if isinstance(item, Group) and item.head not in known:
            _refuse_misspelt_keyword(item)
        name, *arguments = (
            word(one, "a name") for one in ([item] if isinstance(item, Word) else item or [item])
        )
        if name == COST and name not in known:
            raise CostIsReadError(f"{COST} is no predicate", line=name.line)
        if name in self.domain.definitions and name not in known:
            raise error(_DERIVED.format(name), name)
        if name not in known:
            raise unknown(kind, name, known, name.line)
        wanted = len(self.domain.variables[known[name]])
        check_count(f"the {kind} {name!r}", wanted, len(arguments), name.line)
        return known[name], arguments

    @cached_property
    def _predicates(self) -> dict[str, str]:
        functions = self.domain.functions.values()
        return {name: name for name in self.domain.variables if name not in functions}

    def _are_objects(self, *words: Word) -> bool:
        """Beside a variable, even `0` is the name of an object."""
        return any(one in self.scope for one in words) or not any(map(self._is_value, words))

    def _is_value(self, item: Word) -> bool:
        return item in (*self.domain.functions, COST) or is_number(item)

    def _supported(self, item: Word | Group, what: str) -> Group:
        formula = group(item, what)
        if formula and isinstance(formula[0], Group):
            raise error("several conditions or effects need (and ...) around them", formula)
        if formula.head in FEATURES and formula.head not in self.domain.variables:
            raise unsupported(FEATURES[formula.head], formula.head, formula)
        return formula


def _operation(
    operator: str, left: Expression, right: Expression, place: Word | Group
) -> Operation:
    if (operator, right) == ("/", 0):
        raise error("division by 0", place)
    return Operation(operator, left, right)


def _refuse_misspelt_keyword(formula: Group) -> None:
    """No atom holds brackets, so a formula that does must start with one of PDDL's own words."""
    keywords = ["and", "or", *_OPERANDS, *_CHANGES]
    if formula.head and any(isinstance(member, Group) for member in formula):
        if formula.head in (*keywords, *_COMPARISONS, "+", "-", "*", "/"):
            return
        raise unknown("keyword", formula.head, keywords, formula.line)
