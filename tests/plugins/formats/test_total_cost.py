"""`total-cost` is the cost of a plan, and may be read like any other function."""

import pytest

import gpcore
from agreement import plans
from gpcore_formats.pddl import Pddl
from helpers import pddl, program, read

METRIC = "(:metric minimize (total-cost))"
WORK = """(:predicates (done)) (:functions (total-cost))
  (:action work :precondition {} :effect (and (done) (increase (total-cost) 2.5)))"""
THRICE = program("work(); work(); work(); end")


def task(precondition="(and)", start="(= (total-cost) 10)", goal="(done)"):
    return pddl(WORK.format(precondition), f"(:init {start}) (:goal {goal}) {METRIC}")


def cost_of(count, problem):
    return gpcore.validate(gpcore.Plan((("work",),) * count, 0, False), problem).cost


def test_its_initial_value_counts(plugins):
    assert cost_of(1, read(task(), plugins)) == 12.5
    assert plans(task(), THRICE, plugins)[0].endswith("; cost = 17.5 (general cost)\n")
    assert cost_of(1, read(Pddl().write(read(task(), plugins)), plugins)) == 12.5


@pytest.mark.parametrize("budget", ["(< (total-cost) 5)", "(< total-cost 5)"])
def test_a_precondition_may_set_a_budget(plugins, budget):
    files = task(budget, start="")
    for problem in (read(files, plugins), read(Pddl().write(read(files, plugins)), plugins)):
        assert [cost_of(count, problem) for count in (2, 3)] == [5, None]
    assert plans(files, THRICE, plugins) == ["(work)\n(work)\n; cost = 5 (general cost)\n"]


def test_a_goal_may_set_a_budget(plugins):
    problem = read(task(goal="(and (done) (<= (total-cost) 13))"), plugins)
    assert [cost_of(count, problem) for count in (1, 2)] == [12.5, None]


def test_it_can_only_be_increased(plugins):
    files = {name: text.replace("increase", "assign") for name, text in task().items()}
    with pytest.raises(gpcore.InputError, match="other than 'increase'"):
        read(files, plugins)


def test_if_nothing_increases_it_a_warning_says_that_steps_count(plugins):
    domain = "(:predicates (done)) (:functions (total-cost)) (:action work :effect (done))"
    with pytest.warns(gpcore.InputWarning, match="no action increases total-cost"):
        assert cost_of(1, read(pddl(domain, f"(:goal (done)) {METRIC}"), plugins)) == 1
