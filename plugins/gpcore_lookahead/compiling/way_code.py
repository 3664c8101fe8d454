"""The code for needs, and for the lines of ways, which the search in `needs.py` runs."""

from collections.abc import Sequence

from gpcore.machine.compiling.emitter import Binding, Emitter, Operand, Row
from gpcore.machine.kernels import layout as m
from gpcore.model.expressions import Condition
from gpcore.programs.instructions import (
    End,
    EndFor,
    Find,
    For,
    Need,
    NeedGoal,
    NeedThat,
    To,
    Unless,
)
from gpcore.programs.program import Program
from gpcore_lookahead.analysis.needs import later_stops, static_demands, stays_met, ways_to
from gpcore_lookahead.analysis.requirements import Requirement, Stop
from gpcore_lookahead.compiling import comparison_code, zone_code

_NOTHING = Requirement((), {})


class WayCode:
    """It gives the rows that depend on the lines around them. Ask for them in order.

    Further rows join `more_rows`, which follow those of the program's lines.
    """

    def __init__(self, out: Emitter, program: Program, more_rows: list[Row]) -> None:
        self._more_rows = more_rows
        self._out, self._program, self._ends = out, program, program.block_ends()
        self._next_pass: dict[int, int] = {}  # The code for that, by the line of a loop.

    def row(self, line: int, plain: Row) -> Row:
        """`plain` is the row that the line would have outside a way."""
        program, around = self._program, self._program.blocks_around(line)
        match item := program.instructions[line]:
            case To():
                return self._head(line, item)
            case Need() | NeedThat():
                return self._need(line, item)
            case NeedGoal():
                return Row(m.NEED)
            case End():  # Only the last line ends a way. Another fills a sketch, and fails it.
                return Row(m.END, target=len(program) - 1)
            case Find() | Unless() if self._is_in_way(line):
                pass_end = self._ends[around[-1]] if around[1:] else 0
                if isinstance(item, Unless) or not item.pointers:
                    return plain._replace(target=pass_end, next_code=m.INAPPLICABLE)
                literal = Condition.on(item.atom, item.negated)
                demands = static_demands(program, line, self._out.domain)
                code, next_code = self._scan(item.pointers, [literal], demands)
                return Row(m.FIND, code=code, next_code=next_code)
            case For(pointers, atom) if self._is_in_way(line):
                conditions = [Condition("!=", atom, 0)] if atom else []
                code, self._next_pass[line] = self._scan(pointers, conditions, _NOTHING)
                return Row(m.FOR_ATOMS, code=code, target=self._ends.get(line, line) + 1)
            case EndFor(start) if self._is_in_way(line):
                return Row(m.CLOSE, code=self._next_pass.get(start, m.INAPPLICABLE), target=start)
        return plain

    def goal(self, parts: Sequence[Condition]) -> range:
        """Add a row for each part of a goal, side by side, and give those."""
        own, levers = range(self._next_row, self._next_row + len(parts)), list[Row]()
        for part in parts:
            row, more = comparison_code.comparison(
                self._out, part, self._program, own.stop + len(levers)
            )
            self._more_rows.append(row)
            levers += more
        self._more_rows += levers
        return own

    @property
    def _next_row(self) -> int:
        return len(self._program) + len(self._more_rows)

    def _is_in_way(self, line: int) -> bool:
        return line > min(self._program.ways(), default=line)

    def _need(self, line: int, need: Need | NeedThat) -> Row:
        out, program = self._out, self._program
        code, next_code = m.DONE, m.INAPPLICABLE
        if need.pointers:
            demands = static_demands(program, line, out.domain)
            stops = later_stops(program, line, out.domain)
            code, next_code = self._scan(need.pointers, [], demands, stops)
        if isinstance(need, NeedThat):
            row, levers = comparison_code.comparison(out, need.condition, program, self._next_row)
            self._more_rows += levers
        else:
            comparison_code.locate(out, need.atom, out.begin())
            first = min(ways_to(program, need.atom, need.negated), default=0)
            row = Row(m.NEED, literal_code=out.finish(), next_way=first, is_negated=need.negated)
        is_protected = stays_met(program, line, out.domain)
        return row._replace(target=line + 1, code=code, next_code=next_code, stays_met=is_protected)

    def _head(self, line: int, head: To) -> Row:
        """Code that gives a way's pointers the objects in the arguments, if they fit."""
        out, program = self._out, self._program
        scope, given = out.begin(), dict[str, Binding]()
        types = out.domain.variables[head.atom.variable]
        for k, (term, type) in enumerate(zip(head.atom.indices, types, strict=True)):
            argument = {"": Binding(out.map.argument(k), type)}
            if isinstance(term, str) and term in out.map.pointers and term not in given:
                given[term] = out.narrow("", out.map.pointers[term], argument)
            else:
                wanted = Operand(out.position(term, type, scope | given))
                out.emit(m.CHECK, wanted, Operand(argument[""].address), 1 << m.IS_ZERO)
        self._check(static_demands(program, line, out.domain), scope | given)
        for name, binding in given.items():
            out.emit(m.MOVE, Operand(out.map.address(name)), Operand(binding.address))
        later = [one for one in ways_to(program, head.atom, head.negated) if one > line]
        return Row(
            m.WAY,
            code=out.finish(),
            next_way=min(later, default=0),
            is_direct=not any(isinstance(item, Need | NeedThat) for item in program.body(line)),
        )

    def _scan(
        self,
        pointers: Sequence[str],
        conditions: Sequence[Condition],
        demands: Requirement,
        stops: Sequence[Stop] = (),
    ) -> tuple[int, int]:
        """Code that puts pointers on the first objects that will do, and code for the next."""
        out = self._out
        scope = out.begin()
        out.require_objects(conditions, scope, but=pointers)
        for number, name in enumerate(pointers):
            atoms = out.guides(name, [*conditions, *demands.conditions])
            unbound = [*pointers[number:], *demands.open]
            out.enumerate(name, out.map.pointers[name], scope, atoms, unbound)
        innermost = out.on_failure
        for condition in conditions:
            out.check(condition, scope)
        for stop in stops:
            zone_code.check(out, stop, scope)
        self._check(demands, scope)
        for name in pointers:
            out.emit(m.MOVE, Operand(out.map.address(name)), Operand(scope[name].address))
        code, own = out.finish(), out.begin()
        for name in pointers:  # Other code has used the scratch words since.
            out.emit(m.MOVE, Operand(scope[name].address), Operand(own[name].address))
        return code, out.finish(then=innermost)

    def _check(self, demands: Requirement, scope: dict[str, Binding]) -> None:
        out, on_failure = self._out, self._out.on_failure
        out.require_objects(demands.conditions, scope, but=list(demands.open))
        out.satisfy(demands.conditions, demands.open, dict(scope))
        out.on_failure = on_failure
