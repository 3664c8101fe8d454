"""How far a program is from what a person would write for the problem.

Prices are about bits: what costs one more is tried when nearly twice the work has been done.
"""

from collections.abc import Collection, Sequence

import numpy as np

from gpcore import Batch, Branch, Call, Dec, Else, EndFor, EndIf, For, Inc, Problem, Set, While
from gpcore.toolkit import (
    Array,
    Instruction,
    Later,
    Read,
    moved,
    names,
    neighbours,
    pointer_of,
    reads,
)
from gpcore_languages.statements.access import Access, access

_LINES = {Call: 7.5, Inc: 4, Set: 4, Dec: 6, Else: 1, EndIf: 0.5, EndFor: 1}
_IF_OPERATORS = {"!=": 0.5, ">=": 1.5, "<=": 1.5}
_WHILE_OPERATORS = {"==": 3, ">=": 1.5, "<=": 1.5}
# What a program pays only once: for each pointer, each action and each pair of things compared; and
# for having any pointer that no loop moves.
_POINTER, _ACTION, _PAIR, _FREE_POINTERS = 1, -2, 2, 1.5
_OUTSIDE_LOOPS = 2  # For an `if`, and for a plain line before the first loop.
_DEEP_LOOP = 2  # For one in more loops than a variable has indices.
_MANY_COMPARISONS = 2.5  # For each after the second.
UPDATE = -2  # For a line that changes what the `if` right before it has read.
# What a program still owes: to use each action and input, to move and read each of its pointers,
# and in any case one more line.
_UNUSED_ACTION, _UNUSED_INPUT, _UNMOVED, _UNREAD, _LAST_LINE = 4.5, 2.5, 3, 3, 4.5
_MOST_MARKS = 63
_WORK_PER_BATCH, _WORK_PER_PROGRAM = 150_000, 1500  # The language's work too, as measured.


def complexity(batch: Batch) -> Array:
    """The bits that a program of statements will take. Common forms are cheaper than rare ones.

    People give the actions and the inputs that they need, so each unused one is still to be paid.
    """
    prices = batch.shared(
        Prices, lambda: Prices(batch.instructions, batch.problem, batch.pointer_types)
    )
    batch.charge(_WORK_PER_BATCH + _WORK_PER_PROGRAM * len(batch))
    marks = np.bitwise_or.reduce(prices.marks.take(batch.programs.T, axis=0), axis=0)
    loops = np.cumsum(batch.holds(For, While).view(np.int8) - batch.holds(EndFor), 1, np.int8)
    is_early = batch.holds(Call, Inc, Dec, Set) & (np.maximum.accumulate(loops, axis=1) == 0)
    is_outside = is_early | (batch.holds(Branch) & (loops == 0))
    is_deep = batch.holds(For, While) & (loops > prices.usual_depth)
    updates = prices.tested.take(batch.programs[:, :-1]) & prices.changed.take(
        batch.programs[:, 1:]
    )
    return np.asarray(
        prices.each.take(batch.programs).sum(axis=1)
        + prices.of_marks(marks)
        + _OUTSIDE_LOOPS * is_outside.sum(axis=1)
        + _DEEP_LOOP * is_deep.sum(axis=1)
        + _MANY_COMPARISONS * np.maximum(0, batch.holds(Branch, While).sum(axis=1) - 2)
        + UPDATE * np.count_nonzero(updates, axis=1)
    )


