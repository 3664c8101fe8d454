"""PDDL domains: learn with no options on one thread, and check every test task, also shuffled."""

import json
import random
import shutil
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import growing_work
import unseen_maps
from measure import absolute, arguments, benchmarks, finish, header, measure, row, warm_up

sys.path.append(str(Path(__file__).parents[1] / "support"))
from plan_checkers import cost_if_valid, shuffled

LIMIT = 60
# The domains that must be solved, and the seconds of search that each may take.
TARGETS = {
    "ipc2023": {"transport": 5, "rovers": 5, "satellite": 5, "childsnack": 5}
    | dict.fromkeys(["ferry", "miconic", "spanner", "blocksworld"], LIMIT),
    "moose": {"*": 10},
    "silver": {"*": LIMIT},
    "d2l": dict.fromkeys(["delivery", "gripper", "miconic", "reward", "spanner", "visitall"], LIMIT)
    | dict.fromkeys(["blocks", "clear", "on"], LIMIT),
    "classic": dict.fromkeys(["gripper", "miconic", "movie", "childsnack-opt14-strips"], LIMIT)
    | dict.fromkeys(["logistics00", "blocks", "satellite", "zenotravel"], LIMIT)
    | {"visitall-opt11-strips": LIMIT}
    | dict.fromkeys(["driverlog", "grid", "elevators-opt08-strips", "barman-opt11-strips"], 30),
    "deep": dict.fromkeys(["driverlog", "goldminer", "grid", "tpp", "elevators", "barman"], 30)
    | {"assembly": 30, "blocks-3ops": 30},
    "numeric": {"*": LIMIT},
}


class Learned(NamedTuple):
    seconds: float
    is_right: bool
    slowest: float
    quality: float | None


def checked_costs(gpcore, program, folder):
    """The cost of each plan that the independent checker accepts, and the slowest task's time."""
    with tempfile.TemporaryDirectory() as plans:
        options = ("--plan-dir", plans, "--time-limit", LIMIT, "--json")
        tasks = measure(gpcore, "run", program, folder, *options).json["tasks"]
        costs = {
            plan.stem: cost_if_valid(
                folder / "domain.pddl", folder / f"{plan.stem}.pddl", plan.read_text()
            )
            for plan in Path(plans).iterdir()
        }
    valid = {name: cost for name, cost in costs.items() if cost is not None}
    return valid, max(task["seconds"] for task in tasks)


def quality(folder, costs, count):
    """The mean of the best known cost over ours, at most 1, and 0 without a plan."""
    if not (file := folder.parent / "upper_bounds.json").exists():
        return None
    best = json.loads(file.read_text())
    keys = {name: f"{folder.name}/testing/{name.replace('-', '/')}.pddl" for name in costs}
    return sum(min(1, best[keys[name]] / max(1, cost)) for name, cost in costs.items()) / count


def learn(options, name, folder, scratch):
    """Print a row, and give its figures."""
    program, test = scratch / "found.prog", folder / "test"
    more = ("--optimize", options.optimize) if options.optimize else ("--time-limit", LIMIT)
    run = measure(
        options.gpcore, "solve", folder / "train", *more, "--jobs", 1, "-o", program, "--json"
    )
    if run.code:
        row(name, "refused" if run.code == 2 else f"none in {LIMIT}", *[""] * 5)
        return Learned(LIMIT, False, 0, quality(folder, {}, 1))
    if options.keep:
        shutil.copy(program, options.keep / f"{name.replace('/', '-')}.prog")
    tasks = sorted(task for task in test.glob("*.pddl") if "domain" not in task.name)
    shutil.copy(test / "domain.pddl", scratch)
    for task in tasks:
        (scratch / task.name).write_text(shuffled(task.read_text(), random.Random(0)))
    (plain, slowest), (mixed, _) = (
        checked_costs(options.gpcore, program, where) for where in (test, scratch)
    )
    is_right = len(plain) == len(mixed) == len(tasks)
    result = Learned(run.json["seconds"], is_right, slowest, quality(folder, plain, len(tasks)))
    counts = [f"{len(costs)}/{len(tasks)}" for costs in (plain, mixed)]
    lines = run.json["program"].count(". ")
    row(name, result.seconds, lines, *counts, slowest, result.quality or "")
    return result


def verdicts(results, is_optimized):
    targets = {}
    for name, result in results.items():
        group, domain = name.split("/")
        wanted = TARGETS.get(group, {})
        if (most := wanted.get(domain, wanted.get("*"))) and not is_optimized:
            targets[f"{name}: every task, in {most} s"] = result.is_right and result.seconds <= most
        if group in ("ipc2023", "moose", "deep", "classic") and result.is_right:
            targets[f"{name}: each task runs in under 10 s"] = result.slowest < 10
    eight = [results.get(f"ipc2023/{name}") for name in TARGETS["ipc2023"]]
    if all(eight):
        qualities, least = [one.quality for one in eight], 0.9 if is_optimized else 0.85
        mean = sum(qualities) / len(eight)
        targets[f"mean quality {mean:.3f}: at least {least}"] = mean >= least
        targets["no domain's quality is under 0.65"] = min(qualities) >= 0.65
    return targets


def main():
    parser = arguments(__doc__)
    parser.add_argument(
        "patterns", nargs="*", help="such as 'moose/*' or 'unseen/*'; all by default"
    )
    parser.add_argument("--optimize", type=float, help="seconds for `solve --optimize`")
    parser.add_argument("--keep", type=absolute, help="a folder for the programs")
    options, results = parser.parse_args(), {}
    warm_up(options.gpcore)
    header("Domain", "Search s", "Lines", "Tasks solved", "Shuffled", "Slowest task s", "Quality")
    with tempfile.TemporaryDirectory() as unseen:
        for function in (*unseen_maps.DOMAINS, *growing_work.DOMAINS):
            unseen_maps.write(function, Path(unseen, "unseen", function.__name__))
        folders = [one for name in TARGETS for one in sorted(benchmarks().glob(f"{name}/*/train"))]
        for folder in (one.parent for one in [*folders, *sorted(Path(unseen).glob("*/*/train"))]):
            name = f"{folder.parent.name}/{folder.name}"
            if any(map(folder.match, options.patterns or ["*"])):
                with tempfile.TemporaryDirectory() as scratch:
                    results[name] = learn(options, name, folder, Path(scratch))
    finish(verdicts(results, bool(options.optimize)))


if __name__ == "__main__":
    main()
