"""This checkout beside an earlier release: programs, node counts, times and checkpoints.

Install both in the same way, and name ours with --gpcore: an editable install starts more slowly.
"""

import shutil
import tempfile
from pathlib import Path

from measure import ROOT, absolute, arguments, benchmarks, finish, header, measure, row, warm_up
from speed import PAPER, RELATIONAL

SAME = ("status", "program", "expanded", "evaluated")


def side_by_side(commands, words, repeats):
    """For each command the fastest of some alternating runs."""
    rounds = [
        [measure(one, *own) for one, own in zip(commands, words, strict=True)]
        for _ in range(repeats)
    ]
    return [min(runs, key=lambda run: run.cpu) for runs in zip(*rounds, strict=True)]


def resumes(old, new, words, whole):
    """Whether a search that the release began and stopped ends here as it does there."""
    halfway = max(0.1, whole.wall - whole.json["seconds"] / 2 - 0.1)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "search.npz")
        stopped = measure(old, *words, "--checkpoint", file, "--time-limit", halfway).json
        copy = shutil.copy(file, Path(folder, "copy.npz")) if file.exists() else file
        theirs, ours = (
            measure(one, *words, "--checkpoint", own).json
            for one, own in ((old, copy), (new, file))
        )
    return stopped["expanded"], all(ours[key] == theirs[key] for key in SAME)


def searches(commands, options):
    """BFGP alone, as the release has no other solver."""
    header("Domain", "Preset", "Expanded", "Same", "Release CPU s", "CPU s", "Ratio", "Resumed at")
    pairs = []
    for domain in [*PAPER, "visitall", "blocks-ontable"]:
        for preset in ("paper", "auto"):
            words = ["solve", domain, "--preset", preset, "--jobs", 1, "--json"]
            words += ["--lines", 6] * (preset == "paper" and domain not in PAPER)
            old, new = side_by_side(
                commands, [words, [*words, "--solver", "bfgp"]], options.repeats
            )
            same = all(old.json[key] == new.json[key] for key in SAME)
            stopped_at, resumed = resumes(*commands, words, old)
            figures = (new.json["expanded"], same, old.cpu, new.cpu, new.cpu / old.cpu, stopped_at)
            row(domain, preset, *figures)
            pairs.append((old, new))
            yield f"{domain}, {preset}: the same result, also resumed", same and resumed
    yield within_a_twentieth("searches", pairs)


def validation(commands, options):
    header("Validation set", "Release CPU s", "CPU s", "Ratio")
    pairs = []
    with tempfile.TemporaryDirectory() as folder:
        for domain in PAPER:
            measure(commands[0], "solve", domain, "--preset", "paper", "-o", Path(folder, domain))
            words = ["validate", Path(folder, domain), domain]
            old, new = side_by_side(commands, [words, words], options.repeats)
            row(domain, old.cpu, new.cpu, new.cpu / old.cpu)
            pairs.append((old, new))
    yield "all are valid", not any(run.code for pair in pairs for run in pair)
    yield within_a_twentieth("validation sets", pairs)


def defaults(commands, options):
    """With no options. The release is stopped once it is clearly the slower."""
    header("Problem", "Release search s", "Search s")
    folders = sorted(benchmarks().glob("*/*/train"))
    for source in [*PAPER, "visitall", "blocks-ontable", *folders]:
        name = source if isinstance(source, str) else "/".join(source.parts[-3:-1])
        if not any(map(Path(name).match, options.only)):
            continue
        words = ["solve", source, "--jobs", 1, "--json", "--time-limit"]
        new = measure(commands[1], *words, 60)
        old = measure(commands[0], *words, new.wall + 1)
        if old.code == 0:
            before, now = old.json["seconds"], 60 if new.code else new.json["seconds"]
            row(name, before, now)
            yield f"{name}: at most 1.3 times as long, and half a second", now <= 1.3 * before + 0.5


def relational(commands, options):
    """Search time."""
    header("Problem", "Release s", "Search s", "Ratio")
    races = [(name, "--language", "relational") for name in RELATIONAL] + [("blocksworld",)]
    for name, *more in races:
        words = ["solve", benchmarks() / "ipc2023" / name / "train", *more, "--jobs", 1, "--json"]
        old, new = (run.json for run in side_by_side(commands, [words, words], options.repeats))
        label, ratio = " ".join([name, *more]), old["seconds"] / new["seconds"]
        row(label, old["seconds"], new["seconds"], ratio)
        yield f"{label}: solved, 4 times faster", new["status"] == "solved" and ratio >= 4


def first_run(commands, options):
    """The README's first example with an empty cache, in wall-clock time."""
    header("Round", "Release s", "Seconds", "Ratio")
    rounds = []
    for number in range(options.repeats):
        seconds = []
        for command in commands:
            with tempfile.TemporaryDirectory() as cache:
                words = [
                    "env",
                    f"NUMBA_CACHE_DIR={cache}",
                    command,
                    "solve",
                    ROOT / "examples/post/train",
                ]
                run = measure(*words)
                seconds.append(float("inf") if run.code else run.wall)
        row(number + 1, *seconds, seconds[1] / seconds[0])
        rounds.append(seconds)
    old, new = map(min, zip(*rounds, strict=True))
    yield f"the first run takes at most 1.2 times as long ({new / old:.3f})", new <= 1.2 * old


def within_a_twentieth(name, pairs):
    ratio = sum(new.cpu for _, new in pairs) / sum(old.cpu for old, _ in pairs)
    return f"the time of the {name} is within 5% ({ratio:.3f})", ratio <= 1.05


def main():
    parts = {
        part.__name__: part for part in (searches, validation, defaults, relational, first_run)
    }
    parser = arguments(__doc__)
    parser.add_argument("release", type=absolute, help="the gpcore command of the release")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--only", nargs="+", default=["*"], help="problems for `defaults`")
    options = parser.parse_args()
    commands = (options.release, options.gpcore)
    for command in commands:
        warm_up(command)
    chosen = (parts[name](commands, options) for name in options.parts or parts)
    finish(dict(verdict for part in chosen for verdict in part))


if __name__ == "__main__":
    main()
