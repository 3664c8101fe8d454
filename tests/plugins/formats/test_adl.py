"""Quantifiers, disjunction and conditional effects."""

import random
from collections import Counter

import pytest

import gpcore
from adl_tasks import random_task
from agreement import plans
from gpcore.machine import image
from gpcore.toolkit import Grounder
from gpcore_formats.pddl import quantified_goals
from helpers import EXAMPLES, program, read, treat_as_large, write
from plan_checkers import cost_if_valid, unified_planning_accepts


def plan_of(steps):
    return gpcore.Plan(tuple(steps), len(steps), unit_cost=True)


@pytest.mark.parametrize("kind", ["atoms", "numbers", "large", "rewritten"])
@pytest.mark.slow
def test_verdicts_on_plans_are_those_of_the_plain_checker(plugins, tmp_path, monkeypatch, kind):
    verdicts = Counter()
    if kind == "large":
        treat_as_large(monkeypatch, random.Random(1))
        monkeypatch.setattr(quantified_goals, "MAX_INSTANCES", 3)
    for seed in range(25):
        files, sequences = random_task(random.Random(f"{kind}{seed}"), numbers=kind != "atoms")
        problem = gpcore.load(write(tmp_path, files), plugins=plugins)
        if kind == "rewritten":
            problem = read(plugins.get("format", "pddl")().write(problem), plugins)
        for plan in map(plan_of, sequences):
            cost = cost_if_valid(tmp_path / "domain.pddl", tmp_path / "p.pddl", str(plan))
            validation = gpcore.validate(plan, problem, plugins=plugins)
            assert validation.cost == cost, (seed, plan.actions)
            assert not any(failure.cause.endswith(": ") for failure in validation.failures)
            verdicts[validation.valid] += 1
    assert min(verdicts[True], verdicts[False]) > 20


@pytest.mark.slow
def test_verdicts_on_plans_are_those_of_unified_planning(plugins, tmp_path):
    verdicts = Counter()
    for seed in range(15):
        files, sequences = random_task(random.Random(seed), is_tricky=False)
        problem = gpcore.load(write(tmp_path, files), plugins=plugins)
        for plan in map(plan_of, sequences[:3]):
            verdict = unified_planning_accepts(
                tmp_path / "domain.pddl", tmp_path / "p.pddl", str(plan)
            )
            assert gpcore.validate(plan, problem, plugins=plugins).valid == verdict, seed
            verdicts[verdict] += 1
    assert min(verdicts[True], verdicts[False]) > 5


PROGRAMS = [
    "a0(_, _); a1(_, _); a0(_, _); end",
    "for(x: unmet p(x)); case(y); a0(y, _); a1(_, _); endcase(1); endfor(0); end",
    "for(x, z: unmet q(x, z)); case(y); a1(y, _); when(q(x, z)); endcase(1); endfor(0); end",
]


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.slow
def test_programs_run_alike_in_the_machine_the_reference_and_the_export(
    plugins, monkeypatch, is_large
):
    solved = 0
    if is_large:
        treat_as_large(monkeypatch, random.Random(1))
    for seed in range(30):
        dice = random.Random(seed + 1000 * is_large)
        files, _ = random_task(dice, numbers=dice.random() < 0.5, defined=0.8)
        for text in PROGRAMS:
            (plan,) = plans(files, program(text, "pointers: x: vessel, y: cup, z: vessel"), plugins)
            solved += plan is not None and "(a" in plan
    assert solved > 5


def test_no_goal_that_a_plan_reaches_is_called_unreachable(plugins):
    reached = 0
    for seed in range(50):
        files, sequences = random_task(random.Random(seed))
        head, _, _ = files["p.pddl"].partition("(:goal")
        for goal in ("(p k)", "(not (q c k))"):
            problem = read(files | {"p.pddl": f"{head} (:goal {goal}))"}, plugins)
            if Grounder(problem, problem.instances[0]).unreachable_goals():
                reached += 1
                assert not any(
                    gpcore.validate(plan_of(one), problem, plugins=plugins) for one in sequences
                )
    assert reached > 3


