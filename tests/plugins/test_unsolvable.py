"""Instances that have no plan."""

import json
from collections import Counter

import pytest

import gpcore
import soundness
from helpers import pddl, read, write

OVENS = """(:predicates (raw ?x) (baked ?x) (iced ?x) (match))
  (:action bake :parameters (?x) :precondition (raw ?x) :effect (and (baked ?x) (not (raw ?x))))"""
TASKS = [
    "(:objects a) (:init (raw a)) (:goal (baked a))",
    "(:objects a b) (:init (raw a)) (:goal (baked b))",
    "(:objects a b c) (:init (raw a) (raw b)) (:goal (and (baked a) (baked b)))",
    "(:objects a b c d) (:init (raw a) (raw b)) (:goal (and (baked a) (raw a)))",
    "(:objects a b c d e) (:init (raw a)) (:goal (or (baked b) (baked c)))",
]


def test_all_are_named_at_once_with_the_way_to_go_on(cli, tmp_path):
    write(tmp_path, pddl(OVENS, *TASKS))
    result = cli("solve", ".", "--json")
    report = json.loads(result.stdout)
    assert (result.exit_code, list(report["unsolvable"])) == (1, ["p2", "p4", "p5"])
    assert report["notes"][-1] == "To go on without p2, p4, p5, add --skip-unsolvable."
    result = cli("solve", ".", "--json", "--skip-unsolvable")
    report = json.loads(result.stdout)
    assert (result.exit_code, list(report["unsolvable"])) == (0, ["p2", "p4", "p5"])
    assert "Left out 3 instances without a plan: p2, p4, p5." in report["notes"]


def test_skipping_all_instances_is_no_solution(cli, tmp_path):
    write(tmp_path, pddl(OVENS, TASKS[1]))
    assert cli("solve", ".", "--skip-unsolvable").exit_code == 1


@pytest.mark.parametrize(
    "goal",
    [
        "(exists (?x) (iced ?x))",
        "(forall (?x) (iced ?x))",
        "(or (iced a) (iced b))",
        "(exists (?x) (and (baked ?x) (iced ?x)))",
        "(not (forall (?x) (not (iced ?x))))",
    ],
)
def test_a_goal_that_no_action_adds_ends_the_search_before_it_begins(cli, tmp_path, goal):
    write(tmp_path, pddl(OVENS, f"(:objects a b) (:init (raw a)) (:goal (and (baked a) {goal}))"))
    report = json.loads(cli("solve", ".", "--json", "--time-limit", 20).stdout)
    assert (report["status"], report["expanded"]) == ("exhausted", 0)
    assert report["notes"][0].endswith("no action makes 'iced' true.")


def test_a_few_among_many_are_left_out_unasked(cli, tmp_path):
    write(tmp_path, pddl(OVENS, *[TASKS[0], TASKS[2]] * 10, TASKS[1]))
    report = json.loads(cli("solve", ".", "--json").stdout)
    assert (report["status"], list(report["unsolvable"])) == ("solved", ["p21"])
    assert "Left out 1 instance without a plan: p21." in report["notes"]
    assert cli("solve", ".", "--no-skip-unsolvable").exit_code == 1


def test_the_limits_still_hold_once_those_are_left_out(plugins):
    class Overrunning:
        def __init__(self, request):
            self.request, self.steps, self.finished = request, 0, False

        def step(self):
            self.steps += 1
            self.finished = self.steps > 100
            if len(self.request.problem.instances) == 20:
                self.request.engine.watchdog.hurry(-1)

    problem = read(pddl(OVENS, *[TASKS[0], TASKS[2]] * 10, TASKS[1]), plugins)
    assert gpcore.solve(problem, solver=Overrunning, plugins=plugins).status == "limit"


def test_one_goal_that_runs_short_is_found_among_too_many_states(cli, tmp_path):
    domain = """(:predicates (coin ?x) (hat ?x) (coat ?x) (dressed ?x))
      (:action buy-hat :parameters (?x) :precondition (coin ?x)
        :effect (and (hat ?x) (not (coin ?x))))
      (:action buy-coat :parameters (?x) :precondition (coin ?x)
        :effect (and (coat ?x) (not (coin ?x))))
      (:action dress :parameters (?x) :precondition (and (hat ?x) (coat ?x))
        :effect (dressed ?x))"""
    names = [f"x{k}" for k in range(20)]
    coins = " ".join(f"(coin {name})" for name in names)
    write(
        tmp_path, pddl(domain, f"(:objects {' '.join(names)}) (:init {coins}) (:goal (dressed x0))")
    )
    report = json.loads(cli("solve", ".", "--json", "--time-limit", 20).stdout)
    assert list(report["unsolvable"]) == ["p1"]


OFFICE = """(:constants hall desk) (:predicates (at ?p) (sits ?c ?p) (signed ?c) (done))
  (:derived (done) (exists (?c) (and (signed ?c) (at desk))))
  (:action enter :precondition (at hall) :effect (and (not (at hall)) (at desk)))
  (:action ask :parameters (?c) :precondition (and (at desk) (sits ?c desk)) :effect (signed ?c))
  (:action withdraw :parameters (?c) :effect (not (signed ?c)))"""


@pytest.mark.parametrize("goal", ["(exists (?c) (and (signed ?c) (at desk)))", "(done)"])
def test_atoms_that_only_a_goals_quantifier_reads_are_part_of_the_state(plugins, goal):
    files = pddl(OFFICE, f"(:objects ann) (:init (at hall) (sits ann desk)) (:goal {goal})")
    assert gpcore.plan(read(files, plugins), plugins=plugins).status == "solved"


def test_a_goal_out_of_reach_is_named_also_with_numbers_under_its_quantifiers(plugins):
    domain = "(:predicates (stuck)) (:functions (load ?x)) (:action idle :effect (stuck))"
    goal = "(exists (?y) (forall (?x) (and (<= (load ?x) 1) (not (stuck)))))"
    files = pddl(domain, f"(:objects a b) (:init (stuck) (= (load a) 0)) (:goal {goal})")
    assert gpcore.plan(read(files, plugins), plugins=plugins).status == "unsolvable"


@pytest.mark.slow
def test_a_plain_search_contradicts_no_verdict_on_random_tasks(plugins):
    statuses = Counter(soundness.check_verdict(seed, plugins, 1) for seed in range(150, 200))
    assert min(statuses["solved"], statuses["unsolvable"]) >= 10


@pytest.mark.slow
def test_random_plans_get_the_verdict_of_a_plain_checker(plugins):
    verdicts = Counter(soundness.check_random_plan(seed, plugins) for seed in range(100))
    assert min(verdicts[True], verdicts[False]) >= 10
