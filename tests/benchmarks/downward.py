"""Load the smallest problem of each domain in a checkout of aibasel/downward-benchmarks.

With Fast Downward at hand, also validate LAMA's plan for it, whole and with one step deleted.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
import warnings
from collections import defaultdict
from pathlib import Path

import gpcore
from measure import absolute, finish, header, row

sys.path.append(str(Path(__file__).parents[1] / "support"))
from plan_checkers import cost_if_valid


def smallest_task(folder):
    """The smallest problem, and the domain file whose name is most like its own."""
    files = sorted(folder.glob("*.pddl"))
    domains = [file for file in files if "domain" in file.name]
    problem = min((file for file in files if file not in domains), key=lambda f: f.stat().st_size)
    words = set(re.split("[-_]", problem.stem))

    def likeness(file):
        own = set(re.split("[-_]", file.stem))
        return len(words & own), -len(own)

    return [max(domains, key=likeness), problem]


def lamas_plan(planner, task, plan, seconds=30):
    """Whether there is a plan. The file is left empty if LAMA finds none in time."""
    if not plan.exists():
        options = ["--overall-time-limit", f"{seconds}s", "--overall-memory-limit", "8G"]
        options += ["--plan-file", plan, "--alias", "lama-first"]
        with tempfile.TemporaryDirectory() as folder:
            subprocess.run(
                [sys.executable, planner, *options, *task], cwd=folder, capture_output=True
            )
        plan.touch()
    return plan.stat().st_size > 0


def faults_with(plan, task, problem):
    """Where our verdicts differ from LAMA's cost and from the plain checker."""
    *steps, last = plan.read_text().splitlines()
    if (cost := gpcore.validate(plan, problem).cost) != int(last.split()[3]):
        yield f"{plan.stem}: cost {cost} for {last}"
    if steps:
        del steps[random.Random(plan.stem).randrange(len(steps))]
        shorter = plan.with_suffix(".shorter")
        shorter.write_text("\n".join([*steps, ";"]))
        ours, theirs = gpcore.validate(shorter, problem), cost_if_valid(*task, shorter.read_text())
        if ours.cost != theirs or cost_if_valid(*task, plan.read_text()) != cost:
            yield f"{plan.stem}: without a step, the checker's cost is {theirs}. {ours}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=absolute)
    parser.add_argument("--fast-downward", type=absolute, help="the path of fast-downward.py")
    parser.add_argument(
        "--plans", type=absolute, default="build/lama", help="kept for the next run"
    )
    arguments = parser.parse_args()
    arguments.plans.mkdir(parents=True, exist_ok=True)
    warnings.simplefilter("ignore", gpcore.InputWarning)
    plugins, verdicts, faults = gpcore.Plugins(), defaultdict(list), []
    for folder in sorted({file.parent for file in arguments.checkout.glob("*/*.pddl")}):
        task, plan = smallest_task(folder), arguments.plans / f"{folder.name}.plan"
        try:
            problem = gpcore.load(task, plugins=plugins)
        except gpcore.InputError as error:
            named = re.search(r"(?<=unsupported PDDL feature: )[\w ]+\w", str(error))
            verdicts[f"refused for {named[0] if named else error}"].append(folder.name)
            continue
        verdicts["loads"].append(folder.name)
        if arguments.fast_downward and lamas_plan(arguments.fast_downward, task, plan):
            verdicts["has a plan from LAMA"].append(folder.name)
            faults += faults_with(plan, task, problem)
    header("Verdict", "Domains", "Which")
    for verdict, names in verdicts.items():
        row(verdict, len(names), ", ".join(names) if len(names) < 20 else "")
    print(*faults, sep="\n")
    refusals = {verdict for verdict in verdicts if verdict.startswith("refused")}
    finish(
        {
            "nothing is refused": not refusals,
            "plans get the right verdicts and costs": not faults,
        }
    )


if __name__ == "__main__":
    main()
