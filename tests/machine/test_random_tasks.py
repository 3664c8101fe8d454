"""A few seeds of what `benchmarks/soundness_at_scale.py` checks on thousands."""

import pytest

import observing
import soundness
from random_programs import random_program, random_ways


@pytest.mark.parametrize("first", range(0, 120, 20))
@pytest.mark.slow
def test_all_interpreters_agree_on_random_programs_for_random_domains(plugins, first):
    applied = [soundness.check_random_program(seed, plugins) for seed in range(first, first + 20)]
    assert sum(map(bool, applied)) >= 5


@pytest.mark.parametrize("first", range(0, 60, 20))
@pytest.mark.slow
def test_what_is_learned_on_random_domains_is_right(plugins, first):
    seeds = range(first, first + 20)
    statuses = [soundness.check_learning(seed, plugins, "cases:search=false") for seed in seeds]
    assert statuses.count("solved") >= 10


@pytest.mark.parametrize("first", [*range(0, 120, 20), 240])  # 241 tests an undefined value.
@pytest.mark.slow
def test_all_interpreters_agree_on_random_ways_for_random_domains(plugins, first):
    seeds = range(first, first + 20)
    applied = [soundness.check_random_program(seed, plugins, random_ways) for seed in seeds]
    assert sum(map(bool, applied)) >= 5


@pytest.mark.parametrize("first", range(0, 40, 20))
@pytest.mark.slow
def test_the_ways_that_are_learned_on_random_domains_are_right(plugins, first):
    statuses = [soundness.check_learning(k, plugins, "subgoals") for k in range(first, first + 20)]
    assert statuses.count("solved") >= 5


@pytest.mark.parametrize("writer", [observing.JumpWriter, observing.BlockWriter])
@pytest.mark.slow
def test_all_interpreters_agree_on_random_tests_of_derived_predicates(plugins, writer):
    applied = [observing.check_controller(seed, plugins, writer) for seed in range(100)]
    assert sum(map(bool, applied)) >= 20


@pytest.mark.parametrize("write", [random_program, random_ways])
@pytest.mark.slow
def test_a_guard_on_a_derived_copy_of_a_predicate_does_the_same(plugins, write):
    applied = [observing.check_mirror(seed, plugins, write) for seed in range(30)]
    assert sum(map(bool, applied)) >= 10
