"""Exercises by example: `gpcore solve` with no options on one thread, and then larger tests."""

import tempfile
import warnings
from pathlib import Path

import exercises
import gpcore
import held_out
from gpcore_formats.toml_writer import write_problem
from gpcore_trust.by_example import defaults
from measure import absolute, arguments, benchmarks, finish, header, measure, row, warm_up

LIMIT, CREDIT = 30, 45
# The longer exercises, each with the credit of the member that solves it.
IDEAS_ON = {
    "merge": 0,
    "divisors": 0,
    "how-many-maxima": 0,
    "range": CREDIT,
    "best-stretch": CREDIT,
}


def given():
    """Each exercise has a name, examples and tests."""
    for folder in sorted(benchmarks().glob("exercises/*")):
        yield folder.name, *(gpcore.load(folder / f"{part}.toml") for part in ("train", "test"))


def generated(group):
    for name, one in group.items():
        yield name, one.problem(one.training), one.problem(one.validation, seed=1)


def tuned_on():
    lists = {make().domain.name: make() for make in held_out.LISTS}
    return generated(exercises.TUNED_ON | lists)


def set_aside():
    return generated(exercises.SET_ASIDE)


def attempt(command, train, test, limit=LIMIT):
    """The result, and whether its program passes."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "problem.toml").write_text(write_problem(train))
        result = measure(
            command, "solve", folder, "--jobs", 1, "--time-limit", limit, "--json"
        ).json
    if not result["program"]:
        return result, False
    program = gpcore.parse_program(result["program"])
    return result, gpcore.validate(program, test, max_steps=10**7, jobs=1).valid


def table(options, group):
    """Give how many pass, and how many there are."""
    header("Exercise", "Search s", "Member", "Lines", "Passes", "Doubts")
    verdicts = []
    for name, train, test in group:
        result, passes = attempt(options.gpcore, train, test)
        lines = (result["program"] or "").count(". ")
        row(name, result["seconds"], result["member"], lines, passes, len(result["doubts"]))
        verdicts.append(passes)
    return sum(verdicts), len(verdicts)


def six(options):
    passed, count = table(options, given())
    return {f"{passed} of the {count} given exercises pass: all": passed == count}


def fifteen(options):
    passed, count = table(options, set_aside())
    return {f"{passed} of the {count} that were set aside pass: at least 12": passed >= 12}


def others(options):
    table(options, tuned_on())
    return {}


def four(options):
    """Each exercise's twelve examples make three sets of four."""
    header("Exercise", "Wrong", "With a doubt", "Right", "With a doubt")
    totals = [0] * 4
    for name, train, test in (*given(), *set_aside()):
        parts = (gpcore.Problem(train.domain, train.instances[k::3]) for k in range(3))
        found = [attempt(options.gpcore, part, test, limit=10) for part in parts]
        counts = []
        for is_right in (False, True):
            own = [one for one, passes in found if one["program"] and passes == is_right]
            counts += [len(own), sum(bool(one["doubts"]) for one in own)]
        row(name, *counts)
        totals = list(map(sum, zip(totals, counts, strict=True)))
    row("all", *totals)
    return {"two in three wrong programs have a doubt": 3 * totals[1] >= 2 * totals[0]}


def ideas(_):
    """A single search with all ideas, and without each. Cells have seconds and nodes expanded."""
    problems = {name: train for name, train, _ in (*given(), *tuned_on())}
    header("Exercise", "All", "No merging", "Nothing put off", "No setbacks", "Other credit")
    for name, credit in IDEAS_ON.items():
        usual, other = (f"complexity+misfit:credit={one}" for one in (credit, CREDIT - credit))
        choices = [("", usual), (":merge=false", usual), (":later=false", usual)]
        choices = [(language, f"{costs}+setbacks") for language, costs in choices]
        choices += [("", usual), ("", f"{other}+setbacks")]
        row(name, *(alone(problems[name], *choice) for choice in choices))
    return {}


def alone(problem, options, heuristics):
    search = {"language": f"statements{options}", "heuristics": heuristics, **defaults(problem)}
    result = gpcore.solve(problem, preset="paper", jobs=1, time_limit=10, **search)
    return f"{result.seconds:.1f} s, {result.expanded:,}" if result.program else "over 10 s"


def beside_release(options):
    """On all that the release solves, rightly or not."""
    header("Exercise", "Release s", "Passes", "Search s", "Passes")
    targets, before, now = {}, 0, 0
    for name, train, test in (*given(), *tuned_on(), *set_aside()):
        old, old_passes = attempt(options.release, train, test, options.limit)
        if old["program"]:
            new, passes = attempt(options.gpcore, train, test)
            row(name, old["seconds"], old_passes, new["seconds"], passes)
            targets[f"{name}: no worse"] = passes or not old_passes
            before, now = before + old["seconds"], now + new["seconds"]
    return targets | {f"{now:.1f} s in all: at most the release's {before:.1f}": now <= before}


def main():
    parts = {part.__name__: part for part in (six, fifteen, others, four, ideas, beside_release)}
    parser = arguments(__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--release", type=absolute, help="its gpcore command, for beside_release")
    parser.add_argument("--limit", type=float, default=LIMIT, help="the release's seconds")
    options = parser.parse_args()
    warnings.simplefilter("ignore", gpcore.InputWarning)
    for command in filter(None, (options.gpcore, options.release)):
        warm_up(command)
    finish({key: met for name in options.parts for key, met in parts[name](options).items()})


if __name__ == "__main__":
    main()
