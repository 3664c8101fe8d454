"""A domain's training and validation instances differ."""

import warnings

import pytest

import gpcore


def domain_of(values):
    def numbers():
        domain = gpcore.make_domain("numbers", {"v": ["cell"]})

        def make(size, random):
            return gpcore.make_instance(domain, {"v": values(size, random)}, {})

        return gpcore.Generator(domain, make, training=[4, 5], validation=[4, 5])

    return numbers


def test_splits_of_the_same_sizes_get_other_random_numbers(plugins):
    domain = domain_of(lambda size, random: random.integers(1000, size=size))
    train, held_out = (gpcore.generate(domain, s, plugins=plugins) for s in ("train", "validation"))
    assert not any(one in train.instances for one in held_out.instances)


def test_splits_that_cannot_differ_get_a_warning(plugins):
    with pytest.warns(gpcore.InputWarning, match="numbers-4 is the same as the training instance"):
        gpcore.generate(domain_of(lambda size, _: [0] * size), "validation", plugins=plugins)


def test_no_built_in_domain_has_an_instance_in_both_splits(plugins):
    for component in plugins.of_kind("domain"):
        generator = component()
        sizes = sorted({*generator.training} & {*generator.validation})
        train = gpcore.generate(component.name, sizes=sizes, plugins=plugins).instances
        with warnings.catch_warnings(action="error"):
            held_out = gpcore.generate(component.name, "validation", sizes=sizes, plugins=plugins)
        assert not any(one in train for one in held_out.instances), component.name
