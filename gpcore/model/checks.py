"""Checks that every instance passes once. The kernels rely on them, and check no bounds."""

import numpy as np

from gpcore.errors import InputError, ModelError, unknown
from gpcore.model.domain import Domain
from gpcore.model.instance import Cells, Instance


def check_objects(domain: Domain, instance: Instance) -> None:
    """Each type lists its objects once, with the constants first, and has those of its subtypes."""
    for type in domain.types.keys() - instance.objects.keys():
        raise ModelError(f"it lists no objects for the type {type!r}")
    for type, parents in domain.types.items():
        own, constants = instance.objects[type], domain.constants_of(type)
        if not isinstance(own, range) and len(set(own)) < len(own):
            raise ModelError(f"an object of type {type!r} is listed twice")
        if constants and list(own[: len(constants)]) != constants:
            raise ModelError(f"the objects of type {type!r} must begin with its constants")
        for parent in parents:
            if not set(own) <= set(instance.objects[parent]):
                raise ModelError(f"the type {parent!r} lacks an object of its subtype {type!r}")


def check_cells(domain: Domain, instance: Instance) -> None:
    """Every cell that the instance states exists in it, and is given one integer."""
    try:
        for name, cells in (*instance.init.items(), *instance.goal.items()):
            _check_table(name, cells, domain, instance)
        if instance.conditions:
            scope = {name: pointer.type for name, pointer in domain.pointers.items()}
            domain.check(*instance.conditions, scope=scope)
    except InputError as error:
        raise ModelError(error.message) from None


def _check_table(name: str, cells: Cells, domain: Domain, instance: Instance) -> None:
    if name not in domain.variables and name not in domain.pointers:
        raise unknown("variable or pointer", name, [*domain.variables, *domain.pointers])
    arrays = (cells.indices, cells.values) if isinstance(cells, Cells) else (None,)
    if not all(isinstance(array, np.ndarray) and array.dtype.kind == "i" for array in arrays):
        raise ModelError(f"{name!r} needs Cells of two NumPy arrays of signed integers")
    positions, types = cells.indices, domain.variables.get(name, ())
    if cells.values.ndim != 1 or positions.shape != (len(cells.values), len(types)):
        raise ModelError(f"the cells of {name!r} need {len(types)} indices and one value each")
    if name in domain.pointers:
        if len(cells.values) != 1:
            raise ModelError(f"the pointer {name!r} needs one position")
        positions, types = cells.values[:, None], (domain.pointers[name].type,)
    shape = instance.shape(types)
    if np.count_nonzero((positions < 0) | (positions >= shape)):
        raise ModelError(f"{name!r} is given for an object that does not exist")
    offsets = Cells(positions, cells.values).offsets(shape)
    is_unordered = np.count_nonzero(offsets[1:] <= offsets[:-1])
    if is_unordered and not np.diff(np.sort(offsets)).all():
        raise ModelError(f"a cell of {name!r} is given twice")
