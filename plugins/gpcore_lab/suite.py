"""Suites: which cells to run, read from a TOML file."""

import os
import shlex
import tomllib
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from attrs import frozen

from gpcore.errors import InputError, at, under, unknown
from gpcore.host.files import read_document
from gpcore.model.data import entry, expect, strings, table

_KEYS = (
    "title",
    "domains",
    "configurations",
    "validate",
    "time_limit",
    "memory_limit",
    "max_expansions",
    "seeds",
    "published",
)


_MAX_SEEDS = 10_000


class Entry(NamedTuple):
    """A domain of a suite, with options for all its searches."""

    source: str
    options: tuple[str, ...] = ()


@frozen
class Suite:
    """Paths in it are relative to its `folder`. Its `domains` are by their labels.

    With `validate`, the configurations are options of `gpcore validate`, for the programs that
    those options of `gpcore solve` find. `published` has figures to show beside the measured
    ones, by domain and configuration.
    """

    name: str
    title: str
    folder: Path
    domains: Mapping[str, Entry]
    configurations: Mapping[str, list[str]]
    validate: list[str] | None
    time_limit: float
    memory_limit: float | None
    published: Mapping[str, Mapping[str, Any]]
    max_expansions: int | None
    seeds: tuple[int | None, ...]


def load_suite(name: str) -> Suite:
    built_in = {Path(file.name).stem: file for file in (files("gpcore_lab") / "suites").iterdir()}
    if name in built_in:
        text, folder = built_in[name].read_text("utf-8"), Path.cwd()
    elif name == Path(name).stem and not os.path.lexists(name):
        raise unknown("suite", name, sorted(built_in))
    else:
        text, folder = read_document(name).text, Path(name).absolute().parent
    with at(name):
        try:
            return _suite(table(tomllib.loads(text), _KEYS), Path(name).stem, folder)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid TOML: {error}") from None


def _suite(data: Mapping[str, Any], name: str, folder: Path) -> Suite:
    with under("domains"):
        domains = _domains(data.get("domains", ()))
    with under("configurations"):
        configurations = {
            key: _words(text) for key, text in table(data.get("configurations", {})).items()
        }
    if not (domains and configurations):
        raise InputError("a suite needs 'domains' and [configurations]")
    with under("published"):
        published = {key: table(row) for key, row in table(data.get("published", {})).items()}
        for figures in (figures for row in published.values() for figures in row.values()):
            table(figures, ("seconds", "mb", "expanded", "evaluated"))
    with under("validate"):
        validate = _words(data["validate"]) if "validate" in data else None
    limits = _limit(data, "time_limit") or 120, _limit(data, "memory_limit")
    title = entry(data, "title", str, name)
    with under("max_expansions"):
        expansions = _count(data["max_expansions"], 1) if "max_expansions" in data else None
    with under("seeds"):
        seeds = _seeds(data["seeds"]) if "seeds" in data else (None,)
    return Suite(
        name,
        title,
        folder,
        domains,
        configurations,
        validate,
        *limits,
        published,
        expansions,
        seeds,
    )


def _domains(given: object) -> dict[str, Entry]:
    """A list of sources, or a table of them by their labels."""
    if not isinstance(given, Mapping):
        return {source: Entry(source) for source in strings(given)}
    domains = {}
    for label, one in given.items():
        with under(label):
            fields = table(one if isinstance(one, Mapping) else {"source": one}, Entry._fields)
            if "source" not in fields:
                raise InputError("'source' is missing")
            options = _words(fields.get("options", ""))
            domains[label] = Entry(expect(fields["source"], str), tuple(options))
    return domains


def _seeds(given: object) -> tuple[int, ...]:
    """A list of seeds, or their number."""
    seeds = given if isinstance(given, list) else range(_count(given, 1))
    if not 0 < len(seeds) <= _MAX_SEEDS:
        raise InputError(f"expected from 1 to {_MAX_SEEDS:,} seeds, not {len(seeds):,}")
    return tuple(dict.fromkeys(_count(seed, 0) for seed in seeds))


def _count(value: object, least: int) -> int:
    if (number := expect(value, int)) < least:
        raise InputError(f"expected at least {least}, not {number}")
    return number


def _words(text: object) -> list[str]:
    try:
        return shlex.split(expect(text, str))
    except ValueError as error:
        raise InputError(f"cannot split {text!r} into options: {error}") from None


def _limit(data: Mapping[str, Any], key: str) -> float | None:
    value = data.get(key)
    if value is not None and not (isinstance(value, int | float) and value > 0):
        with under(key):
            raise InputError(f"expected a number above 0, not {value!r}")
    return value
