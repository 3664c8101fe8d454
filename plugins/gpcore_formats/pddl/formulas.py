"""PDDL's conditions, effects and expressions, translated into the model's."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, reduce

from attrs import evolve, frozen

from gpcore.toolkit import (
    MAX_DEPTH,
    NEGATIONS,
    Condition,
    Effect,
    Expression,
    Operation,
    Read,
    at,
    unknown,
)
from gpcore_formats.pddl.syntax import (
    FEATURES,
    Group,
    Word,
    error,
    group,
    number,
    unsupported,
    word,
)

COST = "total-cost"
_COMPARISONS = {"=": "==", "<": "<", "<=": "<=", ">": ">", ">=": ">="}
_CHANGES = {"assign": "=", "increase": "+=", "decrease": "-=", "scale-up": "*="}


@frozen(slots=False)
class Formulas:
    """`term` turns a parameter or object into an index of a type. `equal` compares two.

    `functions` gives each function's variable, which has another name if a predicate has its own.
    """

    variables: Mapping[str, tuple[str, ...]]
    functions: Mapping[str, str]
    term: Callable[[Word, str], str | int]
    equal: Callable[[Word, Word], Condition]

    def conditions(self, item: Word | Group) -> Iterator[Condition]:
        match formula := self._supported(item, "a condition"):
            case [] | ["and", *_]:
                for member in formula[1:]:
                    yield from self.conditions(member)
            case ["not", inner]:
                if len(found := list(self.conditions(inner))) != 1:
                    raise unsupported("disjunction", "a negated conjunction", formula)
                yield evolve(found[0], operator=NEGATIONS[found[0].operator])
            case ["=", Word() as left, Word() as right] if not any(
                map(self._is_value, (left, right))
            ):
                with at(line=formula.line):
                    yield self.equal(left, right)
            case [Word(operator), left, right] if operator in _COMPARISONS:
                yield Condition(_COMPARISONS[operator], self.value(left), self.value(right))
            case _:
                yield Condition("!=", self.cell(formula, is_function=False), 0)

    def effects(self, item: Word | Group) -> Iterator[Effect]:
        match formula := self._supported(item, "an effect"):
            case [] | ["and", *_]:
                for member in formula[1:]:
                    yield from self.effects(member)
            case ["not", inner]:
                yield Effect(
                    "=", self.cell(self._supported(inner, "an atom"), is_function=False), 0
                )
            case ["increase", ["total-cost"] | "total-cost", amount]:
                yield Effect("+=", Read(COST), self.value(amount))
            case [Word(change), target, amount] if change in _CHANGES and (
                change not in self.variables or isinstance(target, Group)
            ):
                cell = self.cell(target, is_function=True)
                yield Effect(_CHANGES[change], cell, self.value(amount))
            case _:
                yield Effect("=", self.cell(formula, is_function=False), 1)

    def value(self, item: Word | Group) -> Expression:
        if isinstance(item, Word) and item not in self.functions:
            with at(line=item.line):
                return number(item)
        match item if isinstance(item, Word) else self._supported(item, "a value"):
            case ["-", only]:
                return Operation("-", 0, self.value(only))
            case ["+" | "-" | "*" as operator, *members] if 1 < len(members) <= MAX_DEPTH:
                return reduce(lambda a, b: Operation(str(operator), a, b), map(self.value, members))
        return self.cell(item, is_function=True)

    def cell(self, item: Word | Group, is_function: bool) -> Read:
        with at(line=item.line):
            name, arguments = self.application(item, is_function)
            return Read(name, tuple(map(self.term, arguments, self.variables[name])))

    def application(self, item: Word | Group, is_function: bool) -> tuple[str, Sequence[Word]]:
        """A predicate or function, and the right number of words for its arguments."""
        kind = "function" if is_function else "predicate"
        name, *arguments = (
            word(one, "a name") for one in ([item] if isinstance(item, Word) else item or [item])
        )
        if name == COST:
            raise unsupported("costs as a part of the state", COST, name)
        known = self.functions if is_function else self._predicates
        if name not in known:
            raise unknown(kind, name, known, name.line)
        if len(arguments) != (count := len(self.variables[known[name]])):
            raise error(
                f"the {kind} {name!r} takes {count} argument(s), not {len(arguments)}", name
            )
        return known[name], arguments

    @cached_property
    def _predicates(self) -> dict[str, str]:
        return {name: name for name in self.variables if name not in self.functions.values()}

    def _is_value(self, item: Word) -> bool:
        return item in self.functions or item.lstrip("+-").replace(".", "").isdigit()

    def _supported(self, item: Word | Group, what: str) -> Group:
        formula = group(item, what)
        if formula and isinstance(formula[0], Group):
            raise error("several conditions or effects need (and ...) around them", formula)
        if formula.head in FEATURES and formula.head not in self.variables:
            raise unsupported(FEATURES[formula.head], formula.head, formula)
        return formula
