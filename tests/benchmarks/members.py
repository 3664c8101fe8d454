"""Which line-by-line search of `auto` wins each problem.

The members in reserve take part. The learners do not, as they would hide most wins.
"""

import tempfile
from collections import Counter
from pathlib import Path

import held_out
from gpcore_presets import table
from measure import arguments, benchmarks, header, measure, row, warm_up
from speed import PAPER

UNSEEN = ("--plugin", Path(held_out.__file__).absolute())
EVERYONE = (
    "--plugin",
    Path(__file__).with_name("no_reserve.py").absolute(),
    "--preset",
    "everyone",
)


def problems(gpcore, scratch):
    """The name and the source of each."""
    yield from ((name, name) for name in [*PAPER, "visitall", "blocks-ontable"])
    for folder in sorted(benchmarks().glob("*/*/train")):
        yield "/".join(folder.parts[-3:-1]), folder
    for domain in held_out.LISTS + held_out.PDDL:
        name = domain.__name__.replace("_", "-")
        format = "pddl" if domain in held_out.PDDL else "toml"
        measure(gpcore, "generate", name, "-o", scratch / name, "--format", format, *UNSEEN)
        yield f"unseen/{name}", scratch / name


def main():
    parser = arguments(__doc__)
    parser.add_argument("--seconds", type=float, default=15, help="for each search")
    options, wins = parser.parse_args(), Counter()
    warm_up(options.gpcore)
    header("Problem", "Winner", "Search s")
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in problems(options.gpcore, Path(scratch)):
            words = ("solve", source, "--jobs", 1, "--json", "--time-limit", options.seconds)
            result = measure(options.gpcore, *words, "--solver", "bfgp", *EVERYONE).json
            wins[result["member"]] += 1
            row(name, result["member"] or "", result["seconds"])
    header("Member", "Wins")
    rows = [*table.RELATIONAL, *table.FOR_PREDICATES, *table.FOR_NUMBERS]
    for name in dict.fromkeys(one.name for one in rows):
        row(name, wins[name])


if __name__ == "__main__":
    main()
