"""Limits, signals and checkpoints. How tightly the limits hold is for the benchmarks."""

import json
import random
import re
import signal
import time

import numpy as np
import pytest

import gpcore
from gpcore.search.examples import Examples
from helpers import EXAMPLES, counting_expansions, saved_count, wait_for, write

ENDLESS = ("solve", "sorting", "--preset", "paper", "--lines", 14, "--heuristics", "f6")
COUNTER = {
    "p.toml": '[variables]\nn = []\n[actions.up]\neffects = ["n += 1"]\n'
    "[[instances]]\ngoal = { n = -1 }",
    "count.prog": "0. up()\n1. goto(0, !(zero & carry))\n2. end",
}


@pytest.fixture(autouse=True)
def _compiled(plugins):
    gpcore.solve("triangular-sum", preset="paper", plugins=plugins)


@pytest.mark.slow
def test_a_time_limit_prints_statistics_the_best_partial_program_and_advice(cli):
    result = cli(*ENDLESS, "--time-limit", 2)
    assert result.exit_code == 3
    for words in ("expanded", "best partial program", "empty", "time limit", "--checkpoint"):
        assert words in result.stdout


@pytest.mark.slow
def test_a_memory_limit_ends_the_search(spawn):
    process = spawn(*ENDLESS, "--memory-limit", 300, "--json")
    result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"]) == (3, "limit")
    assert "memory limit" in result["notes"][0]
    assert result["partial"]


@pytest.mark.parametrize("command", ["validate", "run"])
def test_a_time_limit_ends_a_single_endless_execution(cli, tmp_path, command):
    write(tmp_path, COUNTER)
    result = cli(command, "count.prog", "p.toml", "--time-limit", 0.5, "--max-steps", 10**18)
    assert result.exit_code == 3
    assert re.fullmatch(
        r"Stopped: time limit\. The program was on line .* actions\.\n", result.stderr
    )


def test_a_time_limit_ends_an_endless_execution_in_the_search(cli, tmp_path):
    write(tmp_path, COUNTER)
    unbounded = ("--max-steps", 10**18, "--max-value", 10**18)
    assert (
        cli("solve", "p.toml", "--sketch", "count.prog", "--time-limit", 0.5, *unbounded).exit_code
        == 3
    )


def test_a_time_limit_ends_the_loading():
    def endless():
        while True:
            time.sleep(0.01)

    assert gpcore.solve(endless, time_limit=0.2).status == "limit"


@pytest.mark.slow
def test_limits_outlast_a_search_inside_them(plugins):
    with pytest.raises(gpcore.Stopped, match="time limit"), gpcore.limits(seconds=3):
        assert gpcore.solve("sorting", lines=14, time_limit=0.1, plugins=plugins).status == "limit"
        wait_for(lambda: False)


def test_a_stop_is_raised_once_so_that_it_can_be_handled():
    handled = False
    with gpcore.limits():
        try:
            signal.raise_signal(signal.SIGINT)
        except gpcore.Stopped:
            signal.raise_signal(signal.SIGINT)
            handled = True
    assert handled


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_a_signal_stops_the_search_and_saves_it(spawn, tmp_path, number):
    process = spawn(*ENDLESS, "--checkpoint", "c", "--checkpoint-seconds", 0.3, "--json")
    wait_for((tmp_path / "c").exists)
    process.send_signal(number)
    result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"]) == (130, "interrupted")
    with np.load(tmp_path / "c", allow_pickle=False) as saved:
        assert json.loads(saved["0/statistics"].tobytes())["expanded"] == result["expanded"] > 0


