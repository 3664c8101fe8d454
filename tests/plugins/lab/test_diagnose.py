import json
from xml.etree import ElementTree

import numpy as np
import pytest

import gpcore
from helpers import EXAMPLES, program, write

SORT = (
    "for(i++); for(j--); cmp(v(i), v(j)); if(!zero & carry, 5); swap(i, j); "
    "endfor(1); endfor(0); end"
)


def test_on_select_the_goal_distance_stays_flat_along_four_lines(cli):
    result = cli("diagnose", "select", "--heuristics", "h5,f1")
    assert "goal-distance stays at 3,469 along lines 0, 1, 2 and 4" in result.stdout
    assert "These programs were preferred there" in result.stdout
    assert "0. inc(b)" in result.stdout


def test_in_strict_order_the_waits_and_the_ranks_are_those_of_a_record(tmp_path, plugins):
    options = {"heuristics": "h5,f1", "batch": 1, "plugins": plugins}
    result = gpcore.solve("reverse", preset="paper", record=tmp_path / "r.csv", **options)
    diagnosis, record = (
        gpcore.diagnose("reverse", **options),
        gpcore.read_record(tmp_path / "r.csv"),
    )
    (course,) = diagnosis.courses
    *path, last = np.flatnonzero(record["solution"])
    assert [one.expanded for one in course.prefixes] == list(
        np.diff([-1, *record["expanded"][path]])
    )
    assert course.expanded == course.solved_after == result.expanded
    assert diagnosis.last_line == record["line"][last]
    for node, prefix in zip(path, course.prefixes, strict=True):
        is_sibling = (record["parent"] == record["parent"][node]) & ~np.isnan(record["cost1"])
        costs = sorted(zip(record["cost1"][is_sibling], record["cost2"][is_sibling], strict=True))
        assert prefix.costs == (record["cost1"][node], record["cost2"][node])
        assert (prefix.rank, prefix.siblings) == (costs.index(prefix.costs) + 1, len(costs))
    waiting = course.prefixes[course.plateau.start :][: course.plateau.prefixes]
    assert course.plateau.detours
    assert all(one.costs <= max(p.costs for p in waiting) for one in course.plateau.detours)


def test_a_given_program_is_followed_in_its_own_language(plugins):
    diagnosis = gpcore.diagnose(
        "sorting", program=program(SORT), max_expansions=200, plugins=plugins
    )
    (course,) = diagnosis.courses
    assert course.prefixes[1].instruction == "for(i++)"
    assert (course.ending, course.expanded) == ("limit", 200)
    assert not course.prefixes[-1].was_expanded


def test_a_program_of_statements_is_followed_past_the_choices_that_are_put_off(plugins):
    source = EXAMPLES / "reverse.toml"
    found = gpcore.solve(source, language="statements", plugins=plugins).program
    options = {"language": "statements", "max_expansions": 50, "plugins": plugins}
    (course,) = gpcore.diagnose(source, program=found, heuristics="complexity", **options).courses
    followed = [one.instruction for one in course.prefixes if not one.instruction.startswith("(")]
    assert followed == list(map(str, found.instructions[: len(followed)])) != []


def test_a_heuristic_that_calls_the_solution_a_dead_end_is_told_so(plugins):
    def no_swaps(batch):
        return np.where(batch.holds(gpcore.Call).any(axis=1), np.inf, 0)

    diagnosis = gpcore.diagnose("triangular-sum", heuristics=[no_swaps, "h5"], plugins=plugins)
    assert [course.ending for course in diagnosis.courses] == ["lost", "followed"]
    assert "called a dead end" in str(diagnosis)
    assert "inf" in json.dumps(diagnosis.to_json(), allow_nan=False)


def test_many_searches_fit_80_columns_and_come_as_json_and_as_a_plot(cli, tmp_path):
    words = [f"--heuristics={order}" for order in ("h5,f1", "f1,h5", "h5", "2*h5+f3,f2,f1")]
    table = cli("diagnose", "triangular-sum", *words).stdout.partition("Rank is among")[0]
    assert table.count("Expanded") == 4 and max(map(len, table.splitlines())) <= 80
    data = json.loads(cli("diagnose", "triangular-sum", *words, "--json", "--plot", "d.svg").stdout)
    assert [one["heuristics"] for one in data["courses"]][1] == "gotos,goal-distance"
    assert all(gpcore.parse_program(d["program"]) for d in data["courses"][0]["plateau"]["detours"])
    assert "gotos,goal-distance" in {n.text for n in ElementTree.parse(tmp_path / "d.svg").iter()}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("sorting", "--program", "sort.prog", "--language", "goto"), "line 0 of the program"),
        (("reverse", "--program", "sort.prog"), "sort.prog: it is no solution"),
        (("sorting", "--program", "sort.prog", "--lines", 3), "more than --lines"),
        ((EXAMPLES / "ferry/train",), "give --lines, or a --program"),
        (("reverse", "--lines", 3), "there is no solution to follow"),
        (("reverse", "--heuristics", "h5", "--heuristics", "h55"), "unknown heuristic 'h55'"),
        (("reverse", "--plot", "d.png"), "must end with .svg"),
    ],
)
def test_what_cannot_be_followed_is_refused_with_the_cause(words, message, cli, tmp_path):
    write(tmp_path, {"sort.prog": str(program(SORT))})
    result = cli("diagnose", *words)
    assert result.exit_code == 2 and message in result.stderr
