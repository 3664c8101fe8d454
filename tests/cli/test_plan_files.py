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
    ],
)
def test_a_valid_plan_gets_its_cost_as_planners_write_it(check, text):
    result = check(text)
    assert (result.exit_code, result.stdout) == (0, "Valid: the plan has 2 step(s), and costs 8.\n")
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
        ("(go b)", "'go' takes 2 argument(s), not 1"),
        ("(go b c", "expected a step"),
        ("()", "expected a step"),
    ],
)
def test_a_step_that_means_nothing_is_bad_input(check, step, message):
    result = check(f"(go a b)\n{step}")
    assert result.exit_code == 2
    assert f"steps.plan:2: {message}" in result.stderr


def test_a_plan_is_for_one_problem(check, tmp_path):
    write(tmp_path, {"q.pddl": FILES["p.pddl"]})
    assert "the source holds 2: name one" in check("(go a b)", "q.pddl").stderr
