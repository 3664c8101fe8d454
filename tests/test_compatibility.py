"""Files that version 0.1 wrote. Every later version must read them whole: never regenerate them."""

import shutil

import pytest

import gpcore
from helpers import ROOT

STORED = ROOT / "tests/fixtures/format-1"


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
    ("name", "problem", "options", "expanded"),
    [
        ("paper", "find", {"preset": "paper", "lines": 5}, 1918),
        ("portfolio", "blocks-ontable", {}, None),
    ],
)
def test_a_stored_checkpoint_resumes(plugins, tmp_path, name, problem, options, expanded):
    file = shutil.copy(STORED / f"{name}.npz", tmp_path)
    result = gpcore.solve(STORED / f"{problem}.toml", checkpoint=file, plugins=plugins, **options)
    assert result.status == ("exhausted" if expanded else "solved")
    assert expanded in (None, result.expanded)
