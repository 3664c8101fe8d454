"""Random PDDL tasks: the learners raise nothing and are never wrong, and all interpreters agree.

Each seed gives a domain with up to three tasks. Seeds run in processes with a cap on memory, and
one that is not done well after its time limit counts as a hang.
"""

import argparse
import multiprocessing
import os
import resource
import signal
import sys
import traceback
import warnings
from collections import Counter
from functools import cache
from pathlib import Path

import gpcore
from measure import finish

sys.path.append(str(Path(__file__).parents[1] / "support"))
import soundness
from random_programs import random_program, random_ways

SECONDS = 2  # For a search.
HANG_SECONDS = 120  # For all checks of a seed, some of which are in plain Python.
MEGABYTES = 4000
SOLVERS = ["cases", "subgoals"]
WRITERS = {"random-cases": random_program, "random-ways": random_ways}

plugins = cache(gpcore.Plugins)


def set_caps():
    warnings.simplefilter("ignore", gpcore.InputWarning)
    resource.setrlimit(resource.RLIMIT_AS, (MEGABYTES * 2**20,) * 2)
    signal.signal(signal.SIGALRM, hang)


def hang(*_):
    raise TimeoutError("a hang")


def check(job):
    """A word for each task, and how each part ended."""
    seed, parts = job
    endings = ["tasks"] * (len(soundness.files_for(seed)[0]) - 1)
    for part in parts:
        signal.alarm(HANG_SECONDS)
        try:
            if part in SOLVERS:
                status = soundness.check_learning(seed, plugins(), part, SECONDS)
                endings.append(f"{part}: {status}")
            else:
                applied = soundness.check_random_program(seed, plugins(), WRITERS[part])
                endings.append(f"{part}: {'some' if applied else 'no'} actions")
        except Exception as error:
            frame = traceback.extract_tb((error.__cause__ or error).__traceback__)[-1]
            place = f"{Path(frame.filename).name}:{frame.lineno}"
            print(f"seed {seed}, {part}: {place}: {error!r:.200}", flush=True)
            endings.append("faults")
        signal.alarm(0)
    return endings


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=[*SOLVERS, *WRITERS])
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=2600, help="of seeds")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    options, counts = parser.parse_args(), Counter()
    jobs = [(seed, options.parts) for seed in range(options.first, options.first + options.count)]
    with multiprocessing.get_context("spawn").Pool(options.jobs, set_caps) as pool:
        results = pool.imap_unordered(check, jobs)
        for _ in jobs:  # A process that has crashed, or hangs in a kernel, never answers.
            counts.update(results.next(timeout=3 * HANG_SECONDS))
    for ending, count in sorted(counts.items()):
        print(f"{ending}: {count:,}")
    finish({"no exception, hang, wrong plan or disagreement": not counts["faults"]})


if __name__ == "__main__":
    main()
