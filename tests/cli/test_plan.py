"""`gpcore plan`."""

import json

import pytest

import gpcore
from helpers import EXAMPLES, pddl, write
from plan_checkers import cost_if_valid

TASK = [EXAMPLES / "post/test" / name for name in ("domain.pddl", "p2.pddl")]
COIN = """(:predicates (coin) (hat) (coat))
  (:action buy-hat :precondition (coin) :effect (and (hat) (not (coin))))
  (:action buy-coat :precondition (coin) :effect (and (coat) (not (coin))))"""
NO_PROGRAMS = """import gpcore
class Idle:
    "It finds nothing."
    finished = False
    def __init__(self, request): pass
    def step(self): self.finished = True
def idle(request):
    "Only that."
    return [request.member("idle", "Nothing.", Idle)]
@gpcore.hookimpl
def gpcore_presets(): return [idle]
"""


def test_standard_output_is_a_plan_file(cli):
    result = cli("plan", *TASK)
    cost = cost_if_valid(*TASK, result.stdout)
    assert result.stdout.endswith(f"; cost = {cost} (unit cost)\n")
    assert f"and cost {cost} in" in result.stderr


def test_it_writes_the_plan_and_the_program(cli, tmp_path):
    report = json.loads(cli("plan", *TASK, "--plan-file", "p", "-o", "x.prog", "--json").stdout)
    assert cost_if_valid(*TASK, (tmp_path / "p").read_text()) == report["cost"] == report["length"]
    assert report["plan"] == (tmp_path / "p").read_text().split("\n")[:-2]
    assert gpcore.validate(tmp_path / "x.prog", EXAMPLES / "post/test").valid


@pytest.mark.parametrize("start", ["(coin)", ""])
def test_that_there_is_no_plan_has_an_exit_code_of_its_own(cli, tmp_path, start):
    write(tmp_path, pddl(COIN, f"(:init {start}) (:goal (and (hat) (coat)))") | {"p": "old"})
    result = cli("plan", "domain.pddl", "p1.pddl", "--plan-file", "p", "--json")
    assert (result.exit_code, json.loads(result.stdout)["status"]) == (4, "unsolvable")
    assert (tmp_path / "p").read_text() == "old"


def test_a_limit_is_no_proof(cli, tmp_path):
    domain = """(:functions (n))
      (:action add :effect (increase (n) 2)) (:action take :effect (decrease (n) 2))"""
    write(tmp_path, pddl(domain, "(:init (= (n) 0)) (:goal (= (n) 1))"))
    result = cli("plan", "domain.pddl", "p1.pddl", "--time-limit", 1)
    assert (result.exit_code, result.stdout) == (3, "")
    assert "No plan was found" in result.stderr


def test_without_a_program_the_planner_answers(tmp_path):
    plugins = gpcore.Plugins([write(tmp_path, {"idle.py": NO_PROGRAMS}) / "idle.py"])
    task = [EXAMPLES / "post/train" / name for name in ("domain.pddl", "p4.pddl")]
    result = gpcore.plan(task, preset="idle", plugins=plugins)
    assert (result.source, result.program) == ("planner", None)
    assert cost_if_valid(*task, str(result.plan)) == result.plan.cost


def test_a_goal_that_holds_has_an_empty_plan(cli, tmp_path):
    write(tmp_path, pddl(COIN, "(:init (hat)) (:goal (hat))"))
    assert cli("plan", "domain.pddl", "p1.pddl").stdout == "; cost = 0 (unit cost)\n"


def test_several_problems_are_refused(cli):
    result = cli("plan", EXAMPLES / "post/test")
    assert (result.exit_code, "holds 2: name one" in result.stderr) == (2, True)


def test_no_input_is_overwritten(cli, tmp_path):
    files = pddl(COIN, "(:init (coin)) (:goal (hat))")
    write(tmp_path, files)
    assert cli("plan", "domain.pddl", "p1.pddl", "--plan-file", "p1.pddl").exit_code == 2
    assert (tmp_path / "p1.pddl").read_text() == files["p1.pddl"]
