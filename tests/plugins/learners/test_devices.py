"""The devices that only a benchmark domain needs. `benchmarks/devices.py` has found which."""

import pytest

import gpcore


@pytest.mark.parametrize(
    ("domain", "most_lines", "most_cost"),
    [
        pytest.param("deep/tpp", 25, 6500, id="link-preference"),
        pytest.param("d2l/on", 30, 80, id="early-needs"),
        pytest.param("deep/goldminer", 45, 2000, id="threats-and-protected-tests"),
        pytest.param("deep/barman", 75, 6100, id="reachieving"),
    ],
)
@pytest.mark.slow
def test_a_device_keeps_a_program_right_short_and_cheap(
    domain, most_lines, most_cost, benchmarks, plugins
):
    result = gpcore.solve(benchmarks / domain / "train", jobs=1, plugins=plugins)
    executions = gpcore.run(result.program, benchmarks / domain / "test", plugins=plugins)
    assert all(one.solved for one in executions)
    assert len(result.program) <= most_lines
    assert sum(one.plan.cost for one in executions) <= most_cost
