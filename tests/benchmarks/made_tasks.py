"""Made tasks on Autoscale: the programs that come from one task, and what `generate` writes."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import gpcore
from gpcore_tasks import object_count
from measure import absolute, arguments, benchmarks, finish, header, measure, row, warm_up

DOMAINS = ["barman", "depots", "driverlog", "floortile", "tpp"]
TASKS, SECONDS, WANTED = ["p06", "p24"], 30, 20


def files(name, task):
    folder = benchmarks() / "autoscale" / name
    own = folder / f"domain-{task}.pddl"
    return own if own.exists() else folder / "domain.pddl", folder / f"{task}.pddl"


def solved_tasks(options, name, program):
    limits = ("--time-limit", SECONDS, "--jobs", 1)
    runs = {
        t: measure(options.gpcore, "validate", program, *files(name, t), *limits) for t in TASKS
    }
    return [task for task, run in runs.items() if not run.code]


def from_one_task(options, job):
    name, task, seed = job
    with tempfile.TemporaryDirectory() as folder:
        program, limits = Path(folder, "found.prog"), ("--time-limit", SECONDS, "--jobs", 1)
        run = measure(
            options.gpcore, "plan", *files(name, task), "--seed", seed, "-o", program, *limits
        )
        if not program.exists():
            return run.wall, "", []
        return run.wall, program.read_text().count(". "), solved_tasks(options, name, program)


def programs(options, pool):
    header("Domain", "From", "Seed", "Seconds", "Lines", "Solves")
    jobs, passed = list(product(options.domains or DOMAINS, TASKS, options.seeds)), 0
    for job, (seconds, lines, solved) in zip(
        jobs, pool.map(partial(from_one_task, options), jobs), strict=True
    ):
        row(*job, seconds, lines, " ".join(solved))
        passed += solved == TASKS
    return {f"{passed} of {len(jobs)} programs solve both: 9 in 10": passed >= 0.9 * len(jobs)}


def trained(options, pool):
    """These have no target: they are only reported."""
    header("Domain", "Seconds", "Solves", "Notes")
    names = options.domains or sorted(
        one.parent.name for one in benchmarks().glob("autoscale/*/train")
    )

    def learn(name):
        with tempfile.TemporaryDirectory() as folder:
            program, train = Path(folder, "found.prog"), benchmarks() / "autoscale" / name / "train"
            limits = ("--time-limit", SECONDS, "--jobs", 1)
            result = measure(options.gpcore, "solve", train, "-o", program, "--json", *limits).json
            solved = solved_tasks(options, name, program) if program.exists() else []
        notes = result["doubts"] or [one for one in result["notes"] if "stuck" in one]
        return name, result["seconds"], " ".join(solved), " ".join(notes)

    for cells in pool.map(learn, names):
        row(*cells)
    return {}


def written(options, name, *more):
    """The seconds, the objects of each task, and how many LAMA solves, if they are small."""
    with tempfile.TemporaryDirectory() as folder:
        words = ("generate", *files(name, "p06"), "-o", folder, *more)
        run = measure(options.gpcore, *words, limit=2 * SECONDS)
        if run.code:
            return run.wall, [], 0
        made = gpcore.load(folder, plugins=PLUGINS).instances
        tasks = sorted(Path(folder).glob("p[0-9]*.pddl")) if "--count" in more else []
        lama = (*options.lama, "--alias", "lama-first", Path(folder, "domain.pddl"))
        solved = sum(not measure(*lama, task, limit=60).code for task in tasks)
    return run.wall, list(map(object_count, made)), solved


def small(options, pool):
    header("Domain", "Objects in p06", "Seconds", "Tasks", "Their objects", "LAMA solves")
    names, passed, unsolved = all_names(options), 0, 0
    results = pool.map(lambda name: written(options, name, "--count", WANTED), names)
    for name, (seconds, sizes, solved) in zip(names, results, strict=True):
        span = f"{min(sizes)} to {max(sizes)}" if sizes else ""
        row(name, objects_in(name), seconds, len(sizes), span, solved)
        passed += len(sizes) == WANTED and seconds <= SECONDS
        unsolved += len(sizes) - solved
    return {
        f"{passed} of {len(names)} domains get their tasks in time: at least 20": passed >= 20,
        f"LAMA leaves {unsolved} unsolved: none": not unsolved,
    }


def large(options, pool):
    """A task with three times the objects. Only domains with a program have that as a target."""
    header("Domain", "Objects in p06", "Seconds", "Objects")
    names = all_names(options)
    sizes = {name: objects_in(name) for name in names}
    results = pool.map(lambda name: written(options, name, "--sizes", 3 * sizes[name]), names)
    targets = {}
    for name, (seconds, made, _) in zip(names, results, strict=True):
        row(name, sizes[name], seconds, *made or [""])
        if name in DOMAINS:
            targets[name] = bool(made) and made[0] >= 3 * sizes[name]
    return targets


def objects_in(name):
    return object_count(gpcore.load(files(name, "p06"), plugins=PLUGINS).instances[0])


def all_names(options):
    return options.domains or sorted(one.name for one in (benchmarks() / "autoscale").iterdir())


def main():
    parts = {part.__name__: part for part in (programs, trained, small, large)}
    parser = arguments(__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("domains", nargs="*", help="all by default")
    parser.add_argument(
        "--lama", type=absolute, nargs=2, default=[], metavar=("PYTHON", "FAST-DOWNWARD.PY")
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    options = parser.parse_args()
    if options.part == "small" and not options.lama:
        parser.error("the part `small` needs --lama")
    warm_up(options.gpcore)
    with ThreadPoolExecutor(options.jobs) as pool:
        finish(parts[options.part](options, pool))


PLUGINS = gpcore.Plugins()

if __name__ == "__main__":
    main()
