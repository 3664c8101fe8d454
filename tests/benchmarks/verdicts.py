"""Random tasks for `plan`: no claim of "no plan" is false, no plan is invalid, and nothing raises.

The judges are a breadth-first search and a plan checker with exact fractions. Neither shares code
with gpcore.
"""

import sys
from functools import cache, partial
from pathlib import Path

import gpcore
from capped import count_endings, guarded, parser_for_seeds
from measure import finish

sys.path.append(str(Path(__file__).parents[1] / "support"))
import soundness

SECONDS = 0.5  # For each task.

plugins = cache(gpcore.Plugins)


def check(is_alone, seed):
    judge = soundness.check_planner if is_alone else soundness.check_verdict
    return [guarded(partial(judge, seed, plugins(), SECONDS), f"seed {seed}")]


def main():
    parser = parser_for_seeds(__doc__, count=5000)
    parser.add_argument("--no-program", action="store_true", help="then no plan may be missed")
    options = parser.parse_args()
    counts = count_endings(partial(check, options.no_program), options)
    finish({"no false claim, invalid plan, exception or hang": not counts["faults"]})


if __name__ == "__main__":
    main()
