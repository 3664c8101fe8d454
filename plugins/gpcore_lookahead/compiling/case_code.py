"""The code that goes through the objects for a case's pointers, which `trials.py` then tries."""

from collections.abc import Iterable, Sequence
from functools import partial

from gpcore.machine.compiling.emitter import Emitter, Operand, Row, Scope
from gpcore.machine.compiling.goal_code import if_it_holds
from gpcore.machine.kernels import layout as m
from gpcore.model.expressions import Condition, names
from gpcore.programs.instructions import Case
from gpcore.programs.program import Program
from gpcore_lookahead.analysis.requirements import (
    Requirement,
    Stop,
    culprits,
    deepest,
    levels,
    requirements,
)
from gpcore_lookahead.analysis.statics import can_exist
from gpcore_lookahead.compiling import zone_code


def case_lines(out: Emitter, program: Program) -> list[Row]:
    """A row for each line of a program.

    That of a `case` has the code for its first objects. Those of its lines have, as `next_code`,
    where to go on after a failure there: at the last pointer that can be to blame.
    """
    rows = [Row(m.CASE_LINE)] * len(program)
    for start, case in enumerate(program.instructions):
        if isinstance(case, Case):
            body = program.body(start)
            exists = partial(can_exist, out.domain, out.map.instances)
            checks = requirements(body, out.domain, out.map.pointers, exists)
            code, retries = _choices(out, case, checks)
            rows[start] = Row(
                m.CASE_LINE,
                keeps_goals=program.keeps_goals(start),
                target=start + len(body) + 2,
                code=code,
            )
            blamed = [*culprits(case, body, out.domain), len(case.pointers) - 1]
            for line, level in enumerate(blamed, start + 1):
                rows[line] = Row(m.CASE_LINE, next_code=retries[level])
    return rows


def note_and_keep(out: Emitter, conditions: Sequence[Condition]) -> tuple[int, int]:
    """Code that notes which conditions hold, and code that fails if one of those no longer does."""
    scope = out.begin(private=True)
    notes = [out.set_aside(out.value(0, scope)) for _ in conditions]
    out.require_objects(conditions, scope)
    for note, condition in zip(notes, conditions, strict=True):
        with if_it_holds(out, condition, scope):
            out.emit(m.MOVE, note, out.value(1, scope))
    noting, scope = out.finish(), out.begin()
    for note, condition in zip(notes, conditions, strict=True):
        held = out.emit(m.CHECK, note, Operand(m.ZERO), 1 << m.POSITIVE)
        out.check(condition, scope)
        out.land(held)
    return noting, out.finish()


def _choices(
    out: Emitter, case: Case, checks: list[Requirement | Stop]
) -> tuple[int, dict[int, int]]:
    """The code, and for each level the address at which its pointer goes on to the next object."""
    scope, retries = out.begin(private=True), {-1: m.INAPPLICABLE}
    ready, all_levels = levels(case, checks)
    needs = [check for check in checks if isinstance(check, Requirement)]
    conditions = [condition for need in needs for condition in need.conditions]
    open_names = [name for need in needs for name in need.open]
    _check(out, ready, scope)
    for number, (name, own, blamed) in enumerate(all_levels):
        later = [*case.pointers[number:], *open_names]
        type, atoms = out.map.pointers[name], out.guides(name, conditions)
        # When the objects run out and none has passed, skip the pointers that had no say in that.
        # An index has a say too: for `link(x, y, z)` it lists no y at all unless x has a link.
        indexed = [atom for atom, part in atoms if out.index(atom, part, name, type, later)]
        blamed = max(blamed, deepest(case, [one for one in names(*indexed) if one not in later]))
        way_back = out.set_aside(out.value(retries[blamed], scope))
        out.on_failure = out.detour(m.RESUME, way_back, way_back)
        stops = (one for one in own if isinstance(one, Stop) and one.atom.indices.count(name) == 1)
        atoms += [atom for stop in stops for atom in zone_code.guides(out, stop, name, scope)]
        out.enumerate(name, type, scope, atoms, later)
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
            zone_code.check(out, check, scope)
        else:
            out.require_objects(check.conditions, scope, but=list(check.open))
            out.satisfy(check.conditions, check.open, dict(scope))
        out.on_failure = on_failure
