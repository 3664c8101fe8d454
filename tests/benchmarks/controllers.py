"""The classic controller benchmarks: no options, one thread, and a checker on all tests."""

import tempfile
from pathlib import Path

from learned import checked_costs
from measure import benchmarks, header, measure, row, run_parts

# The seconds for the whole process, and the lines.
TARGETS = dict.fromkeys(["find", "reverse", "select", "summatory", "list", "green-block"], (10, 8))
TARGETS |= {"fibonacci": (60, 8), "hall": (60, 1000), "grid": (60, 1000)}


def controllers(gpcore):
    header("Domain", "Seconds", "Lines", "Tasks solved")
    for folder in sorted(benchmarks().glob("controllers/*")):
        tasks = [task for task in folder.glob("test/*.pddl") if "domain" not in task.name]
        with tempfile.TemporaryDirectory() as scratch:
            program = Path(scratch, "found.prog")
            options = ("--time-limit", 60, "--jobs", 1, "-o", program, "--json")
            run = measure(gpcore, "solve", folder / "train", *options)
            valid = {} if run.code else checked_costs(gpcore, program, folder / "test")[0]
        lines = 0 if run.code else run.json["program"].count(". ")
        row(folder.name, run.wall, lines or "none", f"{len(valid)}/{len(tasks)}")
        if folder.name in TARGETS:
            seconds, most = TARGETS[folder.name]
            is_met = len(valid) == len(tasks) and run.wall <= seconds and lines <= most
            yield f"{folder.name}: every task, in {seconds} s, with at most {most} lines", is_met


if __name__ == "__main__":
    run_parts(__doc__, controllers)
