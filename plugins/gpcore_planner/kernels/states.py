"""States as rows of words: a bit for each atom, and then a float for each variable."""

from typing import Any, NamedTuple

import numpy as np

from gpcore.host.jit import inline, routine
from gpcore.toolkit import Array
from gpcore_ground import ASSIGN, CODES, DECREASE, INCREASE, LARGEST_EXACT, Lists, Rules, span

_ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _FLOOR, _MODULO, _MIN, _MAX = (
    CODES[sign] for sign in ("+", "-", "*", "/", "//", "%", "min", "max")
)


class Actions(NamedTuple):
    """The arrays of a `GroundTask`. Each action has its rows in `conditional` and in `changes`."""

    preconditions: Lists
    effects: Lists
    conditional: Array
    conditional_starts: Array
    changes: Array
    change_starts: Array
    rules: Rules
    operations: Array
    comparisons: Array
    goals: Array


class State(NamedTuple):
    """The state that is being worked on, with scratch space for the effects of one action."""

    bits: Array
    values: Array  # of all nodes
    gaps: Array  # For each atom that is a comparison, how much it lacks.
    takes_place: Array
    amounts: Array
    is_rounded: Array  # One flag: some number has not been a small enough integer.


@inline
def holds(bits: Array, fact: Any) -> bool:
    return bool((bits[fact >> 7] >> (fact >> 1 & 63) ^ fact) & 1 == 0)


@inline
def all_hold(bits: Array, facts: Array) -> bool:
    for fact in facts:  # noqa: SIM110 (Numba has no `all`.)
        if not holds(bits, fact):
            return False
    return True


@inline
def make(bits: Array, fact: Any) -> None:
    place = fact >> 1 & 63
    bits[fact >> 7] = bits[fact >> 7] & ~(1 << place) | (fact & 1) << place


@routine
def apply(actions: Actions, action: int, state: State) -> None:
    """All conditions and amounts are read before anything is written, and an add wins."""
    first, end = actions.conditional_starts[action], actions.conditional_starts[action + 1]
    for row in range(first, end):
        state.takes_place[row - first] = holds(state.bits, actions.conditional[row, 1])
    change_numbers(actions, action, state)
    for truth in range(2):
        for fact in actions.effects.items[span(actions.effects, action)]:
            if fact & 1 == truth:
                make(state.bits, fact)
        for row in range(first, end):
            if state.takes_place[row - first] and actions.conditional[row, 2] & 1 == truth:
                make(state.bits, actions.conditional[row, 2])
    derive(actions, state)


@inline
def change_numbers(actions: Actions, action: int, state: State) -> None:
    first, end = actions.change_starts[action], actions.change_starts[action + 1]
    for row in range(first, end):
        state.amounts[row - first] = state.values[actions.changes[row, 4]]
    for row in range(first, end):
        if holds(state.bits, actions.changes[row, 1]):
            variable, operator = actions.changes[row, 2], actions.changes[row, 3]
            old, amount = state.values[variable], state.amounts[row - first]
            if operator == INCREASE:
                amount = old + amount
            elif operator == DECREASE:
                amount = old - amount
            elif operator != ASSIGN:
                amount = old * amount
            set_value(state, variable, amount + 0.0)  # That turns -0.0 into 0.0.


@inline
def set_value(state: State, node: int, value: float) -> None:
    state.values[node] = value
    if abs(value) < np.inf and (abs(value) >= LARGEST_EXACT or value != np.floor(value)):
        state.is_rounded[0] = True


@routine
def derive(actions: Actions, state: State) -> None:
    """Work out the comparisons, and then the rules, layer by layer."""
    calculate(actions, state)
    heads, bodies, layers = actions.rules
    for layer in range(len(layers) - 1):
        for rule in range(layers[layer], layers[layer + 1]):
            make(state.bits, heads[rule] ^ 1)
        has_news = True
        while has_news:
            has_news = False
            for rule in range(layers[layer], layers[layer + 1]):
                if not holds(state.bits, heads[rule]) and all_hold(
                    state.bits, bodies.items[span(bodies, rule)]
                ):
                    make(state.bits, heads[rule])
                    has_news = layer < len(layers) - 2  # The last layer is in order.


@routine
def calculate(actions: Actions, state: State) -> None:
    for row in actions.operations:
        set_value(state, row[0], result(row[1], state.values[row[2]], state.values[row[3]]))
    for row in actions.comparisons:
        fact, lack = row[0], row[2] - state.values[row[1]]
        is_met = state.values[row[1]] > 0 if row[2] else lack <= 0
        state.gaps[fact >> 1] = lack
        make(state.bits, fact if is_met else fact ^ 1)


@inline
def result(code: int, left: float, right: float) -> float:
    if code <= _SUBTRACT:
        return left + right if code == _ADD else left - right
    if code <= _DIVIDE:
        return left * right if code == _MULTIPLY else left / right
    if code <= _MODULO:
        times: float = np.floor(left / right)
        return times if code == _FLOOR else left - times * right
    if code <= _MAX:
        return left if (left < right) == (code == _MIN) else right
    return abs(left)
