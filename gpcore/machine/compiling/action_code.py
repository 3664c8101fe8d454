"""The code of an action: finding objects for its open parameters, and applying its effects."""

from collections.abc import Sequence
from typing import NamedTuple

from gpcore.machine.compiling.emitter import Binding, Emitter, Operand, Scope
from gpcore.machine.compiling.integers import amounts
from gpcore.machine.kernels import layout as m
from gpcore.machine.memory import VALUED
from gpcore.model.domain import Action
from gpcore.model.expressions import Effect, Read, reads, sure_reads
from gpcore.programs.instructions import OPEN

_WRITES = {"=": m.MOVE, "+=": m.ADD, "-=": m.SUBTRACT, "*=": m.MULTIPLY}


class Pending(NamedTuple):
    """Where the entries of a conditional effect lie in the list of pending effects."""

    start: Operand
    end: Operand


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
    _require_for_effects(out, action, scope)
    return scope


def _require_for_effects(out: Emitter, action: Action, outer: Scope) -> None:
    """Fail before anything is written, if an effect that takes place needs a missing position."""
    for effect in action.effects:
        if out.doubtful(reads(effect)) and reads(effect) != sure_reads(effect):
            scope = dict(outer)
            with out.guarded():
                out.satisfy(
                    out.needed(effect.conditions), dict(effect.variables), scope, every=True
                )
                for value in (effect.left, *amounts(effect, out.domain)):
                    out.value(value, scope)
                out.jump(out.on_failure)


def apply(out: Emitter, action: Action, scope: Scope) -> None:
    if out.logs:
        number = next(k for k, other in enumerate(out.domain.actions) if other is action)
        for entry in (number, *action.parameters, out.price(action)):
            out.emit(m.LOG, Operand(m.ZERO), out.value(entry, scope))
    if out.costs:
        out.emit(m.ADD, Operand(m.SPENT), out.value(out.price(action), scope), m.PLAIN)
    write(out, [(effect, m.PLAIN) for effect in action.ordered_effects], scope)


def write(out: Emitter, marked: Sequence[tuple[Effect, int]], scope: Scope) -> None:
    """Effects are simultaneous: all is read first, and set aside if a write could spoil it."""
    values: list[list[Operand] | Pending] = []
    written, end = set[str](), None
    for effect, _ in marked:
        if effect.is_conditional:
            start = end or Operand(m.ZERO)
            end = _collect(out, effect, start, scope)
            values.append(Pending(start, end))
        else:
            words = [out.value(amount, scope) for amount in amounts(effect, out.domain)]
            spoilt = any(read.variable in written for read in reads(effect.right))
            values.append(list(map(out.set_aside, words)) if spoilt else words)
        written.add(effect.left.variable)
    for (effect, mark), own in zip(marked, values, strict=True):
        if isinstance(own, Pending):
            _write_pending(out, effect, mark, own, scope)
        else:
            _write_cell(out, effect, mark, own, scope)


def _write_cell(
    out: Emitter, effect: Effect, mark: int, words: Sequence[Operand], scope: Scope
) -> None:
    """The `words` hold the effect's `amounts`."""
    grows = effect.operator != "=" or not isinstance(effect.right, Read | int)
    code, value, detail = _WRITES[effect.operator], words[0], m.BOUNDED * grows + mark
    if len(words) == 2:
        code, value = m.MOVE, out.set_aside(out.value(effect.left, scope))
        out.emit(m.MULTIPLY, value, words[0])
        out.emit(out.arithmetic["/"], value, words[1])
    out.emit(code, out.target(effect.left, scope), value, detail)
    if effect.left.variable in out.map.partial:
        out.emit(m.MOVE, out.cell(effect.left, VALUED, scope), out.value(1, scope), m.PLAIN)


def _collect(out: Emitter, effect: Effect, start: Operand, outer: Scope) -> Operand:
    """List the objects and the value for each time that an effect takes place. Give the end."""
    end, scope, table = out.set_aside(start), dict(outer), out.map.pending()
    with out.optional():
        out.satisfy(out.needed(effect.conditions), dict(effect.variables), scope, every=True)
        terms = (*dict(effect.variables), *amounts(effect, out.domain))
        words = [out.value(term, scope) for term in terms]
        next_objects, out.on_failure = out.on_failure, m.FULL
        at = out.set_aside(end)
        out.emit(m.ADD, end, out.value(len(words), scope))
        out.emit(m.CHECK, end, Operand(table + 2), 1 << m.NEGATIVE | 1 << m.IS_ZERO)
        for number, word in enumerate(words):
            out.emit(m.MOVE, Operand(number, table, column=at.offset), word)
        out.jump(next_objects)
    return end


def _write_pending(out: Emitter, effect: Effect, mark: int, pending: Pending, outer: Scope) -> None:
    at, scope, count = out.set_aside(pending.start), dict(outer), len(effect.variables)
    length = count + len(amounts(effect, out.domain))
    words = [Operand(k, out.map.pending(), column=at.offset) for k in range(length)]
    has_more = out.emit(m.CHECK, at, pending.end, 1 << m.NEGATIVE)
    for (name, type), word in zip(effect.variables, words, strict=False):
        scope[name] = Binding(out.set_aside(word).offset, type)
    _write_cell(out, effect, mark, words[count:], scope)
    out.emit(m.ADD, at, out.value(length, scope))
    out.jump(has_more)
    out.land(has_more)
