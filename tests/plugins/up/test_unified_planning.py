"""Problems of unified-planning as sources, and gpcore as one of its engines."""

import random
from fractions import Fraction

import pytest
from unified_planning import shortcuts as up
from unified_planning.engines import PlanGenerationResultStatus as Status
from unified_planning.io import PDDLReader

import gpcore
import gpcore_up
from adl_tasks import random_task
from helpers import program, read

Lamp = up.UserType("Lamp")
lit, broken = up.Fluent("lit", lamp=Lamp), up.Fluent("broken", lamp=Lamp)
EACH = program("for(l++); Toggle(l); endfor(0); end", "pointers: l: Lamp")


def lamps(count, power=None):
    problem, power = up.Problem("lamps"), power or up.Fluent("power", up.IntType())
    toggle = up.InstantaneousAction("Toggle", lamp=Lamp)
    toggle.add_precondition(up.Iff(broken(toggle.lamp), False))
    toggle.add_effect(lit(toggle.lamp), up.Not(lit(toggle.lamp)))
    toggle.add_increase_effect(power, 2)
    problem.add_action(toggle)
    for fluent, default in ((lit, True), (broken, False), (power, 0)):
        problem.add_fluent(fluent, default_initial_value=default)
    for number in range(count):
        problem.add_goal(up.Not(lit(problem.add_object(f"Lamp {number}", Lamp))))
    problem.add_quality_metric(up.MinimizeActionCosts({toggle: 3}))
    return problem


def solve(problem, timeout=None, **params):
    with up.OneshotPlanner(name="gpcore", params=params) as planner:
        planner.error_on_failed_checks = False
        return planner.solve(problem, timeout=timeout)


@pytest.mark.slow
def test_a_problem_means_what_its_pddl_files_mean(plugins):
    for seed in range(12):
        files, sequences = random_task(random.Random(seed), numbers=True, is_tricky=False)
        sources = read(files, plugins), PDDLReader().parse_problem_string(*files.values())
        for steps in sequences:
            ours, theirs = (
                gpcore.validate(gpcore.Plan(steps, 0, True), one, plugins=plugins)
                for one in sources
            )
            assert (ours.valid, ours.steps) == (theirs.valid, theirs.steps)


def test_names_defaults_and_costs_are_kept(plugins):
    (execution,) = gpcore.run(EACH, lamps(2), plugins=plugins)
    assert execution.plan.actions == (("Toggle", "Lamp 0"), ("Toggle", "Lamp 1"))
    assert execution.plan.cost == 6


def test_the_engine_learns_once_and_its_plans_are_valid():
    with up.OneshotPlanner(
        name="gpcore", params={"training": [lamps(2), lamps(3), lamps(5)]}
    ) as planner:
        for problem in (lamps(9), lamps(12)):
            assert planner.supports(problem.kind)
            before, result = planner.program, planner.solve(problem)
            assert result.status == Status.SOLVED_SATISFICING
            assert up.PlanValidator(name="sequential_plan_validator").validate(problem, result.plan)
        assert planner.program is before


def test_the_engine_never_calls_a_problem_unsolvable():
    hopeless = lamps(2)
    hopeless.set_initial_value(broken(hopeless.object("Lamp 1")), True)
    for result in (solve(hopeless, program=EACH), solve(hopeless)):
        assert (result.status, result.plan) == (Status.UNSOLVABLE_INCOMPLETELY, None)
        assert result.log_messages
    assert result.log_messages[0].message.startswith("There is no plan. The cause:")


def test_the_engine_keeps_to_a_timeout():
    endless = program("Toggle(l); goto(0, !(zero & carry)); end", "pointers: l: Lamp")
    assert solve(lamps(1), timeout=0.3, program=endless).status == Status.TIMEOUT
    assert solve(lamps(3), timeout=1e-4).status == Status.TIMEOUT


def with_invariant():
    problem = lamps(1)
    problem.add_state_invariant(up.Not(broken(problem.object("Lamp 0"))))
    return problem


def with_time():
    problem = lamps(1)
    problem.add_action(up.DurativeAction("wait"))
    return problem


@pytest.mark.filterwarnings("ignore:We cannot establish")
@pytest.mark.parametrize(
    ("make", "feature"),
    [
        (lambda: lamps(1, up.Fluent("power", up.IntType(0, 5))), "bounded numbers"),
        (with_invariant, "constraints"),
        (with_time, "take time"),
    ],
)
def test_what_is_refused_is_not_declared(plugins, make, feature):
    with pytest.raises(gpcore.InputError, match=f"lamps: unsupported.*{feature}"):
        gpcore.load(make(), plugins=plugins)
    assert not gpcore_up.Engine.supports(make().kind)
    assert solve(make(), program=EACH).status == Status.UNSUPPORTED_PROBLEM


def test_real_fluents_and_division_are_exact(plugins):
    problem, level = up.Problem("jug"), up.Fluent("level", up.RealType())
    pour = up.InstantaneousAction("pour")
    pour.add_increase_effect(level, up.Div(Fraction(1, 2), 3))
    problem.add_fluent(level, default_initial_value=Fraction(1, 3))
    problem.add_action(pour)
    problem.add_goal(up.Equals(level, 1))
    assert gpcore_up.Engine.supports(problem.kind)
    assert len(solve(problem).plan.actions) == 4


def test_a_mix_of_domains_or_of_other_things_is_refused(plugins):
    with pytest.raises(gpcore.InputError, match="fluents or actions differ"):
        gpcore.load([lamps(1), lamps(1, up.Fluent("watts", up.IntType()))], plugins=plugins)
    with pytest.raises(gpcore.InputError, match="but has Problem, int"):
        gpcore.load([lamps(1), 5], plugins=plugins)
