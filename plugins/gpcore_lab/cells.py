"""The runs of a suite: one for each domain, configuration and seed."""

import json
import math
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise, product
from pathlib import Path
from typing import Any, NamedTuple

from attrs import frozen

from gpcore.discovery import discover
from gpcore.errors import InputError
from gpcore.extending.registry import Plugins
from gpcore.extending.versions import digest
from gpcore.programs.parser import parse_program
from gpcore.solving.identity import identity
from gpcore_lab.suite import Suite

_GRACE_SECONDS = 60  # For a process that does not stop at its own limit.
_PROGRAMS = ("--sketch", "--repair")
_FIGURES = ("status", "seconds", "peak_memory_mb", "expanded", "evaluated")
OVERFITTED = "overfitted"


@frozen
class Row:
    """One run's result. `options` and `identity` tell whether a stored row still holds.

    `held_out` is the share of the held-out instances that the program solves.
    """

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
    seed: int | None = None
    lines: int | None = None
    held_out: float | None = None

    @property
    def succeeded(self) -> bool:
        return self.status in ("solved", "valid")


class Run(NamedTuple):
    domain: str
    configuration: str
    seed: int | None

    def __str__(self) -> str:
        seed = "" if self.seed is None else f", seed {self.seed}"
        return f"{self.domain}, {self.configuration}{seed}"


def runs_of(suite: Suite) -> list[Run]:
    return [Run(*one) for one in product(suite.domains, suite.configurations, suite.seeds)]


def result_of(run: Run, suite: Suite, done: Sequence[Row]) -> Row:
    """A row from `done` if nothing has changed, and else from a new process."""
    source, options = suite.domains[run.domain]
    limits = ["--time-limit", f"{suite.time_limit:g}"]
    limits += ["--memory-limit", f"{suite.memory_limit:g}"] if suite.memory_limit else []
    search = [] if run.seed is None else ["--seed", str(run.seed)]
    search += ["--max-expansions", str(suite.max_expansions)] if suite.max_expansions else []
    search += [*options, *(suite.validate or ())]
    own = suite.configurations[run.configuration]
    words = [*([] if source == run.domain else [source]), *search, *own, *limits]
    key = run.domain, run.configuration, shlex.join(words)
    rests_on = _identity(suite, source, words)
    for row in done:
        is_same = (row.domain, row.configuration, row.options, row.identity) == (*key, rests_on)
        if is_same and rests_on and row.status != "error":
            return row
    if suite.validate is None:
        figures = _call(suite, "solve", source, *limits, *search, *own)
    else:
        figures = _validated(suite, source, search, [*limits, *own])
    return Row(*key, identity=rests_on, seed=run.seed, **figures)


def _identity(suite: Suite, domain: str, words: Sequence[str]) -> str:
    """Of all code and inputs of a run. It is empty if those do not load, which the run shows."""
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


def _validated(suite: Suite, domain: str, words: list[str], options: list[str]) -> dict[str, Any]:
    """The figures of validating the program that a search with some `words` finds."""
    with tempfile.TemporaryDirectory() as folder:
        program = str(Path(folder, "found.prog"))
        limit = ("--time-limit", str(suite.time_limit))
        search = _call(suite, "solve", domain, *limit, *words, "-o", program)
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
    if result.get("program"):
        figures["lines"] = len(parse_program(result["program"]))
    if validation := result.get("validation"):
        figures["held_out"] = validation["solved"] / validation["instances"]
    if validation and validation["failures"]:
        counts = f"{validation['solved']:,} of {validation['instances']:,}"
        return figures | {"status": OVERFITTED, "message": f"it solves {counts} held-out instances"}
    return figures
