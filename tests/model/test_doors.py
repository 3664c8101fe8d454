"""The kernels check no bounds, so honest mistakes in other people's code must stop at the door."""

import json

import numpy as np
import pytest
from attrs import evolve

import gpcore
from gpcore.toolkit import Action, Cells, Condition, Effect, Read, Runner, Simulator
from helpers import lists, program, write

PROBLEM = lists([([1, 2, 3], [3, 2, 1])])
DOMAIN, (INSTANCE,) = PROBLEM.domain, PROBLEM.instances


def cells(indices, values):
    return {"v": Cells(np.array(indices), np.array(values))}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"goal": cells([[3]], [1])}, "does not exist"),
        ({"init": cells([[-1]], [1])}, "does not exist"),
        ({"init": cells([[0, 0]], [1])}, "need 1 indices"),
        ({"init": cells([[0]], [1, 2])}, "one value each"),
        ({"init": cells([[0]], [0.5])}, "signed integers"),
        ({"goal": cells([[1], [0], [1]], [1, 2, 3])}, "given twice"),
        ({"goal": {"v": [3, 2, 1]}}, "needs Cells"),
        ({"goal": {"w": Cells.from_dict({}, 1)}}, "unknown variable"),
        ({"objects": {}}, "no objects for the type"),
        ({"objects": {"cell": ("a", "b", "a")}}, "listed twice"),
        ({"conditions": (Condition("==", Read("v", (-1,)), 1),)}, "from 0 up"),
        ({"conditions": (Condition("==", Read("v", (0, 0)), 1),)}, "takes 1 argument"),
        ({"conditions": (Condition("=", Read("v", (0,)), 1),)}, "cannot be the operator"),
        ({"conditions": (Condition("<", Read("v", (0,)), 0.5),)}, "no integer"),
    ],
)
def test_a_bad_instance_is_refused_and_its_format_is_named(plugins, tmp_path, change, cause):
    with pytest.raises(gpcore.InputError, match=f"example-1: .*{cause}"):
        gpcore.Problem(DOMAIN, [evolve(INSTANCE, **change)])

    class Mine:
        def recognises(self, document):
            return True

        def read(self, documents):
            return gpcore.Problem(DOMAIN, [evolve(INSTANCE, **change)])

    own = gpcore.Plugins()
    own.components.append(plugins.get("format", Mine))
    with pytest.raises(gpcore.PluginError, match=f"the format 'mine' .*{cause}"):
        gpcore.load(write(tmp_path, {"a.txt": "mine"}), plugins=own)


def test_a_supertype_must_have_the_objects_of_its_subtypes_and_constants_come_first():
    domain = gpcore.Domain("d", {"thing": (), "cup": ("thing",)}, {}, constants={"k": "thing"})
    for things, cause in [(("k",), "lacks an object"), (("c", "k"), "begin with its constants")]:
        with pytest.raises(gpcore.InputError, match=cause):
            gpcore.Problem(domain, [gpcore.Instance("i", {"thing": things, "cup": ("c",)}, {}, {})])


@pytest.mark.parametrize(
    "change",
    [
        {"actions": (Action("a", effects=(Effect("=", Read("v", (-1,)), 1),)),)},
        {"actions": (Action("a", effects=(Effect("=", Read("v", (0,), goal=True), 1),)),)},
        {"variables": {"v": ("cells",)}},
        {"rule": "ignore"},
    ],
)
def test_a_bad_domain_is_refused(change):
    with pytest.raises(gpcore.InputError):
        evolve(DOMAIN, **change)


def test_positions_from_outside_are_checked():
    with pytest.raises(gpcore.InputError, match="a pointer or a constant"):
        gpcore.run(gpcore.Program([gpcore.Test(Read("v", (-1,))), gpcore.End()]), PROBLEM)
    with pytest.raises(IndexError):
        Simulator(PROBLEM, INSTANCE, np.zeros(1, np.int64), 0).apply(0, [0, 10**9])
    with gpcore.limits() as watchdog, pytest.raises(gpcore.InputError, match="other instances"):
        Runner(program("swap(i, j); end"), PROBLEM, watchdog).run(lists([([], [])]).instances[0])


@pytest.mark.parametrize(
    "spoil",
    [
        lambda rows: rows[:, :-1],
        lambda rows: np.pad(rows, ((0, 0), (0, 8))),
        lambda rows: rows.astype(int) - 1,
        lambda rows: rows + 9999,
        lambda rows: rows / 2,
        lambda rows: rows.ravel(),
    ],
)
def test_programs_for_batch_run_are_checked(plugins, spoil):
    def mine(batch):
        batch.run(spoil(batch.programs))
        return batch.distance

    with pytest.raises(gpcore.PluginError, match="the heuristic 'mine'"):
        gpcore.solve(PROBLEM, preset="paper", lines=6, heuristics=[mine], plugins=plugins)


LANGUAGE = """import gpcore, numpy
from gpcore.toolkit import Read
class Wild:
    def __init__(self, space):
        ends = [gpcore.EndFor(line) for line in range(space.lines - 1)]
        guard = gpcore.Find((), Read("v", ("i",)), True)
        self.instructions = space.vocabulary([gpcore.For(("j",)), guard, *ends])
    def allowed(self, programs, lines):
        return numpy.ones((len(programs), len(self.instructions)), bool)
@gpcore.hookimpl(specname="gpcore_languages")
def gpcore_my_languages():
    return [Wild]
"""


def test_a_language_may_offer_any_endfor_on_any_line(spawn, tmp_path):
    write(tmp_path, {"wild.py": LANGUAGE})
    words = ("--preset", "paper", "--lines", 6, "--plugin", "wild.py", "--language", "wild")
    process = spawn("solve", "reverse", *words, "--json")
    assert json.loads(process.communicate(timeout=200)[0])["status"] == "exhausted"


@pytest.mark.parametrize(
    ("key", "spoil"),
    [
        ("programs", lambda rows: rows + 9999),
        ("programs", lambda rows: rows[:, :-1]),
        ("programs", lambda rows: rows[:-1]),
        ("lines", lambda lines: lines + 50),
        ("active", lambda active: active - 1),
        ("free", lambda free: free + 10**6),
    ],
)
def test_the_numbers_in_a_checkpoint_are_checked(plugins, tmp_path, key, spoil):
    options = {"preset": "paper", "lines": 3, "checkpoint": tmp_path / "c.npz", "plugins": plugins}
    gpcore.solve(PROBLEM, **options)
    with np.load(tmp_path / "c.npz") as archive:
        arrays = dict(archive)
    np.savez(tmp_path / "c.npz", **arrays | {f"0/{key}": spoil(arrays[f"0/{key}"])})
    with pytest.raises(gpcore.InputError, match="the checkpoint is damaged") as refusal:
        gpcore.solve(PROBLEM, **options)
    assert not isinstance(refusal.value, gpcore.PluginError)
