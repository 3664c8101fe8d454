"""Learning ways for numbers, and routes with a reserve, from small tasks or one large one."""

import pytest

import gpcore
from agreement import plans
from gpcore_tasks.drafting.numbers import with_smaller_numbers
from helpers import EXAMPLES, pddl, read
from plan_checkers import cost_if_valid


def learned(domain, small, large, plugins, solver="subgoals"):
    """The listing of a program for the small tasks, which must solve the large one too."""
    result = gpcore.solve(read(pddl(domain, *small), plugins), solver=solver, plugins=plugins)
    files = pddl(domain, large)
    (plan,) = plans(files, result.program, plugins)
    assert cost_if_valid(*files.values(), plan) is not None
    return result.program.listing()


def test_a_way_back_is_kept_though_no_instance_needs_it(plugins):
    domain = """(:functions (x)) (:action left :effect (decrease (x) 1))
        (:action right :effect (increase (x) 1))"""
    *small, large = (f"(:init (= (x) 0)) (:goal (= (x) {goal}))" for goal in (2, 3, -40))
    assert "to(less x())" in learned(domain, small, large, plugins)


def test_a_rate_is_needed_above_zero(plugins):
    domain = """(:functions (x) (speed)) (:action roll :effect (increase (x) (speed)))
        (:action push :effect (increase (speed) 0.5))"""
    *small, large = (f"(:init (= (x) 0) (= (speed) 0)) (:goal (>= (x) {k}))" for k in (1, 2, 30))
    assert "need(speed() > 0)" in learned(domain, small, large, plugins)


def test_fussy_goals_choose_from_the_stock_first(plugins):
    domain = """(:types coin) (:constants any gold - coin)
        (:functions (owed ?c - coin) (purse ?c - coin))
        (:action pay :parameters (?c - coin) :precondition (>= (purse ?c) 1)
          :effect (and (decrease (purse ?c) 1) (decrease (owed any) 1)))
        (:action pay-gold :precondition (>= (purse gold) 1)
          :effect (and (decrease (purse gold) 1) (decrease (owed gold) 1)))"""
    *small, large = (
        f"""(:objects tin - coin) (:goal (and (= (owed any) 0) (= (owed gold) 0)))
        (:init (= (owed any) {k}) (= (owed gold) {k}) (= (purse gold) {k}) (= (purse tin) {k}))"""
        for k in (1, 2, 20)
    )
    assert "need(owed(gold) == goal owed(gold))" in learned(domain, small, large, plugins)


def test_a_battery_is_topped_up_before_each_goal(plugins):
    domain = """(:predicates (seen ?p)) (:functions (x) (place ?p) (charge) (full))
        (:action out :precondition (>= (charge) 1)
          :effect (and (increase (x) 1) (decrease (charge) 1)))
        (:action back :precondition (>= (charge) 1)
          :effect (and (decrease (x) 1) (decrease (charge) 1)))
        (:action look :parameters (?p) :precondition (= (x) (place ?p)) :effect (seen ?p))
        (:action plug :precondition (= (x) 0) :effect (assign (charge) (full)))"""
    *small, large = (
        f"""(:objects a b c) (:goal (and (seen a) (seen b) (seen c)))
        (:init (= (x) 0) (= (place a) {k}) (= (place b) 1) (= (place c) {k})
          (= (charge) {2 * k}) (= (full) {2 * k}))"""
        for k in (3, 4, 15)
    )
    assert "need(charge() >= full())" in learned(domain, small, large, plugins)


def test_a_comparison_under_or_may_read_an_undefined_value(plugins):
    domain = """(:functions (x) (y))
        (:action add :precondition (or (< (x) 9) (< (y) 0)) :effect (increase (x) 1))
        (:action set :effect (assign (y) -1))"""
    *small, large = (f"(:init (= (x) 0)) (:goal (>= (x) {goal}))" for goal in (2, 3, 8))
    assert "to(more x())" in learned(domain, small, large, plugins)


@pytest.mark.parametrize("solver", ["cases", "subgoals"])
def test_routes_keep_a_reserve_where_pumps_are_few(solver, plugins):
    domain = """(:predicates (at ?t) (road ?t ?u) (pump ?t) (seen ?t)) (:functions (fuel))
        (:action drive :parameters (?t ?u) :precondition (and (at ?t) (road ?t ?u) (>= (fuel) 1))
          :effect (and (not (at ?t)) (at ?u) (decrease (fuel) 1)))
        (:action fill :parameters (?t) :precondition (and (at ?t) (pump ?t))
          :effect (assign (fuel) 3))
        (:action look :parameters (?t) :precondition (at ?t) :effect (seen ?t))"""

    def star(count):
        towns = [f"t{k}" for k in range(count)]
        return f"""(:objects hub {" ".join(towns)})
          (:init (at hub) (pump hub) (= (fuel) 3)
            {" ".join(f"(road hub {town}) (road {town} hub)" for town in towns)})
          (:goal (and {" ".join(f"(seen {town})" for town in towns)}))"""

    assert "reserve fuel()" in learned(domain, [star(1)], star(5), plugins, solver)


@pytest.mark.slow
def test_one_task_with_far_places_gets_a_plan(plugins):
    task = [EXAMPLES / "orchard/test" / name for name in ("domain.pddl", "p2.pddl")]
    result = gpcore.plan(task, jobs=1, plugins=plugins)
    assert result.source == "program"
    assert cost_if_valid(*task, str(result.plan)) == result.plan.cost


def test_shrunk_numbers_keep_their_order_and_their_decimals(plugins):
    files = pddl(
        "(:functions (x ?o)) (:action add :parameters (?o) :effect (increase (x ?o) 0.5))",
        """(:objects a b c d) (:goal (and (= (x a) 900) (>= (x b) 70)))
        (:init (= (x a) -300) (= (x b) 1) (= (x c) 70) (= (x d) 70.5))""",
    )
    problem = read(files, plugins)
    task = with_smaller_numbers(problem.instances[0], problem, 2)
    numbers = [problem.domain.number("x", held) for held in task.init["x"].values.tolist()]
    assert numbers == [-2, 1, 3, 3.5]
    assert problem.domain.number("x", int(task.goal["x"].values[0])) == 6
    assert task.conditions[0].right == 3


@pytest.mark.slow
def test_numbers_that_cannot_be_held_are_no_proof_that_there_is_no_plan(plugins):
    files = pddl(
        """(:predicates (done)) (:functions (x)) (:action halve :effect (scale-down (x) 2))
        (:action stop :precondition (< (* (x) 1000000) 0.000001) :effect (done))""",
        "(:init (= (x) 1)) (:goal (done))",
    )
    result = gpcore.plan(read(files, plugins), jobs=1, time_limit=60, plugins=plugins)
    assert result.plan.actions.count(("halve",)) >= 40
