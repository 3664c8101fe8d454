"""Checks on instances that other people's code has built."""

from gpcore.errors import InputError, at, unknown
from gpcore.model.domain import Domain
from gpcore.model.instance import Instance


def check_instance(domain: Domain, instance: Instance) -> None:
    """Raise an error unless every cell that an instance states exists in it."""
    with at(instance.name):
        for type in domain.types.keys() - instance.objects.keys():
            raise InputError(f"it lists no objects for the type {type!r}")
        for name, cells in (*instance.init.items(), *instance.goal.items()):
            if name in domain.pointers:
                positions, types = cells.values[:, None], (domain.pointers[name].type,)
            elif name in domain.variables:
                positions, types = cells.indices, domain.variables[name]  # type: ignore[assignment]
            else:
                raise unknown("variable or pointer", name, [*domain.variables, *domain.pointers])
            if positions.shape != (len(cells.values), len(types)):
                raise InputError(f"the cells of {name!r} need {len(types)} indices each")
            if ((positions < 0) | (positions >= instance.shape(types))).any():
                raise InputError(f"{name!r} is given for an object that does not exist")
