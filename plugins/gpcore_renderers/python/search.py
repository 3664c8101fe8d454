"""Python for the search for objects: loops that take their candidates from indexes, and tests."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING

from gpcore.toolkit import Condition, Read, binding_order, guides

if TYPE_CHECKING:  # A formula may hold a search, and a search holds formulas.
    from gpcore_renderers.python.formulas import Translator

INDENT = "    "


def candidates(
    name: str,
    conditions: Sequence[Condition],
    later: Collection[str],
    python: Translator,
    more: str = "",
    hints: Sequence[str] = (),
) -> str:
    """A `for` clause over the objects that a name may take, while the `later` names have none."""

    def pattern(atom: Read) -> str:
        table = "unmet" if atom.unmet else "goal" if atom.goal else "state"
        pairs = zip(atom.indices, python.domain.variables[atom.variable], strict=True)
        terms = [
            "HERE" if i == name else "ANY" if i in later else python.object(i, t) for i, t in pairs
        ]
        return f"(m.{table}[{atom.variable!a}], {', '.join(terms)})"

    patterns = ", ".join([*map(pattern, guides(name, conditions)), *hints])
    lists = f", lambda: [{patterns}]" if patterns else ""
    return f"for {python.terms[name]} in m.those({python.types[name]!a}{lists}{more})"


def clauses(
    conditions: Sequence[Condition],
    unbound: Mapping[str, str],
    python: Translator,
    provisos: Sequence[Condition] = (),
) -> tuple[list[str], list[list[str]]]:
    """The tests that need no unbound name, and clauses for each independent group of those names.

    They bind the names in the order in which gpcore does.
    """
    ready, stages = binding_order(conditions, list(unbound), provisos)
    groups: list[list[str]] = []
    for number, (name, own, is_independent) in enumerate(stages):
        groups += [[]] * is_independent
        later = [stage.name for stage in stages[number + 1 :]]
        groups[-1] = [*groups[-1], candidates(name, conditions, later, python)]
        groups[-1] += [f"if {python.all_of(own)}"] * bool(own)
    return list(map(python.condition, ready)), groups


def exists(conditions: Sequence[Condition], unbound: Mapping[str, str], python: Translator) -> str:
    """Whether some objects for the unbound names meet the conditions."""
    tests, groups = clauses(conditions, unbound, python)
    return " and ".join([*tests, *(f"any(True {' '.join(group)})" for group in groups)])


def choices(names: Sequence[str], all_clauses: Sequence[str], python: Translator) -> Iterator[str]:
    """The lines of a function that gives a tuple of objects for each way through some clauses."""
    listed = ", ".join(python.terms[name] for name in names) + "," * (len(names) == 1)
    if not (all_clauses and all_clauses[0].startswith("for ")):
        all_clauses = ["for _ in [None]", *all_clauses]
    yield from ("lambda: (", f"{INDENT}({listed})", *(INDENT + one for one in all_clauses), ")")
