"""Damaging the project's own sample files. Reading them may raise only an `InputError`."""

import random
import re
import shutil
import tempfile
import warnings
from pathlib import Path

import gpcore
from gpcore_lab.cells import Row
from gpcore_lab.store import read_rows, write_rows
from gpcore_lab.suite import load_suite
from helpers import EXAMPLES, ROOT, program, write

SECONDS, MEGABYTES = 20, 1500  # For one file.
OLD, NEW = ROOT / "tests/fixtures/format-1", ROOT / "tests/fixtures/format-2"
ODDITIES = [
    *(
        b"( ) () [ ] [] { } = == - -1 0 1.5 1e9 _ ? ?x * , : ; # \\ \" ' \0 \xff \xc2\xb2".split(
            b" "
        )
    ),
    *(b"and not either object total-cost goal unmet end true nan inf 99999999 (and) (not)".split()),
    *(b"\n", b"\r", b"\t", b"9" * 30, b"9" * 5000, b"(" * 300, b"[" * 300, "٣".encode()),
]
NUMERIC = {
    "domain.pddl": """(define (domain d) (:types cup jug - vessel) (:constants k - cup)
      (:predicates (full ?v - (either cup jug)))
      (:functions (level ?v - vessel) (total-cost) - number)
      (:action pour :parameters (?a - jug ?b - vessel)
        :precondition (and (not (= ?a ?b)) (>= (level ?a) (* 2 (- (level k)))))
        :effect (and (full k) (increase (level ?b) (level ?a)) (assign (level ?a) 0)
                     (increase (total-cost) 3))))""",
    "p.pddl": """(define (problem p) (:domain d) (:objects j - jug c - cup)
      (:init (= (level j) 2) (= (level k) 1) (not (full c)) (= (total-cost) 0))
      (:goal (and (full k) (= (level j) 0) (< (level k) 9))) (:metric minimize (total-cost)))""",
}
ICAPS = {
    "domain.txt": "D\n\nSTATE DESCRIPTOR:\na pointer\nend const-pointer\nv[0] register\n"
    "v[1] register\n\nACTION:\nNAME: inc(*a)\nTYPE: math\nPRECONDITIONS:\n( *a - 1 )\nEFFECTS:\n"
    "( *a += *end )\n",
    "1.txt": "D-1\n\nINIT:\n( end = 1 )\n( v[0] = 1 )\n( v[1] = 2 )\n\nGOAL:\n( v[0] = 3 )\n",
    "p.prog": "0. inc(*a)\n1. cmp(*a,*end)\n2. goto(0,!((zf=0)(cf=0)))\n3. end\n",
}


def samples(plugins):
    """Pairs of some files, and a function that reads a folder of them."""

    def copies(*files, **renamed):
        named = {file.name: file for file in files} | {f"{n}.prog": f for n, f in renamed.items()}
        return {name: file.read_bytes() for name, file in named.items()}

    def running(folder):
        gpcore.run(folder / "p.prog", folder, max_steps=300, plugins=plugins)

    def resuming(folder):
        options = {"preset": "paper", "lines": 5, "jobs": 1, "plugins": plugins}
        gpcore.solve(OLD / "find.toml", checkpoint=folder / "paper.npz", **options)

    grid = gpcore.generate("visitall", sizes=[2], plugins=plugins)
    pointers = "pointers: ptr_row_0: row, ptr_row_1: row, ptr_column_0: column"
    walk = program(
        "for(ptr_row_0++); down(ptr_row_1, ptr_row_0, ptr_column_0); endfor(0); end", pointers
    )
    theirs = {"p.prog": gpcore.show(walk, renderer="bfgp", plugins=plugins)}
    restock = {"p.prog": str(program("inc(there); restock(here, there); end"))}
    for files in (
        copies(NEW / "domain.pddl", EXAMPLES / "post/train/p2.pddl", p=NEW / "cases.prog"),
        NUMERIC | {"p.prog": str(program("pour(_, _); end"))},
        copies(OLD / "every-key.toml") | restock,
        copies(OLD / "reverse.toml", p=OLD / "structured.prog"),
        copies(OLD / "find.toml", p=OLD / "goto.prog"),
        copies(OLD / "blocks-ontable.toml", p=OLD / "relational.prog"),
        plugins.get("format", "bfgp")().write(grid) | theirs,
        ICAPS,
    ):
        yield from [(files, running)] * 4
    yield copies(OLD / "paper.npz"), resuming
    yield (
        copies(ROOT / "plugins/gpcore_lab/suites/table2.toml"),
        lambda f: load_suite(str(f / "table2.toml")),
    )
    for name in ("results.csv", "results.json"):
        with tempfile.TemporaryDirectory() as folder:
            write_rows(
                Path(folder, name), [Row("find", "a", "--lines 5", "solved", 0.5, 150.0, 3, 9)]
            )
            yield copies(Path(folder, name)), lambda folder, name=name: read_rows(folder / name)


def damaged(data, dice):
    """Drop, repeat, swap or replace a word or a line, change a byte, or cut off the end."""
    pieces = re.findall(dice.choice([rb"[\w?.-]+|\s+|.", rb"[^\n]*\n|[^\n]+"]), data) or [b""]
    here, there = (dice.randrange(len(pieces)) for _ in range(2))
    match dice.randrange(7):
        case 0:
            del pieces[here]
        case 1:
            pieces.insert(here, pieces[there])
        case 2:
            pieces[here], pieces[there] = pieces[there], pieces[here]
        case 3:
            pieces[here] = pieces[there]
        case 4 | 5:
            pieces[here] = dice.choice(ODDITIES) + dice.choice([b"", b"", pieces[here]])
        case _:
            at = dice.randrange(len(data) + 1)
            return data[:at] + dice.choice([b"", dice.randbytes(1) + data[at + 1 :]])
    return b"".join(pieces)


def trials(seeds, folder):
    """For each seed, whether the damaged files were refused. A fault or a limit raises."""
    known = list(samples(gpcore.Plugins()))
    for files, reader in known:
        shutil.rmtree(folder, ignore_errors=True)
        reader(write(folder, files))
    for seed in seeds:
        dice = random.Random(seed)
        files, reader = dice.choice(known)
        name = dice.choice(list(files))
        data = files[name] if isinstance(files[name], bytes) else files[name].encode()
        for _ in range(dice.choice([1, 1, 2, 3])):
            data = damaged(data, dice)
        shutil.rmtree(folder)
        write(folder, files | {name: data})
        try:
            with gpcore.limits(SECONDS, MEGABYTES), warnings.catch_warnings(action="ignore"):
                reader(folder)
            yield False
        except gpcore.PluginError as fault:  # One of our own readers has raised something else.
            raise AssertionError(f"seed {seed}, {name}: {fault}") from fault
        except gpcore.InputError:
            yield True
        except (Exception, gpcore.Stopped) as fault:
            raise AssertionError(f"seed {seed}, {name}: {fault!r}") from fault
