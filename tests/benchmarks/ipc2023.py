"""The IPC 2023 learning track: learn with no options, then run every test task, also shuffled."""

import random
import sys
import tempfile
from pathlib import Path

from measure import arguments, benchmarks, finish, header, measure, row, warm_up

sys.path.append(str(Path(__file__).parents[1]))
from plan_checkers import shuffled, strips_accepts, unified_planning_accepts

LIMIT = 300


def check(gpcore, program, domain, task):
    """Whether the task gets a plan that the independent validators accept, and how fast."""
    run = measure(gpcore, "run", program, domain, task)
    accepted = run.code == 0 and strips_accepts(domain, task, run.output)
    if accepted and task.name.startswith("easy"):
        accepted = unified_planning_accepts(domain, task, run.output)
    return accepted, run.wall


def learn(gpcore, folder, scratch):
    program, domain = scratch / "found.prog", folder / "test/domain.pddl"
    result = measure(
        gpcore, "solve", folder / "train", "--time-limit", LIMIT, "-o", program, "--json"
    ).json
    if result["status"] != "solved":
        row(folder.name, f"none in {result['seconds']:.0f}", "", "", "", "")
        return False, 0
    print(result["program"], file=sys.stderr)
    tasks = sorted(set(folder.glob("test/*.pddl")) - {domain})
    for task in tasks:
        (scratch / task.name).write_text(shuffled(task.read_text(), random.Random(0)))
    plain, mixed = (
        [check(gpcore, program, domain, where / t.name) for t in tasks]
        for where in (domain.parent, scratch)
    )
    counts = [f"{sum(ok for ok, _ in checks)}/{len(tasks)}" for checks in (plain, mixed)]
    slowest = max(seconds for _, seconds in plain + mixed)
    row(folder.name, result["seconds"], result["program"].count(". "), *counts, slowest)
    return all(ok for ok, _ in plain + mixed), slowest


def main():
    parser = arguments(__doc__)
    parser.add_argument("domains", nargs="*", help="all by default")
    options, targets = parser.parse_args(), {}
    warm_up(options.gpcore)
    header("Domain", "Search s", "Lines", "Tasks solved", "Shuffled", "Slowest run s")
    for name in options.domains or sorted(f.name for f in benchmarks().glob("ipc2023/*")):
        with tempfile.TemporaryDirectory() as scratch:
            solved, slowest = learn(options.gpcore, benchmarks() / "ipc2023" / name, Path(scratch))
        if name not in ("floortile", "rovers", "sokoban", "transport"):
            targets[f"{name}: every task, each in under 5 s"] = solved and slowest < 5
    finish(targets)


if __name__ == "__main__":
    main()
