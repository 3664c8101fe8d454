import numpy as np
import pytest

import gpcore
from gpcore import testing
from gpcore.search.costs import Heuristic
from helpers import EXAMPLES, lists, program

TWO_LISTS = lists([([1, 2, 3], [3, 2, 1]), ([5, 5], [5, 7])])
# On the first list 1 < 2, so it jumps to line 6 with [2, 1, 3]. The second halts on line 5.
PARTIAL = (
    "inc(j); swap(i, j); cmp(v(i), v(j)); goto(6, !(zero & !carry)); inc(j); empty; empty; end"
)


def batch_of(text, problem, **options):
    """The batch that holds only a given partial program."""
    batches = []

    def spy(batch):
        batches.append(batch)
        return np.full(len(batch), np.inf)

    gpcore.solve(problem, preset="paper", sketch=program(text), heuristics=[spy], **options)
    return batches[0]


@pytest.mark.parametrize(
    ("heuristic", "expected"),
    [
        ("f1", 1),
        ("f2", 2),
        ("f3", 1),  # The second inc(j).
        ("h4", 8 - 6),
        ("h4:aggregate=sum", (8 - 6) + (8 - 5)),
        ("h4:aggregate=mean", 2.5),
        ("h5", (1 + 1 + 4) + (0 + 4)),
        ("h5:aggregate=max", 6),
        ("h5:aggregate=mean", 5),
        ("f6", 3 + 3),  # The jump does not count, nor does the inc(j) that cannot move.
        ("f6:aggregate=max", 3),
        ("length", 6),
    ],
)
def test_a_function_gives_the_value_worked_out_by_hand(plugins, heuristic, expected):
    costs = Heuristic(plugins.get("heuristic", heuristic))(batch_of(PARTIAL, TWO_LISTS))
    assert costs.tolist() == [expected]


def test_the_batch_shows_where_each_instance_halted():
    batch = batch_of(PARTIAL, TWO_LISTS)  # Its instances go from small to large.
    assert batch.halting_lines.tolist() == [[5, 6]]
    assert batch.steps.tolist() == [[5, 4]]
    assert batch.variables["v"].tolist() == [[[5, 5, 0], [2, 1, 3]]]
    assert batch.variables["j"].tolist() == [[1, 1]]
    assert batch.goals["v"].tolist() == [[5, 7, None], [3, 2, 1]]
    with pytest.raises(ValueError, match="read-only"):
        batch.distances[0] = 0


def test_a_huge_distance_saturates_and_does_not_wrap():
    batch = batch_of("empty; end", lists([([2**62], [-(2**62)])] * 2))
    assert batch.distance.tolist() == [2**63 - 1]


FERRY = EXAMPLES / "ferry/train/p1.pddl"  # One car, and the ferry is at another port.
FETCH = "for(c, p: parked(c, p)); sail(_, p); board(c, p); empty; empty; end"


@pytest.mark.parametrize(
    ("heuristic", "at_start", "once_aboard"),
    [("relaxed-plan", 4, 2), ("goal-progress:total=0", 4, 2)],
)
def test_relaxed_heuristics_count_the_actions_that_are_left(
    plugins, heuristic, at_start, once_aboard
):
    def cost(text):
        batch = batch_of(text, FERRY, language="relational")
        return Heuristic(plugins.get("heuristic", heuristic))(batch)[0]

    assert (cost("empty; end"), cost(FETCH)) == (at_start, once_aboard)


def test_landmarks_see_progress_before_any_goal_is_reached(plugins):
    def costs(text):
        batch = batch_of(text, FERRY, language="relational")
        return [Heuristic(plugins.get("heuristic", name))(batch)[0] for name in ("h5", "landmarks")]

    (distance, landmarks), (distance_later, landmarks_later) = costs("empty; end"), costs(FETCH)
    assert distance == distance_later
    assert landmarks > landmarks_later


@pytest.mark.parametrize("name", [c.name for c in gpcore.Plugins().of_kind("heuristic")])
@pytest.mark.parametrize("source", ["triangular-sum", FERRY])
def test_the_built_in_heuristics_keep_the_contract(name, source):
    testing.check_heuristic(name, source)


def test_weighted_sums_add_up_exactly():
    seen = []

    class Spy(gpcore.Plugins().get("open list", "tiebreaking").factory):
        def push(self, nodes, costs):
            seen.append([cost.tolist() for cost in costs])
            super().push(nodes, costs)

    options = {"sketch": program(PARTIAL), "open_list": Spy, "batch": 1}
    gpcore.solve(TWO_LISTS, preset="paper", heuristics=["3*h5+f2,0.5*f1", {"h5": 2**62}], **options)
    assert [[32], [0.5], [2**63 - 1]] in seen
