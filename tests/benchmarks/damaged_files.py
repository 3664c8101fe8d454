"""Damage the project's sample files many times: no traceback, crash or hang may come of it."""

import argparse
import faulthandler
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from measure import finish

sys.path.append(str(Path(__file__).parents[1] / "support"))
import damage

CHUNK = 2500


def try_some(seeds):
    """The number of refusals, and the faults. A crash or a hang ends the process, and the run."""
    faulthandler.enable()
    faulthandler.dump_traceback_later(600, exit=True)
    verdicts, faults = [], []
    with tempfile.TemporaryDirectory() as scratch:
        while left := seeds[len(verdicts) + len(faults) :]:
            try:
                for verdict in damage.trials(left, Path(scratch, "files")):
                    verdicts.append(verdict)
            except AssertionError as fault:
                faults.append(str(fault))
    faulthandler.cancel_dump_traceback_later()
    return sum(verdicts), faults


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, nargs="?", default=100_000)
    seeds, refused, faults = range(parser.parse_args().count), 0, []
    with ProcessPoolExecutor() as processes:
        for some, own in processes.map(try_some, (seeds[k : k + CHUNK] for k in seeds[::CHUNK])):
            refused, faults = refused + some, faults + own
    print(*faults, f"{len(seeds):,} damaged files, of which {refused:,} were refused", sep="\n")
    finish({"no traceback, crash or hang": not faults})


if __name__ == "__main__":
    main()
