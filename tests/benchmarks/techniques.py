"""What each technique contributes: one search with it, and the same search without."""

import shlex

from measure import arguments, benchmarks, header, measure, row, warm_up

LIMIT = 20
GOTO = "--lines {} --language goto:prune=true:strict=true"
LOOPS = "--lines {} --language structured:prune=true:strict=true:repeats=1:ifs=false"
RELATIONAL = (
    "--lines 24 --active 6 --shuffles 1 --pointers {} --language relational:{} --open-list layered"
)
MICONIC = RELATIONAL.format(2, "depth=1")
PROGRESS = "--heuristics stage,goal-progress:loops=whole"
CHILDSNACK, KINDS = RELATIONAL.format(1, "depth=1"), PROGRESS.replace("stage", "stage:kinds=true")
# Technique, folder, the options of both searches, then those with it and those without.
TRIALS = [
    ("Sound pruning, goto", "icaps21/select", "--lines 7", "--language goto:prune=true", ""),
    (
        "Sound pruning, structured",
        "bfgp-pp/fibonacci",
        "--lines 7 --heuristics h5,loops",
        "--language structured:prune=true",
        "--language structured",
    ),
    ("Strict jumps", "icaps21/find", "", GOTO.format(7), "--lines 7 --language goto:prune=true"),
    ("Action novelty", "bfgp-pp/sorting", "", GOTO.format(9) + ":repeats=1", GOTO.format(9)),
    ("Progressive search", "bfgp-pp/reverse", GOTO.format(7), "--active 4", ""),
    (
        "Structured language",
        "bfgp-pp/sorting",
        "--lines 9",
        "--language structured",
        "--language goto",
    ),
    (
        "Preferring loops",
        "bfgp-pp/sorting",
        "--lines 9 --language structured:prune=true",
        "--heuristics h5,loops",
        "--heuristics h5",
    ),
    (
        "Landmarks",
        "bfgp-pp/gripper",
        LOOPS.format(8) + " --active 1",
        "--heuristics landmarks+0.5*length",
        "--heuristics h5+0.5*length",
    ),
    (
        "Landmarks",
        "pgp/intrusion",
        GOTO.format(9) + ":repeats=1 --active 1",
        "--heuristics landmarks+0.5*length",
        "--heuristics h5+0.5*length",
    ),
    (
        "Relaxed plan",
        "pgp/intrusion",
        GOTO.format(9) + ":repeats=1 --active 1",
        "--heuristics relaxed-plan",
        "--heuristics h5+0.5*length",
    ),
    (
        "Relaxed plan",
        "bfgp-pp/visitall",
        GOTO.format(13) + ":repeats=1 --active 3",
        "--heuristics relaxed-plan",
        "--heuristics h5",
    ),
    (
        "Rollout",
        "bfgp-pp/spanner",
        LOOPS.format(12) + ":merge=true --active 2 --open-list layered",
        "--heuristics length,rollout,loops",
        "--heuristics length,relaxed-plan,loops",
    ),
    (
        "Merging",
        "bfgp-pp/visitall",
        "--active 2 --open-list layered --heuristics length,rollout,loops",
        LOOPS.format(13) + ":merge=true",
        LOOPS.format(13),
    ),
    (
        "Goal progress",
        "ipc2023/childsnack",
        CHILDSNACK,
        KINDS,
        "--heuristics stage:kinds=true,relaxed-plan",
    ),
    (
        "Layers",
        "ipc2023/satellite",
        RELATIONAL.format(1, "depth=2"),
        PROGRESS,
        "--heuristics goal-progress:loops=whole --open-list tiebreaking",
    ),
    ("Goal progress", "ipc2023/miconic", MICONIC, PROGRESS, "--heuristics stage,relaxed-plan"),
    (
        "Layers",
        "ipc2023/miconic",
        MICONIC,
        PROGRESS,
        "--heuristics goal-progress:loops=whole --open-list tiebreaking",
    ),
    (
        "Whole loops",
        "ipc2023/satellite",
        RELATIONAL.format(1, "depth=2"),
        PROGRESS,
        "--heuristics stage,goal-progress",
    ),
    (
        "Layers by kinds",
        "ipc2023/childsnack",
        CHILDSNACK,
        KINDS,
        PROGRESS,
    ),
    (
        "Steady loops",
        "ipc2023/blocksworld",
        RELATIONAL.format(3, "repeats=1:depth=3"),
        "--heuristics stage,goal-progress:loops=steady:total=3",
        "--heuristics stage,goal-progress:total=3",
    ),
]


def main():
    parser = arguments(__doc__)
    parser.add_argument("techniques", nargs="*", help="all by default")
    options = parser.parse_args()
    gpcore = options.gpcore
    warm_up(gpcore)
    header("Technique", "Problem", "With: s", "Expanded", "Without: s", "Expanded")
    for technique, folder, shared, *variants in TRIALS:
        if options.techniques and technique not in options.techniques:
            continue
        cells = []
        for own in variants:
            fixed = ("--preset", "paper", "--jobs", 1, "--time-limit", LIMIT, "--json")
            words = shlex.split(f"{shared} {own}")
            result = measure(gpcore, "solve", benchmarks() / folder / "train", *fixed, *words).json
            ending = {"solved": result["seconds"], "limit": f"over {LIMIT}"}
            cells += [ending.get(result["status"], "no program"), f"{result['expanded']:,}"]
        row(technique, folder, *cells)


if __name__ == "__main__":
    main()
