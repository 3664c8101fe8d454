"""The code of an action: finding objects for its open parameters, and applying its effects."""

from collections.abc import Sequence

from gpcore.machine import layout as m
from gpcore.machine.emitter import Binding, Emitter, Operand, Scope
from gpcore.machine.instructions import OPEN
from gpcore.machine.memory import VALUED
from gpcore.model.domain import Action
from gpcore.model.expressions import Effect, Read, reads

_WRITES = {"=": m.MOVE, "+=": m.ADD, "-=": m.SUBTRACT, "*=": m.MULTIPLY}


def call(out: Emitter, action: Action, arguments: Sequence[str], outer: Scope) -> None:
    """Apply an action to some pointers and constants, and the first objects that fit the rest."""
    out.require_objects([argument for argument in arguments if argument != OPEN], outer)
    pairs = zip(action.parameters.items(), arguments, strict=True)
    given = {name: out.bind(term, type, outer) for (name, type), term in pairs if term != OPEN}
    scope = match(out, action, given, outer)
    apply(out, action, scope)
    if action.sets_flags:
        out.emit(m.COMPARE, *out.sides(action.effects[-1].left, 0, scope))


def call_with_arguments(out: Emitter, action: Action) -> int:
    """Code that applies an action to the objects in the slots for arguments."""
    outer = out.begin()
    given = {
        name: Binding(out.map.argument(k), type)
        for k, (name, type) in enumerate(action.parameters.items())
    }
    apply(out, action, match(out, action, given, outer))
    return out.finish()


def match(out: Emitter, action: Action, given: Scope, outer: Scope, every: bool = False) -> Scope:
    """Check the preconditions, and bind the parameters that are not `given`."""
    scope = outer | given
    out.require_objects(action.formulas, scope, but=list(action.parameters))
    unbound = {name: type for name, type in action.parameters.items() if name not in given}
    out.satisfy(action.preconditions, unbound, scope, every, action.provisos)
    return scope


def apply(out: Emitter, action: Action, scope: Scope) -> None:
    if out.logs:
        number = next(k for k, other in enumerate(out.domain.actions) if other is action)
        for entry in (number, *action.parameters, out.price(action)):
            out.emit(m.LOG, Operand(m.ZERO), out.value(entry, scope))
    if out.costs:
        out.emit(m.ADD, Operand(m.SPENT), out.value(out.price(action), scope), m.PLAIN)
    write(out, [(effect, m.PLAIN) for effect in action.ordered_effects], scope)


def write(out: Emitter, marked: Sequence[tuple[Effect, int]], scope: Scope) -> None:
    """Effects are simultaneous: set aside each value that an earlier effect could spoil."""
    values, written = [], set[str]()
    for effect, _ in marked:
        value = out.value(effect.right, scope)
        spoilt = any(read.variable in written for read in reads(effect.right))
        values.append(out.set_aside(value) if spoilt else value)
        written.add(effect.left.variable)
    for (effect, mark), value in zip(marked, values, strict=True):
        grows = effect.operator != "=" or not isinstance(effect.right, Read | int)
        detail = m.BOUNDED * grows + mark
        out.emit(_WRITES[effect.operator], out.target(effect.left, scope), value, detail)
        if effect.left.variable in out.map.partial:
            out.emit(m.MOVE, out.cell(effect.left, VALUED, scope), out.value(1, scope), m.PLAIN)
