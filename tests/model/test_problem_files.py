"""Problem files at the edges of what they may say, and what is said of those that are doubtful."""

import subprocess
import sys

import pytest

import gpcore
from helpers import EXAMPLES, pddl, program, write

SUM = "0. for(i++)\n1. add(i)\n2. endfor(0)\n3. end"
ADD = '[actions.add]\nparameters = { x = "cell" }\neffects = ["total += v[x]"]'


def problem_file(*instances, actions=ADD, head=""):
    listed = ", ".join(f"{{ {one} }}" for one in instances)
    return (
        f'{head}\ninstances = [{listed}]\n[variables]\nv = ["cell"]\nn = []\ntotal = []\n{actions}'
    )


def exported(cli, tmp_path, problem):
    assert cli("show", "a.prog", "p.toml", "--as", "python", "-o", "x.py").exit_code == 0
    command = [sys.executable, "x.py", problem]
    return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)


@pytest.mark.parametrize(
    "action",
    [
        'effects = ["total = v[0] + v[1] if n > 1 else v[0]"]',
        'effects = ["total = 7", "if n > 1: v[1] = 0"]',
        'effects = ["total = 6 + (n == 1 or v[1] > 0)"]',
        'preconditions = ["n == 1 or v[1] > 0"]\neffects = ["total = 7"]',
    ],
)
@pytest.mark.parametrize("n", [1, 2])
def test_a_position_must_exist_only_where_it_is_read(cli, tmp_path, action, n):
    instance = f"init = {{ v = [7], n = {n} }}, goal = {{ total = 7 }}"
    text = problem_file(instance, actions=f"[actions.act]\n{action}")
    write(tmp_path, {"p.toml": text, "a.prog": "0. act()\n1. end", "a.plan": "(act)"})
    codes = {cli("validate", file, "p.toml").exit_code for file in ("a.prog", "a.plan")}
    assert codes == {exported(cli, tmp_path, "p.toml").returncode} == {n - 1}


def test_a_parameter_named_like_a_truth_value_is_refused(cli, tmp_path):
    actions = ADD.replace("x", "True")
    write(tmp_path, {"p.toml": problem_file("goal = {}", actions=actions), "a.prog": SUM})
    assert "True is the number 1 in a formula" in cli("validate", "a.prog", "p.toml").stderr


def test_a_parameter_may_be_named_like_an_open_argument(cli, tmp_path):
    text = problem_file("init = { v = [3] }, goal = { total = 3 }", actions=ADD.replace("x", "_"))
    write(tmp_path, {"p.toml": text, "a.prog": SUM})
    assert exported(cli, tmp_path, "p.toml").stdout.startswith("(add 0)")


@pytest.mark.parametrize(
    ("instance", "message"),
    [
        ("init = { v = [1.9, 2.9] }, goal = { total = 3 }", "not 1.9"),
        ('init = { v = [1, "2"] }, goal = { total = 3 }', "not '2'"),
        ("init = { v = [1, 2] }, goals = { total = 9 }", "unknown key 'goals'"),
        ("init = { v = [1, 2] }", "no 'goal'"),
        ("init = { v = [1, 2] }, goal = { v = [1] }", "1 values for 2 objects"),
        ("init = { v = [1, 2] }, goal = { v = { -1 = 2 } }", "no position -1"),
        ('init = { v = [1, 2] }, goal = { v = { "0 1" = 1 } }', "must name 1 object"),
    ],
)
def test_the_export_refuses_what_run_refuses(cli, tmp_path, instance, message):
    good = problem_file("init = { v = [3] }, goal = { total = 3 }")
    write(tmp_path, {"p.toml": good, "bad.toml": problem_file(instance), "a.prog": SUM})
    result = exported(cli, tmp_path, "bad.toml")
    assert result.returncode == cli("run", "a.prog", "bad.toml").exit_code == 2
    assert message in result.stderr


