"""Practice tasks, and learning from one task."""

from attrs import evolve

import gpcore
from crates import crates
from gpcore.solving.reachability import Reachability
from gpcore.toolkit import Request, facts, fit
from gpcore_ground.task.start import Start
from gpcore_tasks import object_count, practice
from gpcore_trust import Judge, review
from helpers import pddl, program, read


def test_one_small_task_is_varied_until_the_program_is_general(plugins):
    small, large = crates(4, "(top c0)", plugins, height=2), crates(30, "(top c0)", plugins)
    plain, practised = (gpcore.solve(small, preset=one) for one in ("auto:practice=false", "auto"))
    assert not gpcore.validate(plain.program, large).valid
    assert gpcore.validate(practised.program, large).valid
    assert practised.notes[0] == "Checked on the one given instance."
    assert "tasks that gpcore has made" in practised.notes[1]


def test_learning_never_grounds_a_huge_task(plugins, monkeypatch):
    monkeypatch.setattr(Reachability, "look_further", lambda *_: None)  # Its proofs may try.
    sizes, start = [], Start.__init__  # Both kinds of grounding begin with it.

    def noting(self, problem, instance):
        sizes.append(object_count(instance))
        start(self, problem, instance)

    monkeypatch.setattr(Start, "__init__", noting)
    result = gpcore.solve(crates(300, "(top c0) (top c151)", plugins))
    assert (result.status, result.member) == ("solved", "practice")
    assert max(sizes) <= 60


def test_where_a_program_is_stuck_it_gets_a_task_from_there(plugins, monkeypatch):
    """Two lamps among 2,000 are broken, which the first practice tasks are unlikely to show."""
    domain = """(:types lamp) (:predicates (lit ?x) (broken ?x))
      (:action light :parameters (?x) :precondition (not (broken ?x)) :effect (lit ?x))
      (:action mend :parameters (?x) :effect (not (broken ?x)))"""
    lamps = [f"l{k}" for k in range(2000)]
    goal = " ".join(f"(lit {one})" for one in lamps)
    start = "(broken l77) (broken l78)"
    task = f"(:objects {' '.join(lamps)} - lamp) (:init {start}) (:goal (and {goal}))"
    check, found = practice.if_failing, []

    def noting(*arguments):
        found.extend(filter(None, [task := check(*arguments)]))
        return task

    monkeypatch.setattr(practice, "if_failing", noting)
    problem = read(pddl(domain, task), plugins)
    assert gpcore.solve(problem, time_limit=60).status == "solved"
    assert found
    assert all(list(facts("broken", problem.domain, one)) for one in found)


PILE_UP = "for(x, y: goal on(x, y)); lift(x); put(x, y); endfor(0); end"
CLEAR_FIRST = (
    "repeat; drop(_); take(_, _); endfor(0); for(x, y: goal on(x, y)); lift(x); put(x, y); "
    "endfor(4); end"
)


def test_lines_that_only_practice_tasks_need_are_kept(plugins):
    request = Request(crates(5, "(on c0 c1)", plugins, height=1), plugins)
    whole = fit(program(CLEAR_FIRST), request.problem.domain)
    assert "take" not in str(review(whole, request)[0])
    assert "take" in str(Judge(request).review(whole, request)[0])


def test_of_two_doubtful_programs_the_one_that_fails_less_wins(plugins):
    problem = crates(5, "(on c0 c1)", plugins, height=1)
    digging = PILE_UP.replace("lift(x)", "drop(_); take(_, x); drop(_); take(x, _); lift(x)")
    narrow, wider = program(PILE_UP), program(digging)

    class Both:
        def __init__(self, request):
            self.offers, self.finished = [wider, narrow], False

        def step(self):
            self.finished = len(self.offers) == 1
            return self.offers.pop()

    def awaiting(request):
        both = evolve(request.member("both", "Offers both.", Both), is_awaited=True)
        return evolve(request.preset("auto"), members=[both], review=None)

    result = gpcore.solve(problem, preset=awaiting, plugins=plugins)
    assert "take" in str(result.program)
    assert any(doubt.startswith("It fails on practice tasks") for doubt in result.doubts)


def test_many_tasks_that_leave_a_situation_out_are_learned_past(plugins):
    """Each of these has one goal, so no tool has to be put back."""
    domain = """(:types job tool) (:predicates (takes ?j - job ?t - tool) (done ?j - job)
        (free) (held ?t - tool))
      (:action grab :parameters (?t - tool) :precondition (free)
        :effect (and (held ?t) (not (free))))
      (:action stow :parameters (?t - tool) :precondition (held ?t)
        :effect (and (free) (not (held ?t))))
      (:action do :parameters (?j - job ?t - tool) :precondition (and (takes ?j ?t) (held ?t))
        :effect (done ?j))"""

    def task(jobs, goals):
        objects = " ".join(f"j{k} - job t{k} - tool" for k in range(jobs))
        takes = " ".join(f"(takes j{k} t{k})" for k in range(jobs))
        goal = " ".join(f"(done j{k})" for k in range(goals))
        return f"(:objects {objects}) (:init (free) {takes}) (:goal (and {goal}))"

    given = read(pddl(domain, *(task(jobs, 1) for jobs in (3, 4, 5, 6))), plugins)
    larger = read(pddl(domain, task(9, 9)), plugins)
    plain, tried = (gpcore.solve(given, preset=one) for one in ("auto:practice=false", "auto"))
    assert not gpcore.validate(plain.program, larger).valid
    assert gpcore.validate(tried.program, larger).valid
    assert tried.doubts == ()
