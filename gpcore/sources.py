"""Loading problems and programs: by a domain's name, or from files in any format."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Literal, TypeAlias

from attrs import evolve

from gpcore.components import Choice, Component
from gpcore.errors import InputError, Place, unknown
from gpcore.files import Document, blaming_file, decode, natural_order, read_document
from gpcore.machine.parser import parse_program
from gpcore.machine.program import Program
from gpcore.model.checks import check_instance
from gpcore.model.problem import Generator, Problem
from gpcore.registry import Plugins

Source: TypeAlias = Problem | Place | Sequence[Place] | Choice
Split: TypeAlias = Literal["train", "validation"]
_HEAD_BYTES = 2**16


def load(
    source: Source, split: Split = "train", *, seed: int = 0, plugins: Plugins | None = None
) -> Problem:
    """The problem that a domain's name, a folder or some files hold.

    `split` and `seed` choose among the instances of a generated domain.
    """
    if isinstance(source, Problem):
        return source
    plugins = plugins or Plugins()
    if callable(source):
        return generate(source, split, seed=seed, plugins=plugins)
    places = [source] if isinstance(source, str | os.PathLike) else list(source)
    domains = [name for c in plugins.of_kind("domain") for name in (c.name, *c.aliases)]
    match places:
        case [str(name)] if name.partition(":")[0] in domains:
            return generate(name, split, seed=seed, plugins=plugins)
        case [str(name)] if not os.path.lexists(name) and name == Path(name).stem:
            raise unknown("domain, file or folder", name, domains)
    return _read([Path(place) for place in places], plugins)


def generate(
    domain: Choice,
    split: Split = "train",
    *,
    sizes: Iterable[int] | None = None,
    seed: int = 0,
    plugins: Plugins | None = None,
) -> Problem:
    """Instances of a plugin's domain, in the given sizes or the usual ones of a split."""
    if split not in ("train", "validation"):
        raise unknown("split", split, ("train", "validation"))
    if seed < 0:
        raise InputError(f"the seed must be at least 0, not {seed}")
    component = (plugins or Plugins()).get("domain", domain)
    generator = component()
    if not isinstance(generator, Generator):
        raise component.fault(f"returned {generator!r:.60}, not a gpcore.Generator")
    if sizes is None:
        sizes = generator.training if split == "train" else generator.validation
    try:
        with component.blamed():
            problem = generator.problem(sizes, seed)
            for instance in problem.instances:
                check_instance(problem.domain, instance)
    except InputError as error:
        if type(error) is InputError:
            raise component.fault(f"made a bad instance: {error}") from error
        raise
    return problem


def load_program(source: Program | Place, *, plugins: Plugins | None = None) -> Program:
    """The program in a file: one of ours, or in a format that a plugin reads."""
    if isinstance(source, Program):
        return source
    document = read_document(source)
    for component, format in _formats(plugins or Plugins()):
        with component.blamed():
            if hasattr(format, "read_program") and (program := format.read_program(document)):
                if not isinstance(program, Program):
                    raise component.fault(f"returned {program!r:.60}, not a gpcore.Program")
                return program
    return parse_program(document.text, document.path)


def _formats(plugins: Plugins) -> list[tuple[Component, Any]]:
    return [(component, component()) for component in plugins.of_kind("format")]


def _read(paths: Sequence[Path], plugins: Plugins) -> Problem:
    formats = _formats(plugins)

    def recogniser(path: Path) -> int | None:
        with blaming_file(path, "read"), path.open("rb") as file:
            head = Document(path, decode(file.read(_HEAD_BYTES)))
        for number, (component, format) in enumerate(formats):
            with component.blamed():
                if format.recognises(head):
                    return number
        return None

    names = ", ".join(component.name for component, _ in formats)
    groups: dict[int, dict[Path, Path]] = {}
    for path in sorted(paths, key=natural_order):
        found = {file: recogniser(file) for file in (_files(path) if path.is_dir() else [path])}
        numbers = [number for number in found.values() if number is not None]
        if not numbers:
            where = "the folder holds no problem" if path.is_dir() else "this is no problem file"
            raise InputError(f"{where} in a known format ({names})", path)
        # A folder may hold the same problems twice. Read the format with the most files.
        chosen = max(sorted(set(numbers)), key=numbers.count)
        suffixes = {file.suffix for file, number in found.items() if number == chosen}
        for file, number in found.items():
            if number == chosen or (number is None and _is_damaged(file, suffixes)):
                groups.setdefault(chosen, {}).setdefault(file.resolve(), file)
    if len(groups) != 1:
        mixed = " and ".join(formats[number][0].name for number in groups)
        raise InputError(f"the files mix the formats {mixed}" if groups else "no source is given")
    ((number, files),) = groups.items()
    component, format = formats[number]
    with component.blamed():
        problem = format.read([read_document(file) for file in files.values()])
    if not isinstance(problem, Problem):
        raise component.fault(f"returned {problem!r:.60}, not a gpcore.Problem")
    return evolve(problem, format=component.name)


def _is_damaged(file: Path, suffixes: set[str]) -> bool:
    """Whether an unrecognised file is named like a problem, so that skipping it would lose one."""
    return file.suffix in suffixes and (file.suffix == ".pddl" or file.stem.isdigit())


def _files(folder: Path) -> list[Path]:
    """A folder's files, without hidden ones and editors' backups."""
    with blaming_file(folder, "read"):
        files = [file for file in folder.iterdir() if file.is_file()]
    backups = ("~", ".bak", ".orig", ".swp")
    kept = (f for f in files if not f.name.startswith((".", "#")) and not f.name.endswith(backups))
    return sorted(kept, key=natural_order)
