"""`gpcore run` takes one task at a time."""

import json
import re
import signal
from contextlib import suppress

import psutil
import pytest

import gpcore
from gpcore.host import watchdog
from gpcore.toolkit import Runner
from gpcore_formats.pddl import Pddl
from helpers import program, wait_for, write

DOMAIN = """(define (domain lamps) (:predicates (lit ?x) (broken ?x))
  (:action light :parameters (?x) :precondition (not (broken ?x)) :effect (lit ?x)))"""
LIGHT_ALL = str(program("for(i++); light(i); endfor(0); end"))
# Its time grows with the fifth power of the objects.
SLOW = str(
    program(
        "for(i++); for(j++); for(k++); for(l++); for(m++); test(m); endfor(4); endfor(3);"
        "endfor(2); endfor(1); light(i); endfor(0); end",
        "pointers: i: object, j: object, k: object, l: object, m: object",
    )
)


def task(lamps, init=""):
    objects = " ".join(f"o{k}" for k in range(lamps))
    return (
        f"(define (problem p) (:domain lamps) (:objects {objects}) (:init {init}) (:goal (lit o0)))"
    )


def outcomes(result):
    return [(one["instance"], one["outcome"]) for one in json.loads(result.stdout)["tasks"]]


@pytest.mark.parametrize("jobs", [1, 3])
def test_a_bad_task_costs_no_other(cli, tmp_path, jobs):
    tasks = {"a.pddl": task(2), "b.pddl": task(2)[:-9], "c.pddl": task(1, "(broken o0)")}
    write(tmp_path / "t", {"domain.pddl": DOMAIN, **tasks, "d.pddl": "", "e.pddl": task(3)})
    write(tmp_path, {"p": LIGHT_ALL})
    write(tmp_path / "plans", {"b.plan": "stale"})
    result = cli("run", "p", "t", "--plan-dir", "plans", "--json", "--jobs", jobs)
    assert result.exit_code == 2
    ends = ["solved", "bad-input", "goal-unmet", "bad-input", "solved"]
    assert outcomes(result) == list(zip("abcde", ends, strict=True))
    last = json.loads(result.stdout)["tasks"][-1]
    assert (last["length"], last["cost"]) == (3, 3) and last["seconds"] > 0
    assert "b.pddl:1: unbalanced" in result.stderr
    assert sorted(file.name for file in (tmp_path / "plans").iterdir()) == ["a.plan", "e.plan"]


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_the_time_limit_is_for_each_task(cli, tmp_path, jobs):
    write(tmp_path, {"p": SLOW, "domain.pddl": DOMAIN, "a.pddl": task(900), "b.pddl": task(2)})
    assert cli("run", "p", "b.pddl").exit_code == 0
    result = cli("run", "p", ".", "--time-limit", 1, "--max-steps", 2**60, "--json", "--jobs", jobs)
    assert (result.exit_code, outcomes(result)) == (3, [("a", "time-limit"), ("b", "solved")])
    assert "a: Stopped: time limit." in result.stderr


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.slow
def test_a_plan_is_written_when_it_is_ready_and_outlasts_an_interrupt(spawn, tmp_path, jobs):
    write(tmp_path, {"p": SLOW, "domain.pddl": DOMAIN, "a.pddl": task(2), "b.pddl": task(900)})
    process = spawn("run", "p", ".", "--plan-dir", "out", "--max-steps", 2**60, "--jobs", jobs)
    wait_for((tmp_path / "out/a.plan").exists)
    process.send_signal(signal.SIGINT)
    last_words = r"Stopped: interrupted\.( The program was on line .*)?\n\Z"
    assert re.search(last_words, process.communicate(timeout=60)[1])
    assert process.returncode == 130


@pytest.mark.parametrize("owner, name", [(gpcore.Problem, "require_instances"), (Runner, "run")])
def test_an_interrupt_that_a_library_swallows_still_ends_the_run(
    cli, tmp_path, monkeypatch, owner, name
):
    original = getattr(owner, name)

    def swallowing(*arguments, **options):
        result = original(*arguments, **options)
        with suppress(KeyboardInterrupt):  # As callbacks from C do, while kernels are loaded.
            signal.raise_signal(signal.SIGINT)
        return result

    write(tmp_path, {"p": LIGHT_ALL, "domain.pddl": DOMAIN, "a.pddl": task(1), "b.pddl": task(1)})
    assert cli("run", "p", ".").exit_code == 0
    monkeypatch.setattr(owner, name, swallowing)
    result = cli("run", "p", ".")
    assert (result.exit_code, result.stderr) == (130, "Stopped: interrupted.\n")


def test_a_fault_of_the_domain_is_told_once(cli, tmp_path):
    tasks = {"a.pddl": task(1), "b.pddl": task(2)}
    write(tmp_path, {"p": LIGHT_ALL, "domain.pddl": DOMAIN[:-1], **tasks})
    result = cli("run", "p", ".")
    assert (result.exit_code, result.stderr.count("error")) == (2, 1)


def test_each_task_may_have_a_domain_file_of_its_own(cli, tmp_path):
    other = DOMAIN.replace("(not (broken ?x))", "(broken ?x)")
    domains = {"a-domain.pddl": DOMAIN, "domain_b.pddl": other}
    write(tmp_path, {"p": LIGHT_ALL, "a.pddl": task(1), "b.pddl": task(1), **domains})
    for source in (["."], ["a.pddl", "b.pddl"]):
        assert outcomes(cli("run", "p", *source, "--json")) == [
            ("a", "solved"),
            ("b", "goal-unmet"),
        ]
    assert "a second domain" in cli("validate", "p", "a.pddl", "b.pddl").stderr


def test_two_tasks_never_share_a_plan_file(cli, tmp_path):
    write(tmp_path, {"p": LIGHT_ALL, "domain.pddl": DOMAIN})
    for folder in ("x", "y"):
        write(tmp_path / folder, {"a.pddl": task(1)})
    result = cli("run", "p", "x", "y", "--plan-dir", "plans")
    assert result.exit_code == 2 and "share this plan file" in result.stderr


@pytest.mark.parametrize("is_stated", [True, False])
def test_a_task_that_fills_the_memory_costs_no_other(cli, tmp_path, monkeypatch, is_stated):
    write(tmp_path, {"p": LIGHT_ALL, "domain.pddl": DOMAIN, "a.pddl": task(1), "b.pddl": task(2)})
    assert cli("run", "p", ".").exit_code == 0
    read = Pddl.read

    def greedy(format, documents):
        ballast = b"x" * (2**28 if documents[-1].path.stem == "a" else 0)
        wait_for(lambda: not ballast)
        return read(format, documents)

    monkeypatch.setattr(Pddl, "read", greedy)
    monkeypatch.setattr(watchdog, "free_memory", lambda: 2**40 if is_stated else 2**27)
    limit = ["--memory-limit", psutil.Process().memory_info().rss // 2**20 + 128] * is_stated
    result = cli("run", "p", ".", "--json", *limit)
    assert (result.exit_code, outcomes(result)) == (3, [("a", "memory-limit"), ("b", "solved")])