class Prices:
    """A program costs what `each` of its lines does, and what follows from their `marks` together.

    A line has five of those: a bit for each pointer that it runs a loop with, moves, and reads; and
    one for each action and each input that it uses.
    """

    def __init__(
        self, lines: Sequence[Instruction | None], problem: Problem, pointers: Collection[str]
    ) -> None:
        self._domain = domain = problem.domain
        self._kinds = _kinds(problem)
        self._read_at_once = max([1, *(len(action.parameters) - 1 for action in domain.actions)])
        most_indices = max([1, *map(len, domain.variables.values())])
        self.usual_depth = most_indices + self._read_at_once - 1
        self._totals = _totals(problem)
        self.each = np.array(list(map(self._price, lines)), float)
        own = [name for name in pointers if name not in domain.pointers]
        actions = [action.name for action in domain.actions]
        inputs, scratch = _inputs(problem), _only_for_tests(problem)
        everything, pairs = [*pointers, *domain.variables], dict[object, int]()
        accesses = [access(line, domain) for line in lines]
        compares = np.array([isinstance(line, Branch) for line in lines])
        is_plain = np.array([isinstance(line, Call | Set) for line in lines])
        self.tested = np.array([_bits(everything, one.reads) for one in accesses]) * compares
        self.changed = np.array([_bits(everything, one.writes) for one in accesses]) * is_plain

        def pair(line: Instruction | None) -> int:
            if not isinstance(line, Branch | While):
                return 0
            return 1 << pairs.setdefault((line.left, line.right), len(pairs)) % _MOST_MARKS

        def marks(line: Instruction | None, uses: Access) -> list[int]:
            is_loop = isinstance(line, For)
            return [
                _bits(own, moved(line) if is_loop else ()),
                _bits(own, () if is_loop else moved(line)),
                _bits(own, uses.pointers - uses.writes),
                _bits(actions, [line.action] if isinstance(line, Call) else ()),
                _bits(inputs + scratch, uses.reads | (uses.writes - {*scratch})),
                pair(line),
            ]

        self.marks = np.array(list(map(marks, lines, accesses)), np.int64)
        self._all_actions, self._all_inputs = np.bitwise_or.reduce(self.marks[:, 3:5])

    def of_marks(self, marks: Array, is_last: Array | bool = False) -> Array:
        """For rows of joined marks. A program that may be whole `is_last`, and owes no line."""
        loops, moves, read, actions, inputs, pairs = marks.T
        count, placed = np.bitwise_count, loops | moves
        owed = (
            _UNUSED_ACTION * count(self._all_actions & ~actions)
            + _UNMOVED * count(read & ~placed)
            + _UNREAD * count(placed & ~read) / self._read_at_once
        )
        return np.asarray(
            np.where(is_last, owed, np.maximum(owed, _LAST_LINE))
            + _UNUSED_INPUT * count(self._all_inputs & ~inputs) / self._read_at_once
            + _POINTER * count(placed | read)
            + _FREE_POINTERS * ((moves | read) & ~loops != 0)
            + _PAIR * count(pairs).astype(float)
            + _ACTION * count(actions).astype(float)
        )

    def _price(self, line: Instruction | None) -> float:
        match line:
            case Later(price):
                return price
            case For((pointer, *_)):
                is_given = pointer in self._domain.pointers
                return 2 + 2 * line.reverse + 2 * bool(line.ends) + 3 * is_given
            case Branch(_, operator):
                return 3 + _IF_OPERATORS.get(operator, 0) + self._sides(line)
            case While(_, operator):
                has_lists = any(self._domain.variables.values())
                return 2 + 3 * has_lists + _WHILE_OPERATORS.get(operator, 0) + self._sides(line)
            case Call(_, arguments) if neighbours(line) or len(set(arguments)) < len(arguments):
                return _LINES[Call] + 2
        return _LINES.get(type(line), 0)

    def _sides(self, line: Branch | While) -> float:
        left, right = line.left, line.right
        if not isinstance(left, Read):
            return 1.5 if isinstance(right, str) else 3.5
        price = 2.5 * any(cell.variable in self._totals for cell in reads(left, right))
        price += sum(max(0, len(cell.indices) - 1) for cell in reads(left, right))
        if not isinstance(right, Read):
            return price + (0.5 if right == 0 else 3 if left.indices else 2)
        if neighbours(line):
            is_beside = list(map(pointer_of, names(right))) == names(left)
            return price + (1.5 if is_beside else 3.5)
        return price + 3 * (right.variable not in self._kinds[left.variable])


def _bits(things: Sequence[str], used: Collection[str]) -> int:
    return sum(1 << k for k, thing in enumerate(things[:_MOST_MARKS]) if thing in used)


def _inputs(problem: Problem) -> list[str]:
    """The variables that the examples start differently."""
    first, *others = problem.instances
    variables = problem.domain.variables
    return [v for v in variables if any(one.init.get(v) != first.init.get(v) for one in others)]


def _only_for_tests(problem: Problem) -> list[str]:
    """The variables that actions write, and that neither they nor a goal have a use for."""
    domain = problem.domain
    effects = [effect for action in domain.actions for effect in action.effects]
    conditions = [condition for action in domain.actions for condition in action.preconditions]
    used = {cell.variable for e in effects for cell in reads(e.right, *e.conditions, *conditions)}
    used.update(_inputs(problem), *(instance.goal for instance in problem.instances))
    return [variable for variable in domain.fluents if variable not in used]


def _totals(problem: Problem) -> set[str]:
    """The outputs that a program seldom looks at: lists, and numbers that only add up."""
    domain, inputs = problem.domain, _inputs(problem)
    effects = (effect for action in domain.actions for effect in action.effects)
    assigned = {e.left.variable for e in effects if e.operator == "=" and not e.left.indices}
    outputs = {name for instance in problem.instances for name in instance.goal}
    return outputs - assigned - set(inputs) if any(domain.variables.values()) else set()


def _kinds(problem: Problem) -> dict[str, set[str]]:
    """For each variable, those that it may well be compared with.

    The inputs are of one kind, and so are the variables that an effect brings together.
    """
    kinds = {variable: {variable} for variable in problem.domain.variables}
    effects = (effect for action in problem.domain.actions for effect in action.effects)
    for group in (_inputs(problem), *([cell.variable for cell in reads(e)] for e in effects)):
        joined = set[str]().union(*(kinds[variable] for variable in group))
        kinds |= dict.fromkeys(joined, joined)
    return kinds
