"""Do programs that fail the larger tests carry a doubt, and good ones none?

The signs were chosen on every second PDDL domain, and on the list tasks with the first three seeds.
"""

import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

from attrs import evolve

import gpcore
import held_out
from measure import benchmarks, finish, header, row

LIMITS = {"whole": 30, "two": 6, "one": 6}  # seconds
EXAMPLES = {2: [4, 7], 4: [3, 5, 7, 9], 8: range(2, 10)}


def verdict(train, test, seconds, plugins):
    """Whether the program passes, and its doubts. None if there is no program."""
    result = gpcore.solve(train, jobs=1, time_limit=seconds, plugins=plugins)
    if not result.program:
        return None
    try:
        with gpcore.limits(60):
            return gpcore.validate(
                result.program, test, max_steps=10**8, jobs=1
            ).valid, result.doubts
    except gpcore.Stopped:
        return False, result.doubts


def on_folder(folder):
    warnings.simplefilter("ignore")
    plugins = gpcore.Plugins()
    train, test = (gpcore.load(folder / part, plugins=plugins) for part in ("train", "test"))
    ordered = sorted(train.instances, key=train.size)
    return len(ordered), {
        name: verdict(evolve(train, instances=ordered[:count]), test, LIMITS[name], plugins)
        for name, count in (("whole", None), ("two", 2), ("one", 1))
    }


def on_list_task(job):
    make, count, seed = job
    train, test = make().problem(EXAMPLES[count], seed), make().problem(range(30, 40), seed=99)
    return verdict(train, test, 10, gpcore.Plugins())


def shares(failing, passing):
    return [f"{sum(map(bool, own))} of {len(own)}" for own in (failing, passing)]


def pddl(pool):
    folders = sorted(
        (f.parents[1] for f in benchmarks().glob("*/*/train/domain.pddl")),
        key=lambda f: f"{f.parent.name}-{f.name}.",
    )
    results, kinds, misses = list(pool.map(on_folder, folders)), Counter(), []
    header("Domains", "Failing programs with a doubt", "Good ones from ten tasks with a doubt")
    for name, part in (
        ("chosen on", slice(0, None, 2)),
        ("the others", slice(1, None, 2)),
        ("all", slice(None)),
    ):
        found = [(n, key, *one) for n, own in results[part] for key, one in own.items() if one]
        failing = [doubts for _, _, passes, doubts in found if not passes]
        good = [doubts for n, key, passes, doubts in found if passes and key == "whole" and n >= 10]
        row(name, *shares(failing, good))
    for _, _, passes, doubts in found:
        kinds.update((" ".join(doubt.split()[:5]), passes) for doubt in doubts)
    for folder, (count, own) in zip(folders, results, strict=True):
        wrong = {k: v for k, v in own.items() if v and v[0] == bool(v[1])}
        misses += [
            (folder.name, k, *v)
            for k, v in wrong.items()
            if not v[0] or (k == "whole" and count >= 10)
        ]
    header("Doubt", "On failing programs", "On good ones")
    for kind in sorted({kind for kind, _ in kinds}):
        row(kind, kinds[kind, False], kinds[kind, True])
    print("", *misses, sep="\n")
    yield "9 in 10 failing programs have a doubt", sum(map(bool, failing)) >= 0.9 * len(failing)
    yield "at most 1 in 10 good programs has one", sum(map(bool, good)) <= 0.1 * len(good)


def lists(pool):
    header("Examples", "Seeds", "Failing programs with a doubt", "Good ones with a doubt")
    for count in EXAMPLES:
        for name, seeds in (("chosen on", range(3)), ("others", range(3, 6))):
            jobs = [(make, count, seed) for make in held_out.LISTS for seed in seeds]
            found = list(filter(None, pool.map(on_list_task, jobs)))
            row(
                count,
                name,
                *shares(*([d for passes, d in found if passes == kind] for kind in (False, True))),
            )


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as processes:
        targets = dict(pddl(processes))
        lists(processes)
    finish(targets)
