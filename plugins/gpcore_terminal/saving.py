"""A command's result files, which follow its results as they come."""

from pathlib import Path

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
