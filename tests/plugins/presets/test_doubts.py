"""The evidence for a program, and what a stopped search says."""

import json

import pytest

import gpcore
from gpcore.toolkit import Request
from gpcore_trust.evidence import appraise
from helpers import EXAMPLES, lists, program

ZERO = {"zero": {"parameters": {"x": "cell"}, "effects": ["v[x] = 0"]}}
# The first number is never above 0, which lets a wrong program fit.
STARTS = [[-2, 5], [-1, 3, -4], [0, -7, 6, 2], [-3, 8, 1, -5, 9], [-6, -1, 4, 7, -2, 3]]
CLIPS = lists([(start, [max(value, 0) for value in start]) for start in STARTS], ZERO)


def doubts(text, problem, plugins, header=""):
    return appraise(program(text, header), Request(problem, plugins)).doubts


@pytest.fixture(scope="module")
def ferry(plugins):
    return gpcore.load(EXAMPLES / "ferry/train", plugins=plugins)


def test_a_good_program_has_evidence_and_no_doubts(cli):
    result = json.loads(cli("solve", EXAMPLES / "ferry/train", "--json").stdout)
    assert result["doubts"] == []
    assert result["notes"][1].startswith("Evidence: 6 instances of")
    assert "it also solves 12 variations" in result["notes"][1]
    assert "tasks that gpcore has made from them" in result["notes"][1]


@pytest.mark.parametrize("options", [{}, {"preset": "paper", "lines": 4}, {"simplify": False}])
def test_too_few_sizes_are_a_doubt_that_names_what_to_add(plugins, options):
    problem = lists([([3, 4], [0, 0]), ([5, 6, 7, 8, 9], [0] * 5)], ZERO)
    result = gpcore.solve(problem, plugins=plugins, **options)
    assert result.to_json()["doubts"][:1] == [
        "It was checked on only two sizes of instance: give some that are larger than example-2, "
        "with more goals and other starts."
    ]


def test_sizes_that_are_numbers_count(plugins):
    assert gpcore.solve("triangular-sum", plugins=plugins).doubts == ()


def test_goals_that_hold_from_the_start_prove_nothing(plugins):
    (doubt,) = doubts("end", lists([([0], [0])], ZERO), plugins)
    assert doubt.startswith("every goal holds from the start")


def test_a_line_that_one_instance_needs_is_a_doubt(plugins):
    pairs = [([0, 1], [0, 0]), ([0, 1, 2], [0] * 3), ([9, 1, 2, 3], [0] * 4)]
    text = "zero(i); inc(i); zero(i); inc(i); goto(2, !(zero & !carry)); end"
    assert (
        "needs line 0, so other situations may be missing: give more instances like example-3"
        in (doubts(text, lists(pairs, ZERO), plugins)[0])
    )


def test_a_program_that_leans_on_a_coincidence_of_the_examples_is_caught(plugins):
    lucky = "for(i++); test(v(i)); if(!zero & !carry, 4); zero(i); endfor(0); zero(j); end"
    (doubt,) = [one for one in doubts(lucky, CLIPS, plugins) if "order" in one]
    start = json.loads(doubt.partition("starts with v = ")[2])
    assert not gpcore.validate(program(lucky), lists([(start, [max(v, 0) for v in start])], ZERO))


def test_the_search_goes_on_to_a_program_without_that_doubt(plugins):
    starts = [[7, -1, 3, -9, 2], [4, 4, -4]]
    larger = lists([(start, [max(value, 0) for value in start]) for start in starts], ZERO)
    result = gpcore.solve(CLIPS, validate_on=larger, plugins=plugins)
    assert result.validation.valid
    assert [doubt.partition(".")[0] for doubt in result.doubts] == [
        "Another program fits the examples too"  # So few examples leave room for that.
    ]


def test_order_is_no_doubt_where_the_task_is_about_it(plugins):
    assert gpcore.solve(EXAMPLES / "reverse.toml", plugins=plugins).doubts == ()


def test_order_is_no_doubt_where_it_only_breaks_ties(plugins):
    actions = {"pick": {"parameters": {"x": "cell"}, "effects": ["least[x] = 1"]}}
    domain = gpcore.make_domain("least", {"v": ["cell"], "least": ["cell"]}, actions)
    starts = [[4, 2], [1, 5, 3], [6, 7, 9, 2], [8, 3, 5, 3, 9], [7, 9, 1, 4, 6, 8]]
    goals = [[int(k == start.index(min(start))) for k in range(len(start))] for start in starts]
    pairs = zip(starts, goals, strict=True)
    made = [gpcore.make_instance(domain, {"v": start}, {"least": goal}) for start, goal in pairs]
    text = "for(i++); cmp(v(i), v(j)); if(!zero & !carry, 4); set(j, i); endfor(0); pick(j); end"
    assert gpcore.validate(program(text), problem := gpcore.Problem(domain, made))
    assert doubts(text, problem, plugins) == []


def test_a_program_that_needs_every_goal_is_caught(plugins):
    actions = {
        "fetch": {"parameters": {"x": "job"}, "effects": ["tool[x] = 1"]},
        "do": {
            "parameters": {"x": "job"},
            "preconditions": ["tool[x]"],
            "effects": ["done[x] = 1"],
        },
    }
    domain = gpcore.make_domain("jobs", {"tool": ["job"], "done": ["job"]}, actions)
    made = [gpcore.make_instance(domain, {}, {"tool": [1] * n, "done": [1] * n}) for n in (2, 3, 4)]
    text = "for(i: goal tool(i)); fetch(i); do do(i); endfor(0); end"
    (doubt,) = doubts(text, gpcore.Problem(domain, made), plugins)
    assert doubt.startswith("it fails where there are fewer goals: give instance once more, with")


def stopped_with(best, problem, plugins):
    class Stuck:
        """It never ends, and has one program to show."""

        def __init__(self, request):
            pass

        def step(self):
            return None

        def closest(self):
            return 0, best

    return gpcore.solve(problem, solver=Stuck, time_limit=0.3, plugins=plugins)


def test_a_stopped_search_tells_what_its_best_program_manages(ferry, plugins):
    one_car = program(
        "find(c, p: unmet parked(c, p)); case(q); route(moored(q)); board(c, q); route(moored(p));"
        "debark(c, p); endcase(1); end"
    )
    assert gpcore.run(one_car, ferry)[0].solved
    result = stopped_with(one_car, ferry, plugins)
    solved = gpcore.validate(result.partial, ferry).solved
    assert f"meets the goal in {solved} of the 6 instances" in result.notes[1]
    assert "it meets 6 of 21 for 'parked'" in result.notes[2]
    assert "give that program to --repair" in result.notes[3]


@pytest.mark.parametrize("text", ["empty; empty; end", "for(c++); empty; end"])
def test_a_partial_program_that_does_nothing_is_not_shown(ferry, plugins, text):
    result = stopped_with(program(text, "pointers: c: car"), ferry, plugins)
    assert (result.partial, result.notes[1]) == (None, "No program so far does anything useful.")


def test_an_action_that_comes_twice_with_other_work_between_is_no_unrolled_loop(benchmarks):
    result = gpcore.solve(benchmarks / "classic/logistics00/train")
    assert (result.member, result.doubts) == ("cases", ())
