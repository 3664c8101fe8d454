"""Checking many seeds, in processes with a cap on memory. A check that goes on and on is a hang."""

import argparse
import multiprocessing
import os
import resource
import signal
import traceback
import warnings
from collections import Counter
from pathlib import Path

import gpcore

HANG_SECONDS = 120  # For all checks of a seed, some of which are in plain Python.
MEGABYTES = 4000


def parser_for_seeds(description, count):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=count, help="of seeds")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser


def count_endings(check, options):
    """Count and print the words that `check` gives for the seeds."""
    seeds, counts = range(options.first, options.first + options.count), Counter()
    with multiprocessing.get_context("spawn").Pool(options.jobs, set_caps) as pool:
        results = pool.imap_unordered(check, seeds)
        for _ in seeds:  # A process that has crashed, or hangs in a kernel, never answers.
            counts.update(results.next(timeout=3 * HANG_SECONDS))
    for ending, count in sorted(counts.items()):
        print(f"{ending}: {count:,}")
    return counts


def guarded(check, name):
    """What the check gives, or "faults" if it raises or hangs."""
    signal.alarm(HANG_SECONDS)
    try:
        return check()
    except Exception as error:
        frame = traceback.extract_tb((error.__cause__ or error).__traceback__)[-1]
        print(f"{name}: {Path(frame.filename).name}:{frame.lineno}: {error!r:.200}", flush=True)
        return "faults"
    finally:
        signal.alarm(0)


def set_caps():
    warnings.simplefilter("ignore", gpcore.InputWarning)
    resource.setrlimit(resource.RLIMIT_AS, (MEGABYTES * 2**20,) * 2)
    signal.signal(signal.SIGALRM, hang)


def hang(*_):
    raise TimeoutError("a hang")
