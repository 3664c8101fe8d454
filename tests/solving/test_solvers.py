"""What a third party's solver or preset gets from the core, and how its faults are reported."""

import json
import shlex
import threading
import time

import numpy as np
import pytest
from attrs import evolve

import gpcore
from gpcore import testing
from gpcore.toolkit import Portfolio, Request
from helpers import EXAMPLES, lists, program, write

SWAPPED = lists([([1, 2], [2, 1]), ([3, 4, 5], [4, 3, 5])])
RIGHT, WRONG = program("inc(j); swap(i, j); end"), program("swap(i, j); end")


def offering(*offers):
    """A solver that makes one offer a step, and then gives up."""

    class Listed:
        """Offers what it is told to."""

        def __init__(self, request):
            self.left = list(offers)

        @property
        def finished(self):
            return not self.left

        def step(self):
            return [self.left.pop(0)]

    return Listed


class Counter:
    """Finds the program in its step number `at`."""

    def __init__(self, request, *, at: int = 50):
        self.at, self.done, self.half_done = at, 0, np.zeros(1, int)

    def step(self):
        self.half_done += 1
        self.trouble()
        assert self.half_done[0] == self.done + 1
        self.done += 1
        return RIGHT if self.done == self.at else None

    def trouble(self):
        pass

    def save(self):
        return {"done": self.done, "half_done": self.half_done}

    def load(self, state):
        self.done, self.half_done = state["done"], state["half_done"]


def test_only_an_offer_that_solves_every_instance_is_reported(plugins):
    result = gpcore.solve(SWAPPED, solver=offering(WRONG, RIGHT), plugins=plugins)
    assert (result.program.instructions, result.evaluated) == (RIGHT.instructions, 2)
    assert (result.member, result.purpose) == ("listed", "Offers what it is told to.")
    result = gpcore.solve(SWAPPED, solver=offering(WRONG), plugins=plugins)
    assert (result.status, result.program) == ("exhausted", None)
    assert result.notes == ("The solver listed has nothing more to try.",)


@pytest.mark.parametrize("fixed", [{"lines": 2}, {"sketch": program("inc(i); empty; end")}])
def test_an_offer_must_keep_to_what_the_user_has_fixed(fixed, plugins):
    assert gpcore.solve(SWAPPED, solver=offering(RIGHT), plugins=plugins, **fixed).program is None


@pytest.mark.parametrize(
    ("offer", "cause"),
    [("0. end", "not a gpcore.Program"), (program("fly(i); end"), "unknown action 'fly'")],
)
def test_a_bad_offer_names_the_solver(offer, cause, plugins):
    with pytest.raises(gpcore.PluginError, match=f"the solver 'listed'.*{cause}"):
        gpcore.solve(SWAPPED, solver=offering(offer), plugins=plugins)


def test_members_take_turns_by_their_shares_even_if_they_count_no_work(plugins):
    def race(request, *, share: float = 1):
        return [request.member("a", "A.", Counter, 1), request.member("b", "B.", Counter, share)]

    for share, winner in [(0.5, "a"), (2, "b")]:
        preset = plugins.get("preset", race).given({"share": share})
        assert gpcore.solve(SWAPPED, preset=preset, plugins=plugins).member == winner


@pytest.mark.slow
def test_a_solver_gets_limits_and_progress(plugins):
    class Slow(Counter):
        def trouble(self):
            time.sleep(0.06 if self.done < 5 else 100)

    seen = []
    result = gpcore.solve(
        SWAPPED, solver=Slow, time_limit=2, on_progress=seen.append, plugins=plugins
    )
    assert (result.status, result.expanded) == ("limit", 5)
    assert 0 < seen[-1].expanded <= 5


def test_a_stop_in_the_middle_of_a_solvers_step_resumes_from_a_whole_state(tmp_path, plugins):
    steps = []

    class Stopping(Counter):
        def trouble(self):
            steps.append(self.done)
            time.sleep(0.002)
            if len(steps) == 40:
                raise gpcore.Stopped("interrupted")

    options = {"solver": Stopping, "checkpoint": tmp_path / "c", "plugins": plugins}
    options["simplify"] = False  # Or the program would be held back, as it has no loop.
    assert gpcore.solve(SWAPPED, **options).status == "interrupted"
    result = gpcore.solve(SWAPPED, **options)
    assert (result.status, result.expanded) == ("solved", 50)
    assert 0 < steps[40] < 40


def test_a_checkpoint_of_one_solver_does_not_fit_another(tmp_path, plugins):
    gpcore.solve(SWAPPED, solver=Counter, checkpoint=tmp_path / "c", plugins=plugins)
    with pytest.raises(gpcore.InputError, match=r"other options.*solver = counter"):
        gpcore.solve(SWAPPED, checkpoint=tmp_path / "c", plugins=plugins)


