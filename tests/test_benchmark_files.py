"""Other people's problems and programs. These tests need GPCORE_BENCHMARKS."""

import random

import pytest

import gpcore
from helpers import ICAPS_LINES, write
from plan_checkers import cost_if_valid, shuffled, unified_planning_accepts


@pytest.mark.slow
def test_every_folder_loads_whole(benchmarks, plugins):
    folders = [file.parent for file in benchmarks.glob("*/*/*/domain.*")]
    assert len(folders) > 60
    for folder in folders:
        problems = [file for file in folder.iterdir() if "domain" not in file.name]
        assert len(gpcore.load(folder, plugins=plugins).instances) == len(problems)


@pytest.mark.parametrize(("domain", "lines"), ICAPS_LINES.items())
@pytest.mark.slow
def test_the_published_program_and_ours_pass_the_larger_set(benchmarks, plugins, domain, lines):
    folder = benchmarks / "icaps21" / domain
    larger = gpcore.load(folder / "test", plugins=plugins)
    assert gpcore.validate(folder / "published.prog", larger, plugins=plugins).valid
    result = gpcore.solve(
        folder / "train", preset="paper", lines=lines, validate_on=larger, plugins=plugins
    )
    assert result.validation.valid


def test_the_programs_of_bfgp_get_their_known_verdicts(benchmarks, plugins):
    invalid = set()
    for file in benchmarks.glob("bfgp-pp/*/programs/*.prog"):
        for split in ("train", "test"):
            is_endless = (file.name, split) == ("sorting_9_ed_mri.prog", "test")  # Exponential.
            if not (is_endless or gpcore.validate(file, file.parents[1] / split, plugins=plugins)):
                invalid.add((file.name, split))
        assert (
            gpcore.show(file, renderer="bfgp", plugins=plugins).split() == file.read_text().split()
        )
    assert invalid == {("visitall_13_ed_ilc.prog", "train"), ("visitall_13_ed_ilc.prog", "test")}


@pytest.mark.parametrize(
    ("path", "lines"), [("bfgp-pp/gripper/pddl", 8), ("pgp/intrusion/train", 9)]
)
@pytest.mark.slow
def test_plan_files_are_accepted_by_unified_planning(benchmarks, cli, tmp_path, path, lines):
    folder = benchmarks / path
    assert cli("solve", folder, "--lines", lines, "-o", "found.prog").exit_code == 0
    assert cli("run", "found.prog", folder, "--plan-dir", "plans").exit_code == 0
    plans = list((tmp_path / "plans").iterdir())
    assert len(plans) == 10
    for plan in plans:
        assert unified_planning_accepts(
            folder / "domain.pddl", folder / f"{plan.stem}.pddl", plan.read_text()
        )


@pytest.mark.parametrize("domain", ["ferry", "miconic", "spanner", "transport", "childsnack"])
@pytest.mark.slow
def test_ipc_programs_solve_shuffled_test_tasks(benchmarks, plugins, tmp_path, domain):
    folder = benchmarks / "ipc2023" / domain
    found = gpcore.solve(folder / "train", plugins=plugins).program
    texts = {
        f.name: shuffled(f.read_text(), random.Random(0))
        for f in folder.glob("test/*-p[13][08].pddl")
    }
    write(tmp_path, texts | {"domain.pddl": (folder / "test/domain.pddl").read_text()})
    executions = gpcore.run(found, tmp_path, plugins=plugins)
    assert len(executions) == 6
    for execution in executions:
        files, plan = (
            (tmp_path / "domain.pddl", tmp_path / f"{execution.instance}.pddl"),
            str(execution.plan),
        )
        assert cost_if_valid(*files, plan) == execution.plan.cost
        assert cost_if_valid(*files, plan.partition("\n")[2].rpartition("\n(")[0]) is None


# Without the device, `benchmarks/devices.py` finds no program for the domain that passes its tests.
@pytest.mark.parametrize(
    "domain",
    [
        pytest.param("deep/tpp", id="purposes-by-merit-and-doubts-about-cases"),
        pytest.param("deep/goldminer", id="threats"),
        pytest.param("d2l/blocks", id="no-routes-without-a-map-and-practice"),
        pytest.param("moose/numeric-minecraft", id="rehearsing"),
    ],
)
@pytest.mark.slow
def test_domains_that_need_a_device_of_the_learners_pass(benchmarks, plugins, domain):
    train, test = benchmarks / domain / "train", benchmarks / domain / "test"
    assert gpcore.solve(train, validate_on=test, time_limit=120, plugins=plugins).validation


@pytest.mark.slow
def test_renewing_a_stale_literal_keeps_a_program_short(benchmarks, plugins):
    result = gpcore.solve(benchmarks / "deep/barman/train", time_limit=180, plugins=plugins)
    assert len(result.program) < 70
