"""Instances from lists and tables, as in gpcore's problem file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gpcore_renderers.python.runtime.example import POINTERS, TYPES, VARIABLES
from gpcore_renderers.python.runtime.tables import Cell
from gpcore_renderers.python.runtime.world import Objects, Values


def nested(values: Any, types: Sequence[Any], index: Cell = ()) -> Iterator[tuple[Cell, int]]:
    """The cells of nested lists, each with its positions."""
    if len(index) < len(types):
        for position, inner in enumerate(values):
            yield from nested(inner, types, (*index, position))
    elif values not in ("_", None):
        yield index, int(values)


def objects_of(stated: Mapping[str, Any], *parts: Mapping[str, Any]) -> Objects:
    """The objects of each type: as stated, or else as many as the lists are long."""
    objects = {t: list(range(own) if isinstance(own, int) else own) for t, own in stated.items()}
    for type, own in list(objects.items()):
        for supertype in TYPES[type][1:]:
            objects[supertype] = list(dict.fromkeys([*objects.get(supertype, []), *own]))
    for name, values in (item for part in parts for item in part.items()):
        for type in () if isinstance(values, dict) else VARIABLES.get(name, ()):
            objects.setdefault(type, list(range(len(values))))
            values = values[0] if len(values) else []
    return {type: objects.get(type, []) for type in TYPES}


def cells(name: str, values: Any, objects: Objects) -> dict[Cell, int]:
    """Values by tuple of objects, from nested lists or from a table of single cells."""
    if name not in VARIABLES:
        own = objects[POINTERS[name][0]]
        return {(): own.index(values) if values in own else int(values)}
    axes = [objects[type] for type in VARIABLES[name]]
    if not isinstance(values, dict):
        return {
            tuple(a[k] for a, k in zip(axes, at, strict=True)): v for at, v in nested(values, axes)
        }
    table = {}
    for key, value in values.items():
        parts = key.replace(",", " ").split() if isinstance(key, str) else key
        parts = parts if isinstance(parts, (list, tuple)) else [parts]
        named = [
            isinstance(p, str) and isinstance(a[0], str) for a, p in zip(axes, parts, strict=False)
        ]
        table[tuple(p if n else a[int(p)] for a, p, n in zip(axes, parts, named, strict=False))] = (
            int(value)
        )
    return table


def lowered(
    init: Mapping[str, Any],
    goal: Mapping[str, Any] | None = None,
    objects: Mapping[str, Any] | None = None,
) -> tuple[Objects, Values, Values]:
    known = objects_of(objects or {}, init, goal or {})
    start, end = ({n: cells(n, v, known) for n, v in own.items()} for own in (init, goal or {}))
    return known, start, end
