"""The process of the `gpcore` command."""

import gc
import os
import signal
import sys


def run_command_line() -> None:
    # Before NumPy is imported: its idle linear-algebra threads would spin for a tenth of a second.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # Importing and parsing make many objects, and little garbage.
    if hasattr(signal, "SIGXCPU"):  # The watchdog has stopped the work by then. Let it be saved.
        signal.signal(signal.SIGXCPU, signal.SIG_IGN)
    from gpcore_terminal.streams import prepare

    outlet, _ = prepare("stdout"), prepare("stderr")
    from gpcore_terminal.app import app

    try:
        app(prog_name="gpcore")
    finally:
        gc.freeze()  # So that the interpreter does not walk all objects once more at its exit.
        sys.stdout.flush()
        if outlet.failure and outlet.has_lost_output:
            cause = outlet.failure.strerror
            print(f"error: cannot write to standard output: {cause}", file=sys.stderr)
            sys.exit(2)
