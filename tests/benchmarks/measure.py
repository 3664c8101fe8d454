"""What the benchmarks share: running a process under a meter, and reporting against targets."""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).absolute().parents[2]
os.environ["GPCORE_STRICT"] = "1"  # A member's fault is an error.


class Run(NamedTuple):
    code: int
    output: str
    cpu: float
    wall: float
    peak_mb: float

    @property
    def json(self):
        return json.loads(self.output)


def measure(*command, limit=4 * 3600):
    """Run a command in an empty folder, and end it and its children after `limit` seconds."""
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as output:
        started = time.perf_counter()
        words = [str(word) for word in command]
        process = subprocess.Popen(
            words, cwd=folder, stdout=output, stderr=subprocess.DEVNULL, process_group=0
        )
        timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        except KeyboardInterrupt:
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            timer.cancel()
        wall = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        cpu = usage.ru_utime + usage.ru_stime
        return Run(process.returncode, output.read(), cpu, wall, usage.ru_maxrss / 1024)


def arguments(description):
    """A parser with the option that every benchmark has."""
    parser = argparse.ArgumentParser(description=description)
    beside_python = Path(sys.executable).with_name("gpcore")
    parser.add_argument("--gpcore", type=absolute, default=beside_python, help="command to measure")
    return parser


def absolute(path):
    return Path(path).absolute()


def benchmarks():
    if "GPCORE_BENCHMARKS" not in os.environ:
        sys.exit("Set GPCORE_BENCHMARKS to the folder of benchmark files.")
    return absolute(os.environ["GPCORE_BENCHMARKS"])


def warm_up(gpcore):
    """Fill the compile cache."""
    for source in ("triangular-sum", "blocks-ontable", ROOT / "examples/ferry/train"):
        measure(gpcore, "solve", source)


def row(*cells):
    texts = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print("| " + " | ".join(texts) + " |", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def finish(targets):
    """Print each target's verdict, and exit with 1 if any was missed."""
    print()
    for target, met in targets.items():
        print("met:   " if met else "MISSED:", target)
    sys.exit(0 if all(targets.values()) else 1)


def run_parts(description, *functions):
    """Run the parts that the command line names. Each gives its targets, and their verdicts."""
    parts = {part.__name__: part for part in functions}
    parser = arguments(description)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    options = parser.parse_args()
    warm_up(options.gpcore)
    finish({k: met for name in options.parts or parts for k, met in parts[name](options.gpcore)})
