"""PDDL domains: learn with no options on one thread, and check every test task, also shuffled."""

import random
import sys
import tempfile
from pathlib import Path

import unseen_maps
from measure import arguments, benchmarks, finish, header, measure, row, warm_up

sys.path.append(str(Path(__file__).parents[1]))
from plan_checkers import cost_if_valid, shuffled

LIMIT = 60
# The domains that must be solved, and the seconds of search that each may take.
TARGETS = {
    "ipc2023": {"transport": 5, "rovers": 5, "satellite": 5, "childsnack": 5}
    | dict.fromkeys(["ferry", "miconic", "spanner", "blocksworld"], LIMIT),
    "moose": {"*": 10},
    "silver": {"*": LIMIT},
    "d2l": dict.fromkeys(
        ["delivery", "gripper", "miconic", "reward", "spanner", "visitall"], LIMIT
    ),
    "classic": dict.fromkeys(["gripper", "miconic", "movie", "childsnack-opt14-strips"], LIMIT)
    | dict.fromkeys(["logistics00", "blocks", "satellite", "zenotravel"], LIMIT)
    | {"visitall-opt11-strips": LIMIT},
}


def checked_costs(gpcore, program, domain, tasks):
    """For each task whose plan the independent checker accepts, the plan's cost."""
    with tempfile.TemporaryDirectory() as folder:
        plans = {task: Path(folder, f"{task.stem}.plan") for task in tasks}
        for task in tasks:
            measure(
                gpcore, "run", program, domain, task, "--plan-dir", folder, "--time-limit", LIMIT
            )
        found = {t: cost_if_valid(domain, t, p.read_text()) for t, p in plans.items() if p.exists()}
    return {task: cost for task, cost in found.items() if cost is not None}


def learn(gpcore, name, folder, scratch):
    """Print a row, and give the seconds of search if every task is solved."""
    program, domain = scratch / "found.prog", folder / "test/domain.pddl"
    options = ("--time-limit", LIMIT, "--jobs", 1, "-o", program, "--json")
    run = measure(gpcore, "solve", folder / "train", *options)
    if run.code:
        row(name, "refused" if run.code == 2 else f"none in {LIMIT}", *[""] * 4)
        return None
    tasks = sorted(task for task in folder.glob("test/*.pddl") if "domain" not in task.name)
    for task in tasks:
        (scratch / task.name).write_text(shuffled(task.read_text(), random.Random(0)))
    plain, mixed = (
        checked_costs(gpcore, program, domain, [where / task.name for task in tasks])
        for where in (domain.parent, scratch)
    )
    counts = [f"{len(costs)}/{len(tasks)}" for costs in (plain, mixed)]
    row(name, run.json["seconds"], run.json["member"], run.json["program"].count(". "), *counts)
    return run.json["seconds"] if len(plain) == len(mixed) == len(tasks) else None


def main():
    parser = arguments(__doc__)
    parser.add_argument(
        "patterns", nargs="*", help="such as 'moose/*' or 'unseen/*'; all by default"
    )
    options, targets = parser.parse_args(), {}
    warm_up(options.gpcore)
    header("Domain", "Search s", "Member", "Lines", "Tasks solved", "Shuffled")
    with tempfile.TemporaryDirectory() as unseen:
        for function in unseen_maps.DOMAINS:
            unseen_maps.write(function, Path(unseen, "unseen", function.__name__))
        folders = [one for name in TARGETS for one in sorted(benchmarks().glob(f"{name}/*/train"))]
        for folder in (one.parent for one in [*folders, *sorted(Path(unseen).glob("*/*/train"))]):
            name, wanted = (
                f"{folder.parent.name}/{folder.name}",
                TARGETS.get(folder.parent.name, {}),
            )
            if any(map(folder.match, options.patterns or ["*"])):
                with tempfile.TemporaryDirectory() as scratch:
                    seconds = learn(options.gpcore, name, folder, Path(scratch))
                if most := wanted.get(folder.name, wanted.get("*")):
                    targets[f"{name}: every task, in {most} s"] = (
                        seconds is not None and seconds <= most
                    )
    finish(targets)


if __name__ == "__main__":
    main()
