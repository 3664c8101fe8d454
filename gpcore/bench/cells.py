"""Running the cells of a suite."""

import json
import math
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from attrs import frozen

from gpcore.bench.suite import Suite

_GRACE_SECONDS = 60  # For a process that does not stop at its own limit.


@frozen
class Row:
    """One cell's result. `options` tells whether a stored row still answers the same question."""

    domain: str
    configuration: str
    options: str
    status: str
    seconds: float | None = None
    peak_memory_mb: float | None = None
    expanded: int | None = None
    evaluated: int | None = None
    message: str = ""

    @property
    def succeeded(self) -> bool:
        return self.status in ("solved", "valid")


def run_suite(suite: Suite, done: Sequence[Row]) -> Iterator[Row]:
    """A row for every cell: from `done` if it is there and no error, else from a new process."""
    known = {(r.domain, r.configuration, r.options): r for r in done if r.status != "error"}
    limits = ["--time-limit", f"{suite.time_limit:g}"]
    limits += ["--memory-limit", f"{suite.memory_limit:g}"] if suite.memory_limit else []
    for domain in suite.domains:
        for name, words in suite.configurations.items():
            key = domain, name, shlex.join([*(suite.validate or ()), *words, *limits])
            yield known.get(key) or Row(*key, **_measure(suite, domain, [*words, *limits]))


def _measure(suite: Suite, domain: str, options: list[str]) -> dict[str, Any]:
    if suite.validate is None:
        return _call(suite, "solve", domain, *options)
    with tempfile.TemporaryDirectory() as folder:
        program = str(Path(folder, "found.prog"))
        limit = ("--time-limit", str(suite.time_limit))
        search = _call(suite, "solve", domain, *suite.validate, *limit, "-o", program)
        return (
            _call(suite, "validate", program, domain, *options)
            if search["status"] == "solved"
            else search
        )


def _call(suite: Suite, *arguments: str) -> dict[str, Any]:
    command = [sys.executable, "-m", "gpcore", *arguments, "--json"]
    timeout = suite.time_limit + _GRACE_SECONDS if math.isfinite(suite.time_limit) else None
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
        message = process.stderr.strip().rpartition("\n")[2] or f"exit code {process.returncode}"
        return (
            {"status": "limit"}
            if process.returncode == 3
            else {"status": "error", "message": message}
        )
    return {
        key: result.get(key)
        for key in ("status", "seconds", "peak_memory_mb", "expanded", "evaluated")
    }
