"""`gpcore solve` with no options: others' folders, the built-ins, unseen domains, sketches."""

import tempfile
from pathlib import Path

import held_out
from measure import benchmarks, header, measure, row, run_parts
from speed import PAPER

LIMIT = 60
COLUMNS = ("Search s", "Member", "Lines", "Solved")


def attempt(gpcore, name, train, test, *options):
    """Solve and validate, print a row, and give the result."""
    limits = ("--time-limit", LIMIT, "--validate-on", test)
    run = measure(gpcore, "solve", train, "--json", *limits, *options)
    result, verdict = run.json, run.json["validation"]
    lines = result["program"].count(". ") if result["program"] else ""
    solved = "{solved}/{instances}".format(**verdict) if verdict else ""
    row(name, result["seconds"], result["member"] or result["status"], lines, solved)
    return result | {"passes": run.code == 0}


def folders(gpcore):
    header("Folder", *COLUMNS)
    for folder in sorted([*benchmarks().glob("bfgp-pp/*"), *benchmarks().glob("pgp/*")]):
        name = f"{folder.parent.name}/{folder.name}"
        yield name, attempt(gpcore, name, folder / "train", folder / "test")["passes"]


def built_in(gpcore):
    header("Built in", *COLUMNS)
    for name in [*PAPER, "visitall", "blocks-ontable"]:
        yield name, attempt(gpcore, name, name, name)["passes"]


def unseen(gpcore):
    """These have no target: they are only reported."""
    header("Unseen", *COLUMNS)
    for domain in held_out.LISTS + held_out.PDDL:
        name, format = (
            domain.__name__.replace("_", "-"),
            "pddl" if domain in held_out.PDDL else "toml",
        )
        with tempfile.TemporaryDirectory() as folder:
            for split in ("train", "validation"):
                options = (
                    "--split",
                    split,
                    "--format",
                    format,
                    "--plugin",
                    Path(held_out.__file__).absolute(),
                )
                measure(gpcore, "generate", name, "-o", Path(folder, split), *options)
            attempt(gpcore, f"{name} ({format})", Path(folder, "train"), Path(folder, "validation"))
    return []


def sketches(gpcore):
    header("Sketch", *COLUMNS)
    for sketch in sorted(benchmarks().glob("bfgp-pp/*/sketches/*")):
        train = sketch.parents[1] / "train"
        result = attempt(gpcore, sketch.stem, train, train, "--sketch", sketch)
        yield sketch.stem, result["status"] in ("solved", "exhausted")


def main():
    run_parts(__doc__, folders, built_in, unseen, sketches)


if __name__ == "__main__":
    main()
