"""Decimals, division and derived predicates: exact verdicts, in the user's own numbers."""

import json
import random
from collections import Counter
from fractions import Fraction

import pytest

import gpcore
from agreement import plans
from decimal_tasks import Maker
from gpcore_formats.pddl import Pddl
from helpers import pddl, program, read, write
from plan_checkers import cost_if_valid

JUG = """(:functions (level) (price) (total-cost))
  (:action pour :precondition (< (level) 0.3)
    :effect (and (increase (level) 0.1) (increase (total-cost) (/ (price) 4))))
  (:action halve :effect (scale-down (level) 2))"""
START = "(:init (= (level) 0) (= (price) 1.50))"


def jug(goal="(= (level) 0.3)", start=START):
    return pddl(JUG, f"{start} (:goal {goal}) (:metric minimize (total-cost))")


def plan_of(*names):
    return gpcore.Plan(tuple((name,) for name in names), 0, True)


def test_verdicts_and_costs_equal_those_of_exact_fractions(plugins):
    counts = Counter()
    for seed in range(120):
        maker = Maker(random.Random(seed))
        files = maker.files()
        problem = read(files, plugins)
        for steps in {maker.plan() for _ in range(4)}:
            plan = gpcore.Plan(steps, 0, True)
            try:
                cost = gpcore.validate(plan, problem, plugins=plugins).cost
            except gpcore.InputError as refusal:
                assert "no exact verdict" in str(refusal)
                counts["refused"] += 1
                continue
            assert cost == cost_if_valid(*files.values(), str(plan)), (seed, steps)
            counts["invalid" if cost is None else "valid"] += 1
    assert min(counts["valid"], counts["invalid"]) > 60 > 3 * counts["refused"]


def test_the_machine_the_reference_and_the_export_agree(plugins):
    candidate, solved = program("act0(_); act1(_); end"), 0
    for seed in range(40):
        files = Maker(random.Random(seed)).files()
        if gpcore.run(candidate, read(files, plugins))[0].outcome != "overflow":
            solved += bool(plans(files, candidate, plugins)[0])
    assert solved > 10


def test_three_tenths_are_exactly_enough(plugins):
    (plan,) = plans(jug(), program("pour(); pour(); pour(); pour(); end"), plugins)
    assert plan == "(pour)\n" * 3 + "; cost = 1.125 (general cost)\n"


def test_messages_traces_and_json_show_the_users_numbers(cli, tmp_path):
    write(tmp_path, jug() | {"a.prog": "0. pour()\n1. end", "a.plan": "(pour)\n" * 4})
    assert "(level) = 0.1" in cli("run", "a.prog", "p1.pddl", "--trace").output
    assert "(level) < 0.3 does not hold, as (level) is 0.3" in " ".join(
        cli("validate", "a.plan", "p1.pddl").output.split()
    )
    (failure,) = json.loads(cli("validate", "a.prog", "p1.pddl", "--json").stdout)["failures"]
    assert failure["mismatches"] == [{"cell": "level", "expected": 0.3, "actual": 0.1}]
    write(tmp_path, {"a.plan": "(pour)\n" * 3})
    assert json.loads(cli("validate", "a.plan", "p1.pddl", "--json").stdout)["cost"] == 1.125


def test_a_number_too_fine_to_hold_is_refused_and_not_rounded(plugins):
    problem = read(jug("(> (level) 0)"), plugins)
    assert gpcore.validate(plan_of("pour", *["halve"] * 20), problem).cost == Fraction(3, 8)
    with pytest.raises(gpcore.InputError, match=r"p1: .* step \d+, \(halve\), needs a number"):
        gpcore.validate(plan_of("pour", *["halve"] * 70), problem)


def test_a_goal_that_overflows_is_refused_and_not_called_unmet(plugins):
    start = "(:init (= (level) 4000000000.5) (= (price) 4000000000.5))"
    problem = read(jug("(> (* (level) (price)) 1)", start), plugins)
    with pytest.raises(gpcore.InputError, match="the goal needs a number that 64 bits cannot"):
        gpcore.validate(plan_of(), problem)


def test_a_start_that_cannot_be_held_is_refused_with_its_cell(plugins):
    with pytest.raises(gpcore.InputError, match=r"p1: \(level\) = 9000000000000000000 cannot"):
        read(jug(start="(:init (= (level) 9000000000000000000))"), plugins)


def test_written_pddl_has_the_same_numbers(plugins):
    problem = read(jug(), plugins)
    files = Pddl().write(problem)
    assert "(= (price) 1.5)" in files["p01.pddl"]
    assert gpcore.validate(plan_of(*["pour"] * 3), read(files, plugins)).cost == Fraction(9, 8)


ROOMS = """(:predicates (lamp ?r) (window ?r) (bright ?r) (used ?r))
  (:derived (bright ?r) (lamp ?r)) (:derived (bright ?r) (window ?r))
  (:action use :parameters (?r) :precondition (bright ?r) :effect (used ?r))"""


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (":effect (used ?r)", ":effect (bright ?r)", "'bright' is derived, so only its"),
        ("(lamp a)", "(bright a)", "'bright' is derived, so only its"),
        (":precondition (bright ?r)", ":precondition (bright)", "takes 1 argument, not 0"),
        ("(:derived (bright ?r) (lamp", "(:derived (brigt ?r) (lamp", "unknown predicate 'brigt'"),
        ("(bright ?r) (lamp ?r))", "(bright ?r) (lamp ?s))", "unknown parameter '?s'"),
        ("(bright ?r) (lamp ?r))", "bright)", "expected (:derived (PREDICATE"),
    ],
)
def test_a_misused_derived_predicate_is_refused_with_its_line(plugins, old, new, message):
    files = pddl(ROOMS, "(:objects a) (:init (lamp a)) (:goal (used a))")
    with pytest.raises(gpcore.InputError) as refusal:
        read({name: text.replace(old, new) for name, text in files.items()}, plugins)
    assert message in str(refusal.value)
    assert refusal.value.line


def test_definitions_that_double_again_and_again_are_refused_at_once(plugins):
    names = " ".join(f"(p{k})" for k in range(41))
    rules = " ".join(f"(:derived (p{k + 1}) (and (p{k}) (p{k})))" for k in range(40))
    with pytest.raises(gpcore.InputError, match="over the limit of 100,000 words"):
        read(pddl(f"(:predicates {names}) {rules}", "(:goal (p40))"), plugins)


def test_a_program_is_learned_through_derived_predicates(plugins):
    tasks = [
        f"(:objects a b c) (:init {facts}) (:goal (forall (?r) (imply (bright ?r) (used ?r))))"
        for facts in ("(lamp a) (window c)", "(window a) (lamp b)")
    ]
    assert gpcore.solve(read(pddl(ROOMS, *tasks), plugins), plugins=plugins).program
