import csv
import json
import statistics
from xml.etree import ElementTree

import pytest

from helpers import write

SUITE = """
seeds = [1, 2, 4]
max_expansions = 500
[domains]
"=50% of a_b" = { source = "select", options = "--validate-on select" }
second = "find"
[configurations]
"[red]x & y" = "--heuristics h5"
'\\z--' = "--heuristics f1"
"""


@pytest.fixture
def commands(monkeypatch, tmp_path):
    """In place of searches: f1 hits the limit with seed 4, and each run expands 100 for a seed."""
    called = []

    def call(suite, *words):
        called.append(words)
        seed = int(words[words.index("--seed") + 1])
        figures = {"status": "limit", "seconds": seed, "expanded": 100 * seed, "evaluated": 1}
        solved = {"status": "solved", "lines": 7, "held_out": 1 if "select" in words else None}
        return figures if (seed, words[-1]) == (4, "f1") else figures | solved

    monkeypatch.setattr("gpcore_lab.cells._call", call)
    write(tmp_path, {"s.toml": SUITE})
    return called


def test_each_seed_is_a_run_that_is_told_of_and_kept(cli, commands):
    result = cli("bench", "s.toml")
    assert len(commands) == 12
    assert commands[0][:2] == ("solve", "select")
    assert " ".join(commands[0]).endswith(
        "--max-expansions 500 --validate-on select --heuristics h5"
    )
    assert "12 of 12: second, \\z--, seed 4: limit" in result.stderr
    assert cli("bench", "s.toml").stdout == result.stdout and len(commands) == 12
    cli("bench", "s.toml", "--max-expansions", 600)
    assert len(commands) == 24


def test_the_table_has_coverage_means_and_the_counts_at_a_limit(cli, commands):
    lines = [" ".join(line.split()) for line in cli("bench", "s.toml").stdout.splitlines()]
    assert lines[3:6] == [
        "=50% of a_b",
        "[red]x & y 3/3 2.33 ±1.53 233 ±153 1 ±0 7 ±0 100%",
        "\\z-- 2/3 ≥2.33 ±1.53 ≥233 ±153 ≥1 ±0 7 ±0 100%",
    ]
    assert "Coverage: [red]x & y 6/6; \\z-- 4/6." in lines


def test_users_text_stays_text_in_csv_and_latex(cli, commands, tmp_path):
    assert cli("bench", "s.toml", "-o", "t.tex", "--table", "t.csv").exit_code == 0
    first, second, *_ = csv.DictReader((tmp_path / "t.csv").read_text().splitlines())
    assert (first["domain"], first["solved"], second["at_a_limit"]) == ("'=50% of a_b", "3", "1")
    assert float(second["expanded_sd"]) == statistics.stdev([100, 200, 400])
    latex = (tmp_path / "t.tex").read_text()
    assert r"=50\% of a\_b & {[}red]x \& y & 3/3 & \textbf{2.33 $\pm$ 1.53}" in latex
    assert r" & \textbackslash{}z-{}- & 2/3 & $\geq$2.33" in latex
    assert len(json.loads((tmp_path / "s.results.json").read_text())["results"]) == 12


def test_a_scatter_plot_names_its_two_configurations_and_the_domains(cli, commands, tmp_path):
    assert cli("bench", "s.toml", "--scatter", "s.svg", "--x", "\\z--").exit_code == 0
    texts = {node.text for node in ElementTree.parse(tmp_path / "s.svg").iter()}
    assert {"\\z--", "[red]x & y", "=50% of a_b", "Expanded", "Seconds"} <= texts


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("-o", "t.xlsx"), "-o writes .json, .csv or .tex"),
        (("--table", "t.md"), "as .csv or .tex"),
        (("--scatter", "s.svg", "--y", "h6"), "unknown configuration 'h6'"),
    ],
)
def test_a_wrong_output_is_refused_before_any_run(words, message, cli, commands):
    result = cli("bench", "s.toml", *words)
    assert (result.exit_code, commands) == (2, []) and message in result.stderr


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[1, 2, 4]", "[1, -2]", "seeds: expected at least 0"),
        ("[1, 2, 4]", "10000000000", "from 1 to 10,000 seeds"),
        ("source =", "sorce =", "did you mean 'source'"),
        ("500", "0.5", "max_expansions: expected an integer"),
    ],
)
def test_a_slip_in_a_suite_is_named(old, new, message, cli, tmp_path):
    write(tmp_path, {"s.toml": SUITE.replace(old, new)})
    assert message in cli("bench", "s.toml").stderr


def test_results_from_before_seeds_are_kept(cli, commands, tmp_path):
    old = "domain,configuration,options,status,seconds,peak_memory_mb,expanded,evaluated,message"
    write(tmp_path, {"r.csv": f"{old},identity\nold,a,,solved,1.5,100,3,4,,x\n"})
    cli("bench", "s.toml", "-o", "r.csv")
    rows = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert [(row["domain"], row["seed"]) for row in rows[:2]] == [
        ("old", ""),
        ("'=50% of a_b", "1"),
    ]
