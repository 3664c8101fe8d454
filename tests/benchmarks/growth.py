"""How the time for a plan's step grows: the largest test task, and one of about a tenth its size.

The programs are those that `learned.py --keep` has left in a folder.
"""

import argparse
import math
import time
import warnings

import gpcore
from gpcore.toolkit import Runner
from measure import absolute, benchmarks, header, row

MOST_SECONDS = 60


def microseconds_per_step(program, problem, instance):
    """The best of three runs, without assembling the program. None if it fails."""
    with gpcore.limits(MOST_SECONDS) as watchdog:
        runner, times = Runner(program, problem, watchdog), []
        while len(times) < 3 and sum(times) < 1:
            started = time.perf_counter()
            ending = runner.ending(instance)
            times.append(time.perf_counter() - started)
    return 1e6 * min(times) / max(1, ending.length) if ending.solved else None


def pair_of_tasks(folder):
    """Sizes are those of the files. Training tasks count too, as tests may all be large."""
    files = [file for file in folder.glob("t*/*.pddl") if "domain" not in file.name]
    large = max(files, key=lambda file: file.stat().st_size)
    tenth = large.stat().st_size / 10
    others = (file for file in files if file.stat().st_size < large.stat().st_size / 1.5)
    return min(others, key=lambda f: abs(math.log(f.stat().st_size / tenth)), default=large), large


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("programs", type=absolute)
    warnings.simplefilter("ignore", gpcore.InputWarning)
    header("Domain", "Ratio of sizes", "Small: µs a step", "Large", "Ratio")
    for file in sorted(parser.parse_args().programs.glob("*.prog")):
        name = file.stem.replace("-", "/", 1)
        if not (benchmarks() / name).exists():
            continue
        tasks, program = pair_of_tasks(benchmarks() / name), gpcore.load_program(file)
        problems = [gpcore.load(task) for task in tasks]
        small, large = (microseconds_per_step(program, p, p.instances[0]) for p in problems)
        if small and large:
            row(
                name, tasks[1].stat().st_size / tasks[0].stat().st_size, small, large, large / small
            )


if __name__ == "__main__":
    main()
