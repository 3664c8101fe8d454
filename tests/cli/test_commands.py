import csv
import json
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from rich.console import Console

from gpcore_lab.plot import solving_times
from gpcore_lab.store import read_rows
from gpcore_terminal.common import say
from helpers import EXAMPLES, program, write

REVERSE = EXAMPLES / "reverse.toml"
ONE_SWAP = str(program("inc(j); swap(i, j); end"))


def test_help_does_not_import_numba():
    for words in (["--help"], ["solve", "--help"]):
        run = subprocess.run(
            [sys.executable, "-X", "importtime", "-m", "gpcore", *words],
            capture_output=True,
            text=True,
            check=True,
        )
        assert "Usage: gpcore" in run.stdout
        assert "typer" in run.stderr
        assert "numba" not in run.stderr


def test_solve_and_validate_give_the_promised_json(cli, tmp_path):
    solved = cli("solve", "corridor", "--json", "-o", "found.prog")
    result = json.loads(solved.stdout)
    assert (solved.exit_code, result["status"]) == (0, "solved")
    assert result["program"] == (tmp_path / "found.prog").read_text()
    assert min(result[key] for key in ("expanded", "evaluated", "seconds", "peak_memory_mb")) > 0
    verdict = json.loads(cli("validate", "found.prog", "corridor", "--json").stdout)
    assert [verdict[key] for key in ("status", "instances", "solved", "failures")] == [
        "valid",
        1000,
        1000,
        [],
    ]


def test_no_program_is_exit_code_1(cli):
    result = cli("solve", REVERSE, "--lines", 2, "--json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (1, "exhausted")


def test_a_failed_validation_shows_the_smallest_instance_side_by_side(cli, tmp_path):
    write(tmp_path, {"p": ONE_SWAP})
    result = cli("validate", "p", REVERSE)
    assert result.exit_code == 1
    assert (
        "Smallest failure: reverse-1: line 2: the program ends, but the goal does not hold"
        in result.stdout
    )
    assert ["v[0]", "2", "3"] in [line.split() for line in result.stdout.split("\n")]


def test_a_failure_on_held_out_instances_keeps_the_program(cli, tmp_path):
    write(tmp_path, {"odd.toml": REVERSE.read_text().replace("[2, 4, 3, 6]", "[2, 3, 4, 6]")})
    result = cli("solve", REVERSE, "--validate-on", "odd.toml", "-o", "found.prog")
    assert (result.exit_code, (tmp_path / "found.prog").exists()) == (1, True)
    assert "solved 2 of 3 held-out instances" in result.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("solve", "sortign"), "did you mean 'sorting'"),
        (("solve", "missing.pddl"), "missing.pddl: cannot read it"),
        (("solve", "."), "the folder holds no problem"),
        (("solve", EXAMPLES / "ferry/train/domain.pddl"), "but no instance"),
        (("solve", REVERSE, "--preset", "paper"), "needs --lines"),
        (("solve", REVERSE, "--preset", "papers"), "did you mean 'paper'"),
        (("solve", REVERSE, "--lines", 0), "--lines must be from 1 to 100"),
        (("solve", REVERSE, "--pointers", "cells=2"), "did you mean 'cell'"),
        (("solve", REVERSE, "--pointers", "many"), "--pointers takes N or"),
        (("solve", REVERSE, "--pointers", 1000), "to 16 pointers"),
        (("solve", REVERSE, "--heuristics", "x*h5"), "WEIGHT*HEURISTIC"),
        (("solve", REVERSE, "--time-limit", -1), "must be above 0"),
        (("solve", REVERSE, "--validate-on", "visitall"), "has other variables"),
        (("solve", REVERSE, "--jobs", 0), "--jobs must be"),
        (("solve", REVERSE, "--seed", -1), "--seed must be"),
        (("solve", "sorting", "--language", "relational"), "needs the rule 'skip'"),
        (("solve", REVERSE, EXAMPLES / "ferry/train"), "mix the formats"),
        (("validate", "missing.prog", REVERSE), "missing.prog: cannot read it"),
        (("validate", REVERSE, REVERSE), "reverse.toml:1: expected a numbered line"),
        (("generate", "sorting", "-o", "d", "--sizes", "9..3"), "--sizes takes A..B"),
        (("bench", "table9"), "unknown suite"),
        (("bench", "table1", "--plot", "p.png"), "must end with .svg"),
        (("new-plugin", "not a name"), "cannot name a package"),
        (("new-plugin", "numpy"), "choose another name"),
    ],
)
def test_a_mistake_is_exit_code_2_and_one_line(cli, words, message):
    result = cli(*words)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_run_writes_a_plan_for_each_solved_instance_only(cli, tmp_path):
    text = REVERSE.read_text().replace("[4, 5, 1, 2, 3]", '[2, 3, 1, 5, 4] }\nname = "../up"\n#')
    write(tmp_path, {"p": ONE_SWAP, "r.toml": text})
    write(tmp_path / "plans", {"r-1.plan": "stale"})
    assert cli("run", "p", "r.toml", "--plan-dir", "plans").exit_code == 1
    plans = {file.name: file.read_text() for file in (tmp_path / "plans").iterdir()}
    assert plans == {".._up.plan": "(swap 0 1)\n; cost = 1 (unit cost)\n"}


def test_a_long_trace_is_shortened(cli, tmp_path):
    write(
        tmp_path, {"p": str(program("for(i++); for(j++); swap(i, j); endfor(1); endfor(0); end"))}
    )
    lines = cli("run", "p", REVERSE, "--trace").stdout.split("\n")
    assert ["5", "2", "swap(i,", "j)", "0", "1", "v[0]=3", "v[1]=6"] in [
        line.split() for line in lines
    ]
    assert any("73 more steps" in line for line in lines)
    assert max(map(len, lines)) <= 80


