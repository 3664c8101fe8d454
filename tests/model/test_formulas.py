"""The formulas of the problem file mean what they mean in Python."""

import itertools

import pytest

import gpcore
from agreement import plans
from helpers import lists, program, read

PAIRS = list(itertools.product([-7, -1, 0, 2, 7], repeat=2))


def problem_file(action, instances):
    head = f"[variables]\nx = []\ny = []\nz = []\n[actions.act]\n{action}\n"
    return head + "".join(f"[[instances]]\n{one}\n" for one in instances)


def solved(plugins, action, instances):
    """Whether `act` solves each instance, also once the file has been written anew."""
    files = {f"p{k:02}.toml": problem_file(action, [one]) for k, one in enumerate(instances)}
    once = program("act(); end", "inapplicable: fail")
    verdicts = [plan is not None for plan in plans(files, once, plugins)]
    again = read(plugins.get("format", "toml")().write(read(files, plugins)), plugins)
    assert [run.solved for run in gpcore.run(once, again)] == verdicts
    return verdicts


def in_python(text, x, y):
    """The value of z after a statement, or None."""
    scope = {"x": x, "y": y, "z": 3, "true": 1, "false": 0}
    try:
        exec(text, scope)
    except ZeroDivisionError:
        return None
    return int(scope["z"])


@pytest.mark.parametrize(
    "effect",
    [
        "z = x // y",
        "z = x % y",
        "z *= min(x, y, 1) + max(x, -y) * abs(x)",
        "z //= y",
        "z %= x // 2",
        "if x < 0 or not (y > 0 and x > y): z = true",
        "if y: z += x // y",
        "z = x if x > y else false if y == 0 else 7 % y",
        "z = x > y",
        "z = not x",
    ],
)
def test_effects(plugins, effect):
    values = [in_python(effect, *pair) for pair in PAIRS]
    instances = [
        f"init = {{ x = {x}, y = {y}, z = 3 }}\ngoal = {{ {'' if z is None else f'z = {z}'} }}"
        for (x, y), z in zip(PAIRS, values, strict=True)
    ]
    assert solved(plugins, f'effects = ["{effect}"]', instances) == [z is not None for z in values]


@pytest.mark.parametrize(
    "condition",
    [
        "y == 0 or x // y > 1",
        "x // y > 1 or y == 0",
        "not x % y",
        "not (x < y < 5) or false",
        "x // 0 == 0",
    ],
)
@pytest.mark.slow
def test_preconditions_and_goals(plugins, condition):
    expected = [in_python(f"z = bool({condition})", *pair) == 1 for pair in PAIRS]
    starts = [f"init = {{ x = {x}, y = {y} }}\ngoal = {{}}" for x, y in PAIRS]
    assert solved(plugins, f'preconditions = ["{condition}"]', starts) == expected
    assert (
        solved(plugins, "", [f'{one}\nconditions = ["{condition}"]' for one in starts]) == expected
    )


@pytest.mark.parametrize("value", ["v[x] // -1", "abs(v[x])"])
def test_the_least_number_overflows(value):
    actions = {"act": {"parameters": {"x": "cell"}, "effects": [f"v[x] = {value}"]}}
    (execution,) = gpcore.run(program("act(i); end"), lists([([-(2**63)], [0])], actions))
    assert execution.outcome == "overflow"


def test_a_variable_may_still_be_called_true():
    domain = gpcore.make_domain(
        "old", {"true": [], "min": []}, {"act": {"effects": ["min = true"]}}
    )
    instance = gpcore.make_instance(domain, {"true": 5}, {"min": 5})
    assert gpcore.validate(program("act(); end"), gpcore.Problem(domain, [instance]))


@pytest.mark.parametrize(
    ("effect", "version"),
    [("z += x * y", 1), ("z = true", 1), ("z *= 2", 2), ("if x: z = 1", 2), ("z = x % 2", 2)],
)
def test_only_a_file_that_needs_it_gets_the_newer_format(plugins, effect, version):
    problem = read({"p.toml": problem_file(f'effects = ["{effect}"]', ["goal = {}"])}, plugins)
    (text,) = plugins.get("format", "toml")().write(problem).values()
    assert text.startswith(f"format = {version}\n")


@pytest.mark.parametrize(
    ("effect", "advice"),
    [
        ("z = 0 if x < 0", "'if CONDITION: EFFECT'"),
        ("z = 1 + (x if y else 2)", "whole right side"),
        ("z = x / 2", "//"),
    ],
)
def test_a_near_miss_gets_advice(plugins, effect, advice):
    with pytest.raises(gpcore.InputError, match=f"p.toml:6: .*{advice}"):
        read({"p.toml": problem_file(f'effects = ["{effect}"]', ["goal = {}"])}, plugins)


def test_a_search_uses_an_effect_under_a_condition(plugins):
    clip = {"clip": {"parameters": {"x": "cell"}, "effects": ["if v[x] < 0: v[x] = 0"]}}
    starts = [[-1, 4, -2], [3, -5, 2, -1, -7], [-2, -2, 0, 8], list(range(-20, 20))]
    pairs = [(start, [max(value, 0) for value in start]) for start in starts]
    assert gpcore.validate(
        gpcore.solve(lists(pairs[:3], clip), plugins=plugins).program, lists(pairs, clip)
    )
