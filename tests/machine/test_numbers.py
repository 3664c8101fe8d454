"""Needs for comparisons, and reserves of fuel. All three interpreters must agree on each."""

import itertools

import pytest

import gpcore
import soundness
import worlds
from agreement import plans
from gpcore.host.watchdog import Watchdog
from gpcore.toolkit import Runner
from helpers import pddl, program, read
from numeric_tasks import fuel_task, stock_task
from towns import GO, MOVE, world

BINS = """(:types bin) (:predicates (pipe ?a ?b - bin))
  (:functions (n ?b - bin) (cash) (most))
  (:action up :parameters (?b - bin) :precondition (< (n ?b) (most)) :effect (increase (n ?b) 1))
  (:action down :parameters (?b - bin) :precondition (> (n ?b) 0) :effect (decrease (n ?b) 1))
  (:action sell :parameters (?b - bin) :precondition (>= (n ?b) 2)
    :effect (and (decrease (n ?b) 2) (increase (cash) 1.5)))
  (:action pour :parameters (?a ?b - bin) :precondition (and (pipe ?a ?b) (>= (n ?a) 1))
    :effect (and (decrease (n ?a) 1) (increase (n ?b) 1)))"""
UP, DOWN = "to(more n(x)); up(x)", "to(less n(x)); down(x)"
SELL = "to(more cash()); need(x: n(x) >= 2); sell(x)"
HEADER = "pointers: x: bin, y: bin"


def bins(counts, goal, most=9):
    values = " ".join(f"(= (n {name}) {count})" for name, count in zip("abc", counts, strict=True))
    return pddl(
        BINS,
        f"""(:objects a b c - bin) (:init (= (cash) 0) (= (most) {most}) {values}
          (pipe a b) (pipe b a) (pipe c b))
        (:goal (and {goal}))""",
    )


def steps(files, text, header, plugins):
    (found,) = plans(files, program(f"{text}; end", header), plugins)
    return found and " ".join(found.split("\n")[:-2])


def test_ways_are_repeated_until_the_gap_is_closed(plugins):
    files = bins([0, 2, 0], "(>= (cash) 3)")
    plan = steps(files, f"need(cash() >= 3); {SELL}; {UP}", HEADER, plugins)
    assert plan == "(sell b) (up a) (up a) (sell a)"


def test_a_gap_that_stays_open_leaves_no_trace(plugins):
    files = bins([0, 0, 0], "(= (n a) 0)", most=2)
    assert steps(files, f"need(n(x) >= 3); {UP}", HEADER, plugins) == ""


def test_a_step_that_overshoots_is_not_taken(plugins):
    files = bins([9, 0, 0], "(= (cash) 0)")
    assert steps(files, f"need(cash() == 0.5); {SELL}", HEADER, plugins) == ""


def test_a_lever_is_pulled_in_the_direction_that_its_factor_asks(plugins):
    text = f"need(1 - 2 * n(x) > -3); {UP}; {DOWN}"
    assert steps(bins([3, 0, 0], "(= (n a) 1)"), text, HEADER, plugins) == "(down a) (down a)"


def test_a_met_comparison_is_protected_for_its_own_objects(plugins):
    text = f"need(goal); to(more cash()); need(x: n(x) >= 2); need(y: n(y) == 1); sell(x); {DOWN}"
    assert steps(bins([2, 2, 0], "(> (cash) 0)"), text, HEADER, plugins) == "(down b) (sell a)"


def test_one_part_of_the_goal_pushes_earlier_ones(plugins):
    files = bins([1, 2, 2], "(< (n a) (n b)) (< (n b) (n c))", most=2)
    assert steps(files, f"need(goal); {UP}; {DOWN}", HEADER, plugins) == "(down b) (down a)"


def test_mending_an_earlier_part_does_not_take_the_step_back(plugins):
    files = bins([0, 1, 3], "(>= (n b) 1) (>= (n a) 1)")
    text = "need(goal); to(more n(x)); need(y: n(y) >= 1); pour(y, x)"
    assert steps(files, text, HEADER, plugins) == "(pour b a) (pour c b)"


def test_a_failure_names_the_comparisons_and_the_levers(plugins):
    problem = read(bins([0, 0, 0], "(>= (cash) 1.5)", most=1), plugins)
    (execution,) = gpcore.run(program(f"need(goal); {SELL}; {UP}; end", HEADER), problem)
    assert execution.cause == (
        "(cash) >= 1.5 needs more (cash), which needs n(x) >= 2, which needs more (n c), "
        "and no way meets that"
    )


