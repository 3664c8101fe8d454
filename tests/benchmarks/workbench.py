"""What the tools for heuristics cost, and whether the authors' planner reads what we generate."""

import tempfile
import time
from pathlib import Path

import gpcore
from measure import absolute, arguments, finish, header, measure, row, warm_up
from speed import PAPER

OPTIONS = {"preset": "paper", "jobs": 1}


def as_h5_with(part):
    """It orders as h5 does, so that both searches expand the same nodes."""

    def heuristic(batch):
        return batch.distance + (getattr(batch, part).sum(axis=(1, 2)) < 0)

    return heuristic


def fastest(variants, plugins):
    """For each variant of a search on Select, the least of five alternating wall-clock times."""
    problem, rounds = gpcore.load("select", plugins=plugins), []
    for _ in range(6):
        rounds.append([])
        for options in variants:
            started = time.perf_counter()
            gpcore.solve(problem, plugins=plugins, **OPTIONS, **options)
            rounds[-1].append(time.perf_counter() - started)
    return [min(times) for times in zip(*rounds[1:], strict=True)]


def overheads(command, folder):
    variants = {"h5,f1": {}, "with --record": {"record": folder / "record.csv"}}
    for part in ("line_counts", "changed"):
        variants[f"reading {part}"] = {"heuristics": [as_h5_with(part), "f1"]}
    header("Select", "Seconds", "Ratio")
    times = fastest(variants.values(), gpcore.Plugins())
    for name, seconds, most in zip(variants, times, (None, 2, 3, 3), strict=True):
        row(name, seconds, seconds / times[0])
        if most:
            yield f"{name}: at most {most} times as long", seconds <= most * times[0]
    words = ("solve", "sorting", "--preset", "paper", "--jobs", 1)
    plain, recorded = (measure(command, *words, *more) for more in ((), ("--record", folder / "r")))
    peaks = f"{recorded.peak_mb:.0f} MB against {plain.peak_mb:.0f}"
    yield (
        f"Sorting's record adds at most half to its memory ({peaks})",
        recorded.peak_mb <= 1.5 * plain.peak_mb,
    )
    run = measure(command, "diagnose", "select", "--heuristics", "h5,f1")
    yield f"diagnose takes under 10 s ({run.wall:.1f})", run.wall < 10 and "plateau" in run.output


def exports(command, binary, folder):
    for domain in PAPER:
        problem = gpcore.load(domain)
        size = problem.instances[0].name.rpartition("-")[2]
        measure(
            command,
            "generate",
            domain,
            "-o",
            folder / domain,
            "--sizes",
            size,
            "--format",
            "icaps21",
        )
        run = measure(binary, problem.lines, f"{folder / domain}/", limit=120)
        yield (
            f"the authors' planner solves {problem.instances[0].name}",
            "SOLUTION FOUND" in run.output,
        )


def main():
    parser = arguments(__doc__)
    parser.add_argument("--binary", type=absolute, help="the authors' main.bin")
    options = parser.parse_args()
    warm_up(options.gpcore)
    with tempfile.TemporaryDirectory() as folder:
        targets = list(overheads(options.gpcore, Path(folder)))
        targets += exports(options.gpcore, options.binary, Path(folder)) if options.binary else []
    finish(dict(targets))


if __name__ == "__main__":
    main()
