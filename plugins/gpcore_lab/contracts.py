"""Contract checks that any author can run on a component. Each raises `AssertionError`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpcore.api import solve
from gpcore.errors import InputError
from gpcore.extending.components import Choice, Component
from gpcore.extending.registry import Plugins
from gpcore.model.instance import Array
from gpcore.search.batch import Batch
from gpcore.search.costs import Heuristic
from gpcore.search.frontier import Frontier
from gpcore.search.language import Language
from gpcore.search.options import Options
from gpcore.search.space import Nodes, Space
from gpcore.solving.player import Player
from gpcore.solving.request import Request
from gpcore.solving.turns import Turns
from gpcore.sources import Source, generate, load


@contextmanager
def _as_assertion() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise AssertionError(str(error)) from error


def _require(holds: object, component: Component, fault: str) -> None:
    if not holds:
        raise component.fault(fault)


def _first_batches(source: Source, **options: Any) -> list[Batch]:
    batches: list[Batch] = []

    def spy(batch: Batch) -> Array:
        batches.append(batch)
        return np.full(len(batch), 0 if len(batches) < 5 else np.inf)

    solve(source, heuristics=[spy], batch=16, jobs=1, **options)
    return batches


def check_heuristic(
    heuristic: Choice, source: Source = "triangular-sum", lines: int = 4, preset: Choice = "paper"
) -> None:
    """On the batches of a short search: one number a program, no NaN, and the same every time.

    One that remembers earlier batches must go on in the same way after `save` and `load`.
    """
    with _as_assertion():
        component = Plugins().get("heuristic", heuristic)
        batches = _first_batches(source, preset=preset, lines=lines)
        _require(batches, component, "was never called: no program survives on this problem")
        first, second = Heuristic(component), Heuristic(component)
        for batch in [*batches, *batches]:  # What it remembers shows best the second time.
            resumed, fault = Heuristic(component), "keeps state, so it needs save() and load()"
            if first.has_state:
                resumed.load({key: array.copy() for key, array in first.save().items()})
                fault = "gave other costs after save() and load()"
            costs = first(batch)
            same = np.array_equal(costs, second(batch))
            _require(same, component, "gave other costs for the same batches")
            _require(np.array_equal(costs, resumed(batch)), component, fault)


def check_open_list(open_list: Choice, costs: int = 2, drops: bool = False) -> None:
    """Every node comes out once, unless it `drops` some. The length is right, and runs agree."""
    with _as_assertion():
        component = Plugins().get("open list", open_list)
        first, second = (_exercise(component, costs, drops) for _ in range(2))
        _require(first == second, component, "gave another order for the same pushes and pops")
        bare = component()
        with component.blamed():
            bare.push(np.arange(5), [np.arange(5)] * costs)
            held = len(bare)
            is_right = held == 5 or (drops and held < 5)
            _require(is_right, component, f"has length {held} after 5 nodes were pushed")
            left = held - len(bare.pop(min(2, held)))
            _require(len(bare) == left, component, f"has length {len(bare)} with {left} nodes left")


def _exercise(component: Component, costs: int, drops: bool) -> list[int]:
    """Push and pop at random, through the frontier, which checks each node that comes out."""
    random, frontier, order = np.random.default_rng(0), Frontier(component, lines=1), list[int]()
    for step in range(10_000):
        if step < 40:
            count = int(random.integers(1, 30))
            nodes = Nodes(np.arange(count)[:, None] + 30 * step, np.zeros(count))
            values = [random.integers(-3, 4, count) for _ in range(costs)]
            frontier.push(nodes, [value / 2 if k % 2 else value for k, value in enumerate(values)])
        if frontier:
            count = min(int(random.integers(1, 15)), len(frontier))
            order += next(frontier.pop([count])).programs.ravel().tolist()
            frontier.release()
    fault = "lost nodes: if it means to drop them, check it with drops=True"
    _require(drops or not frontier.dropped, component, fault)
    return order


def check_domain(domain: Choice) -> None:
    """Its training instances and its first validation instance are valid, and follow the seed."""
    with _as_assertion():
        component = Plugins().get("domain", domain)
        first, second = (generate(component, seed=1) for _ in range(2))
        _require(first.instances, component, "has no training sizes")
        _require(first == second, component, "made other instances from the same seed")
        larger = generate(component, sizes=component().validation[:1])
        _require(larger.instances, component, "has no validation sizes")


def check_language(
    language: Choice, source: Source = "triangular-sum", lines: int = 4, preset: Choice = "paper"
) -> None:
    """Its instructions fit the domain, and its answer for a program is always the same."""
    with _as_assertion():
        component, problem = Plugins().get("language", language), load(source)
        batches = _first_batches(problem, preset=preset, lines=lines, language=component)
        _require(batches, component, "allows no program that survives on this problem")
        fresh = Language(component, Space.of(problem, Options(lines=lines)))
        for batch in batches:
            same = tuple(batch.instructions) == fresh.instructions
            _require(same, component, "gave other instructions for the same space")
            nodes = Nodes(batch.programs, batch.lines)
            one_by_one = [fresh.allowed(*one) for one in nodes.split([1] * len(batch))]
            same = np.array_equal(fresh.allowed(*nodes), np.concatenate(one_by_one))
            _require(same, component, "gave another answer for a program when asked again")


def check_solver(
    solver: Choice, source: Source = "triangular-sum", steps: int = 20, **options: Any
) -> None:
    """Its programs fit the domain, two runs agree, and after `load` it goes on as it would have."""
    with _as_assertion():
        request = Request(load(source), Plugins())
        member = request.member("checked", "", solver, **options)
        first, second, resumed = (Player(member, request) for _ in range(3))
        _require(first.start() and second.start(), member.solver, f"refuses: {first.refusal}")
        same = _course(first, steps) == _course(second, steps)
        _require(same, member.solver, "took another course on the same problem")
        if saved := {key: array.copy() for key, array in first.save().items()}:
            resumed.load(saved)
            same = _course(first, steps) == _course(resumed, steps)
            _require(same, member.solver, "took another course after save() and load()")


def _course(player: Player, steps: int) -> list[tuple[list[str], float]]:
    """For each of some steps, the programs that a solver offers and the work that it has done."""
    course, component = list[tuple[list[str], float]](), player.member.solver
    while player.is_open and len(course) < steps:
        before, offers = player.number("work"), list(player.offers())
        for offer in offers:
            player.checked(offer)
        _require(player.number("work") >= before, component, "let its count of work fall")
        course.append((list(map(str, offers)), player.number("work")))
    return course


def check_preset(preset: Choice, source: Source = "triangular-sum") -> None:
    """Its members are described, the same every time, keep the user's options, and can run."""
    with _as_assertion():
        request = Request(load(source), Plugins()).given(seed=7)
        component = request.plugins.get("preset", preset)
        first, second = (request.preset(component) for _ in range(2))
        _require(first.members == second.members, component, "gave other members the second time")
        for member in first.members:
            is_described = member.name and member.purpose
            _require(is_described, component, "has a member without a name or a purpose")
            _require(
                member.options.seed == 7, component, f"drops the user's options in {member.name}"
            )
        turns = Turns(request, first)
        for player in turns.players:
            player.start()
        turns.step()
