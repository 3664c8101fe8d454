"""Rules of cases and routes that random programs seldom depend on."""

import heapq
import random
from itertools import pairwise

import numpy as np
import pytest

import gpcore
from gpcore.host.watchdog import Watchdog
from gpcore.machine.kernels import heaps
from gpcore.toolkit import Runner, kernel
from helpers import program
from towns import GO, HEADER, MOVE, plan, route, world
from worlds import action

TOLLS = {"drive": action("vpq", ["at[v, p]", "road[p, q]"], MOVE, cost="toll[q]")}


def test_of_equally_near_objects_the_first_is_taken():
    problem = world("AB BC CD DE EF AG GH HI", "van1:F van2:D van3:I", "", towns="ABCDEFGHI")
    nearest = program("nearest(v); route(at(v, p)); endcase(0); end", "pointers: v: van, p: town")
    assert plan(nearest, problem) == "drive van2 D C; drive van2 C B; drive van2 B A"


def test_a_case_keeps_the_conditions_of_the_goal_that_hold():
    pay = {"pay": action("p", [], ["score += toll[p]"])}
    problem = world("", "van:A", "", pay, {"toll": [9, 1, 1, 1, 1]}, ["score < 5"])
    assert plan("case(p); when(not unmet score()); pay(p); endcase(0); end", problem) == "pay B"


def test_the_lines_of_a_case_start_from_the_pointers_that_its_trial_started_from():
    problem = world("", "van:C", "", {"pay": action("p", [], ["score += 1"])})
    assert (
        plan("case(v); pay(p); find(p: at(v, p)); pay(p); endcase(0); end", problem)
        == "pay A; pay C"
    )


def test_a_case_that_fails_leaves_the_flags_alone():
    actions = {
        "cheer": {"effects": ["score += 1"], "sets_flags": True},
        "rest": {"effects": ["score -= 1"]},
    }
    text = "case(); cheer(); when(not score()); endcase(0); if(!zero & !carry, 6); rest(); end"
    assert plan(text, world("", "van:A", "", actions)) == "rest"


@pytest.mark.parametrize(
    "text",
    [GO, "case(q); cheer(q); when(not score()); cheer(q); endcase(0); end"],
    ids=["route", "case"],
)
def test_a_limit_on_work_holds_inside(text):
    towns = [chr(0x4E00 + k) for k in range(2000)]
    roads = " ".join(a + b for a, b in pairwise(towns))
    cheer = {"cheer": action("p", [], ["score += 1"])}
    problem = world(roads, f"van:{towns[0]}", f"van:{towns[-1]}", cheer, towns=towns)
    runner = Runner(program(text, HEADER), problem, Watchdog(None, None))
    assert runner.ending(problem.instances[0], work_limit=1000).work < 1100


def test_a_route_can_lower_a_number():
    actions = {
        "drive": action("vpq", ["at[v, p]", "road[p, q]", "fuel[v] < 2"], MOVE),
        "drain": action("vp", ["at[v, p]"], ["fuel[v] -= 1"]),
    }
    assert route(world("AB", "van:A", "van:B", actions, {"fuel": [5]})) == "A A A A B"


def test_a_state_that_is_no_better_does_not_use_up_the_renewals():
    fill = action("vp", ["at[v, p]"], ["fuel[v] += 1"])
    drive = action("vpq", ["at[v, p]", "road[p, q]", "fuel[v] >= 200"], MOVE)
    problem = world("AB", "van:A", "van:B", {"drive": drive, "fill": fill, "top-up": fill})
    assert route(problem) == "A " * 200 + "B"


def test_of_equally_cheap_routes_the_one_found_first_is_taken():
    assert route(world("AB BD DF AC CE EF", "van:A", "van:F", towns="ABCDEF")) == "B D F"


def test_a_negative_cost_counts_as_none():
    problem = world(
        "AB BE AC CD DF FE", "van:A", "van:E", TOLLS, {"toll": [9, 4, 3, -3, 1, 2]}, towns="ABCDEF"
    )
    assert route(problem) == "B E"


@pytest.mark.parametrize("seed", range(4))
def test_a_route_is_as_cheap_as_any(seed):
    dice, towns = random.Random(seed), "ABCDEFGHIJKL"
    for _ in range(15):
        roads = ["".join(dice.sample(towns, 2)) for _ in range(20)]
        tolls = {town: dice.randint(1, 20) for town in towns}
        costs, waiting = {}, [(0, "A")]
        while waiting:
            cost, town = heapq.heappop(waiting)
            if town not in costs:
                costs[town] = cost
                for other in (road.replace(town, "") for road in roads if town in road):
                    heapq.heappush(waiting, (cost + tolls[other], other))
        problem = world(" ".join(roads), "van:A", "van:L", TOLLS, {"toll": tolls}, towns=towns)
        (execution,) = gpcore.run(program(GO, HEADER), problem)
        assert (execution.plan and execution.plan.cost) == costs.get("L")


@kernel
def through_the_heap(rows, costs):
    for k in range(len(costs)):
        heaps.push(rows, k, costs[k], k)
    for k in range(len(costs)):
        costs[k] = rows[0, 0]
        heaps.remove(rows, len(costs) - k, 0)


def test_nodes_leave_the_heap_cheapest_first():
    rows, dice = np.zeros((30, 2), np.int64), np.random.default_rng(0)
    for size in range(1, 30):
        through_the_heap(rows, costs := dice.permutation(size))
        assert costs.tolist() == list(range(size))


def test_nearest_makes_no_route_to_work_that_lies_beyond_the_first_that_fits():
    text = (
        "nearest(b, v, p, q); when(road(p, q)); route(at(v, p)); load(b, v, p); "
        "route(at(v, q)); drop(b, v, q); endcase(0); end"
    )

    def work_for_each_town(length):
        towns = [chr(0x4E00 + k) for k in range(length)]
        roads = " ".join(a + b for a, b in pairwise(towns))
        boxes = " ".join(f"box{k}:{town}" for k, town in enumerate(towns[::-1]))
        problem = world(
            roads, f"van:{towns[0]} {boxes}", f"box{length - 1}:{towns[1]}", towns=towns
        )
        runner = Runner(program(text, header), problem, Watchdog(None, None))
        assert plan(program(text, header), problem).count(";") == 2
        return runner.ending(problem.instances[0]).work / length

    header = "pointers: b: box, v: van, p: town, q: town"
    assert work_for_each_town(400) < 2 * work_for_each_town(40)
