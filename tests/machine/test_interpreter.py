import numpy as np
import pytest
from attrs import evolve
from hypothesis import given, settings

import gpcore
from generators import (
    random_block_program,
    random_goto_program,
    random_problem,
    random_program,
    random_statements,
    randoms,
)
from helpers import lists, program, treat_as_large
from reference import Reference


def assert_agrees(candidate, problem):
    """Where the goal is made the reference's last state, the machine must reach it too."""
    for instance in problem.instances:
        expected = Reference(candidate, problem.domain, instance, max_steps=300)
        alone = evolve(problem, instances=[instance])
        is_loop = expected.outcome == "infinite-loop"
        (actual,) = gpcore.run(candidate, alone, max_steps=2000 if is_loop else 300)
        assert actual.outcome == expected.outcome
        if not is_loop:
            assert (actual.line, actual.steps) == (expected.line, expected.steps)
        reads_goal = "goal" in candidate.listing()
        if expected.outcome in ("solved", "goal-unmet") and not reads_goal:
            goal = {name: {} for name in problem.domain.variables}
            for (name, index), value in expected.state.items():
                goal[name][index] = value
            cells = gpcore.make_instance(problem.domain, {}, goal, objects=instance.objects).goal
            (actual,) = gpcore.run(
                candidate, evolve(alone, instances=[evolve(instance, goal=cells)])
            )
            assert list(actual.plan.actions) == expected.plan


@given(randoms)
@settings(max_examples=400)
@pytest.mark.slow
def test_goto_programs_run_as_the_definitions_say(random):
    problem = random_problem(random, huge=random.random() < 0.3)
    assert_agrees(random_goto_program(random, problem.domain), problem)


@given(randoms)
@settings(max_examples=400)
@pytest.mark.slow
def test_block_programs_run_as_the_definitions_say(random):
    problem = random_problem(random)
    assert_agrees(random_block_program(random, problem.domain), problem)


@given(randoms)
@settings(max_examples=400)
@pytest.mark.slow
def test_statements_run_as_the_definitions_say(random):
    problem = random_problem(random)
    assert_agrees(random_statements(random, problem.domain), problem)


@given(randoms)
@settings(max_examples=400)
@pytest.mark.slow
def test_sparse_tables_and_indexes_change_no_execution(random):
    with pytest.MonkeyPatch.context() as patch:
        treat_as_large(patch, random)
        problem = random_problem(random)
        assert_agrees(random_program(random, problem.domain), problem)


FIGURE_2 = "swap(z1, z2); inc(z1); dec(z2); cmp(z2, z1); goto({}, !(!zero & !carry)); end"


def figure_1():
    pointers = {"z1": "cell", "z2": {"type": "cell", "start": -1}}
    starts = [[6, 3, 4, 2, 5, 1], [3, 2, 1, 5, 4]]
    return lists([(v, v[::-1]) for v in starts], pointers=pointers, inapplicable="fail")


def test_figure_2_as_printed_swaps_only_once():
    first, _ = gpcore.run(program(FIGURE_2.format(1)), figure_1())
    assert first.outcome == "goal-unmet"
    assert [(m.cell, m.expected, m.actual) for m in first.mismatches] == [
        ("v[1]", 5, 3),
        ("v[2]", 2, 4),
        ("v[3]", 4, 2),
        ("v[4]", 3, 5),
    ]


def test_figure_2_as_corrected_gives_the_papers_plan():
    first, second = gpcore.run(program(FIGURE_2.format(0)), figure_1())
    assert first.plan.actions == (("swap", "0", "5"), ("swap", "1", "4"), ("swap", "2", "3"))
    assert second.solved


COUNT = {"count": {"parameters": {"x": "cell"}, "effects": ["v[x] += 1"]}}


