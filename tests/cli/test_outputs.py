"""No output replaces an input, and no result is lost to a stop or to a write that fails."""

import json
import os
import re
import resource
import subprocess
import sys
import time
from pathlib import Path

import pytest

import castles
import gpcore
from gpcore.host import files
from gpcore.machine.runner import BareRunner
from gpcore_terminal.commands import generate
from helpers import heuristic_plugin, pddl, read, saved_count, write

LAMPS = "(:predicates (lit ?x)) (:action light :parameters (?x) :effect (lit ?x))"
TASK = pddl(LAMPS, "(:objects a übü車) (:goal (and (lit a) (lit übü車)))")
PROGRAM = "0. for(x++)\n1. light(x)\n2. endfor(0)\n3. end\n"
FILES = TASK | {"a.prog": PROGRAM, "h.py": heuristic_plugin("batch.distance")}
has_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")


def command(folder, *words, limit=None, **options):
    """Run gpcore as a process, perhaps under one of `ulimit`'s limits."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    if limit:
        options["preexec_fn"] = lambda: resource.setrlimit(limit[0], (limit[1], -1))
    return subprocess.run([sys.executable, "-m", "gpcore", *words], cwd=folder, **options)


@pytest.mark.parametrize(
    "words",
    [
        "plan p1.pddl --plan-file domain.pddl",
        "plan p1.pddl -o soft",
        "plan p1.pddl -o hard",
        "solve . -o p1.pddl",
        "solve . --sketch a.prog -o a.prog",
        "solve . --repair a.prog -o ./a.prog",
        "solve . --plugin h.py -o h.py",
        "solve reverse --validate-on p1.pddl -o domain.pddl",
        "solve . -o c.npz --checkpoint c.npz",
        "show a.prog -o a.prog",
        "show a.prog . --as python -o domain.pddl",
        "run p1.plan p1.pddl --plan-dir .",
    ],
)
def test_no_command_writes_over_a_file_that_it_reads(cli, tmp_path, words):
    write(tmp_path, inputs := FILES | {"p1.plan": PROGRAM})
    (tmp_path / "soft").symlink_to("domain.pddl")
    (tmp_path / "hard").hardlink_to(tmp_path / "p1.pddl")
    result = cli(*words.split())
    assert (result.exit_code, "write over" in result.stderr or "twice" in result.stderr) == (
        2,
        True,
    )
    assert {name: (tmp_path / name).read_text("utf-8") for name in inputs} == inputs


def test_an_earlier_result_in_the_sources_folder_is_no_input(cli, tmp_path):
    write(tmp_path, FILES)
    assert cli("solve", ".", "-o", "a.prog").exit_code == 0


@has_full_device
def test_one_write_that_fails_loses_nothing_else(cli, tmp_path):
    write(tmp_path, TASK)
    result = cli("plan", "p1.pddl", "--plan-file", "/dev/full", "-o", "kept.prog")
    assert (result.exit_code, "(light a)" in result.stdout) == (2, True)
    assert gpcore.load_program(tmp_path / "kept.prog")


def test_a_plan_file_that_cannot_be_written_costs_no_other(cli, tmp_path):
    write(tmp_path, FILES | {"p2.pddl": TASK["p1.pddl"]})
    (tmp_path / "plans/p1.plan").mkdir(parents=True)
    result = cli("run", "a.prog", ".", "--plan-dir", "plans")
    assert (result.exit_code, "(light a)" in result.stdout) == (2, True)
    assert (tmp_path / "plans/p2.plan").is_file()


@has_full_device
@pytest.mark.slow
def test_standard_output_that_fails_gives_one_line_and_never_a_verdict(tmp_path):
    words = (write(tmp_path, FILES), "validate", "a.prog", "p1.pddl")
    with Path("/dev/full").open("w") as full:
        results = [command(*words, stdout=full), command(*words, preexec_fn=lambda: os.close(1))]
    for result in results:
        assert (result.returncode, b"Traceback" in result.stderr) == (2, False)
        assert result.stderr.splitlines()[-1].startswith(b"error: cannot write to standard output")
    reader, writer = os.pipe()
    os.close(reader)
    assert command(*words, stdout=writer).returncode == 0
    os.close(writer)


@pytest.mark.slow
def test_a_plan_is_printed_in_utf_8_whatever_the_locale(tmp_path):
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    for words in (["plan"], ["run", "a.prog"]):
        result = command(write(tmp_path, FILES), *words, "p1.pddl", env=environment)
        assert "(light übü車)" in result.stdout.decode()


DEADLY_REVIEW = """
import os, signal, time
import gpcore
from attrs import evolve

