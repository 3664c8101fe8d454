"""Which domains need each special device of the learners: learn with one switched off at a time.

A first run of each domain notes the devices that make any difference there, and only those are
then switched off. A domain needs a device if it then gets no program in time, or one that fails a
test task, or one whose plans cost over 2% more, or one that is over a quarter longer.
"""

import argparse
import inspect
import math
import multiprocessing
import os
import pkgutil
import tempfile
import warnings
from collections import defaultdict
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

import gpcore
import growing_work
import unseen_maps
from gpcore_learners.cases import outlines
from measure import benchmarks, header, row

SETS = ["ipc2023", "moose", "silver", "d2l", "classic", "deep", "numeric"]
LIMIT, MOST_TEST_TASKS, TOLERANCE, LONGER = 60, 12, 1.02, 1.25


def unchanged(*arguments):
    """For a device whose last argument is what it would change."""
    return arguments[-1]


def never(*_):
    return False


def no_items(*_):
    yield from ()


def same_rules(learner, outline, rules):
    yield from ()
    return rules


def same_weights(planner, seed):
    weights = np.full(len(planner._actions.schemas), 40)
    return weights + np.random.default_rng(seed).integers(0, 11, len(weights)) if seed else weights


def without_choice(name):
    """For the search over outlines, which then leaves one of their fields as it is."""
    own = outlines._changes

    def changes(outline, *rest):
        children = own(outline, *rest)
        yield from (one for one in children if getattr(one, name) == getattr(outline, name))

    return changes


class Device(NamedTuple):
    """`off` takes the place of the function. It serves only the programs that have a `keyword`."""

    function: str
    off: object
    keyword: str = ""


WAYS, CASES = "gpcore_learners.subgoals", "gpcore_learners.cases"
EXAMPLES, DRAFTING = "gpcore_learners.examples", "gpcore_tasks.drafting"
DEVICES = [
    Device(
        f"{WAYS}.lessons.Lessons._link_preference",
        lambda _, link, **__: (link.demand is None, -link.consumer),
        "need",
    ),
    Device(f"{WAYS}.lessons._is_travel", lambda *_: True, "need"),
    Device(f"{WAYS}.composing._Composer._threatens", never, "need"),
    Device(f"{WAYS}.changes._reachieve", unchanged, "need"),
    Device(f"{WAYS}.changes._make_urgent", unchanged, "need"),
    Device(f"{WAYS}.changes._top_up", unchanged, "need"),
    Device(f"{EXAMPLES}.knowledge._rearranges", never),
    Device("gpcore_learners.examples.planner.Planner._weights", same_weights),
    Device(f"{CASES}.learner.CaseLearner.rehearse", same_rules, "endcase"),
    Device(f"{CASES}.refining.Refiner._quick_changes", no_items, "endcase"),
    Device(f"{CASES}.repeats.fragments", no_items, "endcase"),
    Device(f"{CASES}.outlines._changes", without_choice("phases"), "endcase"),
    Device(f"{CASES}.refining.splits", no_items, "endcase"),
    Device(f"{WAYS}.changes._need_early", unchanged, "need"),
    Device(f"{WAYS}.composing._Composer._is_at_risk", never, "need"),
    Device(f"{WAYS}.composing._choosing_comparisons", no_items, "need"),
    Device("gpcore_presets.auto._can_be_tried", never),
    Device("gpcore_presets.auto._is_no_accident", lambda *_: True),
    Device("gpcore_trust.evidence._on_its_length", no_items),
    Device("gpcore_trust.evidence._Scales.on_its_speed", no_items),
    Device(f"{DRAFTING}.choosing._Choice._add_of_each_kind", never),
    Device(f"{DRAFTING}.projecting._shortcuts", no_items),
    Device(f"{DRAFTING}.relations.Relations.lost", no_items),
]

plugins = cache(gpcore.Plugins)


def patched(device, function):
    owner, _, name = device.function.rpartition(".")
    return mock.patch.object(pkgutil.resolve_name(owner), name, function)