def house(action, init, goal):
    return {
        "domain.pddl": f"""(define (domain house) (:types room lamp)
          (:predicates (on ?l - lamp) (in ?l - lamp ?r - room) (safe ?l - lamp) (dark))
          (:functions (watts ?l - lamp) (load) (total-cost))
          (:action act {action})
          (:action mend :parameters (?l - lamp) :effect (and (on ?l) (dark))))""",
        "p.pddl": f"""(define (problem p) (:domain house) (:objects hall den - room a b c - lamp)
          (:init (in a hall) (in b hall) (in c den) {init}) (:goal {goal})
          (:metric minimize (total-cost)))""",
    }


ONCE = program("act(); end", "inapplicable: fail")


@pytest.mark.parametrize(
    ("effect", "init", "goal"),
    [
        (  # All conditions are read before any effect.
            "(forall (?l - lamp) (and (when (on ?l) (not (on ?l))) (when (not (on ?l)) (on ?l))))",
            "(on a)",
            "(and (not (on a)) (on b) (on c))",
        ),
        (  # Adds win over deletes.
            "(and (forall (?l - lamp) (when (safe ?l) (on ?l))) (forall (?l) (not (on ?l))))",
            "(on a) (on b) (safe b)",
            "(and (not (on a)) (on b))",
        ),
        (
            "(forall (?l - lamp) (when (on ?l) (increase (load) (+ (load) (watts ?l)))))",
            "(on a) (on b) (= (watts a) 10) (= (watts b) 20) (= (load) 1)",
            "(= (load) 33)",
        ),
        ("(forall (?l - lamp) (assign (load) 7))", "", "(= (load) 7)"),
        ("(forall (?x - (either room lamp)) (increase (load) 1))", "(= (load) 0)", "(= (load) 5)"),
        ("(and (assign (load) 1) (when (dark) (assign (load) 2)))", "", "(= (load) 1)"),
    ],
)
def test_conditional_effects_take_place_all_at_once(plugins, effect, init, goal):
    assert all(plans(house(f":effect {effect}", init, goal), ONCE, plugins))


@pytest.mark.parametrize(
    ("action", "init", "reason"),
    [
        (
            ":precondition (forall (?l - lamp) (imply (on ?l) (safe ?l)))",
            "(on a) (safe a) (on c)",
            "with ?l = c, (on c) is true and (safe c) is false",
        ),
        (
            ":precondition (or (dark) (and (exists (?l - lamp) (on ?l)) (> (load) 3)))",
            "(on a) (= (load) 2)",
            "(dark) is false and (load) > 3 does not hold, as (load) is 2",
        ),
        (
            ":precondition (exists (?l - lamp) (and (on ?l) (safe ?l)))",
            "(on b)",
            "no ?l - lamp will do (with ?l = b, (safe b) is false)",
        ),
        (
            ":effect (forall (?l - lamp) (when (on ?l) (increase (watts ?l) 1)))",
            "(on b) (= (watts a) 1)",
            "(watts b) is undefined",
        ),
        (":effect (when (> (load) 1) (dark))", "", "(load) is undefined"),
        (
            ":effect (and (assign (load) 1) (when (dark) (assign (load) 2)))",
            "(dark)",
            "two effects on (load) conflict",
        ),
        (
            ":effect (forall (?l - lamp) (assign (load) (watts ?l)))",
            "(= (watts a) 1) (= (watts b) 1) (= (watts c) 2)",
            "two effects on (load) conflict",
        ),
    ],
)
def test_a_failed_condition_is_shown_down_to_its_atoms(plugins, action, init, reason):
    files = house(action, init, "(and)")
    assert plans(files, ONCE, plugins) == [None]
    for candidate in (ONCE, plan_of([("act",)])):
        assert reason in gpcore.validate(candidate, read(files, plugins)).failures[0].cause


def test_a_failed_goal_is_shown_down_to_its_atoms(plugins):
    problem = read(house("", "(on a)", "(or (dark) (forall (?l - lamp) (on ?l)))"), plugins)
    assert "(dark) is false and (on b) is false" in str(gpcore.validate(ONCE, problem))


