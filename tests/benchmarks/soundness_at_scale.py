"""Random PDDL tasks: the learners raise nothing and are never wrong, and all interpreters agree.

Each seed gives a domain with up to three tasks.
"""

import sys
from functools import cache, partial
from pathlib import Path

import gpcore
from capped import count_endings, guarded, parser_for_seeds
from measure import finish

sys.path.append(str(Path(__file__).parents[1] / "support"))
import soundness
from random_programs import random_program, random_ways

SECONDS = 2  # For a search.
SOLVERS = ["cases", "subgoals"]
WRITERS = {"random-cases": random_program, "random-ways": random_ways}

plugins = cache(gpcore.Plugins)


def check(parts, seed):
    """A word for each task, and how each part ended."""
    endings = ["tasks"] * (len(soundness.files_for(seed)[0]) - 1)
    for part in parts:
        endings.append(guarded(partial(ending_of, seed, part), f"seed {seed}, {part}"))
    return endings


def ending_of(seed, part):
    if part in SOLVERS:
        return f"{part}: {soundness.check_learning(seed, plugins(), part, SECONDS)}"
    applied = soundness.check_random_program(seed, plugins(), WRITERS[part])
    return f"{part}: {'some' if applied else 'no'} actions"


def main():
    parser = parser_for_seeds(__doc__, count=2600)
    parser.add_argument("parts", nargs="*", default=[*SOLVERS, *WRITERS])
    options = parser.parse_args()
    counts = count_endings(partial(check, options.parts), options)
    finish({"no exception, hang, wrong plan or disagreement": not counts["faults"]})


if __name__ == "__main__":
    main()
