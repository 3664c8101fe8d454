"""Each part of a search's state comes back from a checkpoint."""

import json

import numpy as np

import gpcore
from gpcore.search.space import Nodes
from gpcore.search.statistics import Statistics
from gpcore.solving.checkpoint import Checkpoint
from gpcore.solving.turns import Found, Turns
from gpcore.toolkit import Request, SearchSolver
from helpers import EXAMPLES, program


def search(plugins, steps=0, source="triangular-sum", **options):
    options = {
        "lines": 7,
        "language": "goto",
        "heuristics": "h5",
        "open_list": "tiebreaking",
    } | options
    solver = SearchSolver(Request(gpcore.load(source, plugins=plugins), plugins).given(**options))
    for _ in range(steps):
        list(solver.step())
    return solver


def waiting(solver):
    rows = solver.frontier.waiting().programs
    return [[solver.language.instructions[k] for k in row] for row in rows]


def test_a_solution_that_is_held_back_is_kept_with_its_doubts_and_its_deadline(plugins, tmp_path):
    request = Request(gpcore.load("triangular-sum", plugins=plugins), plugins)
    before, after = (Turns(request, request.preset("auto")) for _ in range(2))
    before.found, before.give_up_at = Found(program("inc(a); end"), 2, ("it has no loop",)), 12345
    for turns, act in ((before, Checkpoint.write), (after, Checkpoint.resume)):
        act(Checkpoint(tmp_path / "c", turns, {}))
    assert (after.found, after.give_up_at) == (before.found, 12345)


def test_merged_programs_stay_merged(plugins):
    options = {"source": EXAMPLES / "ferry/train", "language": "relational", "active": 1}
    before, after = search(plugins, 9, **options), search(plugins, **options)
    after.load(before.save())
    assert after.scorer.seen == before.scorer.seen and len(after.scorer.seen) > 9


def test_instructions_are_found_by_their_text_and_not_their_number(plugins):
    before, after = search(plugins, 9), search(plugins)
    saved = before.save()
    texts = json.loads(saved["instructions"].tobytes())
    order = np.array([0, 1, *range(len(texts) - 1, 1, -1)], np.uint16)  # It is its own inverse.
    counts = json.loads(saved["statistics"].tobytes())
    counts["best"] = order[counts["best"]].tolist()
    changed = {"instructions": [texts[k] for k in order], "statistics": counts}
    packed = {key: np.frombuffer(json.dumps(data).encode(), "u1") for key, data in changed.items()}
    after.load(saved | packed | {"programs": order[saved["programs"]]})
    assert waiting(after) == waiting(before) and after.closest() == before.closest()


def test_all_nodes_that_a_stop_has_left_taken_are_expanded_in_the_next_step(plugins):
    before, after = search(plugins, 9), search(plugins)
    list(before.frontier.pop([20]))
    after.load(before.save())
    expected, _ = before.expand([before.frontier.taken()])
    list(after.step())
    assert after.evaluated - before.evaluated == len(expected)


def test_a_counterexample_loses_none_of_the_newest_programs(plugins):
    solver = search(plugins, active=1)
    root = solver.frontier.pop([1])
    children, _ = solver.expand(root)
    solver.activate([0], children.programs, Statistics())
    assert waiting(solver) == [list(solver.space.root.instructions)]


def test_of_equal_nodes_the_older_comes_first_even_in_a_later_slot(plugins):
    frontier, cost = search(plugins).new_frontier(), [np.zeros(1, np.int64)]

    def push(line):
        frontier.push(Nodes(np.zeros((1, 7), np.uint16), np.array([line])), cost)

    push(0)
    push(1)
    next(frontier.pop([1]))
    frontier.release()
    push(2)
    assert next(frontier.pop([2])).lines.tolist() == [1, 2]