@pytest.mark.parametrize(
    ("goal", "lamps", "conditions"),
    [
        ("(forall (?l - lamp) (on ?l))", {0: 1, 1: 1, 2: 1}, 0),
        ("(forall (?l - lamp) (imply (in ?l hall) (on ?l)))", {0: 1, 1: 1}, 0),
        ("(not (exists (?l - lamp) (and (on ?l) (not (= ?l b)))))", {0: 0, 2: 0}, 0),
        ("(exists (?l - lamp) (and (in ?l den) (on ?l)))", {2: 1}, 0),
        (
            "(and (on c) (forall (?r - room) (exists (?l - lamp) (and (in ?l ?r) (on ?l)))))",
            {2: 1},
            1,
        ),
    ],
)
def test_a_quantified_goal_gives_its_instances(plugins, goal, lamps, conditions):
    (instance,) = read(house("", "", goal), plugins).instances
    assert instance.goal["on"].to_dict() == {(k,): value for k, value in lamps.items()}
    assert len(instance.conditions) == conditions


def test_a_cost_may_depend_on_a_condition(plugins):
    action = ":effect (and (increase (total-cost) 1) (when (dark) (increase (total-cost) (load))))"
    for init, cost in (("", 1), ("(dark) (= (load) 5)", 6)):
        files = house(action, init, "(and)")
        for own in (files, plugins.get("format", "pddl")().write(read(files, plugins))):
            assert plans(own, ONCE, plugins) == [f"(act)\n; cost = {cost} (general cost)\n"]


def test_more_effects_than_the_first_list_holds_all_take_place(plugins, monkeypatch):
    monkeypatch.setattr(image, "_USUAL_PENDING", -7)
    files = house(":effect (forall (?l - lamp ?r - room) (in ?l ?r))", "", "(in c hall)")
    assert gpcore.validate(plan_of([("act",)]), read(files, plugins))
    monkeypatch.setattr(image, "_USUAL_PENDING", 3)
    assert all(plans(files, ONCE, plugins))


def test_formulas_may_be_nested_up_to_the_limit(plugins):
    formula = "(dark)"
    for _ in range(47):
        formula = f"(or (on ?l) (and (not (on ?l)) {formula}))"
    for init, is_valid in (("(dark)", True), ("", False)):
        problem = read(
            house(f":parameters (?l - lamp) :precondition {formula}", init, "(and)"), plugins
        )
        assert gpcore.validate(plan_of([("act", "a")]), problem).valid == is_valid


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (":precondition (when (dark) (dark))", "'when' makes an effect"),
        (":effect (or (dark) (dark))", "'or' makes a condition"),
        (":effect (when (dark) (dark) (dark))", "takes 2 part.*is an .and"),
        (":precondition (forall ?l (on ?l))", "expected variables in brackets"),
        (":precondition (forall (?l - lamb) (on ?l))", "unknown type 'lamb'"),
        (":precondition (and (exists (?l - lamp) (on ?l)) (on ?l))", "unknown parameter '.l'"),
        (":effect (forall (?l - lamp) (increase (total-cost) 1))", "costs under a quantifier"),
    ],
)
def test_a_mistake_is_named_with_its_line(plugins, action, message):
    with pytest.raises(gpcore.InputError, match=f"domain.pddl:4: .*{message}"):
        read(house(action, "", "(and)"), plugins)


@pytest.mark.parametrize("name", ["cart", "gallery"])
def test_an_adl_domain_is_learned_and_exported(plugins, name):
    folder = EXAMPLES / name
    found = gpcore.solve(folder / "train", plugins=plugins).program
    for execution in gpcore.run(found, folder / "test", plugins=plugins):
        files = [folder / "test" / f"{stem}.pddl" for stem in ("domain", execution.instance)]
        assert cost_if_valid(*files, str(execution.plan)) == execution.plan.cost
    small = {
        name: (folder / "train" / name).read_text()
        for name in ("domain.pddl", "p1.pddl", "p3.pddl")
    }
    assert all(plans(small, found, plugins))
