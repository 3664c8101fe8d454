"""Running the cells of a suite."""

import json
import math
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from attrs import frozen

from gpcore.discovery import discover
from gpcore.errors import InputError
from gpcore.extending.registry import Plugins
from gpcore.extending.versions import digest
from gpcore.solving.identity import identity
from gpcore_lab.suite import Suite

_GRACE_SECONDS = 60  # For a process that does not stop at its own limit.
_PROGRAMS = ("--sketch", "--repair")
_FIGURES = ("status", "seconds", "peak_memory_mb", "expanded", "evaluated")
OVERFITTED = "overfitted"


@frozen
class Row:
    """One cell's result. `options` and `identity` tell whether a stored row still holds."""

    domain: str
    configuration: str
    options: str
    status: str
    seconds: float | None = None
    peak_memory_mb: float | None = None
    expanded: int | None = None
    evaluated: int | None = None
    message: str = ""
    identity: str = ""

    @property
    def succeeded(self) -> bool:
        return self.status in ("solved", "valid")


def run_suite(suite: Suite, done: Sequence[Row]) -> Iterator[Row]:
    """A row for every cell: from `done` if nothing has changed, and else from a new process."""
    known = {
        (row.domain, row.configuration, row.options, row.identity): row
        for row in done
        if row.identity and row.status != "error"
    }
    limits = ["--time-limit", f"{suite.time_limit:g}"]
    limits += ["--memory-limit", f"{suite.memory_limit:g}"] if suite.memory_limit else []
    for domain in suite.domains:
        for name, own in suite.configurations.items():
            words = [*(suite.validate or ()), *own, *limits]
            key, rests_on = (domain, name, shlex.join(words)), _identity(suite, domain, words)
            yield known.get((*key, rests_on)) or Row(
                *key, identity=rests_on, **_measure(suite, domain, [*limits, *own])
            )


def _identity(suite: Suite, domain: str, words: Sequence[str]) -> str:
    """Of all code and inputs of a cell. It is empty if those do not load, which the cell shows."""
    try:
        plugins = Plugins(suite.folder / name for name in _values("--plugin", words))
        files = [suite.folder / name for flag in _PROGRAMS for name in _values(flag, words)]
        for source in ([domain], _values("--validate-on", words)):
            if paths := [suite.folder / one for one in source if (suite.folder / one).exists()]:
                files += [head.path for head in discover(paths, plugins).heads]
        return digest([json.dumps(identity(plugins, plugins.components, files)).encode()])
    except (InputError, OSError):
        return ""


def _values(flag: str, words: Sequence[str]) -> list[str]:
    """What an option is given, as `--flag value` or `--flag=value`."""
    split = [
        part for word in words for part in (word.split("=", 1) if word[:2] == "--" else [word])
    ]
    return [value for name, value in pairwise(split) if name == flag]


def _measure(suite: Suite, domain: str, options: list[str]) -> dict[str, Any]:
    if suite.validate is None:
        return _call(suite, "solve", domain, *options)
    with tempfile.TemporaryDirectory() as folder:
        program = str(Path(folder, "found.prog"))
        limit = ("--time-limit", str(suite.time_limit))
        search = _call(suite, "solve", domain, *limit, *suite.validate, "-o", program)
        return (
            _call(suite, "validate", program, domain, *options)
            if search["status"] == "solved"
            else search
        )


def _call(suite: Suite, *arguments: str) -> dict[str, Any]:
    command = [sys.executable, "-P", "-m", "gpcore", *arguments, "--json"]
    seconds = suite.time_limit
    with suppress(ValueError):  # The command will say what is wrong with it.
        seconds = max([seconds, *map(float, _values("--time-limit", arguments))])
    timeout = seconds + _GRACE_SECONDS if math.isfinite(seconds) else None
    try:
        process = subprocess.run(
            command,
            cwd=suite.folder,
            capture_output=True,
            timeout=timeout,
            text=True,
            errors="replace",
        )
    except subprocess.TimeoutExpired:
        return {"status": "limit"}
    if process.returncode == 130:
        raise KeyboardInterrupt
    try:
        result = json.loads(process.stdout)
    except ValueError:
        lines = [f"exit code {process.returncode}", *process.stderr.strip().splitlines()]
        errors = [line for line in lines if line.lower().startswith("error:")]
        is_limit = process.returncode == 3
        return (
            {"status": "limit"}
            if is_limit
            else {"status": "error", "message": (errors or lines)[-1]}
        )
    figures = {key: result.get(key) for key in _FIGURES}
    if (validation := result.get("validation")) and validation["failures"]:
        counts = f"{validation['solved']:,} of {validation['instances']:,}"
        return figures | {"status": OVERFITTED, "message": f"it solves {counts} held-out instances"}
    return figures
