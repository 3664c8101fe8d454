"""Names for a program's pointers, which say what each stands for."""

from collections.abc import Collection
from itertools import count

from gpcore import Domain


def pointer_name(
    role: str, type: str, taken: Collection[str], pointers: dict[str, str], domain: Domain
) -> str:
    """The role, with a number if need be. It joins the `pointers`, where a name has one type."""
    choices = (f"{role}{number if number > 1 else ''}" for number in count(1))
    reserved = {*taken, *domain.constants, *domain.pointers}
    name = next(n for n in choices if n not in reserved and pointers.get(n, type) == type)
    pointers[name] = type
    return name


def variable_name(number: int) -> str:
    """No constant of a domain can have such a name."""
    return f"#{number}"
