"""Files of earlier versions. Every later one must read them whole: never regenerate them."""

import json
import shutil

import numpy as np
import pytest

import gpcore
from helpers import ROOT
from helpers import program as program_of

STORED = ROOT / "tests/fixtures/format-1"
NEWER = ROOT / "tests/fixtures/format-2"


@pytest.mark.parametrize(
    ("program", "problem", "counts"),
    [
        ("goto", "find", (30, 0)),
        ("structured", "reverse", (183, 21)),
        ("relational", "blocks-ontable", (19, 10)),
    ],
)
def test_stored_programs_solve_stored_problems_with_the_same_plans(
    plugins, program, problem, counts
):
    executions = gpcore.run(STORED / f"{program}.prog", STORED / f"{problem}.toml", plugins=plugins)
    assert [(run.steps, len(run.plan.actions)) for run in executions[-1:]] == [counts]
    assert all(run.solved for run in executions)


def test_a_stored_problem_file_with_every_key_is_read_whole(plugins):
    problem = gpcore.load(STORED / "every-key.toml", plugins=plugins)
    domain, (instance,) = problem.domain, problem.instances
    assert (domain.name, domain.rule, domain.bound, problem.lines) == ("shelves", "skip", 1000, 6)
    assert (domain.pointers["last"].role, domain.pointers["last"].start) == ("read-only", -1)
    assert list(map(str, instance.conditions)) == ["moved < stock[1]"]
    (execution,) = gpcore.run(
        gpcore.parse_program("0. inc(there)\n1. restock(here, there)\n2. end"), problem
    )
    assert str(execution.plan) == "(restock top floor)\n; cost = 10 (general cost)\n"


@pytest.mark.parametrize(
    ("stored", "problem", "options", "expanded"),
    [
        (STORED / "paper.npz", "find", {"preset": "paper", "lines": 5}, 1918),
        (STORED / "portfolio.npz", "blocks-ontable", {}, None),
        (NEWER / "portfolio.npz", "reverse", {}, None),
    ],
)
def test_a_stored_checkpoint_resumes(plugins, tmp_path, stored, problem, options, expanded):
    """The stored count is raised by a million, which a search that starts anew would not have."""
    with np.load(stored) as archive:
        arrays = dict(archive)
    first = next(key for key in arrays if key.endswith("/statistics"))
    counts = json.loads(arrays[first].tobytes())
    counts["evaluated"] += 10**6
    np.savez(
        tmp_path / "raised", **arrays | {first: np.frombuffer(json.dumps(counts).encode(), "u1")}
    )
    plain, raised = (
        gpcore.solve(STORED / f"{problem}.toml", checkpoint=file, plugins=plugins, **options)
        for file in (shutil.copy(stored, tmp_path), tmp_path / "raised.npz")
    )
    assert plain.status == raised.status == ("exhausted" if expanded else "solved")
    assert expanded in (None, plain.expanded)
    assert plain.evaluated < 10**6 < raised.evaluated


def test_a_stored_program_of_cases_gives_the_same_plan(plugins):
    (execution,) = gpcore.run(NEWER / "cases.prog", NEWER / "p1.pddl", plugins=plugins)
    assert str(execution.plan) == (NEWER / "p1.plan").read_text()


@pytest.mark.parametrize(("name", "task"), [("ways", "p4"), ("numbers/numbers", "numbers/p1")])
def test_a_stored_program_of_ways_gives_the_same_plan(name, task, plugins):
    folder = ROOT / "tests/fixtures/format-3"
    (execution,) = gpcore.run(folder / f"{name}.prog", folder / f"{task}.pddl", plugins=plugins)
    assert str(execution.plan) == (folder / f"{task}.plan").read_text()


def test_a_stored_problem_file_with_the_newer_formulas_keeps_its_meaning(plugins):
    each = program_of("for(i++); look(i); endfor(0); end")
    (execution,) = gpcore.run(each, NEWER / "formulas.toml", plugins=plugins)
    assert execution.plan.actions == (("look", "0"), ("look", "1"), ("look", "3"))


def test_a_stored_program_of_statements_gives_the_same_plan(plugins):
    folder = ROOT / "tests/fixtures/format-3"
    (execution,) = gpcore.run(folder / "statements.prog", folder / "list.toml", plugins=plugins)
    steps = [
        ("swap", "0", "1"),
        ("swap", "1", "2"),
        ("lower", "2"),
        ("lower", "2"),
        ("swap", "0", "1"),
    ]
    assert list(execution.plan.actions) == steps


@pytest.mark.parametrize("name", ["jumps", "blocks"])
def test_a_stored_program_with_observations_gives_the_same_plan(name, plugins):
    folder = ROOT / "tests/fixtures/format-4"
    (execution,) = gpcore.run(folder / f"{name}.prog", folder / "p1.pddl", plugins=plugins)
    assert str(execution.plan) == (folder / "p1.plan").read_text()
