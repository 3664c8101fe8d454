"""Cheaper plans: by default, and with `optimize`."""

import json
import random

import pytest

import gpcore
from gpcore.toolkit import Portfolio, Request, Turns
from gpcore_trust.reviewing import review
from helpers import program, read, write

DOMAIN = """(define (domain carts) (:types cart box spot)
  (:predicates (at ?c - cart ?s - spot) (lies ?b - box ?s - spot) (in ?b - box ?c - cart)
    (path ?a ?b - spot))
  (:action roll :parameters (?c - cart ?a ?b - spot) :precondition (and (at ?c ?a) (path ?a ?b))
    :effect (and (not (at ?c ?a)) (at ?c ?b)))
  (:action load :parameters (?b - box ?c - cart ?s - spot)
    :precondition (and (at ?c ?s) (lies ?b ?s)) :effect (and (not (lies ?b ?s)) (in ?b ?c)))
  (:action unload :parameters (?b - box ?c - cart ?s - spot)
    :precondition (and (at ?c ?s) (in ?b ?c)) :effect (and (lies ?b ?s) (not (in ?b ?c)))))"""


def carts(sizes, count, trip):
    """Spots in a row, `count` carts, and boxes whose start and goal are a `trip(spots, random)`."""
    files = {"domain.pddl": DOMAIN}
    for size in sizes:
        dice, spots = random.Random(size), range(size + 3)
        trips = [trip(spots, dice) for _ in range(size)]
        objects = [f"s{k} - spot" for k in spots] + [f"b{k} - box" for k in range(size)]
        init = [f"(path s{k} s{k + 1}) (path s{k + 1} s{k})" for k in spots[:-1]]
        init += [f"(lies b{k} s{start})" for k, (start, _) in enumerate(trips)]
        for k in range(count):
            objects.append(f"c{k} - cart")
            init.append(f"(at c{k} s{dice.choice(spots)})")
        goal = " ".join(f"(lies b{k} s{end})" for k, (_, end) in enumerate(trips))
        files[f"p{size}.pddl"] = (
            f"(define (problem p) (:domain carts) (:objects {' '.join(objects)})"
            f"(:init {' '.join(init)}) (:goal (and {goal})))"
        )
    return files


def anywhere(spots, dice):
    return dice.sample(spots, 2)


def next_door(spots, dice):
    start = dice.choice(spots[:-1])
    return start, start + 1


def cost(found, problem):
    return sum(one.plan.cost for one in gpcore.run(found, problem))


def test_the_nearest_mover_is_taken_where_that_pays(plugins):
    found = gpcore.solve(read(carts(range(1, 9), 4, next_door), plugins), plugins=plugins).program
    first = gpcore.parse_program(str(found).replace("nearest(", "case("))
    larger = read(carts([40], 8, next_door), plugins)
    assert cost(found, larger) < 0.6 * cost(first, larger)


def test_goals_share_their_moves(plugins):
    def end_to_end(spots, _):
        return spots[0], spots[-1]

    found = gpcore.solve(read(carts(range(1, 7), 1, end_to_end), plugins), plugins=plugins).program
    assert cost(found, read(carts([30], 1, end_to_end), plugins)) <= 2 * 30 + 2 * 32


@pytest.mark.slow
def test_optimizing_reports_and_lowers_the_cost(cli, tmp_path, plugins):
    write(tmp_path / "t", carts(range(1, 9), 1, anywhere))
    plain = json.loads(cli("solve", "t", "--solver", "cases", "--json", "-o", "a").stdout)
    result = cli("solve", "t", "--solver", "cases", "--optimize", 60, "--json", "-o", "b")
    better = json.loads(result.stdout)
    assert (result.exit_code, plain["cost"]) == (0, None)
    assert cost("a", "t") == better["cost_before"] > better["cost"] == cost("b", "t")
    larger = read(carts([40], 1, anywhere), plugins)
    assert cost("b", larger) < 0.5 * cost("a", larger)


LAMP = {
    "domain.pddl": """(define (domain lamp) (:predicates (lit ?x))
      (:action light :parameters (?x) :effect (lit ?x)))""",
    "p.pddl": "(define (problem p) (:domain lamp) (:objects a b) (:init (lit a)) (:goal (lit b)))",
}
CAREFUL = program("for(i++); when(not lit(i)); light(i); endfor(0); end")


@pytest.mark.parametrize("stop", [gpcore.Stopped("interrupted"), None])
def test_any_stop_gives_the_cheapest_program_so_far(plugins, stop):
    texts = ["light(i); light(i); endfor(0); end", "light(i); endfor(0); end"]
    wasteful, plain = (program(f"for(i++); {text}") for text in texts)

    class Offering:
        def __init__(self, request):
            self.offers = [wasteful, CAREFUL, plain]

        def step(self):
            if stop and not self.offers:
                raise stop
            return self.offers.pop(0) if self.offers else None

    def alone(request):
        return Portfolio([request.member("offering", "It offers.", Offering)])

    seconds = 600 if stop else 0.5
    result = gpcore.solve(read(LAMP, plugins), preset=alone, optimize=seconds, plugins=plugins)
    assert (result.status, result.cost_before, result.cost) == ("solved", 4, 1)
    assert result.program.instructions == CAREFUL.instructions


def test_simplifying_keeps_a_line_that_saves_actions(plugins):
    simplified, _ = review(CAREFUL, Request(read(LAMP, plugins), plugins))
    assert simplified.instructions == CAREFUL.instructions


@pytest.mark.parametrize(("fixed", "cost_after"), [({}, 2), ({"lines": 9}, 1)])
def test_auto_takes_a_longer_line_program_only_in_a_form_that_the_user_fixed(
    plugins, fixed, cost_after
):
    request = Request(read(LAMP, plugins), plugins).given(**fixed)
    turns = Turns(request, request.preset("auto"))
    for solution in (program("for(i++); light(i); endfor(0); end"), CAREFUL):
        turns.accept(solution, turns.players[-1])
    assert turns.cost(turns.found.program) == cost_after
