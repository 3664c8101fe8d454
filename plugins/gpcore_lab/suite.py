"""Suites: which cells to run, read from a TOML file."""

import os
import shlex
import tomllib
from collections.abc import Mapping
from importlib.resources import files
from pathlib import Path
from typing import Any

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
    "published",
)


@frozen
class Suite:
    """Paths in it are relative to its `folder`.

    With `validate`, the configurations are options of `gpcore validate`, for the programs that
    those options of `gpcore solve` find. `published` has figures to show beside the measured
    ones, by domain and configuration.
    """

    name: str
    title: str
    folder: Path
    domains: tuple[str, ...]
    configurations: Mapping[str, list[str]]
    validate: list[str] | None
    time_limit: float
    memory_limit: float | None
    published: Mapping[str, Mapping[str, Any]]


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
        domains = strings(data.get("domains", ()))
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
    return Suite(name, title, folder, domains, configurations, validate, *limits, published)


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