def auto_then(request):
    def review(program, request):
        os.kill(os.getpid(), signal.{})
        time.sleep(60)
    return evolve(request.preset("auto"), review=review)

@gpcore.hookimpl
def gpcore_presets():
    return [auto_then]
"""


@pytest.mark.parametrize(("signal", "code"), [("SIGINT", 0), ("SIGKILL", -9)])
@pytest.mark.slow
def test_a_program_counts_and_is_written_before_its_review(tmp_path, signal, code):
    write(tmp_path, TASK | {"slow.py": DEADLY_REVIEW.format(signal)})
    options = ["--plugin", "slow.py", "--preset", "auto-then", "-o", "a.prog"]
    result = command(tmp_path, "solve", "p1.pddl", *options)
    assert (result.returncode, b"before its review" in result.stdout) == (code, code == 0)
    assert gpcore.validate(tmp_path / "a.prog", tmp_path / "p1.pddl")


def test_an_error_after_the_search_does_not_lose_the_program(cli, tmp_path):
    write(tmp_path, TASK | {"bad.py": DEADLY_REVIEW.format("NO_SUCH_SIGNAL")})
    result = cli("solve", "p1.pddl", "--plugin", "bad.py", "--preset", "auto-then")
    assert (result.exit_code, "light(" in result.stderr) == (2, True)


def test_a_resumed_search_reviews_what_a_stop_has_left(plugins, tmp_path):
    def with_review(review):
        def preset(request):
            return gpcore.toolkit.Portfolio(request.preset("paper").members, review)

        return gpcore.solve("reverse", preset=preset, checkpoint=tmp_path / "c", plugins=plugins)

    def stop(*_):
        raise gpcore.Stopped("time limit")

    assert with_review(stop).program
    assert with_review(lambda program, _: (program, ["seen"])).doubts == ("Seen.",)


DEADLY_SOLVER = """
import os, signal, gpcore
from gpcore_learners.solvers import Cases
Cases.step = lambda self: os.kill(os.getpid(), signal.SIGKILL)
gpcore_solvers = gpcore.hookimpl(lambda: [], specname="gpcore_solvers")
"""


def test_a_plan_is_written_as_soon_as_there_is_one(tmp_path):
    write(tmp_path, TASK | {"deadly.py": DEADLY_SOLVER})
    files = ("--plan-file", "a.plan", "-o", "a.prog", "--plugin", "deadly.py")
    result = command(tmp_path, "plan", "p1.pddl", *files)
    assert result.returncode == -9
    assert gpcore.validate(tmp_path / "a.plan", tmp_path / "p1.pddl")


def test_plan_does_not_run_its_program_once_more_at_the_end(plugins, monkeypatch):
    def no_more(program):
        monkeypatch.setattr(gpcore.api, "run", None)
        programs.append(program)

    programs, plans = [], []
    result = gpcore.plan(read(TASK, plugins), on_program=no_more, on_plan=plans.append)
    assert (programs[-1], plans[-1]) == (result.program, result.plan)


LONG = ["solve", "sorting", "--preset", "paper", "--lines", "14", "--heuristics", "f6"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not limit address space")
@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ((resource.RLIMIT_AS, 900 * 2**20), b"memory limit"),
        ((resource.RLIMIT_CPU, 6), b"time limit"),
    ],
)
@pytest.mark.slow
def test_a_search_stops_and_saves_before_a_ulimit_ends_it(tmp_path, plugins, limit, reason):
    gpcore.solve("reverse", preset="paper", plugins=plugins)  # So that nothing is left to compile.
    result = command(tmp_path, *LONG, "--jobs", "1", "--checkpoint", "c.npz", limit=limit)
    assert (result.returncode, reason in result.stdout) == (3, True)
    assert saved_count(tmp_path / "c.npz") > 0


@has_full_device
def test_a_device_is_no_checkpoint(cli):
    assert "must be an ordinary file" in cli(*LONG, "--checkpoint", "/dev/null").stderr


def slow_loading(monkeypatch, name, seconds):
    """Let the file of that name take so long to read."""

    def read_document(path):
        time.sleep(seconds * (path.name == name))
        return files.read_document(path)

    monkeypatch.setattr("gpcore.discovery.read_document", read_document)


@pytest.mark.slow
def test_loading_the_held_out_set_does_not_count_against_the_time_limit(cli, tmp_path, monkeypatch):
    write(tmp_path, TASK | {"p2.pddl": TASK["p1.pddl"]})
    slow_loading(monkeypatch, "p2.pddl", 3.5)
    assert cli("solve", "p1.pddl", "--validate-on", "p2.pddl", "--time-limit", 3).exit_code == 0


def test_loading_a_task_counts_against_its_time_limit(cli, tmp_path, monkeypatch):
    write(tmp_path, FILES)
    slow_loading(monkeypatch, "p1.pddl", 0.7)
    run = BareRunner._run_whole
    monkeypatch.setattr(BareRunner, "_run_whole", lambda *given: time.sleep(0.7) or run(*given))
    assert cli("run", "a.prog", "p1.pddl", "--time-limit", 1).exit_code == 3


def test_a_stop_says_how_far_the_run_had_got(cli, tmp_path):
    forever = "[variables]\nn = []\n[actions.up]\neffects = ['n += 1']\n[[instances]]\ngoal = {}"
    write(tmp_path, {"p.toml": forever, "a.prog": "0. up()\n1. goto(0, !(zero & carry))\n2. end"})
    result = cli("run", "a.prog", "p.toml", "--time-limit", 1)
    assert "Stopped: time limit. The program was on line" in result.stderr


def test_many_small_instances_share_their_assembly(cli, tmp_path, monkeypatch):
    instances = "[[instances]]\ngoal = { n = 0 }\n" * 640
    write(tmp_path, {"p.toml": f"[variables]\nn = []\n{instances}", "a.prog": "0. end"})
    made, make = [], BareRunner.__init__
    monkeypatch.setattr(BareRunner, "__init__", lambda *a, **k: made.append(make(*a, **k)))
    assert len(json.loads(cli("run", "a.prog", "p.toml", "--json").stdout)["tasks"]) == 640
    assert len(made) < 200


@pytest.mark.slow
def test_plan_gives_only_advice_that_it_can_follow(cli, tmp_path):
    counter = """(:functions (n)) (:action up :effect (increase (n) 2))
        (:action down :effect (decrease (n) 2))"""
    write(tmp_path, pddl(counter, "(:init (= (n) 0)) (:goal (= (n) 1))"))
    write(tmp_path / "castle", castles.corridor(2))
    stopped, solved = cli("plan", "p1.pddl", "--time-limit", 1), cli("plan", "castle")
    assert "To get further: raise the limit" in stopped.stderr
    advice, flag = stopped.stderr + solved.stderr, re.compile(r"--[\w-]+")
    assert set(flag.findall(advice)) <= set(flag.findall(cli("plan", "--help").stdout))
    assert "give some" not in advice


def test_generate_names_the_older_files_that_it_leaves(cli):
    cli("generate", "visitall", "-o", "g", "--format", "pddl", "--sizes", "2..6")
    result = cli(
        "generate", "visitall", "-o", "g", "--format", "pddl", "--sizes", "7..8", "--force"
    )
    assert "it also holds 3 older files, from p03.pddl on" in result.stderr


def test_generate_writes_no_file_that_cannot_be_read_back(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(generate, "MAX_FILE_BYTES", 100)
    assert "the limit for reading it back" in cli("generate", "sorting", "-o", "g").stderr
    assert not (tmp_path / "g").exists()


def test_generate_says_what_to_do_in_place_of_a_format_that_will_not_do(cli):
    assert "use --format toml" in cli("generate", "gripper", "-o", "g", "--format", "pddl").stderr
