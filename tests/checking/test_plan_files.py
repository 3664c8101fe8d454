"""`gpcore validate PLAN PROBLEM`."""

import json

import pytest

from helpers import write

FILES = {
    "domain.pddl": """(define (domain d) (:types room box)
      (:predicates (at ?r - room) (door ?a ?b - room)) (:functions (total-cost))
      (:action go :parameters (?a ?b - room) :precondition (and (at ?a) (door ?a ?b))
       :effect (and (not (at ?a)) (at ?b) (increase (total-cost) 4))))""",
    "p.pddl": """(define (problem p) (:domain d) (:objects a b c - room x - box)
      (:init (at a) (door a b) (door b c)) (:goal (at c)) (:metric minimize (total-cost)))""",
}


@pytest.fixture
def check(cli, tmp_path):
    def run(text, *options):
        write(tmp_path, FILES | {"steps.plan": text})
        return cli("validate", "steps.plan", "p.pddl", *options)

    return run


@pytest.mark.parametrize(
    "text",
    [
        "(go a b)\n(go b c)\n; cost = 1 (unit cost)\n",
        "; Found by hand.\r\n\r\n( GO A  B ) (Go\tb c)",
        "0.000: (go a b) [1.000]\n1.000: (go b c) [1]",
        "step    0: GO A B\n        1: GO B C\n",
        "(go a b)\n(go b c)".encode("utf-16"),
        "2.5: (go b c) [D:1.00; C:4.00]\n0.10: (GO A B) [D:1.00; C:4.00]",
        "10: (go b c)\n9: (go a b)",
        "1. (go a b)\n1. (go b c)",
        "1) go a b\n2) go b c",
        "- go(a, b)\n- go(b,c)",
        "go a b\ngo b c",
        "(go a\n\n  b) (go\n b c)",
        "[go(a, b), go(b, c)]",
        "SequentialPlan:\n    go(a, b)\n    go(b, c)",
        "step 0: GO A B\n 1: GO B C\n 2: REACH-GOAL\n\nplan cost: 8.000000",
        "ff: parsing\n ... done.\nCueing down: 2 into depth [1]\n"
        "ff: found legal plan as follows\n\n"
        "step 0: GO A B\n 1: GO B C\n\ntime spent: 0.00 seconds\n   0.00 seconds total time",
        "[t=0.1s, 9 KB] Solution found!\ngo a c (1)\n[t=0.2s, 9 KB] Solution found!\n"
        "[t=0.2s, 9 KB] Actual search time: 0s\ngo a b (4)\ngo b c (4)\n"
        "[t=0.2s, 9 KB] Plan length: 2 step(s).\n[t=0.2s, 9 KB] Expanded 3 state(s).\n"
        "Solution found.",
        "Plan computed:\n Time: (ACTION) [action Duration; action Cost]\n"
        " 0.0: (GO A B) [D:1.00; C:4.00]\n 1.0: (GO B C) [D:1.00; C:4.00]\nSolution number: 1",
    ],
)
def test_a_valid_plan_gets_its_cost_as_planners_write_it(check, text):
    result = check(text)
    assert (result.exit_code, result.stdout) == (0, "Valid: the plan has 2 steps, and costs 8.\n")
    assert json.loads(check(text, "--json").stdout)["cost"] == 8


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (
            ";\n(go a b)\n(go a b)\n(go c a)",
            3,
            "step 2, (go a b), is inapplicable: (at a) is false",
        ),
        ("(go a x)", 1, "step 1, (go a x), is inapplicable: x is not of the type room"),
        ("(go a b)", 1, "the plan ends, but the goal does not hold"),
        ("", 0, "the plan ends, but the goal does not hold"),
    ],
)
def test_the_first_step_that_fails_is_named(check, text, line, cause):
    result = check(text, "--json")
    (failure,) = json.loads(result.stdout)["failures"]
    assert (result.exit_code, failure["line"], failure["cause"]) == (1, line, cause)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("(goo b c)", "unknown action 'goo' (did you mean 'go'?)"),
        ("(go b d)", "unknown object 'd'"),
        ("(go b)", "'go' takes 2 arguments, not 1"),
        ("(go b c", "expected a step"),
        ("()", "expected a step"),
    ],
)
def test_a_step_that_means_nothing_is_bad_input(check, step, message):
    result = check(f"(go a b)\n{step}")
    assert result.exit_code == 2
    assert f"steps.plan:2: {message}" in result.stderr


def test_the_plan_may_come_last_as_for_val(cli, check):
    check("(go a b)(go b c)")
    assert cli("validate", "domain.pddl", "p.pddl", "steps.plan").stdout.startswith("Valid")


def test_a_plan_is_known_by_its_text_under_any_name(cli, tmp_path):
    write(tmp_path, FILES | {"a.txt": "go a b (4)\ngo b c (4)", "b": "1. go(a, b)\n2. go(b, c)"})
    assert [cli("validate", name, "p.pddl").exit_code for name in ("a.txt", "b")] == [0, 0]


LAMPS = {
    "domain.pddl": """(define (domain d) (:predicates (on ?x) (wired ?x) (seen)) (:functions (n))
      (:action on :parameters (?x) :effect (on ?x))
      (:action off :parameters (?x) :effect (not (on ?x)))
      (:action look :parameters (?x) :precondition (not (on ?x)) :effect (seen))
      (:action scan :precondition (forall (?x) (not (on ?x))) :effect (seen))
      (:action surge :effect (forall (?x) (when (wired ?x) (on ?x))))
      (:action peek :parameters (?x) :effect (when (on ?x) (seen)))
      (:action add :effect (increase (n) 1)) (:action zero :effect (assign (n) 0))
      (:action double :effect (increase (n) (n))))""",
    "p.pddl": """(define (problem p) (:domain d) (:objects a b)
      (:init (wired a) (= (n) 0)) (:goal (and)))""",
}


@pytest.mark.parametrize(
    ("first", "second", "cell"),
    [
        ("on a", "on a", None),
        ("on a", "look b", None),
        ("look a", "look b", None),
        ("add", "add", None),
        ("surge", "look b", None),
        ("surge", "off b", None),
        ("on a", "off a", "(on a)"),
        ("look a", "on a", "(on a)"),
        ("look a", "off a", "(on a)"),
        ("scan", "on b", "(on b)"),
        ("surge", "look a", "(on a)"),
        ("peek a", "on a", "(on a)"),
        ("add", "zero", "(n)"),
        ("zero", "zero", "(n)"),
        ("add", "double", "(n)"),
    ],
)
def test_steps_at_one_time_must_not_interfere(cli, tmp_path, first, second, cell):
    for text in (f"1: ({first})\n1.0: ({second})", f"1: ({second}) ({first})"):
        write(tmp_path, LAMPS | {"x.plan": text})
        verdict = cli("validate", "x.plan", "p.pddl").stdout
        if cell:
            assert "interferes with another at time 1" in verdict
            assert cell in verdict.partition("time 1")[2]
        else:
            assert verdict == "Valid: the plan has 2 steps, and costs 2.\n"


def test_a_plan_is_for_one_problem(check, tmp_path):
    write(tmp_path, {"q.pddl": FILES["p.pddl"]})
    assert "the source holds 2: name one" in check("(go a b)", "q.pddl").stderr
