"""Instances from plain data: lists, NumPy arrays, or tables of single cells."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gpcore.errors import InputError, counted, under, unknown
from gpcore.model.data import expect, strings, table
from gpcore.model.domain import Domain, check_name
from gpcore.model.expressions import Condition, integer
from gpcore.model.instance import Array, Cells, Instance, Objects
from gpcore.model.logic import for_some, safe_divisions
from gpcore.model.problem import MAX_OBJECTS, check_size
from gpcore.model.syntax import Syntax


def make_instance(
    domain: Domain,
    init: Mapping[str, Any],
    goal: Mapping[str, Any],
    objects: Mapping[str, int | Sequence[str]] | None = None,
    conditions: Sequence[str | Condition] = (),
    name: str = "instance",
) -> Instance:
    """Build an instance from tables as in the problem file, NumPy arrays, or another's parts."""
    with under("objects"):
        known = _objects(domain, {} if objects is None else objects)
    given: dict[str, dict[str, Any]] = {"init": {}, "goal": {}}
    for part, data in (("init", init), ("goal", goal)):
        with under(part):
            for key, value in table(data).items():
                with under(key):
                    given[part][key] = _measure(domain, key, value, known)
    known = _spanned(domain, [*given["init"].items(), *given["goal"].items()]) | known
    for type in domain.types:
        if type not in known:
            raise InputError(f"nothing says how many objects of type {type!r} there are")
    cells: dict[str, dict[str, Cells]] = {"init": {}, "goal": {}}
    for part, values in given.items():
        for key, value in values.items():
            with under(part, key):
                cells[part][key] = _cells(domain, key, value, known)
    scope = {key: pointer.type for key, pointer in domain.pointers.items()}
    with under("conditions"):
        syntax = Syntax(domain.variables, scope)
        parsed = _conditions(conditions, syntax)
        domain.check(*parsed, scope=scope)
    with under("name"):
        instance = Instance(expect(name, str), known, cells["init"], cells["goal"], tuple(parsed))
    check_size(domain, instance)
    return instance


def _spanned(domain: Domain, values: Sequence[tuple[str, object]]) -> dict[str, Objects]:
    """For each type, the objects up to the last that some `Cells` mention."""
    counts = Counter[str]()
    for name, cells in values:
        if isinstance(cells, Cells):
            for type, positions in zip(
                domain.variables.get(name, ()), cells.indices.T, strict=False
            ):
                counts[type] = max(counts[type], int(positions.max(initial=-1)) + 1)
    return {type: range(count) for type, count in counts.items()}


def _conditions(given: Any, syntax: Syntax) -> list[Condition]:
    if isinstance(given, list | tuple) and all(isinstance(one, Condition) for one in given):
        return list(given)
    return [_safe(one) for text in strings(given) for one in syntax.conditions(text)]


def _safe(condition: Condition) -> Condition:
    """A goal that divides by zero does not hold."""
    provisos = list(safe_divisions(condition))
    return for_some((), [*provisos, condition]) if provisos else condition


def _objects(domain: Domain, data: object) -> dict[str, Objects]:
    known: dict[str, Objects] = {}
    for type, value in table(data, domain.types).items():
        with under(type):
            value = len(value) if isinstance(value, range) else value
            if isinstance(value, int | np.integer):
                if not 0 <= value <= MAX_OBJECTS:
                    raise InputError(f"the count must lie within the limit of {MAX_OBJECTS:,}")
                known[type] = range(value)
            else:
                known[type] = tuple(check_name("an object", name) for name in strings(value))
                if len(set(known[type])) < len(value):
                    raise InputError("an object is listed twice")
    for type, own in list(known.items()):
        for parent in domain.supertypes[type][1:]:
            members = (*known.get(parent, ()), *own)
            if any(isinstance(member, int) for member in members):
                raise InputError(f"the objects of {type!r} need names, as it is a subtype")
            known[parent] = tuple(dict.fromkeys(map(str, members)))
    return known


def _measure(domain: Domain, name: str, value: object, known: dict[str, Objects]) -> object:
    """Turn nested lists into an array, whose shape gives or must match the numbers of objects."""
    if name not in domain.variables and name not in domain.pointers:
        raise unknown("variable or pointer", name, [*domain.variables, *domain.pointers])
    if name in domain.pointers or isinstance(value, Mapping | Cells):
        return value
    types = domain.variables[name]
    if isinstance(value, str) and value != "_":
        example = list(map(ord, value[:3])) if types else 1
        raise InputError(f"values are integers, not text: write, say, {example} for {value[:3]!r}")
    array = value if isinstance(value, np.ndarray) else np.array(value, dtype=object)
    if array.size == 0 and 0 < array.ndim < len(types):
        array = array.reshape(
            array.shape + tuple(len(known.get(t, ())) for t in types[array.ndim :])
        )
    if array.ndim != len(types):
        wanted = (
            f"{counted(len(types), 'level')} of lists, with rows of equal length"
            if types
            else "a number"
        )
        raise InputError(f"expected {wanted}")
    for type, size in zip(types, array.shape, strict=True):
        if len(known.setdefault(type, range(size))) != size:
            raise InputError(
                f"{size} values for {len(known[type])} objects of type {type!r}; a list of another "
                f'length needs a second type, as in {name} = ["slot"] under [variables]'
            )
    return array


def _cells(domain: Domain, name: str, value: Any, known: dict[str, Objects]) -> Cells:
    if isinstance(value, Cells):
        return value
    if name in domain.pointers:
        position = _position(value, _positions(known[domain.pointers[name].type]))
        return Cells.from_dict({(): position}, 0)
    if not isinstance(value, Mapping):
        return _array_cells(value)
    axes = [_positions(known[type]) for type in domain.variables[name]]
    cells = {}
    for key, number in value.items():
        parts = key.replace(",", " ").split() if isinstance(key, str) else key
        parts = parts if isinstance(parts, list | tuple) else [parts]
        if len(parts) != len(axes):
            raise InputError(f"the key {key!r} must name {counted(len(axes), 'object')}")
        cells[tuple(map(_position, parts, axes))] = _number(number)
    return Cells.from_dict(cells, len(axes))


def _array_cells(array: Array) -> Cells:
    if np.ma.is_masked(array):
        return Cells(
            np.argwhere(~np.ma.getmask(array)), _array_cells(np.ma.compressed(array)).values
        )
    if np.can_cast(array.dtype, np.int64):
        return Cells.from_array(np.asarray(array))
    stated = {
        index: _number(item)
        for index, item in np.ndenumerate(array)
        if item is not None and not (isinstance(item, str) and item == "_")
    }
    return Cells.from_dict(stated, array.ndim)


def _positions(objects: Objects) -> dict[str, int] | range:
    return objects if isinstance(objects, range) else {name: k for k, name in enumerate(objects)}


def _position(key: object, positions: dict[str, int] | range) -> int:
    if isinstance(key, str) and isinstance(positions, dict):
        if key not in positions:
            raise unknown("object", key, positions)
        return positions[key]
    position = integer(key) if isinstance(key, str) else _number(key)
    if not 0 <= position < len(positions):
        raise InputError(f"there is no position {position} among {len(positions)} objects")
    return position


def _number(value: object) -> int:
    if not isinstance(value, int | np.integer | np.bool_):
        raise InputError(f"expected an integer, not {value!r:.60}")
    return integer(int(value))
