"""Programs and planners together, acting on a plan, and planners as processes."""

import json
import sys
from importlib.util import find_spec

import psutil
import pytest

import gpcore
from gpcore.toolkit import Request
from gpcore_planner.mending import mending
from helpers import EXAMPLES, pddl, program, read, wait_for, write
from plan_checkers import cost_if_valid

POST = [EXAMPLES / "post/test" / name for name in ("domain.pddl", "p2.pddl")]
LAMPS = """(:predicates (lit ?l) (broken ?l)) (:functions (total-cost) (Bulbs))
  (:action light :parameters (?l) :precondition (not (broken ?l))
    :effect (and (lit ?l) (increase (total-cost) 1)))
  (:action mend :parameters (?l) :precondition (>= (bulbs) 0.5)
    :effect (and (not (broken ?l)) (decrease (bulbs) 0.5) (increase (total-cost) 4)))"""
TASK = pddl(
    LAMPS,
    """(:objects a b c) ; (:init in a comment
  (:init (broken b) (= (bulbs) 2) (= (total-cost) 0))
  (:goal (forall (?l) (lit ?l))) (:metric minimize (total-cost))""",
)
LIGHTER = str(program("for(l: unmet lit(l)); light(l); endfor(0); end"))
PLAN = "(mend b)\n(light b)\n(light a)\n(light c)\n"


def report(cli, *words):
    return json.loads(cli("plan", *words, "--json").stdout)


def test_the_planner_goes_on_where_a_program_is_stuck(cli, tmp_path):
    write(tmp_path, TASK | {"lighter.prog": LIGHTER})
    found = report(cli, "p1.pddl", "--program", "lighter.prog")
    assert (found["source"], found["length"], found["planned"]) == ("both", 4, 2)
    assert "A program gave 2 actions of the plan, and the planner 2." in found["notes"]


def test_a_program_that_works_needs_no_planner(cli, tmp_path):
    write(tmp_path, {n: text.replace("(:init (broken b)", "(:init") for n, text in TASK.items()})
    write(tmp_path, {"lighter.prog": LIGHTER})
    found = report(cli, "p1.pddl", "--program", "lighter.prog")
    assert (found["source"], found["planned"], "light(l)" in found["program"]) == (
        "program",
        0,
        True,
    )


def test_the_program_learns_from_the_piece(cli, tmp_path):
    write(tmp_path, TASK | {"lighter.prog": LIGHTER})
    cli("plan", "p1.pddl", "--program", "lighter.prog", "-o", "better.prog")
    assert cli("validate", "better.prog", "p1.pddl").exit_code == 0


def mended(files, candidate, plugins):
    working = mending(Request(read(files, plugins), plugins), candidate)
    try:
        while True:
            next(working)
    except StopIteration as end:
        return end.value and "".join(f"({' '.join(step)})" for step in end.value.steps)


def test_steps_that_lead_to_a_dead_end_are_taken_back(plugins):
    domain = """(:predicates (lit ?l) (far ?l) (ladder))
      (:action burn :parameters (?l) :precondition (and (ladder) (not (far ?l)))
        :effect (and (lit ?l) (not (ladder))))
      (:action climb :parameters (?l) :precondition (ladder) :effect (lit ?l))"""
    files = pddl(domain, "(:objects a b) (:init (ladder) (far b)) (:goal (and (lit a) (lit b)))")
    burner = program("for(l: unmet lit(l)); burn(l); endfor(0); end")
    assert cost_if_valid(*files.values(), mended(files, burner, plugins)) == 2


def test_goal_by_goal_never_grounds_a_large_task(plugins):
    domain = """(:predicates (p ?a) (q ?a ?b ?c))
      (:action a :parameters (?a ?b ?c) :effect (and (p ?a) (q ?a ?b ?c)))"""
    objects = " ".join(f"o{k}" for k in range(3000))
    files = pddl(domain, f"(:objects {objects}) (:init) (:goal (and (p o7) (p o70) (p o700)))")
    assert cost_if_valid(*files.values(), mended(files, None, plugins)) == 3


@pytest.mark.parametrize("flags", [("--program", "lighter.prog"), ("-o", "new.prog")])
def test_flags_that_contradict_are_refused(cli, tmp_path, flags):
    write(tmp_path, TASK | {"lighter.prog": LIGHTER})
    result = cli("plan", "p1.pddl", "--no-program", *flags)
    assert (result.exit_code, "--no-program" in result.stderr) == (2, True)


def test_without_an_output_no_program_is_searched_for_once_there_is_a_plan(cli):
    first, second = (report(cli, *POST) for _ in range(2))
    assert (first["source"], first["program"]) == ("planner", None)
    assert first["plan"] == second["plan"]