def test_a_trace_shows_what_open_arguments_stand_for_and_what_is_skipped(cli, tmp_path):
    write(tmp_path, {"p": str(program("debark(_, _); sail(_, _); end"))})
    output = cli("run", "p", EXAMPLES / "ferry/train/p1.pddl", "--trace").stdout
    rows = [" ".join(line.split()) for line in output.splitlines()]
    assert rows[3:5] == ["1 0 debark(_, _) skipped", "2 1 sail(_, _) as sail(port3, port1)"]


def test_each_pointer_of_a_trace_stands_under_its_name(cli, tmp_path):
    write(tmp_path, {"p": str(program("inc(second); swap(first, second); end"))})
    _, heading, _, row, *_ = cli("run", "p", REVERSE, "--trace").stdout.splitlines()
    assert (row[heading.index("first")], row[heading.index("second")]) == ("0", "1")


def test_a_stopped_search_counts_its_undefined_lines(cli):
    words = ("--heuristics", "h5", "--max-expansions", 30)
    output = cli("solve", EXAMPLES / "ferry/train", *words).stdout
    assert output.count(". empty") == 1 and "# and the next 17 lines" in output


def test_a_terminal_breaks_no_path():
    console, path = Console(force_terminal=True, width=30, no_color=True), "/a-long" * 8
    with console.capture() as capture:
        say(f"The results are in {path}. Delete it to measure again.", console=console)
    assert capture.get() == f"The results are in\n{path}.\nDelete it to measure again.\n"


def test_text_from_files_is_neither_markup_nor_escape_codes(cli, tmp_path):
    name = '[[instances]]\nname = "[bold]x[/] :smile: \\u001b[31m"'
    write(
        tmp_path, {"p": ONE_SWAP, "r.toml": REVERSE.read_text().replace("[[instances]]", name, 1)}
    )
    assert "[bold]x[/] :smile: \\x1b[31m" in cli("validate", "p", "r.toml").stdout


@pytest.mark.slow
def test_output_suits_a_plain_ascii_terminal(spawn):
    for words in (("solve", "corridor"), ("plugins",)):
        output, _ = spawn(
            *words, PYTHONIOENCODING="ascii", NO_COLOR="1", COLUMNS="80"
        ).communicate()
        assert "goto" in output
        assert "\x1b" not in output
        assert "\\u" not in output


SUITE = """
domains = ["triangular-sum"]
[configurations]
"=h5" = "--preset paper"
mine = "--preset paper --plugin idea.py --heuristics mine"
"""
IDEA = """
import gpcore
def mine(batch): return -batch.lines
@gpcore.hookimpl
def gpcore_heuristics(): return [mine]
"""


@pytest.mark.slow
def test_bench_compares_a_plugin_with_a_built_in_and_resumes(cli, tmp_path):
    write(tmp_path / "study", {"suite.toml": SUITE})
    command = ("bench", "study/suite.toml", "-o", "results.csv")
    assert cli(*command).exit_code == 2  # The plugin is missing, and the other cell is kept.
    first = list(csv.DictReader((tmp_path / "results.csv").read_text().splitlines()))
    assert [(row["configuration"], row["status"]) for row in first] == [
        ("'=h5", "solved"),
        ("mine", "error"),
    ]
    write(tmp_path / "study", {"idea.py": IDEA})
    results = json.loads(cli(*command, "--json").stdout)["results"]
    assert [row["status"] for row in results] == ["solved", "solved"]
    assert results[0]["seconds"] == float(first[0]["seconds"])
    assert "=h5" in cli(*command).stdout


def test_bench_draws_a_line_for_each_configuration_and_keeps_names_as_text(
    cli, tmp_path, monkeypatch
):
    names = ["_first", "$x^$ <b>"]
    suite = 'title = "a\\u0007$b$"\ndomains = ["p", "q", "r"]\n[configurations]\n'
    write(tmp_path, {"s.toml": suite + "".join(f'"{name}" = ""\n' for name in names)})
    cells = iter([("solved", 3), ("limit", 9), ("solved", 0), ("solved", 2), *[("limit", 9)] * 2])
    monkeypatch.setattr(
        "gpcore_lab.cells._call",
        lambda *_: dict(zip(("status", "seconds"), next(cells), strict=True)),
    )
    assert cli("bench", "s.toml", "--plot", "s.svg", "--json").exit_code == 0
    texts = {node.text for node in ElementTree.parse(tmp_path / "s.svg").iter()}
    assert {*names, "a $b$", "Problems solved"} <= texts
    rows = read_rows(tmp_path / "s.results.json")
    assert [solving_times(rows, name) for name in names] == [[0.01, 3], [2]]


def test_bench_leaves_a_foreign_results_file_alone(cli, tmp_path):
    write(tmp_path, {"mine.json": "[1, 2]"})
    assert cli("bench", "table2", "-o", "mine.json").exit_code == 2
    assert (tmp_path / "mine.json").read_text() == "[1, 2]"


@pytest.mark.slow
def test_the_papers_suites_show_its_figures_within_80_columns(cli, monkeypatch):
    figures = {
        "status": "solved",
        "seconds": 119.5,
        "peak_memory_mb": 1500,
        "expanded": 10**8,
        "evaluated": 10**8,
    }
    monkeypatch.setattr("gpcore_lab.cells._call", lambda *_: figures)
    for suite, published in (("table1", "3143 s"), ("table2", "713 s"), ("table3", "1066.74 s")):
        output = cli("bench", suite).stdout
        assert published in output
        assert max(map(len, output.split("\n"))) <= 80
