"""The code of comparisons in a line, of loops over a range, and of neighbours."""

from gpcore.machine.compiling.emitter import Binding, Emitter, Operand, Row, Scope
from gpcore.machine.kernels import layout as m
from gpcore.programs.inspection import neighbours
from gpcore.programs.instructions import Comparison, For, Instruction

_LESS, _EQUAL = 1 << m.NEGATIVE, 1 << m.IS_ZERO


def bind_neighbours(out: Emitter, instruction: Instruction | None, scope: Scope) -> None:
    """Give each neighbour of a line its object, and fail if there is none."""
    for neighbour in neighbours(instruction):
        address, type = scope[neighbour.pointer]
        position = out.set_aside(Operand(address))
        out.emit(m.ADD, position, out.value(neighbour.offset, scope))
        if neighbour.offset > 0:
            check = out.emit(m.CHECK, position, Operand(out.map.size(type)), _LESS)
        else:
            check = out.emit(m.CHECK, Operand(m.ZERO), position, _LESS | _EQUAL)
        out.reasons[check] = f"there is no object at {neighbour}"
        scope[neighbour] = Binding(position.offset, type)


def comparison(out: Emitter, kind: int, line: Comparison, scope: Scope) -> Row:
    condition = line.condition(out.domain, out.map.pointers)
    out.require_objects([condition], scope)
    out.check(condition, scope)
    code = out.finish()
    return Row(kind, code=code, next_code=code)


def loop_over_range(out: Emitter, loop: For, scope: Scope) -> Row:
    """The body moves none of the pointers, so each pass can work the range out anew."""
    pointer = Operand(out.map.address(loop.pointers[0]))
    first, last = _ends(out, loop, scope)
    out.emit(m.CHECK, *((last, first) if loop.reverse else (first, last)), _LESS | _EQUAL)
    out.emit(m.MOVE, pointer, first, m.PLAIN)
    code, scope = out.finish(), out.begin()
    bind_neighbours(out, loop, scope)
    _, last = _ends(out, loop, scope)
    out.emit(m.CHECK, *((last, pointer) if loop.reverse else (pointer, last)), _LESS)
    out.emit(m.ADD, pointer, out.value(-1 if loop.reverse else 1, scope), m.PLAIN)
    return Row(m.FOR_ATOMS, code=code, next_code=out.finish())


def _ends(out: Emitter, loop: For, scope: Scope) -> tuple[Operand, Operand]:
    out.require_objects(loop.pointers, scope)
    highest = out.set_aside(Operand(out.map.size(scope[loop.pointers[0]].type)))
    out.emit(m.ADD, highest, out.value(-1, scope))
    first, last = (highest, Operand(m.ZERO)) if loop.reverse else (Operand(m.ZERO), highest)
    return (
        out.value(loop.first, scope) if loop.first else first,
        out.value(loop.last, scope) if loop.last else last,
    )
