import json
import shlex
from threading import get_ident

import numpy as np
import pytest

import gpcore
from gpcore.solving.preparing import PreparingSearch
from gpcore.toolkit import Request
from gpcore_trust.simplify import simplify
from helpers import EXAMPLES, lists, program
from plan_checkers import unified_planning_accepts
from reference import Reference

REVERSE, FERRY = EXAMPLES / "reverse.toml", EXAMPLES / "ferry"
LONG = lists([(list(range(size)), list(range(size))[::-1]) for size in (3, 40, 41)])


@pytest.mark.parametrize("preset", ["paper", "auto"])
@pytest.mark.slow
def test_threads_change_neither_the_program_nor_the_counts(preset, plugins):
    results = [
        gpcore.solve("fibonacci", preset=preset, jobs=jobs, plugins=plugins) for jobs in (1, 2, 3)
    ]
    assert len({(str(r.program), r.expanded, r.evaluated) for r in results}) == 1
    assert results[0].expanded > 10_000


def test_members_that_run_side_by_side_give_the_result_of_one_thread(plugins, monkeypatch):
    threads, prepare = set(), PreparingSearch._prepare
    monkeypatch.setattr(
        PreparingSearch, "_prepare", lambda search: threads.add(get_ident()) or prepare(search)
    )
    results = [
        gpcore.solve("gripper", lines=12, language="goto", jobs=jobs, batch=8, plugins=plugins)
        for jobs in (1, 3)
    ] + [
        gpcore.solve(FERRY / "train", language="relational", jobs=jobs, batch=8, plugins=plugins)
        for jobs in (1, 3)
    ]
    figures = [(str(one.program), one.member, one.expanded, one.evaluated) for one in results]
    assert figures[0] == figures[1] and figures[2] == figures[3]
    assert threads - {get_ident()}


def test_a_plugins_heuristic_is_called_on_the_callers_thread_alone(plugins):
    threads = set()

    def mine(batch):
        threads.add(get_ident())
        return batch.distance

    assert gpcore.solve("reverse", heuristics=[mine], batch=8, jobs=3, plugins=plugins).program
    assert threads == {get_ident()}


def test_children_that_resume_after_loops_have_the_states_of_plain_runs(plugins):
    checked = []

    def compare(batch):
        for row in np.flatnonzero(batch.holds(gpcore.EndFor).any(axis=1))[:3]:
            for k, instance in enumerate(batch.instances):
                plain = Reference(batch.program(row), batch.problem.domain, instance)
                values = [plain.state.get(("v", (at,)), 0) for at in instance.objects["cell"]]
                assert batch.state(k)[row].tolist() == values
                assert batch.pointers[row, k].tolist() == list(plain.pointers.values())
                assert batch.halting_lines[row, k] == plain.line
                assert batch.steps[row, k] == plain.steps
            checked.append(row)
        return -batch.lines if len(checked) < 60 else np.full(len(batch), np.inf)

    problem = lists([([3, 1, 2], [9, 9, 9]), ([4, 7, 5, 6], [9, 9, 9, 9])])
    options = {"language": "structured", "lines": 9, "heuristics": [compare], "batch": 4}
    gpcore.solve(problem, preset="paper", **options, plugins=plugins)
    assert len(checked) >= 60


def test_members_in_reserve_run_only_where_the_user_has_fixed_the_form(plugins):
    def names(source, **options):
        request = Request(gpcore.load(source, plugins=plugins), plugins).given(**options)
        return {member.name for member in request.preset("auto").members}

    assert "all-jumps" not in names(REVERSE) | names(FERRY / "train")
    assert "all-jumps" in names(REVERSE, lines=6) & names(FERRY / "train", language="goto")
    assert "guards" in names(FERRY / "train", lines=9) - names(FERRY / "train")


@pytest.mark.parametrize("language", [None, "goto", "structured"])
@pytest.mark.slow
def test_three_examples_give_a_program_for_any_length(language, plugins):
    result = gpcore.solve(REVERSE, language=language, plugins=plugins)
    assert gpcore.validate(result.program, LONG).valid


def test_the_winners_options_repeat_its_search_alone(cli):
    for source in (REVERSE, FERRY / "train"):
        first = json.loads(cli("solve", source, "--json").stdout)
        again = json.loads(cli("solve", source, "--json", *shlex.split(first["options"])).stdout)
        assert again["program"] == first["program"]
        assert again["expanded"] <= first["expanded"]


def test_what_the_user_fixes_stays_fixed(plugins):
    fixed = {"lines": 8, "pointers": 3, "language": "goto:repeats=3", "heuristics": "h4,f2"}
    options = gpcore.solve(REVERSE, plugins=plugins, **fixed).options
    for words in (
        "--lines 8",
        "--pointers 3",
        "repeats=3",
        "--heuristics lines-left,undefined-lines",
    ):
        assert words in options


def test_exhausted_says_what_it_rests_on(plugins):
    result = gpcore.solve(REVERSE, lines=3, plugins=plugins)
    assert (result.status, result.program) == ("exhausted", None)
    notes = " ".join(result.notes)
    for words in ("No goto program fits in 3 lines", "No structured", "past 99", "step budget"):
        assert words in notes


def test_a_value_that_falls_for_ever_does_not_hang_the_search():
    lower = {"lower": {"parameters": {"x": "cell"}, "effects": ["v[x] -= 2"], "sets_flags": True}}
    result = gpcore.solve(lists([([0], [1])], lower), preset="paper", lines=3)
    assert result.status == "exhausted"
    assert not result.notes[-2].startswith("0 programs were dropped for a value")


