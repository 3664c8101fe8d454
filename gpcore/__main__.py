"""The process of the `gpcore` command."""

import gc
import os
import sys


def main() -> None:
    # Before NumPy is imported: its idle linear-algebra threads would spin for a tenth of a second.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # Importing and parsing make many objects, and little garbage.
    # Python reads the C locale as UTF-8, which suits a pipe but not a terminal that means it.
    is_ascii = (os.environ.get("LC_ALL") or os.environ.get("LANG")) in ("C", "POSIX")
    for stream in (sys.stdout, sys.stderr):
        encoding = "ascii" if is_ascii and stream.isatty() else None
        stream.reconfigure(encoding=encoding, errors="backslashreplace")  # type: ignore[union-attr]
    from gpcore.cli import app

    try:
        app(prog_name="gpcore")
    finally:
        gc.freeze()  # So that the interpreter does not walk all objects once more at its exit.


if __name__ == "__main__":
    main()
