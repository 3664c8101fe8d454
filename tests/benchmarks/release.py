"""This checkout beside an earlier release: programs, node counts, times and checkpoints."""

import tempfile
from pathlib import Path

from measure import absolute, arguments, finish, header, measure, row, warm_up
from speed import PAPER

SAME = ("status", "program", "expanded", "evaluated")


def side_by_side(commands, words, repeats):
    """For each command the fastest of some alternating runs."""
    rounds = [
        [measure(one, *own) for one, own in zip(commands, words, strict=True)]
        for _ in range(repeats)
    ]
    return [min(runs, key=lambda run: run.cpu) for runs in zip(*rounds, strict=True)]


def resumes(old, new, words, whole):
    """Whether a search that the release began ends here as the release's whole search does."""
    with tempfile.TemporaryDirectory() as folder:
        file = ("--checkpoint", Path(folder, "search.npz"))
        stopped = measure(
            old,
            *words,
            *file,
            "--time-limit",
            max(0.1, whole.wall - whole.json["seconds"] / 2 - 0.1),
        ).json
        resumed = measure(new, *words, *file).json
    return stopped["expanded"], all(resumed[key] == whole.json[key] for key in SAME)


def main():
    parser = arguments(__doc__)
    parser.add_argument("release", type=absolute, help="the gpcore command of the release")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    commands, totals, targets = (options.release, options.gpcore), [0, 0], {}
    for command in commands:
        warm_up(command)
    header("Domain", "Preset", "Expanded", "Same", "Release CPU s", "CPU s", "Ratio", "Resumed at")
    for domain in [*PAPER, "visitall", "blocks-ontable"]:
        for preset in ("paper", "auto"):
            words = ["solve", domain, "--preset", preset, "--jobs", 1, "--json"]
            words += ["--lines", 6] * (preset == "paper" and domain not in PAPER)
            old, new = side_by_side(
                commands, [words, [*words, "--solver", "bfgp"]], options.repeats
            )
            same = all(old.json[key] == new.json[key] for key in SAME)
            stopped_at, resumed = resumes(*commands, words, old)
            targets[f"{domain}, {preset}: the same result, also resumed"] = same and resumed
            row(
                domain,
                preset,
                new.json["expanded"],
                same,
                old.cpu,
                new.cpu,
                new.cpu / old.cpu,
                stopped_at,
            )
            totals = [totals[0] + old.cpu, totals[1] + new.cpu]
    ratio = totals[1] / totals[0]
    finish(targets | {f"the time is within 5% ({ratio:.3f})": ratio <= 1.05})


if __name__ == "__main__":
    main()
