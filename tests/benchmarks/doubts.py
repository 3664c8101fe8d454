"""Do programs that fail the larger tests come with a failing task, and good ones without a doubt?

It takes patterns for the PDDL domains, such as 'deep/*'. Without any, the list tasks run too. Their
signs were chosen with the first three seeds.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

from attrs import evolve

import gpcore
import held_out
from gpcore_trust import Concern
from measure import benchmarks, finish, header, row

LIMITS = {None: 30, 2: 6, 1: 6}  # The seconds for so many of the smallest tasks.
WITH_A_TASK = Concern.FAILS_IN_PRACTICE, Concern.FAILS_ON_OTHERS
EXAMPLES = {2: [4, 7], 4: [3, 5, 7, 9], 8: range(2, 10)}


class Verdict(NamedTuple):
    passes: bool
    doubts: tuple
    seconds: float

    @property
    def has_a_failing_task(self):
        return any(doubt.lower().startswith(WITH_A_TASK) for doubt in self.doubts)


def verdict(train, test, seconds, plugins):
    """None if there is no program."""
    result = gpcore.solve(train, jobs=1, time_limit=seconds, plugins=plugins)
    if not result.program:
        return None
    try:
        with gpcore.limits(20):
            passes = gpcore.validate(result.program, test, max_steps=10**8, jobs=1).valid
    except gpcore.Stopped:
        passes = False
    return Verdict(passes, result.doubts, result.seconds)


def on_folder(folder):
    """For all of its training tasks, the two smallest and the smallest: so many, and a verdict."""
    warnings.simplefilter("ignore")
    plugins = gpcore.Plugins()
    train, test = (gpcore.load(folder / part, plugins=plugins) for part in ("train", "test"))
    ordered, found = sorted(train.instances, key=train.size), []
    for count, seconds in LIMITS.items():
        if count is None or count < len(ordered):
            some = ordered[:count]
            own = verdict(evolve(train, instances=some), test, seconds, plugins)
            print(f"{folder.parent.name}/{folder.name}", len(some), own, file=sys.stderr)
            found += [(len(some), own)] if own else []
    return found


def on_list_task(job):
    make, count, seed = job
    train, test = make().problem(EXAMPLES[count], seed), make().problem(range(30, 40), seed=99)
    return verdict(train, test, 10, gpcore.Plugins())


def shares(*groups):
    return [f"{sum(map(bool, own))} of {len(own)}" for own in groups]


def pddl(pool, patterns):
    folders = sorted(
        folder
        for file in benchmarks().glob("*/*/train/domain.pddl")
        if ((folder := file.parents[1]) / "test").exists() and any(map(folder.match, patterns))
    )
    found = [one for own in pool.map(on_folder, folders) for one in own]
    failing = [one for _, one in found if not one.passes]
    good = [one for count, one in found if one.passes and count >= 3]
    lucky = [one for count, one in found if one.passes and count < 3]
    header("Doubt", "On failing programs", "On good ones from three tasks or more", "From fewer")
    for kind in Concern:
        own = [
            [[d for d in one.doubts if d.lower().startswith(kind)] for one in some]
            for some in (failing, good, lucky)
        ]
        row(kind, *shares(*own))
    shown, doubted = (
        sum(one.has_a_failing_task for one in failing),
        sum(bool(g.doubts) for g in good),
    )
    row("any", *shares(*([one.doubts for one in some] for some in (failing, good, lucky))))
    yield "8 in 10 failing programs come with a failing task", shown >= 0.8 * len(failing)
    yield "at most 1 in 10 good programs has a doubt", doubted <= 0.1 * len(good)


def lists(pool):
    header("Examples", "Seeds", "Failing programs with a doubt", "Good ones with a doubt")
    for count in EXAMPLES:
        for name, seeds in (("chosen on", range(3)), ("others", range(3, 6))):
            jobs = [(make, count, seed) for make in held_out.LISTS for seed in seeds]
            found = list(filter(None, pool.map(on_list_task, jobs)))
            row(
                count,
                name,
                *shares(
                    *([one.doubts for one in found if one.passes == kind] for kind in (False, True))
                ),
            )


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as processes:
        targets = dict(pddl(processes, sys.argv[1:] or ["*"]))
        if not sys.argv[1:]:
            lists(processes)
    finish(targets)
