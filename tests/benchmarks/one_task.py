"""Learning from one task: `gpcore plan` beside LAMA, and `solve` on the largest test task."""

import tempfile
from pathlib import Path

from autoscale import planned
from downward import lamas_plan
from learned import TARGETS, checked_costs, quality
from measure import absolute, arguments, benchmarks, finish, header, measure, row, warm_up

LIMIT = 60


def tasks_of(folder):
    """From small to large."""
    files = (file for file in folder.glob("*.pddl") if "domain" not in file.name)
    return sorted(files, key=lambda file: (file.stat().st_size, file.name))


def with_domain(task):
    return task.with_name("domain.pddl"), task


def hard(options):
    header("Domain", "Tasks", "gpcore", "LAMA", "Slowest plan s", "Quality")
    counts = {}
    for name in options.domains or [*TARGETS["ipc2023"], "floortile"]:
        folder = benchmarks() / "ipc2023" / name
        where = benchmarks() / "large/floortile" if name == "floortile" else folder / "test"
        tasks = sorted(where.glob("hard*"))
        runs = {task.stem: planned(options, LIMIT, [], with_domain(task)) for task in tasks}
        costs = {stem: cost for stem, (cost, _) in runs.items() if cost is not None}
        theirs = sum(
            lamas_plan(
                options.lama,
                with_domain(task),
                options.plans / f"{name}-{task.stem}.plan",
                LIMIT,
            )
            for task in (tasks if name != "floortile" else ())
        )
        slowest = max((runs[stem][1] for stem in costs), default="")
        row(name, len(tasks), len(costs), theirs, slowest, quality(folder, costs, len(costs) or 1))
        counts[name] = len(tasks), len(costs), theirs
    counts.pop("floortile", None)
    total, ours, theirs = map(sum, zip((0, 0, 0), *counts.values(), strict=True))
    return {
        f"{ours} of {total} hard tasks: at least 80%": ours >= 0.8 * total,
        f"three times as many as LAMA's {theirs}": ours >= 3 * theirs,
    }


def largest(options):
    header("Domain", "Search s", "Tests passed")
    passed = 0
    for folder in folders(options, "moose", "silver", "deep"):
        tasks = tasks_of(folder / "test")
        with tempfile.TemporaryDirectory() as scratch:
            program, limits = Path(scratch, "found.prog"), ("--jobs", 1, "--time-limit", LIMIT)
            run = measure(options.gpcore, "solve", tasks[-1], *limits, "-o", program, "--json")
            costs = {} if run.code else checked_costs(options.gpcore, program, folder / "test")[0]
        row(
            f"{folder.parent.name}/{folder.name}", run.json["seconds"], f"{len(costs)}/{len(tasks)}"
        )
        passed += len(costs) == len(tasks)
    return {f"{passed} domains pass all tests: at least 20": passed >= 20}


def smallest(options):
    header("Domain", "Task", "Seconds", "Cost")
    targets = {}
    for folder in folders(options, "classic", "deep", "ipc2023"):
        task = tasks_of(folder / "train")[0]
        cost, seconds = planned(options, LIMIT, [], with_domain(task))
        row(name := f"{folder.parent.name}/{folder.name}", task.stem, seconds, cost)
        targets[f"{name}: a plan"] = cost is not None
    return targets


def folders(options, *groups):
    found = (one.parent for group in groups for one in benchmarks().glob(f"{group}/*/test"))
    return sorted(one for one in found if not options.domains or one.name in options.domains)


def main():
    parts = {part.__name__: part for part in (hard, largest, smallest)}
    parser = arguments(__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("domains", nargs="*", help="all by default")
    parser.add_argument("--lama", type=absolute, help="fast-downward.py, for the part `hard`")
    parser.add_argument("--plans", type=absolute, help="a folder that keeps LAMA's plans")
    options = parser.parse_args()
    if options.part == "hard" and not (options.lama and options.plans):
        parser.error("the part `hard` needs --lama and --plans")
    warm_up(options.gpcore)
    finish(parts[options.part](options))


if __name__ == "__main__":
    main()
