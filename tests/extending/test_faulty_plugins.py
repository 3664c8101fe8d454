import json

import numpy as np
import pytest

import gpcore
from gpcore import testing
from helpers import write

HEAD = "import gpcore\nimport numpy as np\n"


def heuristic(body, signature="batch"):
    hook = "@gpcore.hookimpl\ndef gpcore_heuristics():\n    return [mine]\n"
    return f'{HEAD}def mine({signature}):\n    "My idea."\n    return {body}\n{hook}'


def open_list(pop):
    return (
        f"{HEAD}class Mine(list):\n    def push(self, nodes, costs):\n        self.extend(nodes)\n"
        f"    def pop(self, count):\n        return {pop}\n"
        "@gpcore.hookimpl\ndef gpcore_open_lists():\n    return [Mine]\n"
    )


SOLVE = ("solve", "triangular-sum", "--preset", "paper", "--plugin", "idea.py")


def test_a_single_file_is_a_plugin_with_typed_options(cli, tmp_path):
    write(tmp_path, {"idea.py": heuristic("weight * batch.distance", "batch, *, weight: int = 2")})
    assert cli(*SOLVE, "--heuristics", "mine:weight=3").exit_code == 0
    assert "'weight' takes int, not '0.5'" in cli(*SOLVE, "--heuristics", "mine:weight=0.5").stderr
    assert "did you mean 'weight'" in cli(*SOLVE, "--heuristics", "mine:wieght=1").stderr
    assert "did you mean 'mine'" in cli(*SOLVE, "--heuristics", "mind").stderr
    listed = json.loads(cli("plugins", "--json", "--plugin", "idea.py").stdout)["components"][-1]
    assert (listed["name"], listed["summary"], listed["package"]) == ("mine", "My idea.", "idea.py")
    assert listed["options"] == [{"name": "weight", "type": "int", "default": 2}]


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (heuristic("1 / 0"), "ZeroDivisionError: division by zero at"),
        (heuristic("batch.distances"), "returned shape (1, 10), not (1,)"),
        (heuristic("None"), "returned shape ()"),
        (heuristic("batch.distance * np.nan"), "returned NaN"),
        (heuristic("['a'] * len(batch)"), "not floats or 64-bit integers"),
        (heuristic("[2**70] * len(batch)"), "not floats or 64-bit integers"),
        (heuristic("exit(0)"), "SystemExit"),
        (heuristic("batch.programs.fill(0)"), "read-only"),
        (heuristic("0", "batch, *, weight"), "needs a default"),
        (heuristic("0").replace("_heuristics", "_heuristic"), "did you mean 'gpcore_heuristics'"),
        (heuristic("0").replace("@gpcore.hookimpl\n", ""), "needs the decorator"),
        (heuristic("0").replace("[mine]", "mine"), "must return a list"),
        (heuristic("0").replace("mine", "gotos"), "the heuristic name 'gotos' is taken by gpcore"),
        ("import nowhere", "No module named 'nowhere'"),
        ("def (", "SyntaxError"),
        (open_list("[]"), "lost nodes"),
        (open_list("self[:1]"), "had popped before"),
        (open_list("[12345]"), "never given"),
        (open_list("[self.missing]"), "AttributeError"),
    ],
)
def test_a_fault_is_one_message_that_names_the_plugin_and_the_cause(cli, tmp_path, source, cause):
    write(tmp_path, {"idea.py": source})
    choice = ("--open-list" if "Mine" in source else "--heuristics", "mine")
    result = cli(*SOLVE, *choice)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "idea.py" in result.stderr
    assert cause in result.stderr
    assert "Traceback" not in result.stderr
    assert "Traceback" in cli(*SOLVE, *choice, "--debug").stderr


def test_an_installed_plugin_that_fails_to_import_leaves_the_rest_working(
    cli, tmp_path, monkeypatch
):
    metadata = {
        "METADATA": "Name: broken\nVersion: 1\n",
        "entry_points.txt": "[gpcore]\nb = not_there\n",
    }
    write(tmp_path / "site/broken-1.dist-info", metadata)
    monkeypatch.syspath_prepend(tmp_path / "site")
    result = cli("solve", "triangular-sum", "--preset", "paper")
    assert result.exit_code == 0
    assert "warning: the plugin broken did not load: ModuleNotFoundError" in result.stderr


def test_a_language_with_a_wrong_mask_is_blamed():
    class Narrow:
        def __init__(self, space):
            self.instructions = space.vocabulary([gpcore.Inc("a")])

        def allowed(self, programs, lines):
            return np.ones((len(programs), 2), bool)

    with pytest.raises(gpcore.PluginError, match=r"'narrow'.*shape \(1, 2\), not \(1, 3\)"):
        gpcore.solve("triangular-sum", preset="paper", language=Narrow)


@pytest.mark.parametrize("instruction", [gpcore.Inc("z"), gpcore.Goto(99, True, True)])
def test_a_language_with_a_bad_instruction_is_blamed(instruction):
    class Wild:
        def __init__(self, space):
            self.instructions = space.vocabulary([instruction])

    with pytest.raises(gpcore.PluginError, match=r"'wild'.*has the bad instruction"):
        gpcore.solve("triangular-sum", preset="paper", language=Wild)


def test_the_contract_checks_catch_what_they_are_for():
    unseeded = np.random.default_rng()

    class Forgetful(list):
        def push(self, nodes, costs):
            self.extend(nodes[:3])

        def pop(self, count):
            return [list.pop(self) for _ in range(min(count, len(self)))]

    def wobbly():
        domain = gpcore.make_domain("d", {"n": []})
        make = lambda *_: gpcore.make_instance(domain, {"n": unseeded.integers(2**62)}, {})  # noqa: E731
        return gpcore.Generator(domain, make, [1], [2])

    with pytest.raises(AssertionError, match="other costs"):
        testing.check_heuristic(lambda batch: unseeded.random(len(batch)))
    with pytest.raises(AssertionError, match="lost nodes"):
        testing.check_open_list(Forgetful)
    with pytest.raises(AssertionError, match="same seed"):
        testing.check_domain(wobbly)
