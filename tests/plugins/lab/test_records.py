import json
import os

import numpy as np
import pytest

import gpcore
from helpers import EXAMPLES, program, write

REVERSE = EXAMPLES / "reverse.toml"


def recorded(tmp_path, source, plugins, **options):
    result = gpcore.solve(source, record=tmp_path / "r.csv", plugins=plugins, **options)
    return result, gpcore.read_record(tmp_path / "r.csv")


@pytest.mark.parametrize("jobs", [1, 3])
@pytest.mark.parametrize(
    ("source", "options"),
    [
        ("gripper", {"preset": "paper"}),
        ("reverse", {"preset": "paper", "active": 1}),
        ("reverse", {"batch": 8}),
        ("select", {"preset": "paper", "max_expansions": 3000}),
        ("select", {"preset": "paper", "open_list": "beam:width=50"}),
        (EXAMPLES / "ferry/train", {"language": "relational"}),
    ],
)
def test_a_records_counts_are_those_of_the_result(source, options, jobs, tmp_path, plugins):
    result, record = recorded(tmp_path, source, plugins, jobs=jobs, **options)
    plain = gpcore.solve(source, jobs=1, plugins=plugins, **options)
    times = np.sort(record["expanded"][record["expanded"] >= 0])
    assert len(record) == result.evaluated == plain.evaluated > 0
    assert times.tolist() == list(range(plain.expanded))
    assert record["solution"].any() == (result.status == "solved")
    children = np.flatnonzero(record["parent"] >= 0)
    assert (record["search"][children] == record["search"][record["parent"][children]]).all()


def test_a_record_that_a_time_limit_ends_is_whole(tmp_path, plugins):
    result, record = recorded(tmp_path, "sorting", plugins, preset="paper", lines=8, time_limit=0.4)
    assert result.status == "limit"
    assert (len(record), (record["expanded"] >= 0).sum()) == (result.evaluated, result.expanded)
    assert [file.name for file in tmp_path.iterdir()] == ["r.csv"]


def test_recorded_nodes_come_back_with_their_costs(tmp_path, plugins):
    result, record = recorded(tmp_path, "reverse", plugins, preset="paper", heuristics="h5,0.5*f1")
    ids = np.flatnonzero(~np.isnan(record["cost1"]))
    batch = gpcore.batch(record.programs(ids), "reverse", plugins=plugins)
    first, second = gpcore.costs(batch, "h5,0.5*f1", plugins=plugins)
    assert len(ids) > 1000
    assert (first == record["cost1"][ids]).all() and (second == record["cost2"][ids]).all()
    path = np.flatnonzero(record["solution"])
    assert record["parent"][path].tolist() == [-1, *path[:-1]]
    assert record.programs(path)[-1].finished().instructions == result.program.instructions


def test_a_sketchs_nodes_come_back_with_its_lines(tmp_path, plugins):
    sketch = program("for(i++); empty; endfor(0); end")
    _, record = recorded(tmp_path, "sorting", plugins, sketch=sketch, language="structured")
    assert all(one.completes(sketch) for one in record.programs(range(len(record)), sketch))


def test_numpy_reads_a_record_as_it_is(cli, tmp_path):
    result = json.loads(cli("solve", REVERSE, "--record", "r.csv", "--json").stdout)
    table = np.genfromtxt(tmp_path / "r.csv", delimiter=",", names=True, dtype=None, encoding=None)
    assert len(table) == result["evaluated"]
    assert "swap(i; j)" in table["instruction"]
    assert result["member"] in table["member"][table["solution"] == 1]


def test_a_record_says_what_it_lacks(tmp_path, plugins):
    with pytest.warns(gpcore.InputWarning, match="--record has no effect"):
        result, record = recorded(tmp_path, EXAMPLES / "ferry/train", plugins, solver="cases")
    assert len(record) == 0
    assert "solvers that have no nodes" in result.notes[-1]


def test_a_record_is_refused_beside_a_checkpoint(cli):
    result = cli("solve", REVERSE, "--record", "r.csv", "--checkpoint", "c.npz")
    assert result.exit_code == 2 and "drop --checkpoint" in result.stderr


@pytest.mark.skipif(not os.access("/dev/full", os.W_OK), reason="no device that is always full")
def test_a_record_that_cannot_be_written_does_not_cost_the_program(cli, tmp_path):
    result = cli("solve", REVERSE, "--record", "/dev/full", "-o", "found.prog")
    assert result.exit_code == 2 and "/dev/full: cannot write" in result.stderr
    assert gpcore.validate(tmp_path / "found.prog", REVERSE).valid


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: ["a,b", *lines[1:]], "its first line must be id,parent"),
        (lambda lines: [*lines[:3], *lines[4:]], "not all there"),
        (lambda lines: [*lines[:3], lines[3][:8]], "no record of a search"),
    ],
)
def test_a_damaged_record_is_refused(change, message, tmp_path, plugins):
    recorded(tmp_path, "triangular-sum", plugins, preset="paper")
    write(tmp_path, {"bad.csv": "\n".join(change((tmp_path / "r.csv").read_text().splitlines()))})
    with pytest.raises(gpcore.InputError, match=message):
        gpcore.read_record(tmp_path / "bad.csv")


def test_a_record_to_which_the_user_has_added_columns_reads_the_same(tmp_path, plugins):
    result, record = recorded(tmp_path, "triangular-sum", plugins, preset="paper")
    head, *rows = (tmp_path / "r.csv").read_text().splitlines()
    lines = [f",{head.upper()},feature", *(f"{k},{row},0.5" for k, row in enumerate(rows))]
    write(tmp_path, {"more.csv": "\r\n".join(lines)})
    other = gpcore.read_record(tmp_path / "more.csv")
    assert np.array_equal(other["cost2"], record["cost2"], equal_nan=True)
    assert other.programs([len(record) - 1]) == record.programs([len(record) - 1])
    assert len(other) >= result.expanded


def test_a_batch_holds_programs_of_any_length_and_leaves_out_those_that_fail(plugins):
    texts = ["inc(a); end", "dec(a); end", "set(a, tail); inc(b); empty; end", "inc(a); end"]
    batch = gpcore.batch(map(program, texts), "select", plugins=plugins)
    assert batch.origins.tolist() == [2]
    batch = gpcore.batch(
        [program("inc(a); empty; end"), program("dec(a); empty; empty; end")] * 2,
        "select",
        plugins=plugins,
    )
    assert batch.origins.tolist() == [0, 2]
    assert (batch.variables["a"] == 1).all()
