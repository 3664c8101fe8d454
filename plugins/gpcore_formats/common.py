"""What the formats with one domain file and many problem files share."""

import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from operator import getitem, or_
from pathlib import Path

import numpy as np

from gpcore import Domain, InputError, Instance, Problem
from gpcore.model.numbers import Number
from gpcore.model.problem import check_size
from gpcore.toolkit import Cells, Condition, Document, Read, read_document, reads, unknown, warn


def split_domain(
    documents: Sequence[Document], is_domain: Callable[[Document], bool], usual_name: str
) -> tuple[Document, list[Document]]:
    """The domain file and the others. If none is given, it is the nearest to each problem."""
    for document in documents:
        if not document.text.strip():
            raise InputError("the file is empty", document.path, 1)
    domains, others = _by_kind(documents, is_domain)
    if not domains:
        files = dict.fromkeys(_domain_near(other.path, usual_name) for other in others)
        domains = list(map(read_document, files))
    elif len(usual := [one for one in domains if one.path.name == usual_name]) == 1:
        # A variant may lie beside the domain, as orig-domain.pddl does, and belong to no problem.
        own = {file for other in others for file in _own_domains(other.path)}
        for spare in (one for one in domains if one not in usual and one.path not in own):
            if spare.text.split() != usual[0].text.split():
                warn(f"a second domain, beside {usual_name}, is left out", spare.path)
        domains = usual + [one for one in domains if one.path in own]
    for other in domains[1:]:
        if other.text.split() != domains[0].text.split():
            raise InputError(
                f"a second domain, beside {domains[0].path}: name only one", other.path
            )
    return domains[0], others


def split_tasks(
    documents: Sequence[Document], is_domain: Callable[[Document], bool]
) -> Iterator[list[Document]]:
    """Each problem file, after the domain file that is named for it, or else after all of them."""
    domains, others = _by_kind(documents, is_domain)
    for other in others:
        own = [domain for domain in domains if domain.path in _own_domains(other.path)]
        yield [*(own or domains), other]


def _by_kind(
    documents: Sequence[Document], is_domain: Callable[[Document], bool]
) -> tuple[list[Document], list[Document]]:
    """The domain files and the problem files. A damaged domain file is known by its name."""
    domains = [document for document in documents if is_domain(document)]
    domains = domains or [document for document in documents if document.path.stem == "domain"]
    return domains, [document for document in documents if document not in domains]


def _own_domains(problem: Path) -> list[Path]:
    """What people call the domain file that belongs to one problem, such as p01-domain.pddl."""
    stems = dict.fromkeys([problem.stem, re.split("[-_]", problem.stem)[0]])
    forms = ("{}-domain", "{}_domain", "domain_{}", "domain-{}")
    return [problem.with_stem(form.format(stem)) for stem in stems for form in forms]


def _domain_near(problem: Path, usual_name: str) -> Path:
    shared = [folder / usual_name for folder in problem.absolute().parents[:3]]
    for file in (*_own_domains(problem), *shared):
        if file.is_file():
            return file
    raise InputError(f"no domain file is given, and no {usual_name} lies near", problem)


def check_hierarchy(types: Mapping[str, Sequence[str]]) -> None:
    """Refuse types that are their own ancestors, or nested past all reason."""
    level = {type for type, parents in types.items() if parents}
    for _ in range(min(len(types), 100)):
        level = {parent for type in level for parent in types[type] if types[parent]}
    if level:
        raise InputError(f"the type {min(level)!r} is its own ancestor, or over 100 levels deep")


class WrongTypeError(InputError):
    """An object exists, but is not of the type that is needed."""