def test_the_bound_on_values_is_never_tighter_than_the_instance():
    add = {"add": {"parameters": {"x": "cell", "y": "cell"}, "effects": ["v[x] += v[y]"]}}
    assert gpcore.solve(lists([([500, 700], [1200, 700])], add), preset="paper", lines=3).program


def test_a_counterexample_becomes_active(plugins):
    seen = set()

    def spy(batch):
        seen.add(len(batch.instances))
        return batch.distance

    result = gpcore.solve("corridor", preset="paper", active=1, heuristics=[spy], plugins=plugins)
    assert min(seen) == 1 < max(seen) < 20
    assert gpcore.validate(result.program, gpcore.load("corridor", plugins=plugins)).valid


@pytest.mark.parametrize(
    "sketch",
    [
        "empty; swap(i, j); inc(i); empty; inc(j); empty; end",
        "for(i--); empty; if(!zero & carry, 4); empty; empty; endfor(0); end",
        "empty; empty; empty; swap(i, j); inc(j); empty; end",
    ],
)
def test_a_sketch_is_completed_and_its_lines_are_kept(sketch, plugins):
    given = program(sketch)
    found = gpcore.solve(REVERSE, sketch=given, plugins=plugins).program
    assert all(
        old in (None, new) for old, new in zip(given.instructions, found.instructions, strict=True)
    )
    assert gpcore.validate(found, LONG).valid


def test_a_relational_sketch_is_completed(plugins):
    given = program(
        "for(c, g: goal parked(c, g)); empty; sail(_, port1); empty; empty;"
        "debark(_, _); endfor(0); end",
        "pointers: c: car, g: port, port1: port",
    )
    found = gpcore.solve(FERRY / "train", sketch=given, plugins=plugins).program
    assert gpcore.validate(found, FERRY / "test", plugins=plugins).valid


def test_a_sketch_without_a_completion_is_exhausted(plugins):
    assert (
        gpcore.solve(REVERSE, sketch=program("inc(i); empty; empty; end"), plugins=plugins).status
        == "exhausted"
    )


def test_lines_that_do_nothing_are_removed():
    padded = program(
        "dec(i); for(k++); inc(i); endfor(1); dec(i); set(i, j); inc(j); swap(i, j);"
        "end; inc(i); end"
    )
    problem = lists([([1, 2, 3], [2, 1, 3])])
    lean = simplify(padded, problem.domain, lambda p: gpcore.validate(p, problem).valid)
    assert lean.listing() == program("inc(j); swap(i, j); end").listing()


def test_a_loop_is_preferred_to_an_unrolled_copy(plugins):
    zero = {"zero": {"parameters": {"x": "cell"}, "effects": ["v[x] = 0"]}}
    result = gpcore.solve(lists([([3], [0]), ([4, 5], [0, 0])], zero), plugins=plugins)
    assert gpcore.validate(result.program, lists([([7] * 30, [0] * 30)], zero)).valid


def test_examples_are_not_answered_by_copying_their_goal(plugins):
    mark = {"mark": {"parameters": {"x": "cell"}, "effects": ["m[x] = 1"]}}
    domain = gpcore.make_domain("negatives", {"v": ["cell"], "m": ["cell"]}, mark)
    starts = [[3, -1, 0], [-2, 5, -4, 1], [0, -7, -3, 2, 6, -1]]
    made = [gpcore.make_instance(domain, {"v": v}, {"m": [x < 0 for x in v]}) for v in starts]
    assert (
        "goal" not in gpcore.solve(gpcore.Problem(domain, made), plugins=plugins).program.listing()
    )


@pytest.mark.slow
def test_a_doubt_that_remains_is_reported(plugins):
    problem = lists([([1, 2], [2, 1]), ([3, 4, 5, 6, 7, 8], [4, 3, 5, 6, 7, 8])])
    notes = gpcore.solve(problem, lines=3, plugins=plugins).notes
    assert any(note.startswith("It may not generalize: it has no loop") for note in notes)


def test_pddl_gives_a_relational_program_whose_plans_are_accepted(plugins):
    result = gpcore.solve(
        FERRY / "train", solver="bfgp", validate_on=FERRY / "test", plugins=plugins
    )
    assert "goal parked" in result.program.listing()
    assert (result.validation.valid, result.validation.instances) == (True, 2)
    execution, _ = gpcore.run(result.program, FERRY / "test", plugins=plugins)
    assert unified_planning_accepts(
        FERRY / "test/domain.pddl", FERRY / "test/p1.pddl", str(execution.plan)
    )


@pytest.mark.parametrize("solver", ["bfgp", "cases"])
@pytest.mark.slow
def test_no_choice_depends_on_a_name(solver, tmp_path, plugins):
    renaming = {
        "ferry": "zzz",
        "sail": "a1",
        "board": "z2",
        "debark": "b3",
        "parked": "q",
        "moored": "c",
    }
    for file in (FERRY / "train").iterdir():
        text = file.read_text()
        for old, new in renaming.items():
            text = text.replace(old, new)
        (tmp_path / file.name).write_text(text)
    first, second = (
        gpcore.solve(source, solver=solver, plugins=plugins)
        for source in (FERRY / "train", tmp_path)
    )
    assert (first.expanded, first.evaluated) == (second.expanded, second.evaluated)


def test_results_display_in_a_notebook_with_text_escaped(plugins):
    result = gpcore.solve(REVERSE, validate_on=LONG, plugins=plugins)
    assert all(part in result._repr_html_() for part in ("Solved", "<pre>", "solved 3 of 3"))
    jump = program("goto(1, !(zero & carry)); end")
    assert "zero &amp; carry" in jump._repr_html_()
