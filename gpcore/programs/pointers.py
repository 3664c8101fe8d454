"""Which pointers a search gets: those the domain declares, and as many more as it needs."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping

from gpcore.errors import InputError, unknown
from gpcore.model.domain import Domain

MAX_POINTERS = 16


def pointer_counts(domain: Domain) -> dict[str, int]:
    """The default number of pointers of each type.

    It is the number that the domain declares, if any. Otherwise it is the most that one action
    or variable needs, and at least the number of a parent type.
    """
    signatures = [action.parameters.values() for action in domain.actions]
    needed: Counter[str] = Counter()
    for signature in (*signatures, *domain.variables.values()):
        needed |= Counter(signature)
    declared = _declared(domain)
    return {
        type: declared[type] or max(needed[other] for other in domain.supertypes[type])
        for type in domain.types
    }


def choose_pointers(
    domain: Domain, counts: int | Mapping[str, int] | None, given: Mapping[str, str]
) -> dict[str, str]:
    """Names and types for `counts` pointers, among them the domain's and the `given` ones."""
    wanted = pointer_counts(domain)
    if isinstance(counts, int):
        counts = {type: counts for type, default in wanted.items() if default}
    declared = _declared(domain)
    for name, count in (counts or {}).items():
        type = name if name in wanted else name.lower()
        if type not in wanted:
            raise unknown("type in --pointers:", name, wanted)
        if not declared[type] <= count <= MAX_POINTERS:
            raise InputError(
                f"--pointers: type {type!r} takes from {declared[type]} (those that the domain "
                f"declares) to {MAX_POINTERS} pointers, not {count}"
            )
        wanted[type] = count
    pointers = {name: pointer.type for name, pointer in domain.pointers.items()} | dict(given)
    present = declared + Counter(t for name, t in given.items() if name not in domain.pointers)
    for type, count in wanted.items():
        taken = {*pointers, *domain.constants, *domain.variables}
        fresh = (name for name in _names(domain, type) if name not in taken)
        pointers |= dict.fromkeys(itertools.islice(fresh, max(0, count - present[type])), type)
    return pointers


def _declared(domain: Domain) -> Counter[str]:
    return Counter(p.type for p in domain.pointers.values() if p.role != "counter")


def _names(domain: Domain, type: str) -> Iterator[str]:
    if len(domain.types) == 1:
        yield from "ijklmn"
    yield from (f"{type}{number}" for number in itertools.count(1))
