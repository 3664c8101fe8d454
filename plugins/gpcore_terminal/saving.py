"""A command's result files, which follow its results as they come."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path

import gpcore
from gpcore.errors import InputError
from gpcore.host.files import is_device
from gpcore.host.outputs import claim, write_text


class ResultFile:
    """Without a path, it does nothing. A failed write costs nothing but this file."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._written = path, ""
        self.latest: object = None
        self.failure: InputError | None = None
        if path:
            claim(path)

    def update(self, result: object) -> None:
        """For a result that a better one may replace, which a pipe or a device does not allow."""
        self.latest = result
        if self._path and not is_device(self._path):
            self.finish(result)

    def finish(self, result: object) -> None:
        if self._path and result is not None and (text := str(result)) != self._written:
            try:
                write_text(self._path, text)
                self._written, self.failure = text, None
            except InputError as failure:
                self.failure = failure


def raise_failures(*files: ResultFile) -> None:
    for file in files:
        if file.failure:
            raise file.failure


def writer(
    format: str | None, given: gpcore.Problem | None, plugins: gpcore.Plugins
) -> Callable[[gpcore.Problem], dict[str, str]]:
    """What gives the files for a problem. One like `given` PDDL files is by default PDDL too."""
    from gpcore_formats import files_like

    if given and given.format == "pddl" and format in (None, "pddl"):
        return partial(files_like, given)
    component = plugins.get("format", format or "toml")
    if not hasattr(own := component(), "write"):
        raise InputError(f"the format {component.name} can only be read")
    return component.blamed()(lambda problem: dict(own.write(problem)))
