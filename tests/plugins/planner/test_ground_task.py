"""The ground task and its invariants, held against a plain reading of the same PDDL."""

import random

import numpy as np
import pytest

import gpcore
from gpcore_ground import TooLargeError, ground, invariants, mutex_groups
from gpcore_ground.task import reaching
from helpers import EXAMPLES, pddl, read
from plan_checkers import Checker
from puzzles import Puzzle, ground_actions
from random_tasks import random_files

TOWERS = """(:predicates (on ?a ?b) (clear ?a) (down ?a) (held ?a) (free))
  (:action lift :parameters (?a) :precondition (and (clear ?a) (down ?a) (free))
    :effect (and (held ?a) (not (clear ?a)) (not (down ?a)) (not (free))))
  (:action stack :parameters (?a ?b) :precondition (and (held ?a) (clear ?b))
    :effect (and (on ?a ?b) (clear ?a) (free) (not (held ?a)) (not (clear ?b))))
  (:action unstack :parameters (?a ?b) :precondition (and (on ?a ?b) (clear ?a) (free))
    :effect (and (held ?a) (clear ?b) (not (on ?a ?b)) (not (clear ?a)) (not (free))))"""
TWO_BLOCKS = "(:objects x y) (:init (free) (down x) (down y) (clear x) (clear y)) (:goal (on x y))"


def test_only_what_can_be_reached_is_ground(plugins):
    domain = """(:predicates (at ?p) (road ?p ?q)) (:action go :parameters (?p ?q)
      :precondition (and (at ?p) (or (road ?p ?q) (road ?q ?p)))
      :effect (and (at ?q) (not (at ?p))))"""
    problem = "(:objects a b c d e) (:init (at a) (road a b) (road c b) (road d e)) (:goal (at c))"
    task = ground(read(pddl(domain, problem), plugins))
    steps = {"".join(task.step(action)[1:]) for action in range(len(task.costs))}
    assert steps == {"ab", "ba", "bc", "cb"}
    assert [task.text(fact) for fact in (*task.initial, *task.goals)] == ["(at a)", "(at c)"]


def test_a_task_past_the_limit_is_refused(plugins):
    domain = "(:predicates (p ?a ?b ?c)) (:action a :parameters (?a ?b ?c) :effect (p ?a ?b ?c))"
    objects = " ".join(f"o{k}" for k in range(5000))
    with pytest.raises(TooLargeError):
        ground(
            read(pddl(domain, f"(:objects {objects}) (:goal (p o1 o2 o3))"), plugins), most_work=1e6
        )


def test_the_invariants_of_towers_are_the_hand_and_both_sides_of_a_block(plugins):
    found = invariants(read(pddl(TOWERS, TWO_BLOCKS), plugins).domain)
    assert {"free": (), "held": ()} in found
    assert {"on": (0,), "down": (0,), "held": (0,)} in found
    assert {"on": (1,), "clear": (0,), "held": (0,)} in found


def test_a_table_that_is_a_constant_can_be_exempt(plugins):
    text = """(:constants table) (:predicates (on ?a ?b) (clear ?a))
      (:action drop :parameters (?a ?b) :precondition (and (on ?a ?b) (clear ?a))
        :effect (and (on ?a table) (clear ?b) (not (on ?a ?b))))"""
    problem = "(:objects x y) (:init (on x y) (on y table) (clear x)) (:goal (on x table))"
    domain, top = read(pddl(text, problem), plugins).domain, {"on": (1,), "clear": (0,)}
    assert top not in invariants(domain)
    assert top in invariants(domain, but_for_constants=True)


@pytest.mark.parametrize(("guard", "is_one"), [("", False), ("(not (= ?a ?b))", True)])
def test_two_adds_may_not_lean_on_one_atom(plugins, guard, is_one):
    domain = f"""(:predicates (at ?a ?p)) (:action both :parameters (?a ?b ?p ?q ?r)
      :precondition (and (at ?a ?p) (at ?b ?p) {guard})
      :effect (and (at ?a ?q) (at ?b ?r) (not (at ?a ?p)) (not (at ?b ?p))))"""
    problem = "(:objects x y) (:init (at x x) (at y x)) (:goal (at x y))"
    assert ({"at": (0,)} in invariants(read(pddl(domain, problem), plugins).domain)) == is_one


def walk(task, texts, dice):
    """Check the states of a random walk. Give the number of groups that there were to check."""
    checker, groups = Checker(*texts), mutex_groups(task).to_list()
    every, steps = ground_actions(checker), set(map(task.step, range(len(task.costs))))
    for step in dice.choices(every, k=16) if every else ():
        if checker.tries(*step):
            assert step in steps, "an applicable action is missing"
            true = {f"({' '.join(atom)})" for atom in checker.atoms}
            assert all(sum(task.text(fact) in true for fact in own) <= 1 for own in groups)
    return len(groups)


@pytest.mark.parametrize("many_rules", [0, 50], ids=["merged", "plain"])
@pytest.mark.slow
def test_random_walks_stay_within_the_task_and_its_invariants(plugins, monkeypatch, many_rules):
    monkeypatch.setattr(reaching, "_MANY_RULES", many_rules)
    groups = 0
    for seed in range(80):
        dice, puzzle = random.Random(seed), Puzzle(seed)
        for texts in (list(random_files(dice).values())[:2], [puzzle.domain, puzzle.problem]):
            problem = read(dict(zip(("domain.pddl", "p.pddl"), texts, strict=True)), plugins)
            groups += walk(ground(problem), texts, dice)
    assert groups > 50


def test_a_part_has_only_its_objects(plugins):
    problem = gpcore.load(EXAMPLES / "post/train/p4.pddl", plugins=plugins)
    objects = problem.instances[0].objects
    part = {type: np.arange(len(own)) for type, own in objects.items()} | {"parcel": np.array([0])}
    task = ground(problem, part=part)
    used = {word for action in range(len(task.costs)) for word in task.step(action)}
    assert used & set(objects["parcel"]) == {objects["parcel"][0]}
