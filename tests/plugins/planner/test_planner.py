"""The planner alone."""

import random

import pytest

import gpcore
import soundness
from gpcore.host.watchdog import Watchdog
from gpcore.toolkit import Request
from gpcore_ground import ground
from gpcore_planner.exact_plans import in_fractions
from gpcore_planner.search import Prepared, Search
from helpers import EXAMPLES, pddl, program, read, write
from plan_checkers import cost_if_valid
from puzzles import shortest_plan

# Power flows through closed switches. A lamp is safe if all that feed it are.
GRID = """(:types node) (:predicates (source ?n - node) (wire ?a ?b - node) (closed ?n - node)
    (faulty ?n - node) (live ?n - node) (fed ?n - node) (safe ?n - node) (tripped ?n - node))
  (:derived (live ?n - node) (and (closed ?n) (fed ?n)))
  (:derived (fed ?n - node) (source ?n))
  (:derived (fed ?n - node) (exists (?m - node) (and (wire ?m ?n) (live ?m))))
  (:derived (safe ?n - node) (and (not (and (faulty ?n) (live ?n)))
    (forall (?m - node) (imply (and (wire ?m ?n) (live ?m)) (safe ?m)))))
  (:action close :parameters (?n - node) :precondition (and (not (closed ?n)) (not (tripped ?n)))
    :effect (and (closed ?n) (forall (?m - node) (when (and (faulty ?m) (fed ?m)) (tripped ?m)))))
  (:action open :parameters (?n - node) :precondition (live ?n) :effect (not (closed ?n)))"""
LINE = """(:objects a b c - node) (:init (source a) (wire a b) (wire b c) (wire c b))
  (:goal (live c))"""
TANK = """(:functions (level) (rate))
  (:action pour :effect (increase (level) (rate)))
  (:action widen :precondition (< (rate) 3) :effect (increase (rate) 0.5))"""


def planned(files, plugins, **options):
    result = gpcore.plan(read(files, plugins), no_program=True, plugins=plugins, **options)
    assert not result.plan or cost_if_valid(*files.values(), str(result.plan)) == result.plan.cost
    return result


def random_grid(seed):
    dice, nodes = random.Random(seed), "abcd"
    facts = [f"(wire {a} {b})" for a in nodes for b in nodes if a != b and dice.random() < 0.4]
    facts += [f"({p} {n})" for n in nodes for p in ("closed", "faulty") if dice.random() < 0.3]
    goals = [f"({dice.choice(['live', 'safe', 'fed'])} {node})" for node in dice.sample(nodes, 3)]
    goals[0] = f"(not {goals[0]})"
    objects = f"(:objects {' '.join(nodes)} - node)"
    return pddl(
        GRID, f"{objects} (:init (source a) {' '.join(facts)}) (:goal (and {' '.join(goals)}))"
    )


@pytest.mark.parametrize("first", range(0, 200, 50))
@pytest.mark.slow
def test_it_finds_a_plan_wherever_a_plain_search_does(plugins, first):
    statuses = [soundness.check_planner(seed, plugins, 0.5) for seed in range(first, first + 50)]
    assert statuses.count("solved") >= 20


@pytest.mark.slow
def test_recursive_predicates_mean_what_they_do_to_a_plain_search(plugins):
    statuses = []
    for files in map(random_grid, range(60)):
        statuses.append(planned(files, plugins).status)
        assert statuses[-1] == (
            "unsolvable" if shortest_plan(*files.values()) is None else "solved"
        )
    assert 10 < statuses.count("solved") < 50


def test_a_circle_does_not_feed_itself(cli, tmp_path):
    write(tmp_path, pddl(GRID, LINE) | {"circle.plan": "(close b)\n(close c)\n"})
    assert cli("validate", "circle.plan", "p1.pddl").exit_code == 1
    assert cli("plan", "p1.pddl").stdout.endswith("; cost = 3 (unit cost)\n")


def test_no_program_runs_on_recursive_predicates(plugins):
    problem = read(pddl(GRID, LINE), plugins)
    for call in (lambda: gpcore.solve(problem), lambda: gpcore.run(program("end"), problem)):
        with pytest.raises(gpcore.InputError, match=r"recursive derived predicates .*gpcore plan"):
            call()


