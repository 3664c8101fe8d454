"""Reading a PDDL problem."""

import functools
import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from gpcore_formats import (
    GoalExpander,
    defined_away,
    is_compound,
    is_conjunction,
    junction,
    within_types,
)
from gpcore_renderers.python.runtime.example import (
    CONSTANTS,
    DEFINITIONS,
    DERIVED_TYPES,
    FUNCTIONS,
    STATIC_PREDICATES,
    TYPES,
    UNIT_COST,
    VARIABLES,
)
from gpcore_renderers.python.runtime.goals import NEGATIONS, Formula, joined
from gpcore_renderers.python.runtime.tables import Cell

Named = dict[str, dict[str, Any]]  # The objects of each type or variable, as keys.


def parse(text: str) -> list[Any]:
    stack: list[list[Any]] = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(";.*", "", text.lower())):
        if token == "(":
            stack.append([])
        else:
            item = stack.pop() if token == ")" else token
            stack[-1].append(item)
    (definitions,) = stack
    return definitions


def typed(items: Iterable[Any]) -> Iterator[tuple[str, list[str]]]:
    """Each name with its types."""
    names, rest = list[str](), iter(items)
    for item in rest:
        if item.startswith("-"):
            type = item[1:] or next(rest)
            yield from ((name, type[1:] if isinstance(type, list) else [type]) for name in names)
            names = []
        else:
            names.append(item)
    yield from ((name, ["object"]) for name in names)


def expression(item: Any) -> Formula:
    match item:
        case ["-", inner]:
            return "-", 0, expression(inner)
        case ["+" | "-" | "*" | "/" as sign, *others, last] if others:
            return (
                sign,
                expression([sign, *others] if len(others) > 1 else others[0]),
                expression(last),
            )
        case [name, *arguments]:
            return atom([FUNCTIONS[name], *arguments])
    if item in FUNCTIONS:
        return expression([item])
    value = Fraction(item)
    return value if value.denominator > 1 else int(value)


def divisors(value: Formula) -> Iterator[Formula]:
    match value:
        case ("+" | "-" | "*" | "/" as sign, left, right):
            yield from (*divisors(left), *divisors(right))
            if sign == "/" and isinstance(right, tuple):
                yield right


def atom(item: Any) -> Formula:
    name, *arguments = item
    if len(arguments) != len(VARIABLES[name]):
        raise ValueError(f"{name} takes {len(VARIABLES[name])} argument(s)")
    return "cell", name, tuple(arguments)


def ranges_of(variables: Iterable[Any], objects: Named) -> Named:
    """The objects for each variable of a quantifier, as keys."""
    return {
        name: objects[types[0]] if len(types) == 1 else {o: None for t in types for o in objects[t]}
        for name, types in typed(variables)
    }


def conditions(item: Any, objects: Named, truth: bool = True) -> list[Formula]:
    """The conditions that give a formula some truth."""
    right: Formula
    match item or ["and"]:
        case ["forall" | "exists" as word, list(variables), body]:
            word = "all" if (word == "forall") == truth else "any"
            inner = [joined("all", conditions(body, objects, truth))]
            return [joined(word, inner, ranges_of(variables, objects))]
        case formula if is_compound(formula):
            needs_all, members = junction(formula, truth)
            parts = [conditions(member, objects, own) for member, own in members]
            if needs_all or len(parts) == 1:
                return [one for part in parts for one in part]
            return [joined("any", [joined("all", part) for part in parts])]
        case ["=", str(a), str(b)] if (
            a in objects["object"] or a[0] == "?"
        ) and a not in FUNCTIONS:
            sign, left, right = "==", ("object", a), ("object", b)
        case ["=" | "<" | "<=" | ">" | ">=" as sign, a, b]:
            sign, left, right = "==" if sign == "=" else sign, expression(a), expression(b)
        case _:
            sign, left, right = "==", atom(item), 1
    not_zero = [("!=", one, 0) for side in (left, right) for one in divisors(side)]
    return [*not_zero, (sign if truth else NEGATIONS[sign], left, right)]


def values_and_rest(
    items: Iterable[Any], objects: Named, is_start: bool = False
) -> tuple[dict[str, dict[Cell, int]], list[Formula]]:
    """The cells to which some formulas give a value, and their other conditions."""
    values, rest = dict[str, dict[Cell, Any]](), []
    for condition in (one for item in items for one in conditions(item, objects)):
        match condition:
            case ("==", ("cell", name, cell), int(value) | (Fraction() as value)) | (
                "!=",
                ("cell", name, cell),
                1 as value,
            ) if condition[0] == "==" or name not in FUNCTIONS.values():
                strays = [
                    one
                    for one, type in zip(cell, VARIABLES[name], strict=True)
                    if one not in objects[type]
                ]
                if strays and is_start and all(one in objects["object"] for one in cell):
                    continue  # No action could use it.
                if strays:
                    raise ValueError(f"{strays[0]} is no object of a type that {name} takes")
                value = value if condition[0] == "==" else 0
                if values.setdefault(name, {}).setdefault(cell, value) == value:
                    continue
        if is_start:
            raise ValueError("the start has two values for one cell, or what is no fact")
        rest.append(condition)
    return values, rest


def facts_of(items: Iterable[Any]) -> Iterator[Any]:
    for item in items:
        if item[0] == "and":
            yield from facts_of(item[1:])
        else:
            yield item


def read(text: str) -> Iterator[tuple[Any, ...]]:
    """The instances of a PDDL file."""
    for definition in parse(text):
        if definition[0] == "define" and definition[1][0] == "problem":
            yield read_problem(definition)


def read_problem(definition: list[Any]) -> tuple[Any, ...]:
    sections: dict[str, list[Any]] = {}
    for head, *items in definition[2:]:
        sections.setdefault(head, []).extend(items)
    objects: Named = {type: {} for type in TYPES}
    constants = [(name, [type]) for name, type in CONSTANTS.items()]
    for name, types in (*constants, *typed(sections.get(":objects", []))):
        for supertype in (supertype for type in types for supertype in TYPES[type]):
            objects[supertype][name] = None
    facts, initial_cost = [], "0"
    for fact in facts_of(sections.get(":init", [])):
        match fact:
            case ["=", "total-cost" | ["total-cost"], value]:
                initial_cost = value
            case _:
                facts.append(fact)
    if "total-cost" in FUNCTIONS:
        facts.append(["=", ["total-cost"], initial_cost])
    init, _ = values_and_rest(facts, objects, is_start=True)
    static = {
        name: {c: v for c, v in init.get(name, {}).items() if v} for name in STATIC_PREDICATES
    }
    ranges = functools.partial(ranges_of, objects=objects)
    expander = GoalExpander(ranges, static.get)
    goals = [within_types(one, DERIVED_TYPES, ranges, {}) for one in sections[":goal"]]
    goals = [defined_away(one, DEFINITIONS) for one in goals]
    parts = ([one] if is_conjunction(one) else expander.conjuncts(one) for one in goals)
    goal, rest = values_and_rest([one for part in parts for one in part], objects)
    for name in FUNCTIONS.values():  # An undefined cell must not pass for a 0.
        zeros = [cell for cell, value in goal.get(name, {}).items() if not value]
        rest += [
            ("==", ("cell", name, cell), 0) for cell in zeros if cell not in init.get(name, ())
        ]
    lists = {type: list(own) for type, own in objects.items()}
    counts_costs = UNIT_COST or "'total-cost'" in str(sections.get(":metric"))
    cost = expression(initial_cost) if counts_costs and not UNIT_COST else 0
    return lists, init, goal, rest, FUNCTIONS.values(), counts_costs, cost
