"""The parts of the learners, each on its own."""

import numpy as np
import pytest

import gpcore
from gpcore.toolkit import Condition, Effect, Operation, Read
from gpcore_learners.cases import repeats
from gpcore_learners.cases.lifting import lift
from gpcore_learners.examples.knowledge import Knowledge
from gpcore_learners.examples.teacher import Teacher
from gpcore_learners.subgoals import numbers
from gpcore_learners.subgoals.composing import compose
from gpcore_learners.subgoals.lessons import Lessons
from helpers import EXAMPLES, pddl, read


def example(problem):
    """A plan for the first goal of the smallest instance, that goal, and that instance."""
    instance = min(problem.instances, key=problem.size)
    teacher = Teacher(problem, instance, np.zeros(1, np.int64))
    return teacher.plan(teacher.initial, teacher.goals[0], [], 0), teacher.goals[0], instance


def test_a_plan_becomes_a_rule_with_routes_for_its_moves(plugins):
    problem = gpcore.load(EXAMPLES / "post/train", plugins=plugins)
    plan, goal, instance = example(problem)
    assert [step.action.name for step in plan] == ["drive", "load", "drive", "drive", "unload"]
    rule = lift(plan, goal, instance, Knowledge(problem))
    assert [type(line) for line in rule.lines] == [gpcore.Route, gpcore.Call] * 2
    assert rule.actions == ("load", "unload")


def test_each_step_becomes_a_way_to_what_a_later_step_needs(plugins):
    problem = gpcore.load(EXAMPLES / "castle/train", plugins=plugins)
    lessons, (plan, goal, instance) = Lessons(Knowledge(problem)), example(problem)
    lessons.take(plan, [goal], instance)
    needs = {
        (way.purpose.use.action, way.purpose.head.atom.variable): [
            need.literal.atom.variable for need in way.needs
        ]
        for way in compose(lessons, [])
    }
    assert needs["unlock", "open"] == ["has", "in"]
    assert needs["take", "has"] == needs["light", "lit"] == ["in"]


def test_to_rearrange_a_pile_is_no_travel(plugins):
    domain = """(:predicates (on ?x ?y) (clear ?x))
      (:action shift :parameters (?x ?a ?b) :precondition (and (on ?x ?a) (clear ?x) (clear ?b))
        :effect (and (not (on ?x ?a)) (on ?x ?b) (not (clear ?b)) (clear ?a)))"""
    assert Knowledge(read(pddl(domain, "(:objects a) (:goal (clear a))"), plugins)).routed == []


def test_a_move_that_needs_another_mover_in_place_is_no_route_in_a_way(plugins):
    domain = """(:predicates (in ?y) (level ?m) (above ?a ?b))
      (:action walk :parameters (?a ?b) :precondition (in ?a) :effect (and (not (in ?a)) (in ?b)))
      (:action pour :parameters (?y ?a ?b) :precondition (and (in ?y) (level ?a) (above ?b ?a))
        :effect (and (not (level ?a)) (level ?b)))"""
    problem = read(pddl(domain, "(:objects a) (:goal (level a))"), plugins)
    assert list(Lessons(Knowledge(problem)).positions) == ["in"]


def test_an_example_plan_takes_two_moves_rather_than_one_other_action(plugins):
    domain = """(:predicates (in ?y) (road ?a ?b) (wish))
      (:action conjure :parameters (?b) :precondition (wish) :effect (in ?b))
      (:action walk :parameters (?a ?b) :precondition (and (in ?a) (road ?a ?b))
        :effect (and (not (in ?a)) (in ?b)))"""
    task = "(:objects a b c) (:init (wish) (in a) (road a b) (road b c)) (:goal (in c))"
    plan, _, _ = example(read(pddl(domain, task), plugins))
    assert [step.action.name for step in plan] == ["walk", "walk"]


@pytest.mark.parametrize(("steps", "most"), [("abc", 1), ("abbbc", 3), ("xababy", 2), ("", 1)])
def test_the_longest_repetition_in_a_plan_is_counted(steps, most):
    assert repeats.most(steps) == most


def test_a_comparison_pulls_its_sides_apart_and_an_effect_has_a_direction(plugins):
    problem = gpcore.load(EXAMPLES / "orchard/train", plugins=plugins)
    x, y = Read("x"), Read("y")
    levers = numbers.levers(Condition(">", Operation("*", -2, x), y), problem)
    assert levers == ((x, True), (y, True))
    assert numbers.changes(Effect("-=", x, -1)) == [(x, False)]
