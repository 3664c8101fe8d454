"""Standard streams that cannot fail, so that a full disk or a closed pipe ends no work."""

import errno
import io
import os
import sys
from typing import Any, TextIO


class Outlet(io.RawIOBase):
    """It keeps its first `failure`, and from then on drops what it is given."""

    def __init__(self, stream: TextIO | None) -> None:
        self._number = -1 if stream is None else stream.fileno()
        self.failure: OSError | None = None

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._number

    def write(self, data: Any) -> int:
        if not self.failure:
            try:
                return os.write(self._number, data)
            except OSError as error:
                self.failure = error
        return len(data)

    @property
    def has_lost_output(self) -> bool:
        """A reader that has left the pipe, as `head` does, wants no more."""
        return self.failure is not None and self.failure.errno != errno.EPIPE


def prepare(name: str) -> Outlet:
    """Make `sys.stdout` or `sys.stderr` take any text at any time."""
    stream = getattr(sys, name)
    outlet = Outlet(stream)
    if stream and stream.isatty():
        # Python reads the C locale as UTF-8, which suits a pipe but not a terminal that means it.
        is_ascii = (os.environ.get("LC_ALL") or os.environ.get("LANG")) in ("C", "POSIX")
        stream.reconfigure(encoding="ascii" if is_ascii else None, errors="backslashreplace")
    else:
        buffer, encoding = io.BufferedWriter(outlet), stream.encoding if stream else "utf-8"
        text = io.TextIOWrapper(buffer, encoding, "backslashreplace", line_buffering=True)
        setattr(sys, name, text)
    return outlet
