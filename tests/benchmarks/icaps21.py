"""Whole-process CPU time on the paper's eight domains, beside the authors' 2021 binary."""

import sys
import tempfile
from pathlib import Path

from measure import absolute, arguments, benchmarks, finish, header, measure, row, warm_up

sys.path.append(str(Path(__file__).parents[1] / "support"))
from helpers import ICAPS_LINES as LINES


def time_peer(binary, domain):
    run = measure(binary, LINES[domain], f"{benchmarks() / 'icaps21' / domain / 'train'}/")
    if "SOLUTION FOUND" not in run.output:
        raise SystemExit(f"{binary} did not solve {domain}")
    return run


def time_gpcore(gpcore, domain, preset):
    """The run of `solve`, and whether its program passes the test folder."""
    folder = benchmarks() / "icaps21" / domain
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch, "found.prog")
        options = ["--preset", preset, "--lines", LINES[domain], "--jobs", 1, "-o", program]
        run = measure(gpcore, "solve", folder / "train", "--json", *options)
        valid = measure(gpcore, "validate", program, folder / "test").code == 0
    return run, valid


def main():
    parser = arguments(__doc__)
    parser.add_argument("binary", type=absolute, help="the authors' main.bin")
    options = parser.parse_args()

    warm_up(options.gpcore)
    header(
        "Domain",
        "Authors' CPU s",
        "MB",
        "paper: CPU s",
        "MB",
        "Expanded",
        "auto: CPU s",
        "MB",
        "Expanded",
    )
    theirs, results, targets = 0, {"paper": {}, "auto": {}}, {}
    for domain in reversed(LINES):  # Side by side, as a shared machine's speed drifts.
        peer = time_peer(options.binary, domain)
        theirs, cells = theirs + peer.cpu, [peer.cpu, round(peer.peak_mb)]
        for preset, runs in results.items():
            run, _ = runs[domain] = time_gpcore(options.gpcore, domain, preset)
            cells += [run.cpu, round(run.peak_mb), f"{run.json['expanded']:,}"]
        row(domain, *cells)
    for preset, runs in results.items():
        ours = sum(run.cpu for run, _ in runs.values())
        ratio = f"{theirs:.0f} s / {ours:.1f} s = {theirs / ours:.0f}"
        targets[f"{preset}: 150 times faster ({ratio})"] = theirs / ours >= 150
        targets[f"{preset}: every program passes test/"] = all(ok for _, ok in runs.values())
        targets[f"{preset}: Sorting under 400 MB"] = runs["sorting"][0].peak_mb < 400
    finish(targets)


if __name__ == "__main__":
    main()
