"""Very large tasks: time and memory of `run`, and of the exported Python, as the objects grow."""

import random
import sys
import tempfile
from pathlib import Path

from measure import benchmarks, header, measure, row, run_parts


def gripper(size, dice):
    balls = [f"b{k}" for k in range(size)]
    init = ["(room a) (room b) (gripper l) (gripper r) (free l) (free r) (at-robby a)"]
    init += [f"(ball {ball}) (at {ball} a)" for ball in balls]
    return ["a b l r", *balls], init, [f"(at {ball} b)" for ball in balls]


def ferry(size, dice):
    cars, ports = (
        [f"{letter}{k}" for k in range(n)] for letter, n in (("c", size), ("p", size // 2))
    )
    init, goal = ([f"(at {car} {dice.choice(ports)})" for car in cars] for _ in range(2))
    return [*cars, "- car", *ports, "- location"], ["(empty-ferry) (at-ferry p0)", *init], goal


def logistics(size, dice):
    """A city for ten packages, each with five places and a truck, and a plane for five cities."""
    cities, kinds, init = range(size // 10), {}, []
    for city in cities:
        kinds |= {f"c{city}": "city", f"t{city}": "truck"}
        kinds |= {f"l{city}-{k}": "location" for k in range(5)}
        init += [f"(in-city l{city}-{k} c{city})" for k in range(5)]
        init += [f"(has-airport l{city}-0) (at t{city} l{city}-{dice.randrange(5)})"]
    for plane in cities[::5]:
        kinds[f"a{plane}"] = "airplane"
        init.append(f"(at a{plane} l{dice.choice(cities)}-0)")
    kinds |= {f"p{k}": "package" for k in range(size)}
    start, goal = (
        [f"(at p{k} l{dice.choice(cities)}-{dice.randrange(5)})" for k in range(size)]
        for _ in range(2)
    )
    return [f"{name} - {kind}" for name, kind in kinds.items()], init + start, goal


def learned(gpcore, name, scratch):
    folder, program = benchmarks() / "moose" / name / "train", Path(scratch, f"{name}.prog")
    measure(gpcore, "solve", folder, "-o", program)
    return folder, program


def largest(gpcore):
    with tempfile.TemporaryDirectory() as scratch:
        folder, program = learned(gpcore, "gripper", scratch)
        run = measure(gpcore, "run", program, folder.parent / "test/p2_30.pddl")
    print(f"Gripper with 48,500 balls: {run.wall:.2f} s, {run.peak_mb:.0f} MB")
    yield "under 5 s and 600 MB", not run.code and run.wall < 5 and run.peak_mb < 600


def growth(gpcore):
    header("Domain", "Goals", "run: s", "MB", "Export: s", "MB")
    for make, size in ((gripper, 5000), (ferry, 5000), (logistics, 1000)):
        with tempfile.TemporaryDirectory() as scratch:
            folder, program = learned(gpcore, make.__name__, scratch)
            export, task, runs = Path(scratch, "export.py"), Path(scratch, "task.pddl"), []
            measure(gpcore, "show", program, folder, "--as", "python", "-o", export)
            for count in (size, 10 * size):
                objects, init, goal = map(" ".join, make(count, random.Random(0)))
                sections = f"(:objects {objects}) (:init {init}) (:goal (and {goal}))"
                task.write_text(f"(define (problem large) {sections})")
                ours = measure(gpcore, "run", program, folder / "domain.pddl", task, limit=60)
                runs.append((ours, measure(sys.executable, export, task, limit=60)))
                row(
                    make.__name__, count, *(n for r in runs[-1] for n in (r.wall, round(r.peak_mb)))
                )
        for way, small, large in zip(("run", "export"), *runs, strict=True):
            is_linear = large.wall <= 15 * small.wall and large.peak_mb <= 12 * small.peak_mb
            name = f"{make.__name__}, {way}: at most 15 times the time, and 12 times the memory"
            yield name, is_linear and not small.code and not large.code
        yield f"{make.__name__}: the same plans", all(a.output == b.output for a, b in runs)


if __name__ == "__main__":
    run_parts(__doc__, largest, growth)
