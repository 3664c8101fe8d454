"""Drafts keep the form of the task that they are made from."""

import random
from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest

import gpcore
import soundness
from crates import crates, piles
from gpcore.toolkit import Request, facts
from gpcore_tasks import object_count
from gpcore_tasks.drafting.facts import facts_of, is_connected, neighbours_in
from gpcore_tasks.drafting.stretching import stretched
from gpcore_tasks.drafting.survey import Survey
from gpcore_tasks.drafting.walking import Walker
from gpcore_tasks.family import Family
from gpcore_tasks.unlike import Unlike
from helpers import EXAMPLES, pddl, read

SIZES = [1, 2, 3, 4, 6] * 5
ROOMS = """(:predicates (north ?a ?b) (east ?a ?b) (trail ?a ?b) (at ?a) (empty ?a) (seen ?a))
  (:action up :parameters (?a ?b) :precondition (and (at ?a) (empty ?b) (north ?a ?b))
    :effect (and (at ?b) (seen ?b) (empty ?a) (not (at ?a)) (not (empty ?b))))
  (:action right :parameters (?a ?b) :precondition (and (at ?a) (empty ?b) (east ?a ?b))
    :effect (and (at ?b) (seen ?b) (empty ?a) (not (at ?a)) (not (empty ?b))))"""
MEALS = """(:types guest egg pan level)
  (:predicates (fed ?g - guest) (fresh ?e - egg) (next ?a ?b - level) (heat ?p - pan ?l - level))
  (:action turn :parameters (?p - pan ?a ?b - level) :precondition (and (heat ?p ?a) (next ?a ?b))
    :effect (and (heat ?p ?b) (not (heat ?p ?a))))
  (:action feed :parameters (?g - guest ?e - egg) :precondition (fresh ?e)
    :effect (and (fed ?g) (not (fresh ?e))))"""


def drafts(problem, plugins, objects=0):
    family = Family(Request(problem, plugins), 0)
    sizes = [objects] * 3 if objects else SIZES
    made = [one for size in sizes if (one := family.draft(size, objects))]
    assert len(made) > len(sizes) / 2
    return made


def atoms(name, problem, task):
    return list(facts(name, problem.domain, task))


def rooms(plugins, more=""):
    cells = list(product(range(7), range(8)))
    links = [f"(north r{y}-{x} r{y + 1}-{x})" for y, x in cells if y < 6]
    links += [f"(east r{y}-{x} r{y}-{x + 1})" for y, x in cells if x < 7]
    names = [f"r{y}-{x}" for y, x in cells]
    start = " ".join([*links, "(at r0-0)", *(f"(empty {one})" for one in names[1:]), more])
    goal = " ".join(f"(seen {one})" for one in names[9::9])
    task = f"(:objects {' '.join(names)}) (:init {start}) (:goal (and {goal}))"
    return read(pddl(ROOMS, task), plugins)


@pytest.mark.parametrize("objects", [0, 150])
def test_a_grid_stays_a_grid_with_its_directions_and_one_walker(plugins, objects):
    problem = rooms(plugins)
    for task in drafts(problem, plugins, objects):
        north, east = (dict(atoms(name, problem, task)) for name in ("north", "east"))
        count = object_count(task)
        width, height = count - len(north), count - len(east)
        assert (width * height, count >= objects) == (count, True)
        assert all(east[north[one]] == north[east[one]] for one in north.keys() & east.keys())
        (place,) = atoms("at", problem, task)
        assert sorted([place, *atoms("empty", problem, task)]) == sorted(
            zip(task.objects["object"])
        )


def test_a_trail_through_a_grid_does_not_break_that(plugins):
    problem = rooms(plugins, "(trail r0-0 r0-1) (trail r0-1 r1-1) (trail r1-1 r2-1)")
    for task in drafts(problem, plugins):
        assert Survey(problem, task).regular == set(task.objects["object"])


@pytest.mark.parametrize("objects", [0, 2000])
def test_a_map_stays_connected_and_its_roads_go_both_ways(plugins, objects):
    problem = gpcore.load(EXAMPLES / "post/test/p1.pddl", plugins=plugins)
    for task in drafts(problem, plugins, objects and 3 * object_count(problem.instances[0])):
        roads = set(atoms("road", problem, task))
        assert roads == {road[::-1] for road in roads}
        assert is_connected({town: [] for town in task.objects["town"]} | neighbours_in(roads))
        parcels = [parcel for parcel, _ in atoms("parcel-at", problem, task)]
        parcels += [parcel for _, parcel in atoms("carries", problem, task)]
        assert sorted(parcels) == sorted(task.objects["parcel"])