class InstanceBuilder:
    """Collects named objects, and then the values that the start and the goal give to cells."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain
        self._types: dict[str, Sequence[str]] = {}
        self._positions: dict[str, dict[str, int]] = {type: {} for type in domain.types}
        self._init: dict[str, dict[tuple[int, ...], Number]] = {}
        self._goal: dict[str, dict[tuple[int, ...], Number]] = {}
        self.conditions: list[Condition] = []
        for name, type in domain.constants.items():
            self.declare(name, [type])

    def declare(self, name: str, types: Sequence[str]) -> None:
        if self._types.setdefault(name, types) != types:
            raise InputError(f"the object {name!r} has the type {self._types[name][0]!r} already")
        for type in types:
            if type not in self._positions:
                raise unknown("type", type, self._positions)
            for supertype in self._domain.supertypes[type]:
                self._positions[supertype].setdefault(name, len(self._positions[supertype]))

    def position(self, name: str, type: str) -> int:
        position = self._positions[type].get(name)
        if position is not None:
            return position
        if name not in self._types:
            raise unknown("object", name, self._types)
        raise WrongTypeError(f"{name!r} has type {self._types[name][0]!r} where {type!r} is needed")

    def index(self, variable: str, objects: Sequence[str]) -> tuple[int, ...]:
        types = self._domain.variables.get(variable)
        if types is None or len(types) != len(objects):
            types = self._domain.index_types(Read(variable, tuple(objects)))
        return tuple(map(self.position, objects, types))

    def start(self, variable: str, objects: Sequence[str], value: Number) -> None:
        if (
            self._init.setdefault(variable, {}).setdefault(self.index(variable, objects), value)
            != value
        ):
            raise InputError(f"{variable!r} is given two different values for the same objects")

    def objects(self, types: Sequence[str]) -> dict[str, int]:
        """The objects that have one of some types, as keys."""
        return reduce(or_, (self._positions[type] for type in types))

    def true_atoms(self, predicate: str) -> dict[tuple[str, ...], Number]:
        """The objects of each atom that holds at the start, as keys."""
        axes = [list(self._positions[type]) for type in self._domain.variables[predicate]]
        cells = self._init.get(predicate, {}).items()
        return {tuple(map(getitem, axes, index)): value for index, value in cells if value}

    def has(self, variable: str, index: tuple[int, ...]) -> bool:
        """Whether the start gives the cell a value."""
        return index in self._init.get(variable, ())

    def is_complete(self, variable: str) -> bool:
        sizes = (len(self._positions[type]) for type in self._domain.variables[variable])
        return len(self._init.get(variable, ())) == math.prod(sizes)

    def want(self, variable: str, index: tuple[int, ...], value: Number) -> None:
        if self._goal.setdefault(variable, {}).setdefault(index, value) != value:
            self.conditions.append(Condition("==", Read(variable, index), value))

    def instance(self, name: str) -> Instance:
        """If some value is no integer, the instance must be `scaled` before it is used."""
        init, goal = (
            {key: _cells(cells, len(self._domain.variables[key])) for key, cells in part.items()}
            for part in (self._init, self._goal)
        )
        objects = {type: tuple(positions) for type, positions in self._positions.items()}
        instance = Instance(name, objects, init, goal, tuple(self.conditions))
        check_size(self._domain, instance)
        return instance


def _cells(values: Mapping[tuple[int, ...], Number], arity: int) -> Cells:
    indices = np.array(list(values), np.int64).reshape(len(values), arity)
    are_whole = set(map(type, values.values())) <= {int}
    return Cells(indices, np.array(list(values.values()), np.int64 if are_whole else object))


def check_no_recursion(domain: Domain) -> None:
    if domain.recursive:
        raise InputError("a domain with recursive derived predicates cannot be written")


def check_portable(problem: Problem, format: str) -> None:
    """Refuse what only the problem file can hold."""
    domain = problem.domain
    check_no_recursion(domain)
    obstacles = {
        "declared pointers": bool(domain.pointers),
        "the rule 'fail' for inapplicable instructions": domain.rule == "fail",
        "objects chosen by position": not domain.constants
        and any(
            isinstance(i, int)
            for a in domain.actions
            for r in reads(*a.formulas)
            for i in r.indices
        ),
    }
    others = "toml or icaps21" if domain.pointers and domain.rule == "fail" else "toml"
    for obstacle in filter(obstacles.get, obstacles):
        raise InputError(
            f"{format} cannot express {domain.name}, which has {obstacle}: use --format {others}. "
            f"To learn from {format} files of your own, give their folder to `gpcore solve`"
        )


def named_objects(domain: Domain, instance: Instance) -> dict[str, list[str]]:
    """The objects of each type, with names made up for those that have none."""
    return {
        type: [
            name if isinstance(name, str) else f"{type}-{name}" for name in instance.objects[type]
        ]
        for type in domain.types
    }


def declarations(domain: Domain, objects: Mapping[str, Iterable[str]]) -> list[tuple[str, str]]:
    """Each object with its narrowest type, in an order that keeps that of the widest types."""
    widest_first = sorted(domain.types, key=lambda type: len(domain.supertypes[type]))
    return list({name: type for type in widest_first for name in objects[type]}.items())