def test_the_search_may_reach_the_least_integer(cli, tmp_path):
    instance = f"init = {{ v = [{1 - 2**63}, -1] }}, goal = {{ total = {-(2**63)} }}"
    write(tmp_path, {"p.toml": problem_file(instance)})
    assert cli("solve", "p.toml", "--lines", 4).exit_code == 0


def test_an_overflow_on_the_way_to_a_result_names_the_limit(cli, tmp_path):
    actions = '[actions.act]\npreconditions = ["n * n > 0"]'
    text = problem_file(f"init = {{ v = [], n = {2**40} }}, goal = {{}}", actions=actions)
    write(tmp_path, {"p.toml": text, "a.prog": "0. act()\n1. end"})
    assert "also on the way to a result" in cli("run", "a.prog", "p.toml").stderr


def test_a_header_that_overrides_the_rule_fail_gets_a_warning(cli, tmp_path):
    text = problem_file("init = { v = [3] }, goal = { total = 3 }", head='inapplicable = "fail"')
    write(tmp_path, {"p.toml": text, "a.prog": f"gpcore program 1\ninapplicable: skip\n\n{SUM}"})
    assert "overrides the problem's rule 'fail'" in cli("validate", "a.prog", "p.toml").stderr


def test_a_neighbour_without_spaces_gets_its_hint_also_without_a_header(cli, tmp_path):
    text = problem_file("init = { v = [3] }, goal = { total = 3 }")
    write(tmp_path, {"p.toml": text, "a.prog": SUM.replace("add(i)", "add(i-1)")})
    assert "write a neighbour as i - 1" in cli("validate", "a.prog", "p.toml").stderr


def test_examples_that_contradict_each_other_are_named_before_the_search(cli, tmp_path):
    pairs = [([3, 1], 4), ([2], 2), ([3, 1], 5)]
    instances = (f"init = {{ v = {v} }}, goal = {{ total = {total} }}" for v, total in pairs)
    write(tmp_path, {"p.toml": problem_file(*instances)})
    assert "p-1 and p-3 contradict each other" in cli("solve", "p.toml", "--lines", 2).stderr


@pytest.mark.parametrize(
    ("renderer", "block", "depth"),
    [
        ("python", "if", 120),
        ("python", "while", 25),
        ("python", "if", 495),
        ("pseudocode", "if", 495),
    ],
)
@pytest.mark.slow
def test_a_program_too_deep_for_a_renderer_is_refused_as_that(
    cli, tmp_path, renderer, block, depth
):
    opening = [f"{block}(v(i) > 0)"] * depth
    closing = [f"{'endif' if block == 'if' else 'endfor'}({k})" for k in reversed(range(depth))]
    deep = program("; ".join([*opening, "add(i)", *closing, "end"]))
    write(tmp_path, {"p.toml": problem_file("init = { v = [3] }, goal = {}"), "a.prog": str(deep)})
    result = cli("show", "a.prog", "p.toml", "--as", renderer)
    assert (result.exit_code, "nested too deeply" in result.stderr) == (2, True)


@pytest.mark.parametrize("name", ["x#1", "#1", "a,b", "a[1]", "t:1"])
def test_a_plan_that_we_write_reads_back_whatever_the_objects_are_called(cli, tmp_path, name):
    domain = "(:predicates (seen ?o)) (:action see :parameters (?o) :effect (seen ?o))"
    write(tmp_path, pddl(domain, f"(:objects {name} b) (:goal (and (seen {name}) (seen b)))"))
    assert cli("plan", "p1.pddl", "--plan-file", "a.plan").exit_code == 0
    assert cli("validate", "a.plan", "p1.pddl").exit_code == 0


def test_an_instance_can_be_made_from_the_parts_of_another(plugins):
    problem = gpcore.load(EXAMPLES / "reverse.toml", plugins=plugins)
    old = problem.instances[0]
    parts = (problem.domain, old.init, old.goal)
    assert gpcore.make_instance(*parts, old.objects, old.conditions, old.name) == old
    assert gpcore.make_instance(*parts, name=old.name) == old
