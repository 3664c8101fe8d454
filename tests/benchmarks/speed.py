"""Threads, outside plugins, validation, start-up and loading."""

import json
import sys
import tempfile
from pathlib import Path

from measure import benchmarks, header, measure, row, run_parts

PAPER = [
    "triangular-sum",
    "corridor",
    "reverse",
    "select",
    "find",
    "fibonacci",
    "gripper",
    "sorting",
]
RELATIONAL = ["childsnack", "satellite", "blocksworld"]
LOAD = """
import json, sys, time, tracemalloc, gpcore
plugins, seconds = gpcore.Plugins(), []
for _ in range(3):
    started = time.perf_counter()
    gpcore.load(sys.argv[1], plugins=plugins)
    seconds.append(time.perf_counter() - started)
tracemalloc.start()
gpcore.run(gpcore.parse_program("0. end"), sys.argv[1], plugins=plugins)
tracemalloc.reset_peak()
before = tracemalloc.get_traced_memory()[0]
gpcore.run(gpcore.parse_program("0. end"), sys.argv[1], plugins=plugins)
print(json.dumps([seconds, (tracemalloc.get_traced_memory()[1] - before) / 2**20]))
"""


def race(gpcore, common, variants):
    """The fastest of five alternating runs of each variant, as the JSON that it prints."""
    runs = [
        [measure(gpcore, "solve", *common, *words, "--json").json for words in variants]
        for _ in range(5)
    ]
    return [
        min(results, key=lambda result: result["seconds"]) for results in zip(*runs, strict=True)
    ]


def same(first, second):
    return all(first[key] == second[key] for key in ("program", "expanded", "evaluated"))


def threads(gpcore):
    header("Search", "One thread s", "Two threads s", "Ratio")
    folder = benchmarks() / "icaps21/sorting/train"
    searches = {
        "sorting": (["sorting", "--preset", "paper"], 1.7),
        "icaps21/sorting": ([folder, "--preset", "paper", "--lines", 9], 1.6),
    } | {
        name: ([benchmarks() / "ipc2023" / name / "train", "--language", "relational"], 1.5)
        for name in RELATIONAL
    }
    for name, (words, wanted) in searches.items():
        one, two = race(gpcore, words, [["--jobs", 1], ["--jobs", 2]])
        ratio = one["seconds"] / two["seconds"]
        row(name, one["seconds"], two["seconds"], ratio)
        yield f"{name}: two threads agree with one", same(one, two)
        yield f"{name}: two threads are {wanted} times faster", ratio >= wanted


def outside_plugins(gpcore):
    header("Find", "Built in s", "Outside s", "Ratio")
    common = [
        "find",
        "--preset",
        "paper",
        "--jobs",
        1,
        "--plugin",
        Path(__file__).with_name("outside_plugin.py").absolute(),
    ]
    variants = {
        "h5 in NumPy": ["--heuristics", "numpy-h5,f1"],
        "heapq": ["--open-list", "on-heapq"],
    }
    built_in, *others = race(gpcore, common, [[], *variants.values()])
    for name, result, most in zip(variants, others, (1.5, 3), strict=True):
        ratio = result["seconds"] / built_in["seconds"]
        row(name, built_in["seconds"], result["seconds"], ratio)
        yield (
            f"{name}: the same search in {most} times the time",
            same(built_in, result) and ratio <= most,
        )


def validation(gpcore):
    header("Validation set", "Instances", "Steps", "Whole process s", "Peak MB")
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for domain in PAPER:
            measure(gpcore, "solve", domain, "--preset", "paper", "-o", Path(folder, domain))
            runs.append(run := measure(gpcore, "validate", Path(folder, domain), domain, "--json"))
            row(
                domain,
                f"{run.json['instances']:,}",
                f"{run.json['steps']:,}",
                run.wall,
                run.peak_mb,
            )
    total = sum(run.wall for run in runs)
    yield "all eight validation sets pass", all(run.code == 0 for run in runs)
    yield f"in under 60 s in all ({total:.1f} s)", total < 60
    yield "and under 500 MB", max(run.peak_mb for run in runs) < 500


def start_up(gpcore):
    header("solve triangular-sum", "Seconds")
    with tempfile.TemporaryDirectory() as cache:
        command = ("env", f"NUMBA_CACHE_DIR={cache}", gpcore, "solve", "triangular-sum")
        cold, *warm = (measure(*command).wall for _ in range(4))
    row("first run", cold)
    row("later runs", min(warm))
    yield "the first run takes under 30 s", cold < 30
    yield "a later one takes about a second", min(warm) < 1.5


def loading(_):
    header("File", "Seconds", "Peak MB")
    hard = benchmarks() / "ipc2023/miconic/test/hard-p30.pddl"
    seconds, megabytes = json.loads(measure(sys.executable, "-c", LOAD, hard).output)
    row("miconic, hard-p30", seconds[0], megabytes)
    yield "Miconic's largest task loads in under a second", seconds[0] < 1
    figures = []
    for count in (500, 5000):
        with tempfile.TemporaryDirectory() as folder:
            balls = [f"ball{k}" for k in range(count)]
            start, goal = (
                " ".join(f"(at {b} {room})" for b in balls) for room in ("rooma", "roomb")
            )
            text = f"(:objects {' '.join(balls)} - ball) (:init {start}) (:goal (and {goal}))"
            Path(folder, "p.pddl").write_text(
                f"(define (problem p) (:domain gripper-strips) {text})"
            )
            Path(folder, "domain.pddl").symlink_to(
                benchmarks() / "bfgp-pp/gripper/pddl/domain.pddl"
            )
            seconds, megabytes = json.loads(measure(sys.executable, "-c", LOAD, folder).output)
        row(f"gripper, {count:,} balls", f"{min(seconds):.3f}", megabytes)
        figures.append((min(seconds), megabytes))
    ratios = [large / small for small, large in zip(*figures, strict=True)]
    yield (
        "ten times the balls cost {:.1f} times the time, {:.1f} the memory".format(*ratios),
        max(ratios) < 15,
    )


def main():
    run_parts(__doc__, threads, outside_plugins, validation, start_up, loading)


if __name__ == "__main__":
    main()
