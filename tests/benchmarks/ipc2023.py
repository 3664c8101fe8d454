"""All test tasks of the IPC 2023 learning track, from a checkout of ipc2023-learning/benchmarks.

Learn with no options on one thread, run the program on each task, and check its plan.
"""

import json
import sys
import tempfile
from pathlib import Path

from measure import absolute, arguments, benchmarks, header, measure, row, warm_up

sys.path.append(str(Path(__file__).parents[1] / "support"))
from plan_checkers import cost_if_valid

LIMIT = 60  # Seconds to learn, and for each task.


def scores(gpcore, program, folder, best):
    """The quality and the seconds for each task whose plan the independent checker accepts."""
    domain = folder / "domain.pddl"
    for task in sorted(folder.glob("testing/*/*.pddl")):
        run = measure(gpcore, "run", program, domain, task, limit=LIMIT)
        if not run.code and (cost := cost_if_valid(domain, task, run.output)) is not None:
            yield min(1, best[str(task.relative_to(folder.parent))] / max(1, cost)), run.wall


def main():
    parser = arguments(__doc__)
    parser.add_argument("checkout", type=absolute)
    options, totals = parser.parse_args(), [0, 0, 0.0]
    best = json.loads((benchmarks() / "ipc2023/upper_bounds.json").read_text())
    warm_up(options.gpcore)
    header("Domain", "Tasks", "Solved", "Quality score", "Slowest task s")
    for train in sorted(benchmarks().glob("ipc2023/*/train")):
        folder = options.checkout / train.parent.name
        with tempfile.TemporaryDirectory() as scratch:
            program, limits = Path(scratch, "found.prog"), ("--jobs", 1, "--time-limit", LIMIT)
            has_failed = measure(options.gpcore, "solve", train, *limits, "-o", program).code
            found = [] if has_failed else list(scores(options.gpcore, program, folder, best))
        count = len(list(folder.glob("testing/*/*.pddl")))
        figures = count, len(found), sum(quality for quality, _ in found)
        row(folder.name, *figures, max((seconds for _, seconds in found), default=""))
        totals = [total + figure for total, figure in zip(totals, figures, strict=True)]
    row("Total", *totals, "")


if __name__ == "__main__":
    main()
