"""Loading problems and programs: by a domain's name, or from files in any format."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from attrs import evolve

from gpcore.discovery import Files, convert, discover
from gpcore.errors import InputError, Place, unknown, warn
from gpcore.extending.components import Choice, Component
from gpcore.extending.registry import Plugins
from gpcore.forwarding import find
from gpcore.host.clock import clock
from gpcore.host.files import Document, read_document
from gpcore.model.problem import Generator, Problem
from gpcore.programs.executions import Plan
from gpcore.programs.parser import parse_program
from gpcore.programs.program import Program

Source: TypeAlias = Problem | Place | Sequence[Place] | Choice
Split: TypeAlias = Literal["train", "validation"]

MAX_INSTANCES = 100_000
_MOST_PARTS = 64  # Of one file. Setting up for a part takes longer than running a small instance.


class Part(NamedTuple):
    """Some of a source's instances that can be loaded without the others.

    `names` are theirs, or that of their file. `seconds` have been spent on loading it already.
    """

    names: Sequence[str]
    load: Callable[[], Problem]
    seconds: float = 0


def load(
    source: Source, split: Split = "train", *, seed: int = 0, plugins: Plugins | None = None
) -> Problem:
    """The problem that a domain's name, a folder or some files hold.

    `split` and `seed` choose among the instances of a generated domain.
    """
    if isinstance(source, Problem):
        return source
    plugins = plugins or Plugins()
    is_several = isinstance(source, Iterable) and not isinstance(source, str)
    source = list(source) if is_several else source  # type: ignore[arg-type]
    objects: Sequence[object] = source if isinstance(source, list) else [source]
    if not callable(source) and not all(isinstance(one, str | os.PathLike) for one in objects):
        return convert(objects, plugins)
    found = _locate(source, plugins)
    if isinstance(found, Files):
        return found.read()
    return generate(found, split, seed=seed, plugins=plugins)


def parts(source: Place | Sequence[Place], plugins: Plugins) -> list[Part]:
    """A source in pieces, so that a large or bad instance costs no other."""
    started, found = clock.now(), _locate(source, plugins)
    if isinstance(found, Files) and len(pieces := found.split()) > 1:
        return [Part([piece.heads[-1].path.stem], piece.read) for piece in pieces]
    problem = load(source, plugins=plugins)
    instances, seconds = problem.require_instances(), clock.now() - started
    size = math.ceil(len(instances) / _MOST_PARTS)
    groups = (instances[start : start + size] for start in range(0, len(instances), size))
    return [
        Part([one.name for one in group], partial(evolve, problem, instances=group), seconds)
        for group in groups
    ]


def named_domain(source: Source, plugins: Plugins) -> Choice | None:
    """The plugin's domain that a source stands for, if it does."""
    if callable(source):
        return source
    domains = {name: c for c in plugins.of_kind("domain") for name in (c.name, *c.aliases)}
    match source if isinstance(source, list | tuple) else [source]:
        case [str(name)] if domain := domains.get(name.partition(":")[0]):
            if not (domain.gives_way and os.path.lexists(name)):
                return name
        case [str(name)] if not os.path.lexists(name) and name == Path(name).stem:
            raise unknown("domain, file or folder", name, domains)
    return None


def _locate(source: Place | Sequence[Place] | Choice, plugins: Plugins) -> Files | Choice:
    """A source's files, or else the domain that generates it."""
    places: Any = source if isinstance(source, list | tuple) else [source]
    return named_domain(source, plugins) or discover([Path(one) for one in places], plugins)


def generate(
    domain: Source,
    split: Split = "train",
    *,
    sizes: Iterable[int] | None = None,
    seed: int = 0,
    plugins: Plugins | None = None,
    count: int | None = None,
) -> Problem:
    """Instances of a plugin's domain: `count` in each given size, or each usual one of a split.

    For any other source, they are like its instances: small, or with `sizes` objects.
    """
    if count is not None and count < 1:
        raise InputError(f"--count must be at least 1, not {count}")
    if split not in ("train", "validation"):
        raise unknown("split", split, ("train", "validation"))
    if seed < 0:
        raise InputError(f"the seed must be at least 0, not {seed}")
    plugins = plugins or Plugins()
    if named := named_domain(domain, plugins):
        return _from_plugin(plugins.get("domain", named), split, sizes, seed, count or 1)
    given, wanted = load(domain, plugins=plugins), None if sizes is None else list(sizes)
    seed = 2 * seed + (split == "validation")
    made: Problem = find("tasks_like")(given, wanted, count, seed, plugins)
    return made


def _from_plugin(
    component: Component, split: Split, sizes: Iterable[int] | None, seed: int, count: int
) -> Problem:
    generator = component()
    if not isinstance(generator, Generator):
        raise component.fault(f"returned {generator!r:.60}, not a gpcore.Generator")
    usual = generator.training if split == "train" else generator.validation
    distinct = list(usual if sizes is None else sizes)
    if count > 1 and (total := count * len(distinct)) > MAX_INSTANCES:
        raise InputError(f"{total:,} instances are over the limit of {MAX_INSTANCES:,}")
    chosen = [size for size in distinct for _ in range(count)]
    try:
        with component.blamed():
            problem = generator.problem(chosen, seed, held_out=split == "validation")
            if split == "validation":
                shared = {*generator.training, *(() if sizes is None else chosen[:1])}
                training = generator.problem([size for size in chosen if size in shared], seed)
                _warn_of_twins(problem, training)
    except InputError as error:
        if type(error) is InputError:
            raise component.fault(f"made a bad instance: {error}") from error
        raise
    return problem


def _warn_of_twins(held_out: Problem, training: Problem) -> None:
    """A domain that leaves little to chance makes the same instance for both splits."""
    by_name = {instance.name: instance for instance in training.instances}
    if twins := [one.name for one in held_out.instances if one == by_name.get(one.name)]:
        warn(
            f"the validation instance {twins[0]} is the same as the training instance of its size"
            + (f", and so are {len(twins) - 1:,} more" if twins[1:] else "")
            + ": give the splits other sizes"
        )


def load_program(source: Program | Place, *, plugins: Plugins | None = None) -> Program:
    """The program in a file: one of ours, or in a format that a plugin reads."""
    if isinstance(source, Program):
        return source
    return _program_in(read_document(source), plugins)


def load_program_or_plan(source: Program | Plan | Place, plugins: Plugins | None) -> Any:
    """A `Program`, or else the steps of a plan."""
    if isinstance(source, Program):
        return source
    if isinstance(source, Plan):
        return find("read_plan")(source)
    steps = find("read_plan")(document := read_document(source))
    return _program_in(document, plugins) if steps is None else steps


def _program_in(document: Document, plugins: Plugins | None) -> Program:
    for component in (plugins or Plugins()).of_kind("format"):
        format = component()
        with component.blamed():
            if hasattr(format, "read_program") and (program := format.read_program(document)):
                if not isinstance(program, Program):
                    raise component.fault(f"returned {program!r:.60}, not a gpcore.Program")
                return program
    return parse_program(document.text, document.path)
