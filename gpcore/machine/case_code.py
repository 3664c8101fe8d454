"""The code that goes through the objects for a case's pointers, which `trials.py` then tries."""

from collections.abc import Iterable
from functools import partial

import numpy as np

from gpcore.machine import layout as m
from gpcore.machine.emitter import Binding, Emitter, Operand, Row, Scope
from gpcore.machine.instructions import Case
from gpcore.machine.program import Program
from gpcore.machine.requirements import Requirement, Stop, culprits, levels, requirements
from gpcore.model.domain import Domain
from gpcore.model.expressions import Read
from gpcore.model.instance import Cells, Instance
from gpcore.model.statics import facts, ways
from gpcore.model.zones import zones

_NOT_ZERO = 1 << m.NEGATIVE | 1 << m.POSITIVE


def case_lines(out: Emitter, program: Program) -> list[Row]:
    """A row for each line of a program.

    That of a `case` has the code for its first objects. Those of its lines have, as `next_code`,
    where to go on after a failure there: at the last pointer that can be to blame.
    """
    rows = [Row(m.CASE_LINE)] * len(program)
    for start, case in enumerate(program.instructions):
        if isinstance(case, Case):
            body = program.body(start)
            checks = requirements(body, out.domain, out.map.pointers, out.map.can_exist)
            code, retries = _choices(out, case, checks)
            rows[start] = Row(m.CASE_LINE, flags=program.keeps_goals(start), code=code)
            blamed = [*culprits(case, body, out.domain), len(case.pointers) - 1]
            for line, level in enumerate(blamed, start + 1):
                rows[line] = Row(m.CASE_LINE, next_code=retries[level])
    return rows


def _choices(
    out: Emitter, case: Case, checks: list[Requirement | Stop]
) -> tuple[int, dict[int, int]]:
    """The code, and for each level the address at which its pointer goes on to the next object."""
    scope, retries = out.begin(private=True), {-1: m.INAPPLICABLE}
    ready, all_levels = levels(case, checks)
    _check(out, ready, scope)
    for number, (name, own, blamed) in enumerate(all_levels):
        # When the objects run out and none has passed, skip the pointers that had no say in that.
        way_back = out.set_aside(out.value(retries[blamed], scope))
        out.on_failure = out.detour(m.RESUME, way_back, way_back)
        conditions = [c for r in own if isinstance(r, Requirement) for c in r.conditions]
        out.enumerate(name, out.map.pointers[name], scope, conditions)
        retries[number] = out.on_failure
        _check(out, own, scope)
        out.emit(m.MOVE, way_back, out.value(retries[number - 1], scope))
    for name in case.pointers:
        out.emit(m.MOVE, Operand(out.map.address(name)), Operand(scope[name].address), m.PLAIN)
    return out.finish(), retries


def _check(out: Emitter, checks: Iterable[Requirement | Stop], scope: Scope) -> None:
    """The cheapest come first: those without open names, and of these the plain conditions."""
    on_failure = out.on_failure
    for check in sorted(checks, key=lambda c: 1 if isinstance(c, Stop) else 2 * bool(c.open)):
        if isinstance(check, Stop):
            _check_stop(out, check, scope)
        else:
            out.require_objects(check.conditions, scope, but=list(check.open))
            out.satisfy(check.conditions, check.open, dict(scope))
        out.on_failure = on_failure


def _check_stop(out: Emitter, stop: Stop, scope: Scope) -> None:
    """Movers that share a zone have one of them as their leader, who holds the zone's table."""
    predicate, types = stop.atom.variable, out.domain.variables[stop.atom.variable]
    mover, place = stop.atom.indices[1 - stop.place], stop.atom.indices[stop.place]
    mover_type, place_type = types[1 - stop.place], types[stop.place]
    tables = partial(_zone_tables, out.domain, predicate, stop.place)
    leaders, inside = (f"{name} {stop.place}" for name in ("leaders", "zones"))
    out.map.derive(predicate, leaders, (mover_type,), lambda instance: tables(instance)[0])
    out.map.derive(
        predicate, inside, (mover_type, place_type), lambda instance: tables(instance)[1]
    )
    out.require_objects([stop.atom], scope)
    leader = out.set_aside(out.cell(Read(predicate, (mover,)), leaders, scope))
    with_leader = scope | {" leader": Binding(leader.offset, mover_type)}
    is_inside = out.cell(Read(predicate, (" leader", place)), inside, with_leader)
    out.emit(m.CHECK, is_inside, Operand(m.ZERO), _NOT_ZERO)


def _zone_tables(
    domain: Domain, predicate: str, place: int, instance: Instance
) -> tuple[Cells, Cells]:
    own = ways(predicate, place, domain)

    def make() -> tuple[Cells, Cells]:
        types = domain.variables[predicate]
        movers, places = (instance.objects[types[k]] for k in (1 - place, place))
        starts = ((atom[1 - place], atom[place]) for atom in facts(predicate, domain, instance))
        fixed = {need[0]: facts(need[0], domain, instance) for way in own for need in way.needs}
        found = zones(own, starts, instance.objects, fixed)
        numbers = {name: k for k, name in enumerate(places)}
        leaders: dict[frozenset[str | int], int] = {}
        led = [leaders.setdefault(found.get(one, frozenset()), k) for k, one in enumerate(movers)]
        inside = [(k, numbers[name]) for zone, k in leaders.items() for name in zone]
        return Cells.from_array(np.array(led)), Cells.from_dict(dict.fromkeys(sorted(inside), 1), 2)

    return instance.remember((predicate, place, own), make)
