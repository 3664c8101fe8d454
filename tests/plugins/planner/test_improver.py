"""Making plans cheaper."""

import json
import random
from itertools import pairwise

import pytest

import gpcore
import numeric_tasks
from errands import errands, improved, with_cost
from gpcore.machine.exact import OutOfReachError
from gpcore_planner import cheapest
from helpers import EXAMPLES, pddl, read, write
from plan_checkers import Checker, cost_if_valid
from puzzles import Puzzle, ground_actions

POST = EXAMPLES / "post/test/p1.pddl"


def test_trips_are_merged_up_to_the_vans_room():
    problem, plan = errands(9)
    assert (plan.cost, improved(problem, plan).cost) == (18, 5)


def test_each_plan_on_the_way_is_valid_and_no_dearer_and_a_run_repeats():
    problem, plan = errands(14, towns=7)
    seen = []
    last = improved(problem, plan, 0.2, seen.append)
    assert all(gpcore.validate(one, problem).cost == one.cost for one in seen)
    assert all(old.cost >= new.cost for old, new in pairwise(seen))
    assert last.cost < plan.cost / 2
    assert last == improved(problem, plan, 0.2)


def test_a_long_plan_is_improved_in_stretches():
    problem, plan = errands(1000)
    better = improved(problem, plan)
    assert gpcore.validate(better, problem).cost == better.cost < 0.4 * plan.cost


def test_a_stretch_is_planned_anew_with_actions_that_the_plan_lacks(plugins):
    domain = """(:predicates (a) (b) (c) (ticket) (done))
      (:action first :effect (a)) (:action second :precondition (a) :effect (b))
      (:action third :precondition (b) :effect (c)) (:action last :precondition (c) :effect (done))
      (:action buy :effect (ticket)) (:action fly :precondition (ticket) :effect (done))"""
    problem = read(pddl(domain, "(:init) (:goal (done))"), plugins)
    plan = with_cost([("first",), ("second",), ("third",), ("last",)], problem)
    assert improved(problem, plan).actions == (("buy",), ("fly",))


def wandering_plan(domain, task, dice, plugins):
    """A random walk, and a plan from there."""
    checker, problem = Checker(domain, task), read({"domain.pddl": domain, "p.pddl": task}, plugins)
    steps = [one for one in dice.choices(ground_actions(checker), k=25) if checker.tries(*one)]
    rest = gpcore.apply(gpcore.Plan(tuple(steps), 0, True), problem, plugins=plugins)
    found = gpcore.plan(rest, no_program=True, optimize=0, time_limit=5, plugins=plugins).plan
    return problem, found and with_cost([*steps, *found.actions], problem)


def puzzle(seed):
    made = Puzzle(seed)
    return made.domain, made.problem


def fuel(seed):
    return numeric_tasks.fuel_task(random.Random(seed))[0].values()


@pytest.mark.parametrize(
    ("make", "seeds"),
    [
        (puzzle, range(25)),
        pytest.param(puzzle, range(25, 200), marks=pytest.mark.slow),
        pytest.param(fuel, range(100), marks=pytest.mark.slow),
    ],
)
def test_on_random_tasks_an_improved_plan_is_valid_and_never_dearer(plugins, make, seeds):
    cheaper = 0
    for seed in seeds:
        domain, task = make(seed)
        try:
            problem, plan = wandering_plan(domain, task, random.Random(seed), plugins)
        except OutOfReachError:  # The walk has made a number too large for any verdict.
            continue
        if plan:
            better = improved(problem, plan, 0.02)
            assert cost_if_valid(domain, task, str(better)) is not None, seed
            assert gpcore.validate(better, problem).cost == better.cost <= plan.cost, seed
            cheaper += better.cost < plan.cost
    assert cheaper >= 3


def test_the_report_has_both_costs_and_the_file_the_cheaper_plan(cli, tmp_path):
    found = json.loads(cli("plan", POST, "--json", "--optimize", 0).stdout)
    better = json.loads(cli("plan", POST, "--json", "--plan-file", "p.plan").stdout)
    assert found["cost"] == found["cost_before"] == better["cost_before"] > better["cost"]
    assert f"{found['cost']} as it was found, and {better['cost']} once" in better["notes"][-1]
    assert gpcore.validate(tmp_path / "p.plan", POST).cost == better["cost"]
    assert "from 0 up" in cli("plan", POST, "--optimize", -1).stderr


def test_a_stop_while_it_improves_loses_nothing(plugins, monkeypatch):
    keep, costs = cheapest.Cheapest.keep, []

    def stopping(self, plan):
        keep(self, plan)
        costs.append(plan.cost)
        if len(costs) == 2:
            raise gpcore.Stopped("time limit")

    monkeypatch.setattr(cheapest.Cheapest, "keep", stopping)
    result = gpcore.plan(POST, no_program=True, plugins=plugins)
    assert (result.status, result.cost_before, result.plan.cost) == ("solved", *costs)


def test_another_improvers_invalid_plan_is_refused(cli, tmp_path):
    plugin = """import gpcore
def hasty(request, plan, work, offer):
    assert not offer(plan.actions[:-1])
    print("refused")
@gpcore.hookimpl
def gpcore_improvers(): return [hasty]"""
    write(tmp_path, {"hasty.py": plugin})
    result = cli("plan", POST, "--plan-file", "p.plan", "--plugin", "hasty.py")
    assert "refused" in result.stdout
    assert gpcore.validate(tmp_path / "p.plan", POST).valid


def test_the_limits_hold_for_an_improver_after_the_search_for_a_program(plugins, monkeypatch):
    stops = []

    def overrunning(self, found, work):
        if work > 10**9:  # The last call, and not the brief one during the search.
            with pytest.raises(gpcore.Stopped) as stop:
                self._request.engine.watchdog.hurry(-1)
                self._request.engine.watchdog.check()
            stops.append(stop.value.reason)

    monkeypatch.setattr(cheapest.Cheapest, "improve", overrunning)
    result = gpcore.plan(POST, wait_for_program=True, optimize=100, plugins=plugins)
    assert (bool(result.program), result.status, stops) == (True, "solved", ["time limit"])