@pytest.mark.parametrize(
    ("text", "start", "outcome", "cause"),
    [
        ("dec(i); end", 0, "inapplicable", "dec(i) is inapplicable: the pointer is on the first"),
        ("inc(i); dec(i); goto(0, !(zero & carry)); end", 0, "infinite-loop", "infinite loop"),
        ("count(i); goto(0, !(zero & carry)); end", 0, "step-limit", "1,000 steps"),
        ("count(i); end", 2**63 - 1, "overflow", "count(i) overflows"),
        ("count(i); empty; end", 0, "halted", "undefined"),
    ],
)
def test_each_failure_has_its_cause(text, start, outcome, cause):
    problem = lists([([start, 0], [5, 5])], COUNT, inapplicable="fail")
    (failure,) = gpcore.validate(program(text), problem, max_steps=1000).failures
    assert failure.outcome == outcome
    assert cause in failure.cause


def test_a_failed_precondition_is_named():
    actions = {"take": {"parameters": {"x": "cell"}, "preconditions": ["v[x] < 9", "v[x] > 0"]}}
    (failure,) = gpcore.run(
        program("take(i); end"), lists([([0], [0])], actions, inapplicable="fail")
    )
    assert str(failure) == "example-1: line 0: take(i) is inapplicable: v[x] > 0 does not hold"


def test_without_loop_detection_a_loop_meets_the_step_limit():
    looping, problem = program("goto(0, !(zero & carry)); end"), lists([([1], [1])])
    validation = gpcore.validate(looping, problem, loop_detection=False, max_steps=50)
    assert validation.failures[0].outcome == "step-limit"


@pytest.mark.parametrize(
    ("a", "b", "fits"),
    [
        (2**32, 2**31, False),
        (-(2**32), 2**31, True),
        (-(2**63), -1, False),
        (3037000499, 3037000499, True),
    ],
)
def test_products_overflow_exactly_at_64_bits(a, b, fits):
    times = {"times": {"effects": ["v[0] = v[0] * v[1]"]}}
    (execution,) = gpcore.run(program("times(); end"), lists([([a, b], [a * b * fits, b])], times))
    assert execution.outcome == ("solved" if fits else "overflow")


def test_an_atom_deleted_and_added_ends_true():
    move = {"move": {"parameters": {"x": "cell", "y": "cell"}, "effects": ["v[y] = 1", "v[x] = 0"]}}
    assert gpcore.validate(program("move(i, j); end"), lists([([1], [1])], move)).valid


def test_a_huge_static_table_takes_no_room():
    visit = {
        "parameters": {"x": "n", "y": "n"},
        "preconditions": ["edge[x, y]"],
        "effects": ["seen[y] = 1"],
    }
    domain = gpcore.make_domain("graph", {"edge": ["n", "n"], "seen": ["n"]}, {"visit": visit})
    size = 1_000_000  # As a full table, `edge` would take 8 TB.
    instance = gpcore.make_instance(
        domain, {"edge": {(0, size - 1): 1}}, {"seen": {size - 1: 1}}, objects={"n": size}
    )
    (execution,) = gpcore.run(program("visit(i, _); end"), gpcore.Problem(domain, [instance]))
    assert execution.plan.actions == (("visit", "0", str(size - 1)),)


def test_open_arguments_do_not_try_every_tuple():
    take = {
        "parameters": dict.fromkeys("xyz", "cell"),
        "preconditions": ["v[x]", "v[y]", "v[z] > 1"],
    }
    ones = np.ones(100_000, int)  # There are 10^15 tuples, and none will do.
    (execution,) = gpcore.run(program("take(_, _, _); end"), lists([(ones, ones)], {"take": take}))
    assert execution.plan.actions == ()


def test_a_trace_shows_the_first_and_last_steps():
    steps = gpcore.trace(program(FIGURE_2.format(0)), figure_1(), first=2, last=1)
    assert [(step.number, step.line) for step in steps] == [(1, 0), (2, 1), (15, 4)]
    assert steps[0].changes == {"v[0]": 1, "v[5]": 6}
    assert (steps[1].pointers, steps[1].carry) == ({"z1": "1", "z2": "5"}, True)


def test_a_plan_that_outgrows_the_first_log_is_given_whole(monkeypatch):
    monkeypatch.setattr("gpcore.machine.runner._FIRST_LOG", 5)
    problem = lists([([1, 2, 3], [3, 1, 2])])
    (execution,) = gpcore.run(program("for(j++); swap(i, j); endfor(0); end"), problem)
    assert execution.plan.actions == tuple(("swap", "0", k) for k in "012")
