"""The search for a route."""

import contextlib
import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from gpcore_renderers.python.runtime.example import DECLARED_POINTERS, SAME_COSTS
from gpcore_renderers.python.runtime.machine import FAR, Change, Machine, Step
from gpcore_renderers.python.runtime.tables import Cell
from gpcore_renderers.python.runtime.world import Inapplicable

MAX_RENEWALS = 256

Move = tuple[Step, list[Change], int]  # With its cost.
Leg = Callable[[Machine, Cell], Iterator[Move]]


class Reserve(NamedTuple):
    name: str
    cell: Callable[[], Cell]
    margin: int
    refills: Sequence[Leg]


def route(
    m: Machine,
    name: str,
    cell: Callable[[], Cell],
    last_legs: Sequence[Leg],
    legs: Sequence[Leg],
    reserve: Reserve | None = None,
) -> None:
    """Make an atom true by the cheapest run of moves. A leg yields the moves that it can make."""

    def search() -> list[Move]:
        if reserve:
            return moves_with_reserve(m, name, cell(), legs, reserve)
        return [] if m.state[name][cell()] else list(cheapest_moves(m, cell(), last_legs, legs))

    def follow() -> None:
        if m.trail is None or m.lines:
            moves = search()
        else:  # A case's first route is the same for all objects of its other pointers.
            pointers = [m.pointers[one].index for one in DECLARED_POINTERS]
            key = cell(), reserve and reserve.cell(), m.budget, *pointers
            if key not in m.first_routes:
                m.first_routes[key] = search(), m.budget
            moves, m.budget = m.first_routes[key]
        for move in moves:
            m.apply(*move)
            m.applied += 1
        m.applied -= 1  # The route itself is no action.

    m.attempt(follow)


def moves_to_arrive(
    m: Machine, name: str, target: Cell, legs: Sequence[Leg], reserve: Reserve, floor: float
) -> list[Move]:
    """The cheapest that end with more than the `floor` in the reserve."""

    def stay(m: Machine, target: Cell) -> Iterator[Move]:
        if m.state[reserve.name][reserve.cell()] > floor and m.state[name][target]:
            yield (), [], 0

    return [] if any(stay(m, target)) else list(cheapest_moves(m, target, [stay], legs))[:-1]


def moves_with_reserve(
    m: Machine, name: str, target: Cell, legs: Sequence[Leg], reserve: Reserve
) -> list[Move]:
    """Arrive with more until the mover can go on to a refill. If it never can, take the first."""
    floor, outer, budget, cell = -math.inf, m.trail, m.budget, reserve.cell()
    m.trail, tried = [], list[list[Move]]()
    try:
        while True:
            tried.append(moves := moves_to_arrive(m, name, target, legs, reserve, floor))
            for move in moves:
                m.change(move[1])
            level, m.budget = m.state[reserve.name][cell], FAR
            m.write(reserve.name, cell, level - reserve.margin)
            can_refill = partial(cheapest_moves, m, target, reserve.refills, legs, any_will_do=True)
            if level >= reserve.margin and m.holds(can_refill):
                break
            m.undo(0)
            floor = level
    except Inapplicable:
        m.require(bool(tried))
        floor, moves = -math.inf, tried[0]
    finally:
        m.undo(0)
        m.trail, m.budget = outer, budget
    if floor > -math.inf:  # The budget has held only for the first search.
        return moves_to_arrive(m, name, target, legs, reserve, floor)
    if moves and outer is not None:
        m.budget -= max(1, sum(max(move[2], 0) for move in moves))
    return moves


def cheapest_moves(
    m: Machine,
    target: Cell,
    last_legs: Sequence[Leg],
    legs: Sequence[Leg],
    any_will_do: bool = False,
) -> Iterable[Move]:
    """Search the states in which a move makes something true for the first time in a place."""
    ages, seen = itertools.count(), dict[object, tuple[float, int]]()
    best: Any = None  # A cost and a path, which is a move and the path before it.
    waiting: list[tuple[int, int, Any, Any, Any]] = [(0, next(ages), None, None, {})]

    def is_first() -> bool:
        return best is not None and (
            any_will_do or last_legs[0] in SAME_COSTS or not m.counts_costs
        )

    def improves(key: object, score: int) -> bool:
        lowest, renewals = seen.get(key, (float("inf"), -1))
        if score < lowest and renewals < MAX_RENEWALS:
            seen[key] = score, renewals + 1
            return True
        return False

    def try_to_finish(cost: int, path: Any) -> None:
        nonlocal best
        for move in each_move(m, target, last_legs):
            total = cost + max(move[2], 0)
            if total < best[0] if best else total <= m.budget:
                best = total, (move, path)
                if is_first():
                    return
            elif not best:
                m.was_too_far = True

    least = SAME_COSTS.get(last_legs[0], 0) if last_legs and m.counts_costs else 0
    m.was_too_far |= m.budget <= 0
    m.require(m.budget > 0)
    outer, trail = m.trail, list[tuple[Any, Cell, int]]()
    m.trail = trail
    try:
        try_to_finish(0, None)
        while waiting and not is_first() and not (best and waiting[0][0] >= best[0]):
            spent, _, path, start, changes = heapq.heappop(waiting)
            if spent > m.budget - 2 * least:
                m.was_too_far = True
                break
            m.undo(0)
            for (name, cell), value in changes.items():
                m.write(name, cell, value)
            mark = len(trail)
            for move in each_move(m, target, legs):
                m.change(effects := [effect for effect in move[1] if effect[-1]])
                place = next((effect[:2] for effect in effects if effect[-1] == "position"), start)
                cost, is_new = spent + max(move[2], 0), False
                for name, cell, *_, role in effects:
                    if role == "number":
                        is_new |= improves((place, name, cell), m.state[name][cell])
                    if role in ("number", "stock"):
                        is_new |= improves((place, name, cell, "high"), -m.state[name][cell])
                    elif role != "delete":
                        is_new |= improves((place, name, cell), cost)
                if is_new:
                    first = {(name, cell): old for name, cell, old in reversed(trail)}
                    now = {key: m.state[key[0]][key[1]] for key in first}
                    changes = {key: value for key, value in now.items() if value != first[key]}
                    heapq.heappush(waiting, (cost, next(ages), (move, path), place, changes))
                    try_to_finish(cost, (move, path))
                m.undo(mark)
                if is_first():
                    break
    finally:
        m.undo(0)
        m.trail = outer
    m.require(best)
    m.budget -= max(1, best[0]) * (outer is not None)
    moves, path = list[Move](), best[1]
    while path:
        moves.append(path[0])
        path = path[1]
    return reversed(moves)


def each_move(m: Machine, target: Cell, legs: Sequence[Leg]) -> Iterator[Move]:
    for leg in legs:
        with contextlib.suppress(Inapplicable):
            yield from leg(m, target)
