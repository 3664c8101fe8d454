"""What a result rests on, so that checkpoints, bench rows and workers notice when that changes."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import TypeAlias

from attrs import astuple

from gpcore.extending.components import Component
from gpcore.extending.registry import OWN_PACKAGE, Plugins
from gpcore.extending.versions import code_of_function, digest
from gpcore.model.problem import Problem

# For each package, plugin file or input file, a text that changes whenever that does.
Identity: TypeAlias = Mapping[str, str]


def identity(
    plugins: Plugins, components: Iterable[Component], inputs: Iterable[Path] = ()
) -> Identity:
    """Of gpcore itself, of the code of some components, and of some files."""
    version_of = cache(plugins.version)  # It reads the package's metadata.
    found = {OWN_PACKAGE: version_of(OWN_PACKAGE)}
    for component in components:
        if version := version_of(component.package):
            found[component.package] = version
        else:
            found[f"the {component.kind} {component.name}"] = code_of_function(component.factory)
    for number, file in enumerate(inputs, 1):
        found[f"input {number}, {file.name}"] = digest([file.read_bytes()])
    return found


def differences(one: Identity, other: Identity, places: tuple[str, str]) -> str:
    """In words, what both have in other versions. `places` says where each is from."""
    return "; ".join(
        f"{name} is {one[name]} {places[0]}, but {other[name]} {places[1]}"
        for name in one
        if other.get(name, one[name]) != one[name]
    )


def fingerprint(problem: Problem) -> str:
    """A digest of all that a search depends on. Stored files rely on it staying as it is."""
    domain = problem.domain
    actions = [
        [a.name, list(a.parameters.items()), a.sets_flags, a.fixed, list(map(str, a.formulas))]
        for a in domain.actions
    ]
    pointers = [[name, *astuple(pointer)] for name, pointer in domain.pointers.items()]
    tables = [list(table.items()) for table in (domain.types, domain.variables, domain.constants)]
    digest = hashlib.sha256(
        json.dumps([tables, actions, pointers, domain.rule, domain.bound]).encode()
    )
    if domain.scales:
        digest.update(json.dumps(sorted(domain.scales.items())).encode())
    for instance in problem.instances:
        objects = [list(map(str, instance.objects[type])) for type in domain.types]
        parts = [
            [[name, sorted(part[name].to_dict().items())] for name in sorted(part)]
            for part in (instance.init, instance.goal)
        ]
        digest.update(json.dumps([objects, parts, list(map(str, instance.conditions))]).encode())
    return digest.hexdigest()
