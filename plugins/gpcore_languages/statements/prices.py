"""How far a program is from what a person would write for the problem.

Prices are about bits: what costs one more is tried when nearly twice the work has been done.
"""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from gpcore import Batch, Branch, Call, Dec, Else, EndFor, EndIf, For, Inc, Problem, Set, While
from gpcore.programs.inspection import neighbours
from gpcore.programs.neighbours import pointer_of
from gpcore.toolkit import Array, Instruction, Later, Read, moved, names, reads
from gpcore_languages.statements import variables
from gpcore_languages.statements.access import Access, access

_LINES = {Call: 7.5, Inc: 4, Set: 2, Dec: 6, Else: 1, EndIf: 0.5, EndFor: 0.5}
_IF_OPERATORS = {"!=": 0.5, ">=": 1.5, "<=": 1.5}
_WHILE_OPERATORS = {"==": 3, ">=": 1.5, "<=": 1.5}
# What a program pays only once: for each pointer, each action and each pair of things that it
# compares or sets; and for having any pointer that no loop moves.
_POINTER, _ACTION, _PAIR, _FREE_POINTERS = 1, -2, 2, 1.5
_OUTSIDE_LOOPS = 2  # For an `if`, and for a plain line before the first loop.
_DEEP_LOOP = 2  # For one in more loops than the variables and actions call for.
_MANY_COMPARISONS = 2.5  # For each after the second.
UPDATE = -2  # For an action or a `set` that changes what the `if` right before it has read.
# What a program still owes: to use each action and input, to move and read each of its pointers,
# and in any case one more line.
_UNUSED_ACTION, _UNUSED_INPUT, _UNMOVED, _UNREAD, _LAST_LINE = 4.5, 2.5, 3, 3, 4.5
_MOST_BITS = 63
_WORK_PER_BATCH, _WORK_PER_PROGRAM = 150_000, 1500  # The language's work too, as measured.


def complexity(batch: Batch) -> Array:
    """The bits that a program of statements will take. Common forms are cheaper than rare ones.

    People give the actions and the inputs that they need, so each unused one is still to be paid.
    """
    programs, lines = batch.programs, batch.instructions
    prices = batch.shared(Prices, lambda: Prices(lines, batch.problem, batch.pointer_types))
    batch.charge(_WORK_PER_BATCH + _WORK_PER_PROGRAM * len(batch))
    marks = np.bitwise_or.reduce(prices.marks.take(programs.T, axis=0), axis=0)
    loops = np.cumsum(batch.holds(For, While).view(np.int8) - batch.holds(EndFor), 1, np.int8)
    is_early = batch.holds(Call, Inc, Dec, Set) & (np.maximum.accumulate(loops, axis=1) == 0)
    is_outside = is_early | (batch.holds(Branch) & (loops == 0))
    is_deep = batch.holds(For, While) & (loops > prices.usual_depth)
    updates = prices.tested.take(programs[:, :-1]) & prices.changed.take(programs[:, 1:])
    return np.asarray(
        prices.each.take(programs).sum(axis=1)
        + prices.of_marks(marks)
        + _OUTSIDE_LOOPS * is_outside.sum(axis=1)
        + _DEEP_LOOP * is_deep.sum(axis=1)
        + _MANY_COMPARISONS * np.maximum(0, batch.holds(Branch, While).sum(axis=1) - 2)
        + UPDATE * np.count_nonzero(updates, axis=1)
    )


class Marks(NamedTuple):
    """What some lines use, with a bit for each thing. The first three are for pointers."""

    looped: Any = 0
    moved: Any = 0
    read: Any = 0
    actions: Any = 0
    inputs: Any = 0
    pairs: Any = 0


class Prices:
    """A program costs what `each` of its lines does, and what follows from their `marks` joined."""

    def __init__(
        self, lines: Sequence[Instruction | None], problem: Problem, pointers: Collection[str]
    ) -> None:
        self._domain = domain = problem.domain
        self._comparable, self._totals = variables.comparable(problem), variables.totals(problem)
        self._inputs, self._scratch = variables.inputs(problem), variables.only_for_tests(problem)
        self._pointers = [name for name in pointers if name not in domain.pointers]
        self._pairs: dict[object, int] = {}
        # An action with many parameters pays several debts with one line.
        self._at_once = max([1, *(len(action.parameters) - 1 for action in domain.actions)])
        self.usual_depth = max([1, *map(len, domain.variables.values())]) + self._at_once - 1

        accesses = [access(line, domain) for line in lines]
        everything = [*pointers, *domain.variables]
        self.each = np.array(list(map(self._price, lines)), float)
        self.marks = np.array(list(map(self._marks, lines, accesses)), np.int64)
        self.tested = np.array([_bits(everything, one.reads) for one in accesses], np.int64)
        self.tested *= [isinstance(line, Branch) for line in lines]
        self.changed = np.array([_bits(everything, one.writes) for one in accesses], np.int64)
        self.changed *= [isinstance(line, Call | Set) for line in lines]
        self._possible = Marks(*np.bitwise_or.reduce(self.marks))

    def of_marks(self, rows: Array, is_last: Array | bool = False) -> Array:
        """For rows of joined marks. A program that may be whole `is_last`, and owes no line."""
        marks, count = Marks(*rows.T), np.bitwise_count
        placed = marks.looped | marks.moved
        owed = (
            _UNUSED_ACTION * count(self._possible.actions & ~marks.actions)
            + _UNMOVED * count(marks.read & ~placed)
            + _UNREAD * count(placed & ~marks.read) / self._at_once
        )
        return np.asarray(
            np.where(is_last, owed, np.maximum(owed, _LAST_LINE))
            + _UNUSED_INPUT * count(self._possible.inputs & ~marks.inputs) / self._at_once
            + _POINTER * count(placed | marks.read)
            + _FREE_POINTERS * ((marks.moved | marks.read) & ~marks.looped != 0)
            + _PAIR * count(marks.pairs).astype(float)
            + _ACTION * count(marks.actions).astype(float)
        )

    def _marks(self, line: Instruction | None, uses: Access) -> Marks:
        own, pair = _bits(self._pointers, moved(line)), 0
        if isinstance(line, Branch | While | Set):
            sides = line if isinstance(line, Set) else (line.left, line.right)
            number = self._pairs.setdefault(sides, len(self._pairs))
            pair = 1 << number % _MOST_BITS
        actions = [action.name for action in self._domain.actions]
        used = uses.reads | uses.writes.difference(self._scratch)
        return Marks(
            looped=own if isinstance(line, For) else 0,
            moved=0 if isinstance(line, For) else own,
            read=_bits(self._pointers, uses.pointers - uses.writes),
            actions=_bits(actions, [line.action] if isinstance(line, Call) else ()),
            inputs=_bits(self._inputs + self._scratch, used),
            pairs=pair,
        )

    def _price(self, line: Instruction | None) -> float:
        match line:
            case Later(price):
                return price
            case For((pointer, *_)):
                is_declared = pointer in self._domain.pointers
                return 2 + 2 * line.reverse + 2 * bool(line.ends) + 3 * is_declared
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
        return price + 3 * (right.variable not in self._comparable[left.variable])


def _bits(things: Sequence[str], used: Collection[str]) -> int:
    return sum(1 << k for k, thing in enumerate(things[:_MOST_BITS]) if thing in used)
