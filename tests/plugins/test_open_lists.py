from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gpcore
from gpcore import testing
from gpcore_open_lists import Alternation, EpsilonGreedy, Softmin, Tiebreaking, TypeBased

NAMES = [component.name for component in gpcore.Plugins().of_kind("open list")]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("costs", [1, 3])
def test_the_built_in_open_lists_keep_the_contract(name, costs):
    testing.check_open_list(name, costs)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("domain", ["reverse", "gripper"])
@pytest.mark.slow
def test_each_open_list_solves(name, domain, plugins):
    result = gpcore.solve(domain, preset="paper", open_list=name, plugins=plugins)
    larger = gpcore.generate(domain, sizes=[100, 101], plugins=plugins)
    assert gpcore.validate(result.program, larger).valid


integers = st.integers(-(2**63), 2**63 - 1) | st.sampled_from([2**53, 2**53 + 1, 0])
floats = st.floats(allow_nan=False) | st.sampled_from([0.0, -0.0])


@given(st.lists(st.tuples(integers, floats, integers), min_size=1, max_size=60))
def test_tiebreaking_orders_exactly_and_then_by_age(rows):
    open_list = Tiebreaking()
    open_list.push(np.arange(len(rows)), [np.array(column) for column in zip(*rows, strict=True)])
    assert open_list.pop(100).tolist() == sorted(range(len(rows)), key=rows.__getitem__)


def test_alternation_takes_turns_and_skips_what_the_other_queue_gave():
    open_list = Alternation()
    open_list.push(np.arange(4), [np.array([0, 1, 2, 3]), np.array([0, 3, 2, 1])])
    assert [open_list.pop(1)[0] for _ in range(4)] == [0, 3, 1, 2]


def first_pops(make, costs):
    pops = Counter()
    for seed in range(1000):
        open_list = make(seed)
        open_list.push(np.arange(len(costs)), [np.array(costs)])
        pops[open_list.pop(1)[0]] += 1
    return pops


def test_epsilon_greedy_picks_uniformly_with_probability_epsilon():
    pops = first_pops(lambda seed: EpsilonGreedy(epsilon=0.4, seed=seed), [0, 1, 2, 3])
    assert [pops[node] for node in range(4)] == pytest.approx([700, 100, 100, 100], abs=40)


def test_type_based_picks_a_bucket_uniformly_whatever_its_size():
    pops = first_pops(lambda seed: TypeBased(seed=seed), [9, 1, 1, 1, 1])
    assert [pops[node] for node in range(5)] == pytest.approx([500, 125, 125, 125, 125], abs=45)


def test_softmin_weighs_each_first_cost_and_not_each_node():
    pops = first_pops(lambda seed: Softmin(temperature=1 / np.log(3), seed=seed), [6, 6, 5])
    assert [pops[node] for node in range(3)] == pytest.approx([250, 0, 750], abs=45)


def test_only_a_list_that_means_to_may_drop_nodes():
    testing.check_open_list("beam:width=3", drops=True)
    with pytest.raises(AssertionError, match="lost nodes"):
        testing.check_open_list("beam:width=3")


def test_the_seed_decides_a_random_search(plugins):
    problem = gpcore.load("reverse", plugins=plugins)
    options = {"preset": "paper", "open_list": "epsilon-greedy", "plugins": plugins}
    first, again, other = (gpcore.solve(problem, seed=s, **options).evaluated for s in (1, 1, 2))
    assert first == again != other


def test_costs_may_turn_from_integers_into_floats():
    @gpcore.per_program
    def halves(program):
        gotos = sum(isinstance(line, gpcore.Goto) for line in program.instructions)
        return gotos / 2 if gotos else 0

    with_halves = gpcore.solve("triangular-sum", preset="paper", heuristics=[halves], batch=1)
    with_gotos = gpcore.solve("triangular-sum", preset="paper", heuristics="f1", batch=1)
    assert (with_halves.program, with_halves.expanded) == (with_gotos.program, with_gotos.expanded)
