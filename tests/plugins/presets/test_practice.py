"""Practice tasks, and learning from one task."""

import random
from itertools import pairwise

import numpy as np
import pytest

import gpcore
import soundness
from gpcore.solving.reachability import Reachability
from gpcore.toolkit import Grounder, Request, facts, fit
from gpcore_tasks.coach import Practice
from gpcore_tasks.cutting import cut
from gpcore_tasks.facts import object_count
from gpcore_tasks.supply import Supply, first_tasks
from gpcore_tasks.survey import Survey
from gpcore_tasks.walking import Walker
from gpcore_trust.judging import review_with_practice, with_practice
from gpcore_trust.reviewing import review
from helpers import EXAMPLES, pddl, program, read

POST = EXAMPLES / "post/test/p2.pddl"
CRATES = """(:predicates (on ?x ?y) (low ?x) (top ?x) (held ?x) (idle))
  (:action lift :parameters (?x) :precondition (and (low ?x) (top ?x) (idle))
    :effect (and (held ?x) (not (low ?x)) (not (top ?x)) (not (idle))))
  (:action take :parameters (?x ?y) :precondition (and (on ?x ?y) (top ?x) (idle))
    :effect (and (held ?x) (top ?y) (not (on ?x ?y)) (not (top ?x)) (not (idle))))
  (:action drop :parameters (?x) :precondition (held ?x)
    :effect (and (low ?x) (top ?x) (idle) (not (held ?x))))
  (:action put :parameters (?x ?y) :precondition (and (held ?x) (top ?y))
    :effect (and (on ?x ?y) (top ?x) (idle) (not (held ?x)) (not (top ?y))))"""


def piles(*towers):
    return " ".join(
        f"(low {own[0]}) (top {own[-1]}) " + " ".join(f"(on {b} {a})" for a, b in pairwise(own))
        for own in towers
    )


def crates(count, goal, plugins, height=10):
    names = [f"c{k}" for k in range(count)]
    start = piles(*(names[k : k + height] for k in range(0, count, height)))
    task = f"(:objects {' '.join(names)}) (:init (idle) {start}) (:goal (and {goal}))"
    return read(pddl(CRATES, task), plugins)


def test_practice_tasks_are_small_have_plans_and_depend_only_on_the_seed(plugins):
    def made(seed):
        request = Request(gpcore.load(POST), plugins).given(seed=seed)
        return request, first_tasks(request)

    request, tasks = made(0)
    assert len(tasks) == 16
    assert all(object_count(one) < 25 and request.plan(one).actions for one in tasks)
    assert tasks == made(0)[1] != made(1)[1]


def test_a_cut_keeps_the_map_connected():
    problem = gpcore.load(POST)
    survey = Survey(problem, problem.instances[0])
    for seed in range(20):
        task = cut(survey, survey.goals[seed % len(survey.goals)], 2, random.Random(seed))
        roads, reached = facts("road", problem.domain, task), {task.objects["town"][0]}
        for _ in roads:
            reached |= {end for start, end in roads if start in reached}
        assert reached == set(task.objects["town"])


def test_a_cut_closes_the_gaps_in_towers(plugins):
    order = random.Random(0).sample([f"c{k}" for k in range(60)], 60)
    problem = crates(60, piles(order[:25], order[25:]), plugins)
    survey = Survey(problem, problem.instances[0])
    for seed in range(20):
        task = cut(survey, survey.goals[seed], 3, random.Random(seed))
        on, low, top = (facts(name, problem.domain, task) for name in ("on", "low", "top"))
        everything = sorted(task.objects["object"])
        assert sorted(atom[0] for atom in on + low) == everything
        assert sorted(atom[-1] for atom in on + top) == everything