@pytest.mark.parametrize("objects", [0, 130])
def test_towers_close_their_gaps(plugins, objects):
    order = random.Random(0).sample([f"c{k}" for k in range(60)], 60)
    problem = crates(60, piles(order[:25], order[25:]), plugins)
    for task in drafts(problem, plugins, objects):
        on, low, top = (atoms(name, problem, task) for name in ("on", "low", "top"))
        everything = sorted(task.objects["object"])
        assert sorted(atom[0] for atom in on + low) == everything
        assert sorted(atom[-1] for atom in on + top) == everything
        wanted = Counter(
            f.objects[-1] for f in facts_of(task.goal, problem.domain, task) if f.name != "low"
        )
        assert max(wanted.values(), default=1) == 1


def test_what_is_scarce_stays_so_and_a_chain_stays_one(plugins):
    guests, eggs, levels = (
        [f"{word}{k}" for k in range(n)] for word, n in zip("gel", (30, 30, 12), strict=True)
    )
    objects = (
        f"{' '.join(guests)} - guest {' '.join(eggs)} - egg {' '.join(levels)} - level p - pan"
    )
    start = [f"(fresh {egg})" for egg in eggs] + [f"(next {a} {b})" for a, b in pairwise(levels)]
    goal = " ".join(f"(fed {guest})" for guest in guests)
    task = f"(:objects {objects}) (:init (heat p l0) {' '.join(start)}) (:goal (and {goal}))"
    problem = read(pddl(MEALS, task), plugins)
    longer = stretched(Survey(problem, problem.instances[0]), 3)
    assert Survey(problem, longer).lattices[0].places[-3:] == ["l10-c2", "l10-c3", "l11"]
    for task in drafts(problem, plugins):
        assert len(task.objects["egg"]) == len(task.objects["guest"]) < 15
        assert sorted(atoms("next", problem, task)) == sorted(pairwise(task.objects["level"]))
        assert atoms("heat", problem, task) == [("p", "l0")]
    large = Family(Request(problem, plugins), 0).drafts([16] * 12)
    is_crowded = {len(task.objects["level"]) < len(task.objects["guest"]) * 0.7 for task in large}
    assert is_crowded == {True, False}


def test_goals_that_keep_things_as_they_are_go_on_doing_so(benchmarks, plugins):
    problem = gpcore.load(benchmarks / "numeric/warehouse/train", plugins=plugins)
    for task in drafts(problem, plugins):
        start, goal = (facts_of(part, problem.domain, task) for part in (task.init, task.goal))
        assert {fact for fact in goal if fact.name == "stands"} <= set(start)


def test_each_floor_gets_a_lift_as_nearly_all_floors_have_one(benchmarks, plugins):
    for task in drafts(gpcore.load(benchmarks / "autoscale/elevators/p06.pddl"), plugins):
        served = set(task.init["reachable-floor"].indices[:, 1].tolist())
        assert set(task.goal["passenger-at"].indices[:, 1].tolist()) <= served


def test_a_walk_never_comes_back_to_its_start(plugins):
    problem = crates(5, "(on c0 c1)", plugins, height=1)
    walker = Walker(problem, problem.instances[0], np.zeros(1, np.int64))
    for seed in range(30):
        assert len(atoms("low", problem, walker.walk(random.Random(seed)))) < 5


@pytest.mark.parametrize("kind", [Family, Unlike])
@pytest.mark.parametrize("first", range(0, 60, 20))
@pytest.mark.slow
def test_random_domains_give_tasks_that_have_plans(plugins, first, kind):
    made = 0
    for seed in range(first, first + 20):
        request = Request(read(soundness.files_for(seed)[0], plugins), plugins)
        family = kind(request, seed)
        for task in filter(None, map(family.proven, family.drafts([1, 2, 3, 5]))):
            assert request.plan(task, 10).actions
            gpcore.Problem(request.problem.domain, filter(None, family.smaller(task)))
            made += 1
    assert made >= 10


@pytest.mark.parametrize("domain", ["storage", "sokoban"])
def test_no_two_things_share_a_place_that_one_fills(benchmarks, plugins, domain):
    problem = gpcore.load(benchmarks / f"autoscale/{domain}/p06.pddl")
    made = list(Family(Request(problem, plugins), 0).drafts(SIZES))
    assert made
    for task in made:
        taken = [atom[-1] for name in ("at", "clear") for atom in atoms(name, problem, task)]
        assert len(taken) == len(set(taken))


def test_things_that_come_in_pairs_are_kept_in_pairs_though_no_goal_names_them(plugins):
    domain = """(:types sock trip) (:predicates (match ?a ?b - sock) (made ?t - trip))
      (:action go :parameters (?t - trip ?a ?b - sock) :precondition (match ?a ?b)
        :effect (made ?t))"""
    socks, trips = (" ".join(f"{word}{k}" for k in range(30)) for word in "st")
    start = " ".join(f"(match s{k} s{k ^ 1})" for k in range(30))
    goal = " ".join(f"(made t{k})" for k in range(30))
    task = f"(:objects {socks} - sock {trips} - trip) (:init {start}) (:goal (and {goal}))"
    problem = read(pddl(domain, task), plugins)
    for task in drafts(problem, plugins):
        assert len(atoms("match", problem, task)) == len(task.objects["sock"]) > 0
