"""Tables of where movers can ever be, which spare a search the objects that no route could serve.

To keep them small, movers that share a zone have one of them as their leader, and so have places
that the same movers can get to. Only leaders have a row.
"""

from functools import partial

import numpy as np

from gpcore.machine.compiling.emitter import Binding, Emitter, Operand, Scope
from gpcore.machine.kernels import layout as m
from gpcore.machine.memory import Index
from gpcore.model.domain import Domain
from gpcore.model.expressions import Read
from gpcore.model.instance import Cells, Instance, Objects
from gpcore_lookahead.analysis.requirements import Stop
from gpcore_lookahead.analysis.statics import facts, ways
from gpcore_lookahead.analysis.zones import visitors, zones

Object = str | int
_NOT_ZERO = 1 << m.NEGATIVE | 1 << m.POSITIVE


def _inside(out: Emitter, stop: Stop, scope: Scope) -> tuple[Read, str]:
    """The cell, and its table, that says whether a stop's place is in its mover's zone."""
    return _via_leader(out, stop, _derive(out, stop, ""), 1 - stop.place, scope)


def check(out: Emitter, stop: Stop, scope: Scope) -> None:
    """Fail unless a stop's place is in its mover's zone."""
    out.require_objects([stop.atom], scope)
    out.emit(m.CHECK, out.cell(*_inside(out, stop, scope), scope), Operand(m.ZERO), _NOT_ZERO)


def guides(out: Emitter, stop: Stop, name: str, scope: Scope) -> list[tuple[Read, str]]:
    """What lists the objects for a name, which is the stop's place or its mover."""
    if stop.atom.indices[stop.place] == name:
        return [_inside(out, stop, scope)]
    type = out.map.pointers[name]
    part = _derive(out, stop, type)
    is_worthwhile = out.map.index(Index(stop.atom.variable, part, (0,), 1, type))
    return [_via_leader(out, stop, part, stop.place, scope)] if is_worthwhile else []


def _via_leader(out: Emitter, stop: Stop, part: str, led: int, scope: Scope) -> tuple[Read, str]:
    """The stop's cell in a table whose rows are for the leaders of the argument number `led`."""
    predicate, indices = stop.atom.variable, stop.atom.indices
    out.require_objects([indices[led]], scope)
    leader = out.set_aside(out.cell(Read(predicate, (indices[led],)), f"{part} leaders", scope))
    name = f" leader {leader.offset}"
    scope[name] = Binding(leader.offset, out.domain.variables[predicate][led])
    return Read(predicate, (name, indices[1 - led])), part


def _derive(out: Emitter, stop: Stop, mover_type: str) -> str:
    """Make a table of each mover's places, or else of each place's movers of a type."""
    predicate, types = stop.atom.variable, out.domain.variables[stop.atom.variable]
    led = stop.place if mover_type else 1 - stop.place
    part = f"zones {stop.place} {mover_type}"
    make = partial(_tables, out.domain, predicate, stop.place, mover_type)
    ours = ways(predicate, stop.place, out.domain)

    def table(number: int, instance: Instance) -> Cells:
        return instance.remember((predicate, part, ours), partial(make, instance))[number]

    out.map.derive(predicate, f"{part} leaders", (types[led],), partial(table, 0))
    out.map.derive(predicate, part, (types[led], types[1 - led]), partial(table, 1))
    return part


def _tables(
    domain: Domain, predicate: str, place: int, mover_type: str, instance: Instance
) -> tuple[Cells, Cells]:
    own, types = ways(predicate, place, domain), domain.variables[predicate]
    movers, places = (instance.objects[types[k]] for k in (1 - place, place))
    starts = ((atom[1 - place], atom[place]) for atom in facts(predicate, domain, instance))
    fixed = {need[0]: facts(need[0], domain, instance) for way in own for need in way.needs}
    found = zones(own, starts, instance.objects, fixed)
    if mover_type:
        typed = list(instance.objects[mover_type])
        groups = visitors(found, typed) or [(list(places), typed)]
        return _grouped(groups, places, movers)
    sharing: dict[frozenset[Object], list[Object]] = {}
    for mover in movers:
        sharing.setdefault(found.get(mover, frozenset()), []).append(mover)
    return _grouped([(group, list(zone)) for zone, group in sharing.items()], movers, places)


def _grouped(
    groups: list[tuple[list[Object], list[Object]]], rows: Objects, columns: Objects
) -> tuple[Cells, Cells]:
    """Each object's leader, and the leaders' rows. An object in no group leads itself."""
    row, column = ({name: k for k, name in enumerate(own)} for own in (rows, columns))
    leaders, cells = np.arange(len(rows)), list[tuple[int, int]]()
    for members, partners in groups:
        positions = [row[name] for name in members]
        leaders[positions] = leader = min(positions, default=0)
        cells += [(leader, column[name]) for name in partners if positions]
    return Cells.from_array(leaders), Cells.from_dict(dict.fromkeys(sorted(cells), 1), 2)
