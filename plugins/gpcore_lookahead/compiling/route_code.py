"""The code of a route's legs, which the search in `routing.py` runs."""

import math

from gpcore.machine.compiling import action_code
from gpcore.machine.compiling.emitter import Emitter, Operand, Row, Scope
from gpcore.machine.kernels import layout as m
from gpcore.model.expressions import MAX_VALUE, Condition, Effect, Read, names
from gpcore.model.numbers import Number
from gpcore.programs.instructions import Route
from gpcore_lookahead.analysis.moves import Leg, legs, refills
from gpcore_lookahead.analysis.statics import can_exist

_MARKS = {"position": m.POSITION, "atom": m.ATOM, "number": m.NUMBER, "delete": m.PLAIN}


def route(out: Emitter, line: Route, more_rows: list[Row], first_row: int) -> Row:
    """The row of a route. Those of its legs join `more_rows`, which start at `first_row`."""
    atom, reserve, scope = line.atom, line.reserve, out.begin()

    def usable(found: list[Leg]) -> list[Leg]:
        return [leg for leg in found if _can_have_mover(out, leg, scope)]

    def row_of(holds: int, last: list[Row]) -> Row:
        start = first_row + len(more_rows)
        more_rows.extend([*last, *on_the_way])
        end = first_row + len(more_rows)
        row = Row(m.ROUTE, code=holds, rows=start, other_legs=start + len(last), rows_end=end)
        return row._replace(pointers=sum(bits))

    read = {*names(atom, reserve or atom), *out.domain.pointers}
    bits = {1 << min(k, 31) for k, name in enumerate(out.map.pointers) if name in read}
    own = usable(legs(atom, out.domain))
    on_the_way = [_leg(out, atom, leg) for leg in own if not leg.target]
    costs = {out.price(leg.action) for leg in own}
    is_uniform = len(costs) < 2 and all(isinstance(cost, int) for cost in costs)
    if reserve and (sources := usable(refills(atom, reserve, out.domain))):
        refill = row_of(m.INAPPLICABLE, [_leg(out, atom, leg) for leg in sources])
        more_rows.append(refill._replace(is_uniform=True))  # Any one will do.
        refill_row, arrived = first_row + len(more_rows) - 1, _holds(out, atom, reserve)
        # Its last leg is no move, but the test that it has arrived with enough.
        row = row_of(arrived, [Row(m.LEG, code=arrived, next_code=m.INAPPLICABLE)])
        spend = _spend(out, reserve, line.margin)
        return row._replace(is_uniform=is_uniform, refill=refill_row, reserve_code=spend)
    row = row_of(_holds(out, atom), [_leg(out, atom, leg) for leg in own if leg.target])
    least = min((cost if isinstance(cost, int) else 0 for cost in costs), default=0)
    return row._replace(is_uniform=is_uniform, least_cost=max(0, min(least, 2**14)))


def _holds(out: Emitter, atom: Read, reserve: Read | None = None) -> int:
    scope = out.begin()
    out.require_objects([atom, reserve or atom], scope)
    out.check(Condition("!=", atom, 0), scope)
    if reserve:
        out.emit(m.CHECK, out.value(reserve, scope), Operand(m.FLOOR), 1 << m.POSITIVE)
        out.emit(m.MOVE, Operand(m.COST), Operand(m.ZERO))
    return out.finish()


def _spend(out: Emitter, reserve: Read, margin: Number) -> int:
    scope, held = out.begin(), math.ceil(margin * out.domain.scale(reserve.variable))
    amount = out.value(min(held, MAX_VALUE), scope)
    out.emit(m.MOVE, Operand(m.CELL), out.value(reserve, scope))
    out.emit(m.CHECK, Operand(m.CELL), amount, 1 << m.POSITIVE | 1 << m.IS_ZERO)
    out.emit(m.SUBTRACT, out.target(reserve, scope), amount, m.PLAIN)
    return out.finish()


def _can_have_mover(out: Emitter, leg: Leg, scope: Scope) -> bool:
    types = {**out.domain.constants, **{name: binding.type for name, binding in scope.items()}}
    pairs = ((types[term], leg.action.parameters[name]) for name, term in leg.given.items())
    wanted = (frozenset(("type", type) for type in pair) for pair in pairs)
    return all(can_exist(out.domain, out.map.instances, traits) for traits in wanted)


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
    action_code.write(
        out, [(effect, _mark(effect, role, leg)) for effect, role in effects if role], scope
    )
    code = out.finish()
    for_good = action_code.call_with_arguments(out, action)
    return Row(
        m.LEG, arity=len(action.parameters), apply_code=for_good, code=code, next_code=next_code
    )


def _mark(effect: Effect, role: str, leg: Leg) -> int:
    is_stock = role == "number" and effect.left.variable in leg.stocks
    return m.STOCK if is_stock else _MARKS[role]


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
