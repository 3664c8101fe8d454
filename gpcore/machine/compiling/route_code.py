"""The code of a route's legs, which the search in `routing.py` runs."""

from gpcore.analysis.moves import Leg, legs
from gpcore.machine.compiling import action_code
from gpcore.machine.compiling.emitter import Emitter, Operand, Row, Scope
from gpcore.machine.kernels import layout as m
from gpcore.model.expressions import Condition, Read

_MARKS = {"position": m.POSITION, "atom": m.ATOM, "number": m.NUMBER, "delete": m.PLAIN}


def route(out: Emitter, atom: Read, more_rows: list[Row], first_row: int) -> Row:
    """The row of `route(atom)`. Those of its legs join `more_rows`, which start at `first_row`."""
    scope = out.begin()
    out.require_objects([atom], scope)
    out.check(Condition("!=", atom, 0), scope)
    holds, start = out.finish(), first_row + len(more_rows)
    usable = [leg for leg in legs(atom, out.domain) if _can_have_mover(out, leg, scope)]
    more_rows += [_leg(out, atom, leg) for leg in usable]
    costs = {out.price(leg.action) for leg in usable}
    least = min((cost if isinstance(cost, int) else 0 for cost in costs), default=0)
    return Row(
        m.ROUTE,
        least_cost=max(0, min(least, 2**14)),
        is_uniform=len(costs) < 2 and all(isinstance(cost, int) for cost in costs),
        rows=start,
        other_legs=start + sum(leg.target is not None for leg in usable),
        rows_end=start + len(usable),
        code=holds,
    )


def _can_have_mover(out: Emitter, leg: Leg, scope: Scope) -> bool:
    types = {**out.domain.constants, **{name: binding.type for name, binding in scope.items()}}
    return all(
        out.map.can_exist(frozenset({("type", types[term]), ("type", leg.action.parameters[name])}))
        for name, term in leg.given.items()
    )


def _leg(out: Emitter, atom: Read, leg: Leg) -> Row:
    """Code that finds the first objects for a leg, and code that goes on to the next.

    A last leg only finds them. The others also apply the effects that matter to some leg.
    """
    action, outer = leg.action, out.begin(private=True)
    out.require_objects([atom], outer)
    given = {n: out.narrow(term, action.parameters[n], outer) for n, term in leg.given.items()}
    if leg.target:
        _aim(out, atom, leg, given, outer)
    scope = action_code.match(out, action, given, outer, every=True)
    next_code = out.on_failure
    for k, name in enumerate(action.parameters):
        out.emit(m.MOVE, Operand(out.map.argument(k)), out.value(name, scope))
    out.emit(m.MOVE, Operand(m.COST), out.value(out.price(action), scope))
    effects = zip(action.ordered_effects, leg.roles, strict=False)
    action_code.write(out, [(effect, _MARKS[role]) for effect, role in effects if role], scope)
    code = out.finish()
    for_good = action_code.call_with_arguments(out, action)
    return Row(
        m.LEG, arity=len(action.parameters), apply_code=for_good, code=code, next_code=next_code
    )


def _aim(out: Emitter, atom: Read, leg: Leg, given: Scope, outer: Scope) -> None:
    """Make the atom that a last leg adds the route's."""
    assert leg.target
    types = out.domain.variables[atom.variable]
    for index, term, type in zip(leg.target.indices, atom.indices, types, strict=True):
        if index in leg.action.parameters and index not in given:
            given[str(index)] = out.narrow(str(term), leg.action.parameters[str(index)], outer)
        elif leg.given.get(str(index)) != term:
            ours, theirs = out.position(term, type, outer), out.position(index, type, outer | given)
            out.emit(m.CHECK, Operand(ours), Operand(theirs), 1 << m.IS_ZERO)
