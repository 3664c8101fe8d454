"""The code for the conditions of a goal, which differ from instance to instance."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from gpcore.machine.compiling.emitter import Emitter, Operand, Scope
from gpcore.machine.kernels import layout as m
from gpcore.model.expressions import Condition, definedness, reads


@contextmanager
def if_it_holds(out: Emitter, condition: Condition, scope: Scope) -> Iterator[None]:
    """A condition that reads an undefined cell does not hold."""
    checks = [out.check(one, scope) for one in (*out.needed(definedness(condition)), condition)]
    yield
    for check in checks:
        out.land(check)


def count_unmet(out: Emitter, conditions: Sequence[Condition]) -> int:
    """Code that adds the number of conditions that do not hold to UNMET."""
    scope = out.begin()
    out.require_objects(conditions, scope)
    unmet, one = Operand(m.UNMET), out.value(1, scope)
    for condition in conditions:
        out.emit(m.ADD, unmet, one)
        with if_it_holds(out, condition, scope):
            out.emit(m.SUBTRACT, unmet, one)
    return out.finish()


def gaps(out: Emitter, conditions: Sequence[Condition]) -> dict[str, dict[tuple[int, ...], int]]:
    """For each cell that some conditions read, a subroutine that says how far those are off."""
    readers: dict[str, dict[tuple[int, ...], list[Condition]]] = defaultdict(dict)
    for condition in conditions:
        for read in dict.fromkeys(reads(condition)):
            if all(isinstance(index, int) for index in read.indices):
                cell = tuple(map(int, read.indices))
                readers[read.variable].setdefault(cell, []).append(condition)
    return {
        variable: {cell: _gap(out, own) for cell, own in cells.items()}
        for variable, cells in readers.items()
    }


def add_gap(out: Emitter, total: Operand, condition: Condition, scope: Scope) -> None:
    """Add how far a comparison is from holding. For `or` and the quantifiers that is 0 or 1."""
    left, right = out.sides(condition.left, condition.right, scope)
    fails = out.check(condition.negated(), scope)
    off = out.set_aside(left)
    out.emit(m.GAP, off, right)
    out.emit(m.ADD, total, off)
    if condition.operator in ("<", ">", "!="):
        out.emit(m.ADD, total, out.value(1, scope))
    out.land(fails)


def _gap(out: Emitter, conditions: Sequence[Condition]) -> int:
    scope, (total, way_back) = out.begin(private=True), out.subroutine_words()
    out.on_failure = out.detour(m.RESUME, way_back, way_back)
    out.require_objects(conditions, scope)
    for condition in conditions:
        add_gap(out, total, condition, scope)
        for proviso in out.needed(definedness(condition)):
            out.emit(m.ADD, total, out.value(1, scope))
            undefined = out.check(proviso, scope)
            out.emit(m.SUBTRACT, total, out.value(1, scope))
            out.land(undefined)
    out.emit(m.RESUME, way_back, way_back)
    return out.finish()