def watching(device, noticed):
    """The device's own function, which notes when `off` would have given another answer."""
    own = pkgutil.resolve_name(device.function)

    def plain(*arguments, **more):
        answer = own(*arguments, **more)
        if repr(answer) != repr(device.off(*arguments, **more)):
            noticed.add(device.function)
        return answer

    def generating(*arguments):
        items = own(*arguments)
        try:
            while True:
                if (item := next(items)) is not None:
                    noticed.add(device.function)
                yield item
        except StopIteration as end:
            if end.value not in (None, arguments[-1]):
                noticed.add(device.function)
            return end.value

    return generating if inspect.isgeneratorfunction(own) else plain


def learn(source, seed, seconds, patches):
    warnings.simplefilter("ignore", gpcore.InputWarning)
    with ExitStack() as stack:
        for patch in patches:
            stack.enter_context(patch)
        return gpcore.solve(source, seed=seed, jobs=1, time_limit=seconds, plugins=plugins())


def test_tasks(folder):
    return sorted(one for one in (folder / "test").glob("*.pddl") if "domain" not in one.name)


def cost_on_tests(program, folder):
    """On some test tasks of all sizes. It is infinite if one fails."""
    tasks, total = test_tasks(folder), 0
    for task in tasks[:: math.ceil(len(tasks) / MOST_TEST_TASKS)] if program else ():
        try:
            with gpcore.limits(LIMIT / 3):
                (execution,) = gpcore.run(program, task, plugins=plugins())
        except gpcore.Stopped:
            return math.inf
        if not execution.solved:
            return math.inf
        total += execution.plan.cost
    return total if program else math.inf


def study(job):
    """For each device that makes a difference in a domain, what happens without it."""
    folder, seed, devices, is_one_task = job
    source = max(test_tasks(folder), key=os.path.getsize) if is_one_task else folder / "train"
    chosen, noticed, effects = [one for one in DEVICES if one.function in devices], set(), {}
    usual = learn(source, seed, LIMIT, [patched(one, watching(one, noticed)) for one in chosen])
    cost = cache(lambda text: cost_on_tests(text and gpcore.parse_program(text), folder))
    text, seconds = str(usual.program or ""), min(LIMIT, 15 + 3 * usual.seconds)
    for device in (
        one for one in chosen if text and one.function in noticed and one.keyword in text
    ):
        other = str(learn(source, seed, seconds, [patched(device, device.off)]).program or "")
        if other == text or cost(text) == math.inf:
            continue
        if cost(other) == math.inf:
            effects[device.function] = "fails" if other else f"none in {seconds:.0f} s"
        elif cost(other) > TOLERANCE * cost(text):
            effects[device.function] = f"costs {cost(other) / cost(text) - 1:.0%} more"
        elif other.count("\n") > LONGER * text.count("\n"):
            effects[device.function] = "is much longer"
        else:
            effects[device.function] = ""
    return f"{folder.parent.name}/{folder.name}", effects


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*", default=["*"], help="such as 'moose/*'")
    parser.add_argument("--skip", action="append", default=[], help="a pattern to leave out")
    parser.add_argument("--device", action="append", help="a part of a name; all by default")
    parser.add_argument("--one-task", action="store_true", help="learn from the largest test task")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options, needs = parser.parse_args(), defaultdict(list)
    names = [one.function for one in DEVICES]
    names = [name for name in names if any(part in name for part in options.device or [""])]
    with tempfile.TemporaryDirectory() as made:
        for function in (*unseen_maps.DOMAINS, *growing_work.DOMAINS):
            unseen_maps.write(function, Path(made, "unseen", function.__name__))
        found = [one for name in SETS for one in sorted(benchmarks().glob(f"{name}/*/train"))]
        folders = [one.parent for one in (*found, *sorted(Path(made).glob("*/*/train")))]
        folders = [one for one in folders if any(map(one.match, options.patterns))]
        folders = [one for one in folders if not any(map(one.match, options.skip))]
        jobs = [
            (folder, seed, names, options.one_task)
            for folder in folders
            for seed in range(options.seeds)
        ]
        with multiprocessing.get_context("spawn").Pool(options.jobs) as pool:
            for domain, effects in pool.imap_unordered(study, jobs):
                short = {name.rpartition(".")[2]: effect for name, effect in effects.items()}
                print(f"{domain}: other programs without {short}", flush=True)
                for name in filter(effects.get, effects):
                    needs[name].append(f"{domain} ({effects[name]})")
    header("Device", "Domains that need it")
    for name in names:
        row(name, ", ".join(sorted(needs[name])) or "none")


if __name__ == "__main__":
    main()