@pytest.mark.parametrize(
    "text",
    [
        "need(x: n(x) - (n(y) - 1) >= 2 * (cash() + 0.25))",
        "need(n(x) / 3 != goal n(x) * (1/3) - -2)",
        "to(less max-x())",
        "route(at(x), reserve fuel(x) + 0.5)",
    ],
)
def test_a_line_is_written_as_it_is_read(text):
    read_back = program(f"to(more cash()); {text}; end", HEADER)
    assert str(read_back.instructions[1]) == text
    assert read_back.format == 3


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("need(cash() = 3)", "compare with =="),
        ("need(cash >= 3)", "use cells such as"),
        ("need(cash() ** 2 >= 3)", "use cells such as"),
        ("need(1 / cash() >= 3)", "by a number other than 0"),
        ("need(cash() / 0 >= 3)", "by a number other than 0"),
        ("need(cash() >= 99999999999999999999)", "64 bits"),
        (f"need({'(1 + ' * 150}1{')' * 150} > cash())", "nested past the limit"),
        ("need(x: n(x) > 0)", "only a need in a way can choose"),
        ("to(more cash()); need(goal)", "cannot stand in a way"),
        ("to(more most())", "no action changes 'most'"),
        ("route(n(x), reserve most())", "a number that actions change"),
    ],
)
def test_a_faulty_line_is_refused(text, cause, plugins):
    with pytest.raises(gpcore.InputError, match=cause):
        gpcore.run(program(f"{text}; end", HEADER), read(bins([0, 0, 0], ""), plugins))


def test_an_old_file_may_call_an_action_named_need():
    assert program("need(goal); end").instructions[0] == gpcore.Call("need", ("goal",))


ROAD = """(:predicates (at ?t) (road ?t ?u) (pump ?t) (stop ?t) (seen ?t)) (:functions (fuel))
  (:action drive :parameters (?t ?u)
    :precondition (and (at ?t) (or (road ?t ?u) (road ?u ?t)) (>= (fuel) 1))
    :effect (and (not (at ?t)) (at ?u) (decrease (fuel) 1)))
  (:action fill :parameters (?t) :precondition (and (at ?t) (pump ?t)) :effect (assign (fuel) 4))"""


@pytest.mark.parametrize(
    ("reserve", "start", "fuel", "expected"),
    [
        ("", "a", 2, "(drive a b) (drive b c)"),
        (", reserve fuel()", "a", 2, "(drive a b) (fill b) (drive b c)"),
        (", reserve fuel()", "a", 3, "(drive a b) (drive b c)"),
        (", reserve fuel() + 1", "a", 3, "(drive a b) (fill b) (drive b c)"),
        (", reserve fuel() + 1", "c", 1, "(drive c b) (fill b) (drive b c)"),
        (", reserve fuel() + 3", "a", 2, "(drive a b) (drive b c)"),
    ],
)
def test_a_route_arrives_with_enough_to_reach_a_pump(reserve, start, fuel, expected, plugins):
    files = pddl(
        ROAD,
        f"""(:objects a b c) (:goal (at c))
        (:init (at {start}) (road a b) (road b c) (pump b) (stop c) (= (fuel) {fuel}))""",
    )
    text = f"find(t: stop(t)); route(at(t){reserve})"
    assert steps(files, text, "pointers: t: object", plugins) == expected


@pytest.mark.parametrize("make", [stock_task, fuel_task])
@pytest.mark.slow
def test_all_interpreters_agree_on_random_tasks_with_numbers(make, plugins):
    applied = [soundness.check_numeric_program(seed, plugins, make) for seed in range(30)]
    assert sum(map(bool, applied)) >= 10


def test_a_program_that_needs_the_goal_runs_on_shuffled_copies(plugins):
    files = pddl(
        "(:predicates (lit ?x)) (:action light :parameters (?x) :effect (lit ?x))",
        "(:objects a b c d) (:goal (and (lit a) (lit b)))",
    )
    given = program("need(goal); to(lit(x)); light(x); end", "pointers: x: object")
    result = gpcore.solve(read(files, plugins), repair=given, plugins=plugins)
    assert result.program.instructions == given.instructions


def tour(depots):
    """A van drives down a road of 26 towns, and then on to any depot. It refuels everywhere."""
    towns = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    roads = " ".join(a + b for a, b in itertools.pairwise(towns))
    drive = worlds.action(
        "vpq", ["at[v, p]", "road[p, q]", "fuel[v] >= 1"], [*MOVE, "fuel[v] -= 1"]
    )
    init = {"fuel": {"van": 200}, "toll": dict.fromkeys(depots, 1)}
    return world(roads, "van:A", "van:Z", {"drive": drive}, init, towns=towns)


def work_of(text, problem):
    runner = Runner(
        program(text, "pointers: v: van, q: town, r: town"), problem, Watchdog(None, None)
    )
    return runner.ending(problem.instances[0]).work


def test_a_route_does_not_try_to_burn_fuel():
    assert work_of(GO, tour("")) < 3000


def test_a_cases_first_route_is_searched_once_for_all_objects_of_its_other_pointers():
    case = "case(v, q, r); route(at(v, q)); when(toll(q)); when(toll(r)); unless(at(v, r))"
    text = f"{case}; unless(toll(r)); endcase(0); end"
    assert work_of(text, tour("UVWXYZ")) < 2 * 6 * work_of(text, tour("Z"))