def test_what_a_review_returns_is_checked_too(plugins):
    def careless(request):
        return Portfolio([request.member("a", "A.", Counter)], lambda found, request: (WRONG, []))

    with pytest.raises(gpcore.PluginError, match="turned a solution into a program that is none"):
        gpcore.solve(SWAPPED, preset=careless, plugins=plugins)


PLUGIN = """import gpcore
def mine(request, *, lines: int = 7):
    return {}
class Once:
    def __init__(self, request): pass
    def step(self): return gpcore.parse_program("0. inc(j)\\n1. swap(i, j)\\n2. inc(i)\\n3. end")
@gpcore.hookimpl
def gpcore_presets(): return [mine]
@gpcore.hookimpl
def gpcore_solvers(): return [Once]
"""


def test_a_preset_from_a_file_takes_options_and_its_winner_can_be_run_alone(cli, tmp_path):
    member = '[request.member("own", "Mine.", "bfgp", heuristics="h5,f2", lines=lines)]'
    write(tmp_path, {"idea.py": PLUGIN.format(member)})
    command = ("solve", EXAMPLES / "reverse.toml", "--json")
    first = json.loads(cli(*command, "--plugin", "idea.py", "--preset", "mine:lines=8").stdout)
    assert (first["member"], first["purpose"]) == ("own", "Mine.")
    assert "--lines 8" in first["options"]
    again = json.loads(cli(*command, *shlex.split(first["options"])).stdout)
    assert (again["program"], again["expanded"]) == (first["program"], first["expanded"])


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("None", "not a portfolio"),
        ("[]", "not a portfolio"),
        ("1 / 0", "ZeroDivisionError"),
        ('[request.member("a", "A.", "once", 0)]', "must be above 0"),
    ],
)
def test_a_faulty_preset_is_named(cli, tmp_path, body, cause):
    write(tmp_path, {"idea.py": PLUGIN.format(body)})
    result = cli("solve", "reverse", "--plugin", "idea.py", "--preset", "mine")
    assert result.exit_code == 2
    assert "the preset 'mine' (from idea.py)" in result.stderr
    assert cause in result.stderr


def test_the_built_in_components_keep_their_contracts(plugins):
    for preset in plugins.of_kind("preset"):
        testing.check_preset(preset)
    testing.check_solver("bfgp")
    for language in ("goto", "structured:prune=true"):
        testing.check_language(language)
    testing.check_language("relational", EXAMPLES / "ferry/train", lines=8)


def test_the_contract_checks_notice_faults():
    class Forgetful(Counter):
        def load(self, state):
            pass

    class Unseeded(Counter):
        def step(self):
            self.work = time.perf_counter_ns()

    class Moody:
        def __init__(self, space):
            self.instructions = space.vocabulary(map(gpcore.Inc, space.pointers))
            self.calls = 0

        def allowed(self, programs, lines):
            self.calls += 1
            mask = np.ones((len(programs), len(self.instructions)), bool)
            mask[:, 1] = self.calls % 2
            return mask

    def deaf(request):
        unfixed = Request(request.problem, request.plugins)
        return [evolve(request.member("a", "A.", "bfgp"), options=unfixed.options)]

    testing.check_solver(Counter, SWAPPED, steps=30)
    with pytest.raises(AssertionError, match=r"after save\(\) and load\(\)"):
        testing.check_solver(Forgetful, SWAPPED, steps=30)
    with pytest.raises(AssertionError, match="another course on the same problem"):
        testing.check_solver(Unseeded, SWAPPED)
    with pytest.raises(AssertionError, match="another answer for a program"):
        testing.check_language(Moody)
    with pytest.raises(AssertionError, match="drops the user's options"):
        testing.check_preset(deaf)


@pytest.mark.parametrize("declares", [False, True])
def test_any_solver_can_declare_that_it_runs_beside_others(plugins, declares):
    threads, prepared = set(), threading.Event()

    class Patient:
        runs_beside_others, steps = declares, 0

        def __init__(self, request):
            pass

        def prepare(self):
            threads.add(threading.get_ident())
            prepared.set()

        def step(self):
            self.steps += 1
            self.finished = self.steps == 3

    class Waiting(Patient):
        runs_beside_others = False

        def step(self):
            self.finished = not declares or prepared.wait(60)

    def both(request):
        return [request.member(one.__name__, "Waits.", one) for one in (Patient, Waiting)]

    assert gpcore.solve("reverse", preset=both, jobs=2, plugins=plugins).status == "exhausted"
    assert bool(threads) == declares
    assert threading.get_ident() not in threads
