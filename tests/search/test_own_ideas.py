"""What a heuristic or an open list may see and do, and how it joins the default."""

import json
from threading import get_ident

import numpy as np
import pytest

import gpcore
from gpcore import testing
from gpcore.search.frontier import Frontier
from gpcore.search.space import Nodes
from helpers import EXAMPLES, write
from reference import Reference

FERRY = EXAMPLES / "ferry/train"


def counts(result):
    return result.status, str(result.program), result.expanded, result.evaluated


@pytest.mark.parametrize("language", ["goto", "structured"])
def test_executions_are_counted_as_the_trace_shows_them(language, plugins):
    batches = []

    def spy(batch):
        batches.append(batch)
        return batch.distance

    options = {"preset": "paper", "language": language, "max_expansions": 400, "jobs": 1}
    gpcore.solve("sorting", heuristics=[spy], plugins=plugins, **options)
    batch, loops = batches[-1], 0
    assert (batch.line_counts.sum(axis=2) == batch.steps).all()
    for row in np.argsort(-batch.steps[:, 3])[:6]:
        one, instance = batch.program(row), batch.instances[3]
        alone = gpcore.Problem(batch.problem.domain, [instance])
        steps = gpcore.trace(one, alone, first=10**4, plugins=plugins)
        assert len(steps) == Reference(one, alone.domain, instance).steps
        lines = np.bincount([step.line for step in steps], minlength=len(one))
        cells = {int(name[2:-1]) for step in steps for name in step.changes}
        assert batch.line_counts[row, 3].tolist() == lines.tolist()
        assert np.flatnonzero(batch.changed[row, 3]).tolist() == sorted(cells)
        loops += lines.max() > 1
    assert loops


def test_a_cell_that_is_put_back_has_changed(plugins):
    twice = gpcore.parse_program("0. inc(j)\n1. swap(i, j)\n2. swap(i, j)\n3. empty\n4. end")
    batch = gpcore.batch([twice], "reverse", plugins=plugins)
    assert (batch.state(5)[0] == batch.instances[5].init["v"].values).all()
    assert np.flatnonzero(batch.changed[0, 5]).tolist() == [0, 1]


def test_novelty_is_0_only_for_the_first_program_with_a_new_value(plugins):
    lines = ["inc(a)", "inc(a)", "inc(b)", "set(a, b)", "set(b, tail)"]
    programs = [gpcore.parse_program(f"0. {line}\n1. empty\n2. end") for line in lines]
    batch = gpcore.batch(programs, "select", plugins=plugins)
    assert gpcore.costs(batch, "novelty:among=all", plugins=plugins)[0].tolist() == [0, 1, 0, 1, 0]
    assert gpcore.costs(batch, "novelty", plugins=plugins)[0].tolist() == [0, 1, 0, 0, 0]


def test_a_heuristic_with_state_stays_on_one_thread_and_gives_one_result(plugins):
    threads = set()

    class Watched(plugins.get("heuristic", "novelty").factory):
        runs_beside_others = True

        def __call__(self, batch):
            threads.add(get_ident())
            return super().__call__(batch)

    options = {"heuristics": [Watched, "h5"], "batch": 8, "plugins": plugins}
    one, three = (gpcore.solve("reverse", jobs=jobs, **options) for jobs in (1, 3))
    assert counts(one) == counts(three) and threads == {get_ident()}


@pytest.mark.parametrize(
    "options",
    [{"heuristics": "novelty,h5"}, {"open_list": "beam:width=100"}, {"open_list": "softmin"}],
)
def test_a_search_with_state_resumes_as_it_would_have_gone_on(options, tmp_path, plugins):
    options |= {"preset": "paper", "batch": 1, "plugins": plugins}
    whole = gpcore.solve("fibonacci", max_expansions=600, **options)
    for limit in (100, 300, 600):
        resumed = gpcore.solve(
            "fibonacci", max_expansions=limit, checkpoint=tmp_path / "c", **options
        )
    assert counts(resumed) == counts(whole)


