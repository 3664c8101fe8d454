"""Derived predicates without recursion: each use stands for the predicate's definition.

Formulas are nested lists, as PDDL writes them. This file uses only the standard library, as the
Python export takes it along.
"""

from collections.abc import Mapping, Sequence
from typing import Any

# For each predicate, the parameters and the body of each of its rules.
Definitions = Mapping[str, Sequence[tuple[Sequence[str], Any]]]


def defined_away(formula: Any, definitions: Definitions, depth: int = 0) -> Any:
    """A condition without derived predicates. `depth` counts the definitions around it."""
    match formula:
        case [str(name), *arguments] if name in definitions:
            options = []
            for parameters, body in definitions[name]:
                terms = dict(zip(parameters, arguments, strict=True))
                options.append(
                    defined_away(_with_terms(body, terms, depth), definitions, depth + 1)
                )
            return options[0] if len(options) == 1 else ["or", *options]
        case ["and" | "or" | "not" | "imply" | "forall" | "exists", *_]:
            return [defined_away(member, definitions, depth) for member in formula]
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
