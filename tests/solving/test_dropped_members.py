"""One member's fault does not end a portfolio, unless the user has asked for that member."""

import json

import pytest

from helpers import write

PLUGIN = """import gpcore
class Broken:
    def __init__(self, request, *, when: str = "step"):
        self.when = when
        self.fail("start")
    def fail(self, now):
        if now == self.when:
            raise ZeroDivisionError(now)
    def warm_up(self):
        self.fail("warm-up")
    def step(self):
        self.fail("step")
        return gpcore.Program([gpcore.Call("no-such-action"), gpcore.End()])
def mixed(request, *, when: str = "step"):
    broken = request.member("shaky", "Fails.", f"broken:when={when}", 10**6)
    return request.preset("auto").plus(broken)
def alone(request):
    return [request.member("shaky", "Fails.", Broken)]
@gpcore.hookimpl
def gpcore_solvers():
    return [Broken]
@gpcore.hookimpl
def gpcore_presets():
    return [mixed, alone]
"""


@pytest.fixture
def solve(cli, tmp_path, monkeypatch):
    monkeypatch.delenv("GPCORE_STRICT")
    write(tmp_path, {"shaky.py": PLUGIN})
    return lambda *words: cli("solve", "triangular-sum", "--plugin", "shaky.py", *words)


@pytest.mark.parametrize("when", ["start", "warm-up", "step", "offer"])
def test_the_others_go_on_and_the_report_says_so(solve, when):
    report = json.loads(
        solve("--preset", f"mixed:when={when}", "--json", "--checkpoint", "c").stdout
    )
    assert (report["status"], list(report["dropped"])) == ("solved", ["shaky"])
    assert "Dropped the member shaky" in solve("--preset", f"mixed:when={when}").stdout


@pytest.mark.parametrize(
    "words", ["--preset mixed --solver broken", "--preset mixed --debug", "--preset alone"]
)
def test_it_stays_an_error_where_it_was_asked_for_or_nothing_else_is_left(solve, words):
    result = solve(*words.split())
    assert result.exit_code == 2
    assert "raised ZeroDivisionError" in result.stderr


def test_it_stays_an_error_in_tests_and_benchmarks(solve, monkeypatch):
    monkeypatch.setenv("GPCORE_STRICT", "1")
    assert solve("--preset", "mixed").exit_code == 2