@pytest.mark.parametrize("first", range(0, 60, 20))
@pytest.mark.slow
def test_random_domains_can_be_cut_and_varied(plugins, first):
    made = 0
    for seed in range(first, first + 20):
        problem = read(soundness.files_for(seed)[0], plugins)
        supply = Supply(Request(problem, plugins), seed)
        survey = Survey(problem, problem.instances[-1])
        drafts = [cut(survey, goal, 2, random.Random(seed)) for goal in survey.goals[:2]]
        made += len(supply.some(1)) + sum(bool(one and supply.proven(one)) for one in drafts)
    assert made >= 10


def test_one_small_task_is_varied_until_the_program_is_general(plugins):
    small, large = crates(4, "(top c0)", plugins, height=2), crates(30, "(top c0)", plugins)
    plain, practised = (gpcore.solve(small, preset=one) for one in ("auto:practice=false", "auto"))
    assert not gpcore.validate(plain.program, large).valid
    assert gpcore.validate(practised.program, large).valid
    assert practised.notes[0] == "Checked on the one given instance."
    assert "practice tasks that gpcore has made" in practised.notes[1]


def test_learning_never_grounds_a_huge_task(plugins, monkeypatch):
    monkeypatch.setattr(Reachability, "look_further", lambda *_: None)  # Its proofs may try.
    sizes, start = [], Grounder.__init__

    def noting(self, problem, instance):
        sizes.append(object_count(instance))
        start(self, problem, instance)

    monkeypatch.setattr(Grounder, "__init__", noting)
    result = gpcore.solve(crates(300, "(top c0) (top c151)", plugins))
    assert (result.status, result.member) == ("solved", "practice")
    assert max(sizes) <= 60


def test_where_a_program_is_stuck_it_gets_a_task_from_there(plugins, monkeypatch):
    """One lamp among 300 is broken, which the first practice tasks are unlikely to show."""
    domain = """(:predicates (lit ?x) (broken ?x))
      (:action light :parameters (?x) :precondition (not (broken ?x)) :effect (lit ?x))
      (:action mend :parameters (?x) :effect (not (broken ?x)))"""
    lamps = [f"l{k}" for k in range(300)]
    goal = " ".join(f"(lit {one})" for one in lamps)
    task = f"(:objects {' '.join(lamps)}) (:init (broken l77) (broken l78)) (:goal (and {goal}))"
    find, found = Practice._counterexamples, []

    def noting(*arguments):
        found.extend(tasks := (yield from find(*arguments)))
        return tasks

    monkeypatch.setattr(Practice, "_counterexamples", noting)
    problem = read(pddl(domain, task), plugins)
    assert gpcore.solve(problem, time_limit=60).status == "solved"
    assert found
    assert all(list(facts("broken", problem.domain, one)) for one in found)


def test_a_walk_never_comes_back_to_its_start(plugins):
    problem = crates(5, "(on c0 c1)", plugins, height=1)
    walker = Walker(problem, problem.instances[0], np.zeros(1, np.int64))
    for seed in range(30):
        assert len(list(facts("low", problem.domain, walker.walk(random.Random(seed))))) < 5


PILE_UP = "for(x, y: goal on(x, y)); lift(x); put(x, y); endfor(0); end"
CLEAR_FIRST = (
    "repeat; drop(_); take(_, _); endfor(0); for(x, y: goal on(x, y)); lift(x); put(x, y); "
    "endfor(4); end"
)


def test_lines_that_only_practice_tasks_need_are_kept(plugins):
    request = Request(crates(5, "(on c0 c1)", plugins, height=1), plugins)
    whole = fit(program(CLEAR_FIRST), request.problem.domain)
    assert "take" not in str(review(whole, request)[0])
    assert "take" in str(review_with_practice(whole, request)[0])


def test_to_fail_on_most_practice_tasks_weighs_more_than_any_other_doubt(plugins):
    request = Request(crates(5, "(on c0 c1)", plugins, height=1), plugins)
    narrow, general = (fit(program(t), request.problem.domain) for t in (PILE_UP, CLEAR_FIRST))
    assert len(with_practice(narrow, request)[1]) == len(with_practice(general, request)[1]) + 2