@pytest.mark.parametrize(
    ("domain", "problem"),
    [
        (GRID.replace("(and (closed ?n) (forall", "(and (fed ?n) (forall"), LINE),
        (GRID, LINE.replace("source", "fed")),
    ],
    ids=["an effect", "the start"],
)
def test_a_recursive_predicate_cannot_be_set(plugins, domain, problem):
    with pytest.raises(gpcore.InputError, match="'fed' is derived"):
        read(pddl(domain, problem), plugins)


def test_an_action_is_repeated_as_often_as_a_number_needs(plugins):
    domain = "(:functions (x) (y)) (:action a :effect (and (increase (x) 3) (increase (y) 1)))"
    problem = "(:init (= (x) 0) (= (y) 0)) (:goal (>= (- (x) (y)) 9000))"
    assert planned(pddl(domain, problem), plugins).plan.cost == 4500


def test_a_number_may_help_through_another(plugins):
    assert planned(
        pddl(TANK, "(:init (= (level) 0) (= (rate) 0)) (:goal (= (level) 7.5))"), plugins
    ).plan


def test_a_number_that_only_grows_proves_that_there_is_no_plan(plugins):
    domain = "(:functions (n)) (:action add :effect (increase (n) 2))"
    assert (
        planned(pddl(domain, "(:init (= (n) 0)) (:goal (= (n) 1))"), plugins).status == "unsolvable"
    )


def test_numbers_that_floats_round_prove_nothing(plugins):
    domain = "(:functions (n)) (:action add :effect (increase (n) 1))"
    problem = f"(:init (= (n) {2**60})) (:goal (= (n) {2**60 + 3}))"
    assert planned(pddl(domain, problem), plugins).plan.cost == 3


@pytest.mark.parametrize(("idle", "length"), [(1, 300), (2000, None)])
def test_an_effort_gives_the_exact_planner_fewer_states_of_a_large_task(plugins, idle, length):
    domain = "(:predicates (idle ?x)) (:functions (n)) (:action add :effect (increase (n) 1))"
    names = [f"o{k}" for k in range(idle)]
    start = f"(= (n) {2**60}) {' '.join(f'(idle {name})' for name in names)}"
    task = f"(:objects {' '.join(names)}) (:init {start}) (:goal (= (n) {2**60 + 300}))"
    steps = in_fractions(Request(read(pddl(domain, task), plugins), plugins), 1)
    assert (steps and len(steps)) == length


def test_a_goal_that_is_out_of_reach_behind_a_forall_is_named(plugins):
    domain = """(:predicates (here ?i) (packed ?i) (sent))
      (:action pack :parameters (?i) :precondition (here ?i) :effect (packed ?i))
      (:action send :precondition (forall (?i) (packed ?i)) :effect (sent))"""
    result = planned(pddl(domain, "(:objects a b) (:init (here a)) (:goal (sent))"), plugins)
    assert (result.status, "the goal (sent) cannot be reached" in result.notes[0]) == (
        "unsolvable",
        True,
    )


def test_it_plans_for_a_problem_by_example(plugins):
    problem = gpcore.generate("sorting", sizes=[4], plugins=plugins)
    result = gpcore.plan(problem, no_program=True, plugins=plugins)
    assert gpcore.validate(result.plan, problem).valid


@pytest.mark.slow
def test_it_gives_up_before_it_takes_all_the_memory(plugins):
    domain = (
        "(:functions (n)) (:action a :effect (increase (n) 2)) (:action b :effect (decrease (n) 2))"
    )
    problem = read(pddl(domain, "(:init (= (n) 0)) (:goal (= (n) 1))"), plugins)
    with gpcore.limits(None) as watchdog:
        most = watchdog.memory_mb() + 100
    assert gpcore.plan(problem, no_program=True, memory_limit=most).status == "exhausted"


def test_a_search_can_pause_between_two_looks_ahead():
    prepared = Prepared(ground(gpcore.load(EXAMPLES / "ferry/test/p2.pddl")))
    whole, paused = (Search(prepared, Watchdog(None, None), True, bool) for _ in range(2))
    total, turns = whole.advance(10**9), []
    while not paused.is_over:
        turns.append(paused.advance(0))
    assert paused.plan == whole.plan is not None
    assert max(turns) < total / 3


@pytest.mark.parametrize("seed", [430, 2360, 2761, 4951])
def test_a_goal_that_holds_only_by_rounding_does_not_end_the_search(plugins, seed):
    """In these puzzles a number can grow until adding to it changes no float."""
    assert soundness.check_planner(seed, plugins, 0.3) != "unsolvable"
