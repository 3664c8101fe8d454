"""The export's runtime, imported as it stands, with its example of lamps."""

import ast
import sys
from collections import Counter
from pathlib import Path

import pytest

from gpcore_renderers.python import runtime
from gpcore_renderers.python.runtime import cases, read_pddl, routes, script, tables, world
from gpcore_renderers.python.runtime.machine import Machine

LAMPS = {"lamp": ["a", "b", "c"], "object": ["a", "b", "c"]}


def test_the_example_is_solved_from_lists_and_from_a_file(tmp_path, capsys):
    assert script.solve({"lit": [0, 1, 0]}, {"lit": [1, 1, 1]}) == [("light", 0), ("light", 2)]
    (tmp_path / "p.toml").write_text(
        '[[instances]]\ninit = {lit = [0]}\nconditions = ["lit[0] > 0"]'
    )
    assert script.main(str(tmp_path / "p.toml")) == 0
    assert capsys.readouterr().out == "(light 0)\n; cost = 1 (unit cost)\n"
    with pytest.raises(world.Failure, match="the goal does not hold"):
        script.solve({"lit": [0]}, {"lit": [0]})


def test_a_quantified_pddl_goal_becomes_its_atoms():
    text = (
        "(define (problem p) (:objects a b - lamp) (:init) (:goal (forall (?x - lamp) (lit ?x))))"
    )
    ((_, _, goal, conditions, *_),) = read_pddl.read(text)
    assert (goal, conditions) == ({"lit": {("a",): 1, ("b",): 1}}, [])


def test_an_index_follows_its_table():
    table, positions = tables.Table({("a", "c"): 1, ("b", "a"): 1}), {"a": 0, "b": 1, "c": 2}
    assert table.matching(["a", tables.HERE], "lamp", positions) == [2]
    table.write(("a", "b"), 5)
    table.write(("a", "c"), 0)
    assert table.matching(["a", tables.HERE], "lamp", positions) == [1]


def test_a_case_leaves_no_trace_of_the_objects_that_failed():
    m = Machine(LAMPS, {}, {}, [])
    x = m.pointers["x"]

    def lines():
        m.apply(("light", x.object), [("lit", (x.object,), "=", 1)], 1)
        m.guard(x.object == "b")

    assert cases.first(cases.Case(m, lines, [x], lambda: zip("abc"), [0, 0], keeps_goals=False))
    assert (m.plan, m.state["lit"]) == ([("light", "b")], {("b",): 1})


def test_a_route_takes_the_cheaper_moves():
    def hops(m, target, is_last):
        for start, end, cost in (("a", "c", 5), ("a", "b", 1), ("b", "c", 1)):
            if m.state["lit"][start,] and (not is_last or (end,) == target):
                changes = [("lit", (start,), "=", 0, "delete"), ("lit", (end,), "=", 1, "position")]
                yield ("hop", end), changes, cost

    m = Machine(LAMPS, {"lit": {("a",): 1}}, {}, [])
    last, other = (lambda *given: hops(*given, True)), (lambda *given: hops(*given, False))
    routes.route(m, "lit", lambda: ("c",), [last], [other])
    assert (m.plan, m.cost) == ([("hop", "b"), ("hop", "c")], 2)


def test_its_modules_can_stand_in_one_file():
    """The two readers never do."""
    names = Counter()
    for file in Path(runtime.__file__).parent.glob("*.py"):
        for node in ast.parse(file.read_text()).body:
            if isinstance(node, ast.Import | ast.ImportFrom):
                source = getattr(node, "module", node.names[0].name).partition(".")[0]
                assert source in sys.stdlib_module_names or source.startswith("gpcore")
            elif hasattr(node, "name") and file.stem != "read_toml":
                names[node.name] += 1
    assert max(names.values()) == 1
