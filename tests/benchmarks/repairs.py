"""`solve --repair` on the published programs with one wrong line, and on a part of Rovers."""

import random
import time
from contextlib import suppress

from attrs import evolve

import gpcore
from gpcore.search.space import Space
from gpcore.toolkit import Request
from measure import benchmarks, finish, header, row

WRONG_LINES = 6  # For each line of a program.


def spoilt(program, problem, plugins):
    """Programs that differ in one line, and fail."""
    space = Space.of(problem, Request(problem, plugins).given(sketch=program).options)
    pool, dice = plugins.get("language", "unrestricted")(space).instructions[1:], random.Random(0)
    for line in range(len(program) - 1):
        lines, count = list(program.instructions), 0
        for lines[line] in dice.sample(pool, len(pool)):
            with suppress(gpcore.InputError):
                wrong = evolve(space.root, instructions=lines)
                if count < WRONG_LINES and not gpcore.validate(wrong, problem, max_steps=10**6):
                    count += 1
                    yield wrong


def published(plugins):
    header("Program", "Wrong programs", "Repaired by one change", "Pass test/", "Slowest s")
    for folder in sorted(benchmarks().glob("icaps21/*")):
        train, test = (gpcore.load(folder / part, plugins=plugins) for part in ("train", "test"))
        program = gpcore.load_program(folder / "published.prog", plugins=plugins)
        results, seconds = [], []
        for wrong in spoilt(program, train, plugins):
            started = time.perf_counter()
            results.append(
                gpcore.solve(train, repair=wrong, time_limit=10, jobs=1, plugins=plugins)
            )
            seconds.append(time.perf_counter() - started)
        repaired = [
            one.program for one in results if one.program and one.difference.count("\n") <= 1
        ]
        verdicts = {
            text: gpcore.validate(gpcore.parse_program(text), test, max_steps=10**8).valid
            for text in set(map(str, repaired))
        }
        row(
            folder.name,
            len(results),
            len(repaired),
            sum(verdicts[str(one)] for one in repaired),
            max(seconds),
        )
        yield f"{folder.name}: each is repaired in 10 s", len(repaired) == len(results)


def rovers(plugins):
    folder = benchmarks() / "ipc2023/rovers"
    whole = gpcore.load(folder / "train", plugins=plugins)
    goals = (
        {n: cells for n, cells in one.goal.items() if "image" not in n} for one in whole.instances
    )
    part = [evolve(one, goal=goal) for one, goal in zip(whole.instances, goals, strict=True)]
    first = gpcore.solve(evolve(whole, instances=part), plugins=plugins).program
    result = gpcore.solve(whole, repair=first, validate_on=folder / "test", plugins=plugins)
    print(f"\nRovers: {len(first)} lines become {len(result.program)} in {result.seconds:.2f} s.")
    yield (
        "Rovers passes test/ only once it is repaired",
        result.validation.valid and not gpcore.validate(first, whole),
    )
    yield "it keeps all its lines", not any(one[0] == "-" for one in result.difference.splitlines())


if __name__ == "__main__":
    installed = gpcore.Plugins()
    finish(dict([*published(installed), *rovers(installed)]))
