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


@pytest.mark.slow
def test_verdicts_and_costs_equal_those_of_exact_fractions(plugins):
    counts = Counter()
    for seed in range(120):
        maker = Maker(random.Random(seed))
        files = maker.files()
        problem = read(files, plugins)
        for steps in {maker.plan() for _ in range(4)}:
            plan = gpcore.Plan(steps, 0, True)
            cost = gpcore.validate(plan, problem, plugins=plugins).cost
            assert cost == cost_if_valid(*files.values(), str(plan)), (seed, steps)
            counts["invalid" if cost is None else "valid"] += 1
    assert min(counts["valid"], counts["invalid"]) > 60


@pytest.mark.slow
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


def test_a_number_too_fine_for_the_machine_gets_an_exact_verdict(plugins):
    steps = plan_of("pour", *["halve"] * 70)
    assert gpcore.validate(steps, read(jug("(> (level) 0)"), plugins)).cost == Fraction(3, 8)
    verdict = gpcore.validate(steps, read(jug("(<= (level) 1e-23)"), plugins))
    assert "(level) <= 0.00000000000000000000001 does not hold, as (level) is 0.0000" in str(
        verdict
    )


@pytest.mark.parametrize("value", ["4000000000.5", "4000000000", "9000000000000000000"])
def test_a_goal_past_64_bits_gets_an_exact_verdict(plugins, value):
    start = f"(:init (= (level) {value}) (= (price) {value}))"
    for sign in "<>":
        problem = read(jug(f"({sign} (* (level) (price)) 1)", start), plugins)
        assert gpcore.validate(plan_of(), problem).valid == (sign == ">")


def test_whole_numbers_past_64_bits_get_a_verdict_up_to_a_stated_limit(plugins):
    square = "(:functions (x)) (:action square :effect (scale-up (x) (x)))"
    problem = read(pddl(square, "(:init (= (x) 2)) (:goal (> (x) 2))"), plugins)
    assert gpcore.validate(plan_of(*["square"] * 9), problem).cost == 9
    with pytest.raises(gpcore.InputError, match=r"p1: .* step 10, \(square\), \(x\) grows past"):
        gpcore.validate(plan_of(*["square"] * 90), problem)


ONE_STEP = "(:functions (x) (y) (z) (total-cost)) (:action go :effect {})"
ORDINARY = {
    "interest": ("(scale-up (x) 1.05)", 100, 0, "(>= (x) 300)", 23),
    "floats": ("(decrease (x) (y))", 500, "141.42135623730951", "(< (x) 100)", 3),
    "mean": ("(and (increase (y) 1) (assign (z) (/ (x) (y))))", 100, 13, "(> (z) 7.69)", 1),
    "speed": ("(increase (z) (/ (x) (y)))", "2.23606797749979", "52.3", "(> (z) 0.1)", 3),
    "thirds": ("(increase (z) (y))", 0, "0.6666666666666666", "(>= (z) 2)", 4),
    "a tiny one": ("(increase (z) (y))", 0, "2.5e-30", "(> (z) 5e-30)", 3),
    "a long factor": ("(scale-up (x) 1.0499999999999998)", 100, 0, "(>= (x) 110.25)", 3),
}


def ordinary(name):
    effect, x, y, goal, length = ORDINARY[name]
    start = f"(:init (= (x) {x}) (= (y) {y}) (= (z) 0))"
    return pddl(ONE_STEP.format(effect), f"{start} (:goal {goal})"), length


@pytest.mark.parametrize("name", ORDINARY)
def test_decimals_that_no_scale_holds_get_verdicts_and_plans(plugins, name):
    files, length = ordinary(name)
    problem = read(files, plugins)
    assert gpcore.validate(plan_of(*["go"] * length), problem)
    assert not gpcore.validate(plan_of(*["go"] * (length - 1)), problem)
    found = gpcore.plan(problem, time_limit=60, plugins=plugins).plan
    assert cost_if_valid(*files.values(), str(found)) == found.cost >= length


def test_a_program_does_not_pass_or_fail_by_rounding(plugins):
    thirds = read(ordinary("thirds")[0], plugins)
    (failure,) = gpcore.validate(program("go(); go(); go(); end"), thirds).failures
    assert failure.cause.endswith("(z) >= 2 does not hold, as (z) is 1.9999999999999998")
    tenths = pddl(
        ONE_STEP.format("(increase (z) (y))"),
        "(:init (= (y) 0.10000000000000001) (= (z) 0)) (:goal (= (z) 0.20000000000000002))",
    )
    assert gpcore.validate(program("go(); go(); end"), read(tenths, plugins))


def test_rounded_costs_are_counted_exactly_and_written_whole(plugins):
    action = ONE_STEP.format("(and (assign (z) 1) (increase (total-cost) (x)))")
    task = "(:init (= (x) 1.4142135623730951)) (:goal (= (z) 1)) (:metric minimize (total-cost))"
    problem = read(pddl(action, task), plugins)
    (execution,) = gpcore.run(program("go(); go(); end"), problem)
    assert execution.plan.cost == Fraction("2.8284271247461902")
    assert "(= (x) 1.4142135623730951)" in Pddl().write(problem)["p01.pddl"]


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


ZOO = """(:types pet wild - animal) (:predicates (fed ?a - animal) (hungry ?a - pet))
  (:derived (hungry ?a - pet) (not (fed ?a)))
  (:action feed :parameters (?a - pet) :effect (fed ?a))"""


@pytest.mark.parametrize(
    ("goal", "is_met"),
    [
        ("(forall (?a - animal) (not (hungry ?a)))", True),
        ("(exists (?a - animal) (hungry ?a))", False),
        ("(hungry fox)", False),
    ],
)
def test_in_a_goal_a_derived_predicate_is_false_outside_its_type(plugins, goal, is_met):
    files = pddl(ZOO, f"(:objects cat - pet fox - wild) (:goal {goal})")
    with pytest.warns(gpcore.InputWarning, match="false here for objects of other types"):
        (plan,) = plans(files, program("feed(_); end"), plugins)
    assert bool(plan) == is_met


def test_a_rule_with_a_negated_head_is_refused_as_that(plugins):
    domain = ZOO.replace("(:derived (hungry ?a - pet)", "(:derived (not (hungry ?a))")
    with pytest.raises(gpcore.InputError, match=r"cannot have \(not \.\.\.\) as its head"):
        read(pddl(domain, "(:goal (and))"), plugins)
