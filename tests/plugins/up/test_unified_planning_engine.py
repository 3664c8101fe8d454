"""The engine says truly what it can do, and means what unified-planning means."""

from fractions import Fraction

import pytest
from unified_planning import shortcuts as up

import gpcore
import gpcore_up

LAMP = up.UserType("lamp")
pytestmark = pytest.mark.filterwarnings("ignore:We cannot establish")


def lamps(objects=("a", "b"), fluent="lit", action="light"):
    problem, lit = up.Problem("lamps"), up.Fluent(fluent, x=LAMP)
    problem.add_fluent(lit, default_initial_value=False)
    light = up.InstantaneousAction(action, x=LAMP)
    light.add_effect(lit(light.x), True)
    problem.add_action(light)
    for name in objects:
        problem.add_goal(lit(problem.add_object(name, LAMP)))
    return problem, light


def answer(problem, timeout=60, **options):
    """Any plan must be valid."""
    result = gpcore_up.Engine(jobs=1, **options).solve(problem, timeout=timeout)
    with up.PlanValidator(name="sequential_plan_validator") as validator:
        assert result.plan is None or validator.validate(problem, result.plan)
    return result


EACH = gpcore.parse_program("0. for(x++)\n1. light(x)\n2. endfor(0)\n3. end")


def test_no_meta_engine_chooses_it_unasked():
    assert not [name for name in up.get_environment().factory.preference_list if "gpcore" in name]


@pytest.mark.parametrize(
    "names",
    [
        {"action": "switch on!"},
        {"fluent": "is lit?"},
        *({"fluent": word} for word in ("and", "or", "not", "when", "total-cost", "=", "increase")),
        {"objects": ("-1", "0", "?x", "my lamp")},
    ],
)
@pytest.mark.slow
def test_any_name_will_do(names):
    problem, light = lamps(**names)
    light.add_precondition(
        up.Or(
            *(up.Equals(light.x, one) for one in problem.all_objects[1:]),
            up.Not(problem.fluents[0](light.x)),
        )
    )
    assert answer(problem).plan


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        (lambda n: up.GE(up.Div(n, 2), 2), True),
        (lambda n: up.GT(up.Div(n, 2), 2), True),
        (lambda n: up.GE(up.Div(n, -2), -2), False),
        (lambda n: up.Equals(n * Fraction(1, 2) + 1, Fraction(7, 2)), True),
        (lambda n: up.LT(n - Fraction(1, 3), Fraction(14, 3)), False),
    ],
)
def test_fractions_in_comparisons_are_exact(condition, holds):
    problem, light = lamps()
    light.add_precondition(
        condition(problem.add_fluent("n", up.IntType(), default_initial_value=5)())
    )
    assert bool(answer(problem, program=EACH).plan) == holds


@pytest.mark.parametrize(("second", "holds"), [(1, True), (2, False)])
def test_assignments_conflict_only_if_they_differ(second, holds):
    problem, light = lamps()
    number = problem.add_fluent("n", up.IntType(), default_initial_value=0)
    for name, value in (("y", 1), ("z", second)):
        light.add_effect(number, value, problem.add_fluent(name, default_initial_value=True))
    assert bool(answer(problem, program=EACH).plan) == holds


def test_variables_of_one_name_and_two_types_are_two():
    problem, light = lamps()
    spot = up.UserType("spot", LAMP)
    feeds = problem.add_fluent("feeds", default_initial_value=False, x=LAMP, y=LAMP)
    problem.set_initial_value(feeds(*[problem.add_object("s", spot)] * 2), True)
    outer, inner = up.Variable("v", LAMP), up.Variable("v", spot)
    light.add_precondition(up.Forall(up.Exists(feeds(outer, inner), inner), outer))
    assert answer(problem, program=EACH).plan is None


def test_defaults_of_nothing_are_not_written_out():
    problem, light = lamps([f"o{k}" for k in range(40)])
    power = problem.add_fluent("power", up.IntType(), default_initial_value=0, x=LAMP, y=LAMP)
    whole = problem.add_fluent("whole", default_initial_value=True, x=LAMP)
    problem.set_initial_value(whole(problem.add_object("broken", LAMP)), False)
    light.add_precondition(whole(light.x) & up.LT(power(light.x, light.x), 1))
    (instance,) = gpcore.load(problem).instances
    assert {name: len(cells.values) for name, cells in instance.init.items()} == {"whole": 40}
    assert len(answer(problem, program=EACH).plan.actions) == 40


def test_no_time_is_a_timeout():
    assert answer(lamps()[0], timeout=0).status.name == "TIMEOUT"


def test_its_log_advises_no_flags():
    result = answer(lamps()[0], lines=1)
    assert result.status.name == "UNSOLVABLE_INCOMPLETELY"
    assert "--" not in result.log_messages[0].message


def test_a_metric_that_is_not_followed_gives_a_warning():
    problem, _ = lamps()
    number = problem.add_fluent("n", up.IntType(), default_initial_value=0)
    problem.add_quality_metric(up.MaximizeExpressionOnFinalState(number()))
    with pytest.warns(gpcore.InputWarning, match="the metric is not followed"):
        gpcore.load(problem)


@pytest.mark.parametrize(("step", "enough"), [(0.1, 0.1), (0.1, 1.0), (0.3, 0.9)])
def test_floats_are_taken_as_the_fractions_that_they_are(step, enough):
    problem, level = up.Problem("jug"), up.Fluent("level", up.RealType())
    problem.add_fluent(level, default_initial_value=0)
    pour = up.InstantaneousAction("pour")
    pour.add_increase_effect(level, step)
    problem.add_action(pour)
    problem.add_goal(up.GE(level, enough))
    problem.add_quality_metric(up.MinimizeActionCosts({pour: 0.1}))
    assert answer(problem).plan


def test_a_program_that_does_not_fit_gives_a_status_and_no_exception():
    result = answer(lamps(action="kindle")[0], program=EACH)
    assert result.status.name == "INTERNAL_ERROR"
    assert "unknown action 'light'" in result.log_messages[0].message


@pytest.mark.parametrize(
    "options", [{"program": gpcore.parse_program("0. end")}, {"no_program": True}]
)
def test_the_planner_stands_behind_the_engine(options):
    assert answer(lamps()[0], **options).status.name == "SOLVED_SATISFICING"
