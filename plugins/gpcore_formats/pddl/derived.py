"""Reading the rules of derived predicates, and putting them in the place of their uses."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

from gpcore.errors import check_count
from gpcore.model.expressions import MAX_DEPTH
from gpcore.toolkit import unknown
from gpcore_formats.pddl.definitions import Definitions, defined_away
from gpcore_formats.pddl.syntax import Group, Word, error, located

_MAX_WORDS = 100_000  # Of one definition, with all those in it that it uses.


class Rule(NamedTuple):
    name: Word
    parameters: dict[str, str]
    body: Group


def read_rule(section: Group, parameters: Callable[[Group], dict[str, str]]) -> Rule:
    match section:
        case [_, ["not", Group()], _]:
            raise error("a rule cannot have (not ...) as its head: negate its condition", section)
        case [_, Group([Word() as name, *declared]), Group() as body]:
            return Rule(name, parameters(located(declared, section.line)), body)
    raise error("expected (:derived (PREDICATE ?x ...) CONDITION)", section)


def read_definitions(
    rules: Sequence[Rule],
    predicates: Mapping[str, tuple[str, ...]],
    is_a: Callable[[str, str], bool],
) -> tuple[Definitions, Sequence[Definitions]]:
    """The rules by their predicates: those without recursion, and the others in layers."""
    definitions: dict[str, list[tuple[list[str], Any]]] = {}
    for name, parameters, body in rules:
        if name not in predicates:
            raise unknown("predicate", name, predicates, name.line)
        _check_count(name, len(predicates[name]), len(parameters))
        names, whole = [], body
        for (parameter, type), declared in zip(parameters.items(), predicates[name], strict=True):
            if is_a(declared, type):
                names.append(parameter)
            else:  # The rule is only for some of the predicate's objects.
                names.append(given := f"{parameter} given")
                guard = ["exists", [parameter, "-", type], ["and", ["=", parameter, given], whole]]
                whole = located(guard, body.line)
        definitions.setdefault(str(name), []).append((names, whole))
    places = {str(rule.name): rule.name for rule in rules}
    layers = [{name: definitions[name] for name in own} for own in _cycles(definitions, places)]
    plain = {n: own for n, own in definitions.items() if not any(n in layer for layer in layers)}
    _check_nesting(plain, places)
    return plain, layers


def plain_condition(formula: Any, definitions: Definitions) -> Any:
    if not list(_uses(formula, definitions)):
        return formula
    return located(defined_away(formula, definitions), formula.line)


def plain_effect(effect: Any, definitions: Definitions) -> Any:
    match effect if definitions else None:
        case ["when", condition, inner]:
            members = [plain_condition(condition, definitions), plain_effect(inner, definitions)]
        case ["and" | "forall", *members]:
            members = [plain_effect(member, definitions) for member in members]
        case _:
            return effect
    return located([effect[0], *members], effect.line)


def _uses(formula: Any, definitions: Definitions, truth: bool = True) -> Iterator[tuple[str, bool]]:
    """The derived predicates in a formula, each with the truth that the formula asks of it."""
    match formula:
        case [Word() as name, *arguments] if name in definitions:
            _check_count(name, len(definitions[name][0][0]), len(arguments))
            yield name, truth
        case ["and" | "or" | "not" | "imply" | "forall" | "exists" as word, *members]:
            for place, member in enumerate(members):
                is_negated = word in ("not", "imply") and not place
                yield from _uses(member, definitions, truth != is_negated)


def _cycles(definitions: Definitions, places: Mapping[str, Word]) -> list[list[str]]:
    """The groups of predicates that define each other, each after those that it uses."""
    uses = {name: list(_uses(_body(own), definitions)) for name, own in definitions.items()}
    below: dict[str, set[str]] = {}
    for name in definitions:
        below[name], waiting = set(), [name]
        while waiting:
            new = {used for used, _ in uses[waiting.pop()]} - below[name]
            below[name] |= new
            waiting += new
    groups: dict[frozenset[str], list[str]] = {}
    for name in (name for name in definitions if name in below[name]):
        groups.setdefault(frozenset(below[name]), []).append(name)
        if negated := [used for used, truth in uses[name] if not truth and name in below[used]]:
            cause = f"{name!r} is defined by the negation of {negated[0]!r}, which depends on it"
            raise error(f"{cause}, so it has no meaning", places[name])
    return [groups[key] for key in sorted(groups, key=len)]


def _body(rules: Sequence[tuple[Sequence[str], Any]]) -> list[Any]:
    return ["or", *(body for _, body in rules)]


def _check_count(name: Word, wanted: int, given: int) -> None:
    check_count(f"the predicate {name!r}", wanted, given, name.line)


def _check_nesting(definitions: Definitions, places: Mapping[str, Word]) -> None:
    bodies = {name: _body(own) for name, own in definitions.items()}
    uses = {name: [used for used, _ in _uses(body, definitions)] for name, body in bodies.items()}
    words, depths = dict[str, int](), dict[str, int]()
    for name in TopologicalSorter(uses).static_order():
        own_words, own_depth = _size(bodies[name])
        words[name] = own_words + sum(words[used] for used in uses[name])
        depths[name] = own_depth + max((depths[used] for used in uses[name]), default=0)
        if words[name] > _MAX_WORDS or depths[name] > MAX_DEPTH:
            raise error(
                f"with the definitions that it uses, {name!r} is over the limit of "
                f"{_MAX_WORDS:,} words or {MAX_DEPTH} levels",
                places[name],
            )


def _size(formula: Any) -> tuple[int, int]:
    """Its words, and how deep its brackets go."""
    if isinstance(formula, str) or not formula:
        return 1, 0
    words, depths = zip(*map(_size, formula), strict=True)
    return sum(words), 1 + max(depths)
