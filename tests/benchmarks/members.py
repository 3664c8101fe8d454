"""Which member of `auto` wins each problem: with no options, and among the searches alone."""

import tempfile
from collections import Counter
from pathlib import Path

import held_out
from gpcore_presets import table
from measure import arguments, benchmarks, header, measure, row, warm_up
from speed import PAPER

UNSEEN = ("--plugin", Path(held_out.__file__).absolute())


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
    parser.add_argument("--seconds", type=float, default=20, help="for each search")
    parser.add_argument("--searches-only", action="store_true")
    options, wins = parser.parse_args(), Counter()
    variants = [("--solver", "bfgp"), ()][: 2 - options.searches_only]
    warm_up(options.gpcore)
    header("Problem", *["Among searches", "s", "With no options", "s"][: 2 * len(variants)])
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in problems(options.gpcore, Path(scratch)):
            words = ("solve", source, "--jobs", 1, "--json", "--time-limit", options.seconds)
            results = [measure(options.gpcore, *words, *more).json for more in variants]
            wins.update({result["member"] for result in results})
            row(name, *(cell for one in results for cell in (one["member"] or "", one["seconds"])))
    header("Member", "Wins")
    rows = [*table.LEARNERS, *table.RELATIONAL, *table.FOR_PREDICATES, *table.FOR_NUMBERS]
    for name in dict.fromkeys(one.name for one in rows):
        row(name, wins[name])


if __name__ == "__main__":
    main()
