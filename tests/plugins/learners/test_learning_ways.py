"""The solver `subgoals`, and its place in `auto`."""

import sys
from itertools import pairwise

import pytest

import gpcore
from castles import WAYS, ways
from helpers import EXAMPLES, ROOT, pddl, read

sys.path.append(str(ROOT / "tests/benchmarks"))
import growing_work
import unseen_maps

CASTLE = EXAMPLES / "castle"


def count(program, kind):
    return sum(isinstance(line, kind) for line in program.instructions)


@pytest.mark.slow
def test_auto_learns_ways_where_doors_are_behind_doors_and_repeats_exactly():
    first, second = (gpcore.solve(CASTLE / "train", jobs=jobs) for jobs in (1, 2))
    assert (first.member, count(first.program, gpcore.To)) == ("subgoals", 5)
    assert (first.program, first.evaluated) == (second.program, second.evaluated)
    assert gpcore.validate(first.program, CASTLE / "test").valid


@pytest.mark.parametrize("domain", growing_work.DOMAINS)
def test_work_that_grows_with_the_task_is_learned_from_small_tasks(domain, tmp_path):
    unseen_maps.write(domain, tmp_path)
    result = gpcore.solve(tmp_path / "train", solver="subgoals")
    assert gpcore.validate(result.program, tmp_path / "test").valid


@pytest.mark.slow
def test_cases_that_unroll_a_repetition_give_way(plugins):
    domain = """(:predicates (lit ?x) (next ?x ?y))
      (:action pass :parameters (?x ?y) :precondition (and (lit ?x) (next ?x ?y))
        :effect (lit ?y))"""
    chains = ["a b", "a b c", "a b c d"]
    tasks = [
        f"(:objects {names}) (:init (lit a) {links(names)}) (:goal (lit {names[-1]}))"
        for names in chains
    ]
    problem = read(pddl(domain, *tasks), plugins)
    doubts = gpcore.solve(problem, solver="cases").doubts
    assert any(one.startswith("It fails on practice tasks") for one in doubts)
    assert count(gpcore.solve(problem).program, gpcore.Case) == 0


def links(names):
    return " ".join(f"(next {a} {b})" for a, b in pairwise(names.split()))


def test_each_choice_of_an_or_gets_a_way(plugins):
    domain = """(:constants home) (:predicates (paid ?x) (booked ?x) (seen ?x))
      (:action pay :parameters (?x) :precondition (not (= ?x home)) :effect (paid ?x))
      (:action book :parameters (?x) :precondition (or (= ?x home) (paid ?x))
        :effect (booked ?x))"""
    tasks = ["(:goal (booked home))", "(:objects a) (:goal (and (booked a) (booked home)))"]
    result = gpcore.solve(read(pddl(domain, *tasks), plugins), solver="subgoals")
    assert "need(paid(x))" in str(result.program)


def test_a_goal_that_is_a_tool_is_borrowed_and_put_back(plugins):
    domain = """(:predicates (shelved ?x) (held ?x) (opens ?x ?y) (open ?x))
      (:action take :parameters (?x) :precondition (and (shelved ?x) (open ?x))
        :effect (and (held ?x) (not (shelved ?x))))
      (:action shelve :parameters (?x) :precondition (held ?x)
        :effect (and (shelved ?x) (not (held ?x))))
      (:action pry :parameters (?x ?y) :precondition (and (held ?x) (opens ?x ?y))
        :effect (open ?y))"""
    task = """(:objects a b) (:init (shelved a) (open a) (opens a b))
      (:goal (and (shelved a) (open b)))"""
    result = gpcore.solve(read(pddl(domain, task), plugins), solver="subgoals")
    assert result.status == "solved"


def test_it_says_on_which_task_and_goal_it_got_stuck(plugins):
    domain = """(:predicates (fuel) (done ?x)) (:functions (n))
      (:action do :parameters (?x) :precondition (= (n) 1) :effect (done ?x))
      (:action add :effect (increase (n) 3)) (:action take :effect (decrease (n) 2))"""
    files = pddl(domain, "(:objects a) (:init (= (n) 0)) (:goal (done a))")
    result = gpcore.solve(read(files, plugins), solver="subgoals")
    assert "Learning ways got stuck: in p1, the goal (done a) stays unmet" in result.notes[-1]


def test_a_sketch_of_ways_is_filled():
    sketch = ways(take=WAYS["take"].replace("need(in(room))", "empty"))
    result = gpcore.solve(CASTLE / "train", sketch=sketch)
    assert result.program.instructions == ways().instructions


def test_a_repair_keeps_the_ways_and_learns_the_missing_one():
    result = gpcore.solve(CASTLE / "train", repair=ways(take=None))
    kept = ways(take=None).instructions[:-1]
    assert result.program.instructions[: len(kept)] == kept
    assert count(result.program, gpcore.To) == 5


def test_renderers_show_ways(plugins):
    def shown(renderer):
        return gpcore.show(ways(), CASTLE / "train", renderer=renderer, plugins=plugins)

    assert "to make has(key) true:\n    find room: lies(key, room)\n    need in(room)" in shown(
        "pseudocode"
    )
    assert "  1 -> 3 [style=dashed];" in shown("dot")
    assert "  5 -> 6" not in shown("dot")
    with pytest.raises(gpcore.InputError, match="has no instruction like"):
        shown("bfgp")
