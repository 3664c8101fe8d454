"""Checkpoints and bench rows notice when the code or the inputs that they rest on have changed."""

import csv
import json

import pytest

from helpers import heuristic_plugin, write

PRUNING = heuristic_plugin("batch.distance + float('inf')")
SOUND = heuristic_plugin("batch.distance")
SEARCH = ["solve", "triangular-sum", "--preset", "paper", "--checkpoint", "c.npz"]
MINE = ["--plugin", "h.py", "--heuristics", "mine"]


def counter(goal):
    return (
        f"[variables]\nn = []\n[actions.up]\neffects = ['n += 1']\n[[instances]]\ngoal.n = {goal}"
    )


def suite(options, domain="p.toml"):
    return f'domains = ["{domain}"]\n[configurations]\na = "--preset paper --lines 3 {options}"'


def test_a_checkpoint_is_refused_once_its_plugin_has_changed(cli, tmp_path):
    write(tmp_path, {"h.py": PRUNING})
    assert "resumed" not in cli(*SEARCH, *MINE).stdout
    assert "It has resumed from c.npz." in cli(*SEARCH, *MINE).stdout
    write(tmp_path, {"h.py": SOUND})
    result = cli(*SEARCH, *MINE)
    assert (result.exit_code, "a plugin has changed: h.py is" in result.stderr) == (2, True)


@pytest.mark.slow
def test_a_file_that_the_plugin_imports_is_part_of_its_code(spawn, tmp_path):
    write(tmp_path, {"h.py": heuristic_plugin("costs(batch)", head="from helper import costs")})
    for body, code in (("batch.distance", 0), ("2 * batch.distance", 2)):
        write(tmp_path, {"helper.py": f"def costs(batch):\n    return {body}"})
        assert spawn(*SEARCH, *MINE).wait() == code


def test_a_plugin_that_the_search_does_not_use_may_change(cli, tmp_path):
    for text in (PRUNING, SOUND):
        write(tmp_path, {"h.py": text})
        assert cli(*SEARCH, "--plugin", "h.py").exit_code == 0


def bench(cli):
    result = cli("bench", "s.toml", "--json")
    (row,) = json.loads(result.stdout)["results"]
    return result, row


@pytest.mark.parametrize("change", [{"p.toml": counter(-1)}, {"h.py": PRUNING}])
@pytest.mark.slow
def test_a_row_is_measured_again_when_its_problem_or_plugin_changes(cli, tmp_path, change):
    write(tmp_path, {"p.toml": counter(2), "h.py": SOUND, "s.toml": suite(" ".join(MINE))})
    (_, first), (_, second) = bench(cli), bench(cli)
    assert (first["status"], first) == ("solved", second)
    write(tmp_path, change)
    assert bench(cli)[1]["status"] == "exhausted"


def test_a_program_that_fails_on_the_held_out_set_has_a_status_of_its_own(cli, tmp_path):
    write(tmp_path, {"p.toml": counter(2), "q.toml": counter(5)})
    write(tmp_path, {"s.toml": suite("--validate-on q.toml")})
    result, row = bench(cli)
    assert (result.exit_code, row["status"]) == (1, "overfitted")


@pytest.mark.slow
def test_suites_that_run_at_once_keep_each_others_rows_and_older_ones(spawn, tmp_path):
    columns = (
        "domain,configuration,options,status,seconds,peak_memory_mb,expanded,evaluated,message"
    )
    write(tmp_path, {"r.csv": f"{columns}\nold,a,,solved,1,1,1,1,\n"})
    for name in "pq":
        write(tmp_path, {f"{name}.toml": counter(2), f"s{name}.toml": suite("", f"{name}.toml")})
    processes = [spawn("bench", f"s{name}.toml", "-o", "r.csv") for name in "pq"]
    assert [process.wait() for process in processes] == [0, 0]
    with (tmp_path / "r.csv").open() as file:
        assert {row["domain"] for row in csv.DictReader(file)} == {"old", "p.toml", "q.toml"}


def test_the_suites_folder_is_not_on_the_import_path(cli, tmp_path):
    write(tmp_path, {"p.toml": counter(2), "s.toml": suite(""), "random.py": "raise SystemExit"})
    assert bench(cli)[1]["status"] == "solved"


def test_a_configurations_own_time_limit_holds(cli, tmp_path):
    write(tmp_path, {"p.toml": counter(2), "s.toml": suite("--time-limit 0.000001")})
    assert bench(cli)[1]["status"] == "limit"


@pytest.mark.slow
def test_a_plugins_error_is_shown_on_every_run_with_its_line_and_the_variables(cli, tmp_path):
    wrong = heuristic_plugin("batch.variables['count']")
    write(tmp_path, {"p.toml": counter(2), "h.py": wrong, "s.toml": suite(" ".join(MINE))})
    for _ in range(2):
        message = bench(cli)[0].stderr
        assert "there is no 'count' among n" in message
        assert "h.py:4" in message
