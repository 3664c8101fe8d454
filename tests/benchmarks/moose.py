"""gpcore beside MOOSE and LAMA: seconds to learn, and to solve each domain's largest task."""

import shutil
import tempfile
from pathlib import Path

from measure import absolute, arguments, benchmarks, finish, header, measure, row, warm_up

LIMIT = 100


def seconds(run):
    """A run that fails counts as the limit, so that a ratio to it is a lower bound."""
    return LIMIT if run.code else run.wall


def shown(run):
    return run.wall if not run.code else f"none (ended after {run.wall:.0f} s)"


def compare(options, name, scratch):
    folder, moose = benchmarks() / "moose" / name, (options.moose_python, options.moose)
    domain, program, model = folder / "train/domain.pddl", scratch / "p.prog", scratch / "m.model"
    tasks = shutil.copytree(folder / "train", scratch / "t", ignore=lambda *_: ["domain.pddl"])
    largest = max(folder.glob("test/p*.pddl"), key=lambda task: task.stat().st_size)
    ours = measure(options.gpcore, "solve", folder / "train", "--jobs", 1, "-o", program, "--json")
    theirs = measure(
        moose[0], moose[1] / "train.py", domain, tasks, "-t", 1, "--save-file", model, limit=LIMIT
    )
    running = measure(options.gpcore, "run", program, largest, limit=LIMIT)
    policy = measure(moose[0], moose[1] / "policy.py", model, domain, largest, limit=LIMIT)
    lama = measure(
        moose[0], options.downward, "--alias", "lama-first", domain, largest, limit=LIMIT
    )
    row(name, ours.json["seconds"], *map(shown, (ours, theirs, running, policy, lama)))
    return {
        f"{name}: learned 10 times faster": 10 * ours.json["seconds"] <= seconds(theirs),
        f"{name}: run faster than both": seconds(running) < min(seconds(policy), seconds(lama)),
    }


def main():
    parser = arguments(__doc__)
    parser.add_argument("moose_python", type=absolute, help="a Python that can run both peers")
    parser.add_argument("moose", type=absolute, help="MOOSE's folder")
    parser.add_argument("downward", type=absolute, help="fast-downward.py")
    parser.add_argument("domains", nargs="+")
    options, targets = parser.parse_args(), {}
    warm_up(options.gpcore)
    header("Domain", "Search s", "Process s", "MOOSE learns", "Our run", "MOOSE's policy", "LAMA")
    for name in options.domains:
        with tempfile.TemporaryDirectory() as scratch:
            targets |= compare(options, name, Path(scratch))
    finish(targets)


if __name__ == "__main__":
    main()
