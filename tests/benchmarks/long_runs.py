"""How tightly limits hold, what a node costs, and what a second worker brings."""

import signal
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from measure import benchmarks, header, measure, row, run_parts

COUNTER = (
    '[variables]\nn = []\n[actions.up]\neffects = ["n += 1"]\n[[instances]]\ngoal = { n = -1 }'
)
ENDLESS = ["sorting", "--preset", "paper", "--lines", 14, "--heuristics", "f6,f1"]
EXHAUSTIVE = [
    "--preset",
    "paper",
    "--lines",
    8,
    "--pointers",
    4,
    "--heuristics",
    "f2",
    "--language",
    "goto:prune=true",
]


def commands(folder):
    Path(folder, "p.toml").write_text(COUNTER)
    Path(folder, "count.prog").write_text("0. up()\n1. goto(0, !(zero & carry))\n2. end")
    counting = [Path(folder, "count.prog"), Path(folder, "p.toml"), "--max-steps", 10**18]
    return {
        "sokoban": ["solve", benchmarks() / "ipc2023/sokoban/train"],
        "sorting, 14 lines": ["solve", *ENDLESS],
        "counting for ever": ["validate", *counting],
    }


def limits(gpcore):
    header("Run", "Limit", "Reached")
    with tempfile.TemporaryDirectory() as folder:
        for name, command in commands(folder).items():
            for seconds in (1, 10):
                run = measure(gpcore, *command, "--time-limit", seconds)
                row(name, f"{seconds} s", f"{run.wall:.2f} s")
                yield f"{name}: {seconds} s", run.code == 3 and run.wall < seconds + 1
            if command[0] == "solve":
                run = measure(gpcore, *command, "--memory-limit", 300)
                row(name, "300 MB", f"{run.peak_mb:.0f} MB")
                yield f"{name}: 300 MB", run.code == 3 and run.peak_mb < 330
            process = subprocess.Popen(
                map(str, [gpcore, *command]), stdout=subprocess.PIPE, stderr=subprocess.PIPE
            )
            time.sleep(5)
            started = time.perf_counter()
            process.send_signal(signal.SIGINT)
            process.communicate()
            row(name, "Ctrl-C", f"{(seconds := time.perf_counter() - started):.2f} s")
            yield f"{name}: Ctrl-C", process.returncode == 130 and seconds < 1


def nodes(gpcore):
    header("Search", "Open nodes", "Bytes a node in memory", "In a checkpoint")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "checkpoint")
        small, large = (
            measure(
                gpcore,
                "solve",
                *ENDLESS,
                "--json",
                "--memory-limit",
                megabytes,
                "--checkpoint",
                file,
            ).json
            for megabytes in (300, 900)
        )
        counts = [result["evaluated"] - result["expanded"] for result in (small, large)]
        grown = (
            (large["peak_memory_mb"] - small["peak_memory_mb"]) * 2**20 / (counts[1] - counts[0])
        )
        row(
            "14 lines, two costs",
            f"{counts[1]:,}",
            round(grown),
            round(file.stat().st_size / counts[1]),
        )
    return []


@contextmanager
def dask_cluster(workers):
    with ExitStack() as stack:

        def start(*words):
            command = [
                sys.executable,
                Path(__file__).parents[1] / "support/dask_process.py",
                *words,
            ]
            process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            return process.stdout.readline().strip()

        address = start()
        for _ in range(workers):
            start(address)
        yield address


def cluster(gpcore):
    header("Exhaustive search", "Seconds", "Expanded")
    results = []
    for workers in (0, 1, 2):
        with dask_cluster(workers) as address, tempfile.TemporaryDirectory() as folder:
            measure(gpcore, "generate", "sorting", "-o", folder, "--sizes", "2..23")
            where = ["--cluster", address] * bool(workers)
            results.append(
                result := measure(
                    gpcore, "solve", folder, *EXHAUSTIVE, "--jobs", 1, "--json", *where
                ).json
            )
        row(
            f"{workers} worker(s)" if workers else "no cluster",
            result["seconds"],
            f"{result['expanded']:,}",
        )
    _, one, two = (result["seconds"] for result in results)
    yield (
        "all exhaust the same nodes",
        {(r["status"], r["expanded"]) for r in results} == {("exhausted", results[0]["expanded"])},
    )
    yield "one worker needs a minute or more", one >= 60
    yield f"two workers are 1.6 times faster ({one / two:.2f})", one / two >= 1.6


if __name__ == "__main__":
    run_parts(__doc__, limits, nodes, cluster)
