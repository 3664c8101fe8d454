"""Plugins that are written or installed in less usual ways."""

import sys

import pytest

import gpcore
from helpers import heuristic_plugin, install, write


@pytest.mark.parametrize("head", ["from __future__ import annotations", ""])
def test_one_annotation_that_cannot_be_resolved_leaves_the_others(tmp_path, head):
    is_lazy = head or sys.version_info >= (3, 14)
    options = (
        ": Missing, *, weight: float = 1" if is_lazy else ": 'Missing', *, weight: 'float' = 1"
    )
    write(tmp_path, {"h.py": heuristic_plugin("weight", options, head)})
    component = gpcore.Plugins([tmp_path / "h.py"]).get("heuristic", "mine:weight=0.5")
    assert component.values == {"weight": 0.5}


def test_an_optional_hook_of_a_later_release_is_passed_over(tmp_path):
    later = "@gpcore.hookimpl(optionalhook=True)\ndef gpcore_oracles():\n    return []"
    write(tmp_path, {"h.py": heuristic_plugin("0") + later})
    assert gpcore.Plugins([tmp_path / "h.py"]).get("heuristic", "mine")


def test_a_package_without_its_metadata_loads(spawn, tmp_path):
    install(tmp_path / "site", None, heuristic_plugin("0"))
    other = {"entry_points.txt": "[gpcore]\nother = other\n", "METADATA": "Name: other\n"}
    write(tmp_path / "site/other-1.dist-info", other)
    write(tmp_path / "site", {"other.py": heuristic_plugin("0").replace("mine", "other")})
    output, errors = spawn("plugins", PYTHONPATH=str(tmp_path / "site")).communicate()
    assert ("mine" in output, errors) == (True, "")


def test_solve_can_be_stepped_through_by_a_debugger(plugins):
    def trace(frame, *_):
        """A debugger reads the local variables on each line, which under 3.12 adds to them."""
        if frame.f_code is gpcore.solve.__code__:
            frame.f_locals[f"seen {len(frame.f_locals)}"] = None
            return trace
        caller = frame.f_back
        return trace_comprehension if caller.f_code is gpcore.solve.__code__ else None

    def trace_comprehension(frame, *_):
        """Before 3.12, it has a frame of its own."""
        if frame.f_code.co_name == "<dictcomp>":
            trace(frame.f_back)
            return trace_comprehension
        return None

    before = sys.gettrace()
    sys.settrace(trace)
    try:
        result = gpcore.solve("triangular-sum", preset="paper", jobs=1, plugins=plugins)
    finally:
        sys.settrace(before)
    assert result.program


COMMAND = """import gpcore
def count_objects(source: str, *, twice: bool = False):
    \"\"\"Count a source's instances.\"\"\"
    print(len(gpcore.load(source).instances) * (1 + twice))
@gpcore.hookimpl
def gpcore_commands():
    return [count_objects]
"""


def test_an_installed_plugin_brings_a_command(spawn, tmp_path):
    install(tmp_path / "site", 1, COMMAND)
    listing, count = (
        spawn(*words, PYTHONPATH=str(tmp_path / "site")).communicate()[0]
        for words in (["--help"], ["count-objects", "fibonacci", "--twice"])
    )
    assert ("count-objects" in listing, count) == (True, "20\n")


def test_the_list_of_commands_does_not_wait_for_numba(spawn):
    output, imports = spawn("--help", PYTHONPROFILEIMPORTTIME="1").communicate()
    assert ("bench" in output, "typer" in imports, "numba" in imports) == (True, True, False)


PROOF = """import gpcore
class Never:
    def __init__(self, problem):
        pass
    def at_a_glance(self, instance):
        return "the stars are against it"
    def in_depth(self, instance):
        return ""
@gpcore.hookimpl
def gpcore_proofs():
    return [Never]
"""


def test_a_plugin_brings_a_proof_that_there_is_no_plan(cli, tmp_path):
    write(tmp_path, {"never.py": PROOF})
    result = cli("solve", "reverse", "--plugin", "never.py")
    assert (result.exit_code, "the stars are against it" in result.stdout) == (1, True)
