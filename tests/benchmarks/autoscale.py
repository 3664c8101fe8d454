"""`gpcore plan` beside LAMA on single tasks, as whole processes on one thread.

An independent checker must accept each plan.
"""

import json
import math
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from measure import ROOT, absolute, arguments, benchmarks, finish, header, measure, row, warm_up

sys.path.append(str(Path(__file__).parents[1] / "support"))
from plan_checkers import cost_if_valid

GROUNDING = """import resource, sys, time
import gpcore, gpcore_ground
def megabytes(): return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
plugins = gpcore.Plugins()
started, before = time.process_time(), megabytes()
gpcore_ground.mutex_groups(gpcore_ground.ground(gpcore.load(sys.argv[1:], plugins=plugins)))
print([time.process_time() - started, megabytes(), before])"""

IMPROVING = """import sys, tracemalloc
sys.path.append(sys.argv[1] + "/tests/support")
from errands import errands, improved
improved(*errands(5))
problem, plan = errands(int(sys.argv[2]))
tracemalloc.start()
better = improved(problem, plan)
print([len(plan.actions), len(better.actions), tracemalloc.get_traced_memory()[1] / 2**20])"""


def tasks(options, pattern):
    found = {}
    for task in sorted(benchmarks().glob(pattern)):
        name, own = f"{task.parent.name}/{task.stem}", task.with_name(f"domain-{task.name}")
        if any(re.search(wanted, name) for wanted in options.only):
            found[name] = own if own.exists() else task.with_name("domain.pddl"), task
    return found


def planned(options, seconds, flags, task):
    """The cost of what the plan file holds when the time is up, or None, and the seconds taken."""
    with tempfile.TemporaryDirectory() as folder:
        file, limits = Path(folder, "found.plan"), ("--jobs", 1, "--time-limit", seconds)
        words = ("plan", *task, "--plan-file", file, *limits, *flags)
        run = measure(options.gpcore, *words, limit=seconds)
        if not file.exists():
            return None, run.wall
        cost = cost_if_valid(*task, file.read_text())
    assert cost is not None, f"an invalid plan for {task}"
    return cost, run.wall


def lama(options, task):
    words = (*options.lama, "--alias", "lama-first", *task)
    run = measure(*words, limit=20)
    cost = re.search(r"Plan cost: (\d+)", run.output)
    return None if run.code else int(cost[1]), run.wall


def cell(cost, seconds):
    return "" if cost is None else f"{float(cost):,.10g} / {seconds:.1f}"


def coverage(options):
    header("Task", "plan: cost / s", "--no-program", "LAMA")
    named, results = tasks(options, "autoscale/*/p[0-9]*.pddl"), {}

    def all_three(task):
        plan = partial(planned, options, 20)
        return plan([], task), plan(["--no-program"], task), lama(options, task)

    with ThreadPoolExecutor(options.jobs) as pool:
        for name, three in zip(named, pool.map(all_three, named.values()), strict=True):
            row(name, *(cell(*one) for one in three))
            results[name] = three
    both, alone, theirs = (
        {name for name, three in results.items() if three[k][0] is not None} for k in range(3)
    )
    slowest = max(results[name][0][1] for name in theirs if results[name][2][1] < 1)
    return {
        f"plan solves {len(both)} of {len(named)}: at least 42": len(both) >= 42,
        f"it misses {len(theirs - both)} of LAMA's: at most 1": len(theirs - both) <= 1,
        f"--no-program solves {len(alone)}: at least LAMA's {len(theirs)}": len(alone)
        >= len(theirs),
        f"where LAMA needs under 1 s, plan needs {slowest:.1f}: at most 3": slowest <= 3,
    }


def work(options):
    header("Task", "Cost / s")
    results = {
        n: planned(options, 60, [], t) for n, t in tasks(options, "work/*/[lm]*.pddl").items()
    }
    for name, result in results.items():
        row(name, cell(*result))
    return {f"{name}: a plan in 60 s": cost is not None for name, (cost, _) in results.items()}


def decimals(options):
    """These have no target: they are only reported."""
    header("Task", "Cost / s")
    for name, task in tasks(options, "decimals/*/*.pddl").items():
        if task[0] != task[1]:
            row(name, cell(*planned(options, 30, [], task)))
    return {}


def costs(options):
    """Over those of the tasks that both solve."""
    header("Task", "LAMA", "As found", "Improved", "Over LAMA's", "Finding s", "Improving s")
    named = tasks(options, "autoscale/*/p06.pddl") | tasks(options, "work/*/mid.pddl")
    ratios, overruns = [], []
    for name, task in named.items():
        if (theirs := lama(options, task)[0]) is None:
            continue
        found, improved = (planned(options, 20, flags, task) for flags in (["--optimize", 0], []))
        if improved[0] is not None:
            ratios.append(improved[0] / theirs)
            overruns.append((improved[1] - found[1]) / max(2, found[1]))
            row(name, theirs, found[0], improved[0], ratios[-1], found[1], improved[1] - found[1])
    mean = math.prod(ratios) ** (1 / len(ratios))
    return {
        f"{len(ratios)} plans cost {mean:.2f} times LAMA's: at most 0.9": mean <= 0.9,
        f"the dearest costs {max(ratios):.2f} times: at most 1.2": max(ratios) <= 1.2,
        "improving takes at most 2 s, or as long as finding": max(overruns) <= 1,
    }


def memory(options):
    """What the improver allocates, for plans that carry 1,000 and 10,000 parcels one by one."""
    header("Steps", "Improved", "MB")
    peaks = []
    for parcels in (1000, 10_000):
        steps, improved, peak = json.loads(
            measure(sys.executable, "-c", IMPROVING, ROOT, parcels).output
        )
        row(steps, improved, peak)
        peaks.append(peak)
    return {
        f"the memory grows {peaks[1] / peaks[0]:.1f} times: at most 10": peaks[1] <= 10 * peaks[0]
    }


def grounding(options):
    """Reading is included on both sides. A translator that is stopped counts with what it took."""
    header("Task", "Seconds", "MB", "Of those at the start", "Translator s", "MB")
    speeds, sizes = [], []
    for name, task in tasks(options, "autoscale/*/p[0-9]*.pddl").items():
        theirs = measure(options.lama[0], "-m", "fast_downward.translate", *task, limit=20)
        if theirs.cpu > 2:
            seconds, peak, before = json.loads(
                measure(sys.executable, "-c", GROUNDING, *task).output
            )
            row(name, seconds, peak, before, theirs.cpu, theirs.peak_mb)
            speeds.append(theirs.cpu / seconds)
            sizes.append(peak / theirs.peak_mb)
    speed, size = (math.prod(ratios) ** (1 / len(ratios)) for ratios in (speeds, sizes))
    return {
        f"grounding is {speed:.1f} times as fast: at least 5": speed >= 5,
        f"its process takes {size:.2f} times the memory: at most 1": size <= 1,
    }


def main():
    parts = {part.__name__: part for part in (coverage, work, decimals, costs, memory, grounding)}
    parser = arguments(__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--lama", type=absolute, nargs=2, metavar=("PYTHON", "FAST-DOWNWARD.PY"))
    parser.add_argument("--only", nargs="+", default=[""], help="patterns for the tasks' names")
    parser.add_argument("--jobs", type=int, default=1, help="tasks at a time")
    options = parser.parse_args()
    warm_up(options.gpcore)
    finish(parts[options.part](options))


if __name__ == "__main__":
    main()