@pytest.mark.slow
def test_a_search_killed_at_random_moments_resumes_to_the_same_result(spawn, tmp_path, cli):
    command = ("solve", "fibonacci", "--lines", 8, "--json", "--jobs", 1)
    whole, moments = json.loads(cli(*command).stdout), random.Random(0)
    file = tmp_path / "c"
    for _ in range(4):  # Saving after every batch, it spends most of its time writing.
        before = file.stat().st_mtime_ns if file.exists() else 0
        process = spawn(*command, "--checkpoint", file, "--checkpoint-seconds", 0)
        wait_for(lambda before=before: file.exists() and file.stat().st_mtime_ns != before)
        time.sleep(moments.uniform(0, 0.3))
        process.kill()
        assert process.wait() == -signal.SIGKILL
    saved = saved_count(file)
    with counting_expansions() as counts:
        resumed = json.loads(cli(*command, "--checkpoint", file).stdout)
    assert sum(counts) == whole["expanded"] - saved < whole["expanded"]
    assert all(resumed[key] == whole[key] for key in ("program", "expanded", "evaluated"))


class Outside:
    """A third party's open list, with no way to save itself."""

    def __init__(self):
        self.entries = []

    def __len__(self):
        return len(self.entries)

    def push(self, nodes, costs):
        self.entries = sorted([*self.entries, *zip(*costs, nodes, strict=True)])

    def pop(self, count):
        popped, self.entries = self.entries[:count], self.entries[count:]
        return [entry[-1] for entry in popped]


SMALL = {"source": "triangular-sum", "preset": "paper", "active": 1}
OPEN_LISTS = [Outside, *(c.name for c in gpcore.Plugins().of_kind("open list"))]


@pytest.mark.parametrize(
    "options",
    [
        *(SMALL | {"open_list": one} for one in OPEN_LISTS),
        {"source": EXAMPLES / "ferry/train", "solver": "bfgp"},
    ],
)
@pytest.mark.slow
def test_a_stop_in_the_middle_of_a_step_loses_nothing(tmp_path, plugins, options, monkeypatch):
    whole, check, steps = (
        gpcore.solve(**options, plugins=plugins),
        Examples.test,
        iter(range(1, 10**6)),
    )

    def stopping(*arguments):
        if next(steps) in (7, 40, 41, 77):
            raise gpcore.Stopped("interrupted")
        return check(*arguments)

    monkeypatch.setattr(Examples, "test", stopping)
    with counting_expansions() as counts:
        results = [
            gpcore.solve(**options, checkpoint=tmp_path / "c", plugins=plugins) for _ in range(5)
        ]
    cut_short = [count for step, count in enumerate(counts, 1) if step in (7, 40, 41, 77)]
    assert sum(counts) - sum(cut_short) == whole.expanded  # Nothing else was done twice.
    assert results[0].status == "interrupted"
    last = results[-1]
    assert (last.program, last.expanded, last.evaluated) == (
        whole.program,
        whole.expanded,
        whole.evaluated,
    )


def test_a_checkpoint_that_does_not_fit_is_refused_and_left_alone(cli, tmp_path):
    command = ("solve", "triangular-sum", "--preset", "paper", "--checkpoint", "c")
    cli(*command)
    good = (tmp_path / "c").read_bytes()
    flipped = good.replace(b'"purpose"', b'"purpote"')
    for data, words, cause in [
        (good, (*command, "--lines", 6), "other options"),
        (good, ("solve", "corridor", *command[2:]), "another problem"),
        (good[: len(good) // 2], command, "damaged"),
        (flipped, command, "damaged"),
        (b"my notes", command, "damaged"),
    ]:
        write(tmp_path, {"c": data})
        result = cli(*words)
        assert (result.exit_code, (tmp_path / "c").read_bytes()) == (2, data)
        assert cause in result.stderr


@pytest.mark.parametrize("option", ["-o", "--checkpoint"])
def test_an_unwritable_path_is_reported_before_the_search(cli, option):
    result = cli(*ENDLESS, option, "nowhere/file")
    assert result.exit_code == 2
    assert "nowhere/file: cannot write it" in result.stderr


def test_the_program_is_printed_even_if_writing_it_fails(cli, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write(tmp_path, {"found.prog": "old"})
    monkeypatch.setattr("os.fsync", full)
    result = cli("solve", "triangular-sum", "-o", "found.prog")
    assert result.exit_code == 2
    assert "add(" in result.stdout
    assert "No space left" in result.stderr
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("found.prog", "old")]
