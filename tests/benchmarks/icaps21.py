"""Whole-process CPU time on the paper's eight domains, beside the authors' 2021 binary."""

import tempfile
from pathlib import Path

from measure import absolute, arguments, benchmarks, finish, header, measure, row, warm_up

LINES = {
    "triangular-sum": 5,
    "corridor": 7,
    "reverse": 7,
    "select": 7,
    "find": 7,
    "fibo": 8,
    "gripper": 8,
    "sorting": 9,
}


def time_peer(binary, domain):
    run = measure(binary, LINES[domain], f"{benchmarks() / 'icaps21' / domain / 'train'}/")
    if "SOLUTION FOUND" not in run.output:
        raise SystemExit(f"{binary} did not solve {domain}")
    row(domain, run.cpu, run.peak_mb)
    return run


def time_gpcore(gpcore, domain, preset):
    """The run of `solve`, and whether its program passes the test folder."""
    folder = benchmarks() / "icaps21" / domain
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "found.prog")
        options = ["--preset", preset, "--lines", LINES[domain], "--jobs", 1, "-o", program]
        run = measure(gpcore, "solve", folder / "train", "--json", *options)
        valid = measure(gpcore, "validate", program, folder / "test").code == 0
    row(domain, run.cpu, run.peak_mb, f"{run.json['expanded']:,}", "passes" if valid else "FAILS")
    return run, valid


def main():
    parser = arguments(__doc__)
    parser.add_argument("binary", type=absolute, help="the authors' main.bin")
    options = parser.parse_args()

    header("Authors' C++", "CPU s", "Peak MB")
    theirs = sum(time_peer(options.binary, domain).cpu for domain in LINES)
    warm_up(options.gpcore)
    targets = {}
    for preset, wanted in (("paper", 50), ("auto", 100)):
        header(f"--preset {preset}", "CPU s", "Peak MB", "Expanded", "test/")
        runs = {domain: time_gpcore(options.gpcore, domain, preset) for domain in LINES}
        ours = sum(run.cpu for run, _ in runs.values())
        ratio = f"{theirs:.0f} s / {ours:.1f} s = {theirs / ours:.0f}"
        targets[f"{preset}: {wanted} times faster ({ratio})"] = theirs / ours >= wanted
        targets[f"{preset}: every program passes test/"] = all(ok for _, ok in runs.values())
        targets[f"{preset}: Sorting under 400 MB"] = runs["sorting"][0].peak_mb < 400
    finish(targets)


if __name__ == "__main__":
    main()