def test_apply_changes_only_the_start(cli, tmp_path):
    write(tmp_path, TASK | {"a.plan": PLAN, "rest.plan": "(light a)\n(light c)\n"})
    assert (
        cli("apply", "domain.pddl", "p1.pddl", "a.plan", "--steps", 2, "-o", "next.pddl").exit_code
        == 0
    )
    old, text = (
        "(:init (broken b) (= (bulbs) 2) (= (total-cost) 0))",
        (tmp_path / "next.pddl").read_text(),
    )
    assert text == TASK["p1.pddl"].replace(
        old, "(:init\n    (= (total-cost) 5)\n    (lit b)\n    (= (bulbs) 1.5))"
    )
    assert cost_if_valid(tmp_path / "domain.pddl", text, "(light a) (light c)") == 7
    assert gpcore.validate(tmp_path / "rest.plan", tmp_path / "next.pddl").cost == 7


def test_apply_names_the_step_that_fails_and_writes_nothing(cli, tmp_path):
    write(tmp_path, TASK | {"a.plan": "(light a)\n(light b)\n"})
    result = cli("apply", "p1.pddl", "a.plan", "-o", "next.pddl")
    assert (result.exit_code, (tmp_path / "next.pddl").exists()) == (1, False)
    assert "a.plan:2: step 2, (light b), is inapplicable" in " ".join(result.stderr.split())


def test_one_can_act_and_plan_again_in_python(plugins):
    first = gpcore.plan(POST, no_program=True, plugins=plugins).plan
    left = gpcore.apply(first, POST, steps=len(first.actions) - 1, plugins=plugins)
    assert gpcore.plan(left, no_program=True, plugins=plugins).plan.cost == 1


def other_planner(tmp_path, code, *words):
    write(tmp_path, TASK | {"other: planner.py": f"import sys\n{code}"})
    return " ".join([f"command:run={sys.executable} 'other: planner.py'", *words])


@pytest.mark.parametrize(
    ("code", "words"),
    [
        (f"open(sys.argv[1], 'w').write({PLAN!r})", ["{plan}", "{problem}"]),
        (f"open('sas_plan.1', 'w').write('(junk)'); open('sas_plan.2', 'w').write({PLAN!r})", []),
        (
            f"assert 'comment' in open(sys.argv[2]).read(); print({PLAN.upper()!r}, 'Done.')",
            [],
        ),
    ],
    ids=["a file", "several files", "printed"],
)
def test_any_planner_can_be_run(cli, tmp_path, code, words):
    found = report(cli, "p1.pddl", "--planner", other_planner(tmp_path, code, *words))
    assert (found["source"], found["plan"]) == ("planner", PLAN.splitlines())


def test_its_arguments_pass_through_no_shell(cli, tmp_path):
    code = f"assert sys.argv[1:3] == [';', '$HOME']; print({PLAN!r})"
    assert (
        report(cli, "p1.pddl", "--planner", other_planner(tmp_path, code, "; $HOME"))["cost"] == 7
    )


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("print('(light b)')", "is invalid: step 1, (light b), is inapplicable"),
        ("print('(lihgt b)')", "is invalid: unknown action 'lihgt'"),
        ("sys.exit('No licence.')", "ended with the code 1, after printing 'No licence.'"),
    ],
)
@pytest.mark.filterwarnings("default")
def test_a_planner_that_fails_is_reported(cli, tmp_path, code, words):
    result = cli("plan", "p1.pddl", "--no-program", "--planner", other_planner(tmp_path, code))
    assert (result.exit_code, result.stdout) == (1, "")
    assert words in " ".join(result.stderr.split())


def test_a_planner_and_its_children_are_ended_at_the_limit(cli, tmp_path):
    code = f"""import os, time
os.fork()
open({str(tmp_path / "ids")!r}, "a").write(f"{{os.getpid()}} ")
time.sleep(600)"""
    planner = other_planner(tmp_path, code)
    assert (
        cli("plan", "p1.pddl", "--no-program", "--planner", planner, "--time-limit", 1).exit_code
        == 3
    )
    ids = list(map(int, (tmp_path / "ids").read_text().split()))
    assert len(ids) == 2
    wait_for(lambda: not any(map(is_running, ids)), 10)


def is_running(number):
    try:
        return psutil.Process(number).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.parametrize(
    "planner", ["command", "command:run=./no-such-planner", "command:run=a 'b"]
)
def test_a_command_that_cannot_be_run_is_bad_input(cli, tmp_path, planner):
    write(tmp_path, TASK)
    assert cli("plan", "p1.pddl", "--planner", planner).exit_code == 2


def test_fast_downward_plans_or_is_asked_for(cli):
    result = cli("plan", EXAMPLES / "post/train/p4.pddl", "--no-program", "--planner", "downward")
    if find_spec("up_fast_downward"):
        assert cost_if_valid(POST[0], EXAMPLES / "post/train/p4.pddl", result.stdout)
    else:
        assert (result.exit_code, "gpcore[downward]" in result.stderr) == (2, True)