def test_the_contract_asks_a_heuristic_with_state_to_save_all_of_it():
    class Counting:
        calls = 0

        def __call__(self, batch):
            self.calls += 1
            return np.full(len(batch), self.calls)

    class Careless(Counting):
        def save(self):
            return {"calls": self.calls}

        def load(self, state):
            pass

    testing.check_heuristic("novelty")
    with pytest.raises(AssertionError, match="needs save"):
        testing.check_heuristic(Counting)
    with pytest.raises(AssertionError, match="other costs after save"):
        testing.check_heuristic(Careless)


def test_a_search_that_has_dropped_nodes_claims_no_exhaustion(cli):
    words = ("solve", "select", "--preset", "paper", "--json", "--open-list")
    result = cli(*words, "beam:width=20")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["status"]) == (1, "incomplete")
    assert f"has dropped {data['evaluated'] - data['expanded']:,} nodes" in data["notes"][0]
    assert json.loads(cli(*words, "beam", "--lines", 3).stdout)["status"] == "exhausted"


def test_dropped_nodes_give_their_memory_back_and_the_best_stay(plugins):
    frontier = Frontier(plugins.get("open list", "beam:width=100"), lines=1)
    costs = np.random.default_rng(0).permutation(60_000)
    for some in np.split(costs, 60):
        frontier.push(Nodes(some[:, None], np.zeros(len(some))), [some])
    assert (len(frontier), frontier.dropped) == (100, 59_900)
    assert len(frontier.save()["nodes"]) < 10_000
    assert next(frontier.pop([100])).programs.ravel().tolist() == list(range(100))


@pytest.mark.parametrize("preset", ["paper", "auto"])
def test_a_limit_on_expansions_is_exact_with_any_number_of_threads(preset, plugins):
    options = {"preset": preset, "max_expansions": 4321, "plugins": plugins}
    one, three = (gpcore.solve("select", jobs=jobs, **options) for jobs in (1, 3))
    assert counts(one) == counts(three)
    assert (one.status, one.expanded) == ("limit", 4321)
    assert one.notes[0] == "The expansion limit was reached."


def test_the_report_says_that_a_heuristic_has_replaced_all_others(plugins):
    replaced = gpcore.solve(FERRY, heuristics="h5", max_expansions=5, plugins=plugins)
    assert any("the learners were left out" in n and "--also" in n for n in replaced.notes)
    added = gpcore.solve(FERRY, also="--heuristics h5", plugins=plugins)
    assert added.member == "cases" and "--also" not in " ".join(added.notes)


def test_also_adds_a_member_whose_options_repeat_its_search(cli):
    words = ("--also", "--heuristics=h5,f1 --language goto --lines 7", "--also", "--solver bfgp")
    first = json.loads(cli("solve", "reverse", *words, "--json").stdout)
    assert first["member"].startswith("also")
    alone = cli("solve", "reverse", *first["options"].split(), "--json")
    assert json.loads(alone.stdout)["program"] == first["program"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("--heuristic h5", "did you mean '--heuristics'"),
        ("--lines", "expected options with their values"),
        ("--lines many", "--lines must be from 1 to 100"),
        ("--heuristics h55", "--also '--heuristics h55': unknown heuristic"),
        ("--solver cases", "needs the rule 'skip'"),
    ],
)
def test_a_member_that_cannot_be_added_is_an_error(text, message, cli):
    result = cli("solve", "reverse", "--also", text)
    assert result.exit_code == 2 and message in result.stderr


def test_an_option_without_an_effect_gets_a_warning(cli):
    words = ("solve", FERRY, "--solver", "cases")
    assert cli(*words, "--seed", 1).stderr == ""
    assert (
        "--heuristics has no effect on the solver cases" in cli(*words, "--heuristics", "h5").stderr
    )
    assert "no effect without --checkpoint" in cli(*words, "--checkpoint-seconds", 5).stderr


def test_a_newer_built_in_gives_way_to_a_plugin_and_to_a_folder(cli, tmp_path):
    hook = "@gpcore.hookimpl\ndef gpcore_heuristics():\n    return [novelty]\n"
    code = f"import gpcore\ndef novelty(batch):\n    return batch.distance\n{hook}"
    write(tmp_path, {"mine.py": code})
    assert gpcore.Plugins([tmp_path / "mine.py"]).get("heuristic", "novelty").package == "mine.py"
    assert gpcore.load("lock").domain.name == "lock"
    cli("generate", "reverse", "-o", "lock")
    assert gpcore.load("lock").domain.name == "reverse"
