"""A few seeds of what `benchmarks/soundness_at_scale.py` checks on thousands."""

import pytest

import soundness


@pytest.mark.parametrize("first", range(0, 120, 20))
def test_all_interpreters_agree_on_random_programs_for_random_domains(plugins, first):
    applied = [soundness.check_random_program(seed, plugins) for seed in range(first, first + 20)]
    assert sum(map(bool, applied)) >= 5


@pytest.mark.parametrize("first", range(0, 60, 20))
def test_what_is_learned_on_random_domains_is_right(plugins, first):
    seeds = range(first, first + 20)
    statuses = [soundness.check_learning(seed, plugins, "cases:search=false") for seed in seeds]
    assert statuses.count("solved") >= 10
