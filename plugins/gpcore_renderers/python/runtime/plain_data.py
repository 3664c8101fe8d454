"""Instances from lists and tables, as in gpcore's problem file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from gpcore_renderers.python.runtime.example import POINTERS, TYPES, VARIABLES
from gpcore_renderers.python.runtime.tables import Cell, Object
from gpcore_renderers.python.runtime.world import Objects, Values


def whole(value: Any) -> int:
    if isinstance(value, (float, str)) or int(value) != value or not -(2**63) <= value < 2**63:
        raise ValueError(f"expected an integer of 64 bits, not {value!r:.60}")
    return int(value)


def nested(values: Any, axes: Sequence[Any], cell: Cell = ()) -> Iterator[tuple[Cell, int]]:
    """The cells of nested lists, each with its objects."""
    if len(cell) < len(axes):
        if len(values) != len(objects := axes[len(cell)]):
            raise ValueError(f"a list has {len(values)} values for {len(objects)} objects")
        for object, inner in zip(objects, values, strict=True):
            yield from nested(inner, axes, (*cell, object))
    elif values not in ("_", None):
        yield cell, whole(values)


def position(key: Any, objects: Sequence[Object]) -> int:
    """Of an object that is given by its name or its position."""
    if isinstance(key, str) and objects and isinstance(objects[0], str):
        return objects.index(key)
    if not 0 <= (found := int(key) if isinstance(key, str) else whole(key)) < len(objects):
        raise ValueError(f"there is no position {found} among {len(objects)} objects")
    return found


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
        return {(): position(values, objects[POINTERS[name][0]])}
    axes = [objects[type] for type in VARIABLES[name]]
    if not isinstance(values, dict):
        return dict(nested(values, axes))
    named = [{one: one for one in axis if isinstance(one, str)} for axis in axes]
    table = {}
    for key, value in values.items():
        parts = key.replace(",", " ").split() if isinstance(key, str) else key
        parts = parts if isinstance(parts, (list, tuple)) else [parts]
        if len(parts) != len(axes):
            raise ValueError(f"the key {key!r} of {name} must name {len(axes)} object(s)")
        triples = zip(parts, named, axes, strict=True)
        cell = tuple(names.get(part) or axis[position(part, axis)] for part, names, axis in triples)
        table[cell] = whole(value)
    return table


def lowered(
    init: Mapping[str, Any],
    goal: Mapping[str, Any] | None = None,
    objects: Mapping[str, Any] | None = None,
) -> tuple[Objects, Values, Values]:
    known = objects_of(objects or {}, init, goal or {})
    start, end = ({n: cells(n, v, known) for n, v in own.items()} for own in (init, goal or {}))
    return known, start, end
