"""The rows of a comparison that is needed, and of its levers: see `kernels/ways.py`."""

from collections.abc import Iterator

from gpcore.machine.compiling import goal_code
from gpcore.machine.compiling.emitter import Emitter, Operand, Row, Scope
from gpcore.machine.kernels import layout as m
from gpcore.model.expressions import Condition, Read, names
from gpcore.programs.program import Program
from gpcore_lookahead.analysis.needs import levers, ways_to


def comparison(
    out: Emitter, condition: Condition, program: Program, first_row: int
) -> tuple[Row, list[Row]]:
    """Its own row, and those of its levers, which are to start at `first_row`."""
    scope = out.begin()
    out.require_objects([condition], scope)
    out.emit(m.MOVE, Operand(m.CELL), Operand(m.ZERO))
    for name in (name for name in names(condition) if name not in out.domain.pointers):
        if name in scope:  # The objects become one number.
            out.emit(m.MULTIPLY, Operand(m.CELL), Operand(out.map.size(scope[name].type)))
            out.emit(m.ADD, Operand(m.CELL), out.value(name, scope))
    literal_code, scope = out.finish(), out.begin()
    out.emit(m.MOVE, Operand(m.COST), Operand(m.ZERO))
    goal_code.add_gap(out, Operand(m.COST), condition, scope)
    gap_code, own = out.finish(), list(_levers(out, condition, program))
    row = Row(
        m.NEED,
        target=len(program) - 1,
        code=m.DONE,
        next_code=m.INAPPLICABLE,
        literal_code=literal_code,
        gap_code=gap_code,
        last_line=len(program) - 1,
        rows=first_row,
        rows_end=first_row + len(own),
    )
    return row, own


def locate(out: Emitter, cell: Read, scope: Scope) -> None:
    """Put a cell's objects in the arguments, and its address in CELL."""
    out.require_objects([cell], scope)
    types = out.domain.variables[cell.variable]
    for k, (term, type) in enumerate(zip(cell.indices, types, strict=True)):
        out.emit(m.MOVE, Operand(out.map.argument(k)), Operand(out.position(term, type, scope)))
    out.emit(m.LOCATE, Operand(m.CELL), out.target(cell, scope))


def _levers(out: Emitter, condition: Condition, program: Program) -> Iterator[Row]:
    """Their code also puts a change of 1 in their direction in COST."""
    for cell, is_down in levers(condition):
        if ways := ways_to(program, cell, is_down):
            scope, unit = out.begin(), out.domain.scale(cell.variable)
            locate(out, cell, scope)
            out.emit(m.MOVE, Operand(m.COST), out.value(-unit if is_down else unit, scope))
            yield Row(
                m.LEVER,
                target=len(program) - 1,
                next_code=m.INAPPLICABLE,
                literal_code=out.finish(),
                next_way=ways[0],
                is_negated=is_down,
            )
