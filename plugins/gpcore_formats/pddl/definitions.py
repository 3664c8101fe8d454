"""Derived predicates without recursion: each use stands for the predicate's definition.

Formulas are nested lists, as PDDL writes them. This file uses only the standard library, as the
Python export takes it along.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

# For each predicate, the parameters and the body of each of its rules.
Definitions = Mapping[str, Sequence[tuple[Sequence[str], Any]]]


def defined_away(formula: Any, definitions: Definitions, depth: int = 0) -> Any:
    """A condition without derived predicates. `depth` counts the definitions around it."""
    match formula:
        case [str(name), *_] if name in definitions:
            return defined_away(defined_once(formula, definitions, depth), definitions, depth + 1)
        case ["and" | "or" | "not" | "imply" | "forall" | "exists", *_]:
            return [defined_away(member, definitions, depth) for member in formula]
    return formula


def defined_once(atom: Any, definitions: Definitions, depth: int = -1) -> Any:
    """The bodies of an atom's rules, with its arguments in them."""
    name, *arguments = atom
    options = [
        _with_terms(body, dict(zip(parameters, arguments, strict=True)), depth)
        for parameters, body in definitions[name]
    ]
    return options[0] if len(options) == 1 else ["or", *options]


def within_types(
    formula: Any,
    types: Mapping[str, Sequence[str]],
    ranges: Callable[[list[str]], Mapping[str, Collection[str]]],
    scope: Mapping[str, Collection[str]],
) -> Any:
    """A goal whose derived predicates are false for objects that are not of their `types`.

    `ranges` gives the objects for a typed list of variables, and `scope` has those of outer ones.
    """
    match formula:
        case [str(name), *arguments] if len(types.get(name, ())) == len(arguments) > 0:
            for place, (term, type) in enumerate(zip(arguments, types[name], strict=True), 1):
                variable = [narrow := f"?{place};{name}", "-", type]
                fitting = ranges(variable)[narrow]
                if not all(one in fitting for one in scope.get(term, [term])):
                    atom = [*formula[:place], narrow, *formula[place + 1 :]]
                    inner = within_types(atom, types, ranges, {**scope, narrow: ()})
                    return ["exists", variable, ["and", ["=", narrow, term], inner]]
        case ["forall" | "exists" as word, list(variables), body]:
            return [
                word,
                variables,
                within_types(body, types, ranges, {**scope, **ranges(variables)}),
            ]
        case ["and" | "or" | "not" | "imply" as word, *members]:
            return [word, *(within_types(member, types, ranges, scope) for member in members)]
    return formula


def _with_terms(formula: Any, terms: Mapping[str, Any], depth: int) -> Any:
    """The body's own variables get names that no file can hold, so that they hide no argument."""
    if isinstance(formula, str):
        return terms.get(formula, formula)
    match formula:
        case ["forall" | "exists", list(variables), _]:
            own = (name for name in variables if name[:1] == "?")
            terms = {**terms, **{name: f"{name};rule-{depth}" for name in own}}
    return [_with_terms(member, terms, depth) for member in formula]
