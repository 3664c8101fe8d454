"""Writing the operations that evaluate expressions and check conditions."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from gpcore.machine.compiling import integers
from gpcore.machine.kernels import layout as m
from gpcore.machine.memory import GAPS, GOAL, STATE, STATED, UNMET, VALUED, Index, MemoryMap
from gpcore.model.domain import Action
from gpcore.model.expressions import (
    APART,
    DEFINED,
    Condition,
    Effect,
    Exists,
    Expression,
    Operation,
    Read,
    names,
    reads,
    sure_reads,
)
from gpcore.model.numbers import Rational
from gpcore.programs.binding import binding_order, guides

_ARITHMETIC = {"+": m.ADD, "-": m.SUBTRACT, "*": m.MULTIPLY, "//": m.DIVIDE, "%": m.MODULO}
_LESS, _EQUAL, _MORE = 1 << m.NEGATIVE, 1 << m.IS_ZERO, 1 << m.POSITIVE
_SIGNS = {
    "<": _LESS,
    "==": _EQUAL,
    ">": _MORE,
    "<=": _LESS | _EQUAL,
    ">=": _MORE | _EQUAL,
    "!=": _LESS | _MORE,
}
_COST_SWITCH = " cost switch"
_SUCCESS, _FAILURE = 2, 3  # Their places in `layout.OPERATION`.


class Row(NamedTuple):
    """The fields of `layout.INSTRUCTION`."""

    kind: int
    flags: int = 0
    delta: int = 0
    target: int = 0
    address: int = 0
    size: int = 0
    code: int = 0
    next_code: int = 0
    is_nearest: bool = False
    keeps_goals: bool = False
    is_uniform: bool = False
    arity: int = 0
    least_cost: int = 0
    apply_code: int = 0
    reserve_code: int = 0
    refill: int = 0
    pointers: int = 0
    rows: int = 0
    other_legs: int = 0
    rows_end: int = 0
    literal_code: int = 0
    gap_code: int = 0
    last_line: int = 0
    next_way: int = 0
    is_negated: bool = False
    stays_met: bool = False
    is_direct: bool = False


class Operand(NamedTuple):
    """A plain address, or a cell of a table: see `layout.OPERATION`."""

    offset: int
    table: int = m.ZERO
    row: int = m.ZERO
    column: int = m.ZERO


class Binding(NamedTuple):
    """Where the position of a name's object is kept, and the type that it counts in."""

    address: int
    type: str


Scope: TypeAlias = dict[str, Binding]


class Emitter:
    """Collects operations. One that fails goes to `on_failure`; the others go to the next.

    With `logs`, each applied action writes its number, objects and cost to the log. With `costs`,
    it adds its cost to SPENT.
    """

    def __init__(self, map: MemoryMap, logs: bool, costs: bool) -> None:
        self.map, self.domain, self.logs, self.costs = map, map.domain, logs, costs
        self.operations = [[0] * len(m.OPERATION.names or ())] * m.FIRST_ADDRESS
        self.reasons: dict[int, str | Condition] = {}  # Why an operation fails, or what it checks.
        self.arithmetic = _ARITHMETIC | {
            "/": m.DIVIDE if map.domain.precision else m.DIVIDE_EXACTLY
        }
        self._on_missing: int | None = None
        self._scope = {
            name: Binding(map.address(name), type) for name, type in map.pointers.items()
        }
        if len(map.counts_costs) > 1:
            self._scope[_COST_SWITCH] = Binding(map.cost_switch(), "")
        self.begin()

    def begin(self, private: bool = False) -> Scope:
        """Start the code of an instruction, and give the pointers that it can use.

        Code that is left and taken up again, with other code in between, needs `private` scratch.
        """
        self._start = len(self.operations)
        self._owner, self._scratch = self._start * private, 0
        self.on_failure = m.INAPPLICABLE
        return dict(self._scope)

    def finish(self, then: int = m.DONE) -> int:
        """End the code of an instruction, and give its address."""
        if self._start == len(self.operations):
            return then
        self.operations[-1][_SUCCESS] = then
        return self._start

    def emit(self, code: int, a: Operand, b: Operand, detail: int = 0) -> int:
        here = len(self.operations)
        self.operations.append([code, detail, here + 1, self.on_failure, *a, *b])
        return here

    def land(self, operation: int) -> None:
        """Let an earlier operation skip to here when it fails."""
        self.operations[operation][_FAILURE] = self._idle()

    def jump(self, address: int) -> None:
        self.operations[self._idle()][_SUCCESS] = address

    @contextmanager
    def optional(self) -> Iterator[None]:
        """A failure in the code of this block skips the rest of the block."""
        outer = self.on_failure
        self.on_failure = way_out = self.detour(m.MOVE, Operand(m.ZERO), Operand(m.ZERO))
        yield
        self.operations[way_out][_SUCCESS], self.on_failure = self._idle(), outer

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """Like `optional`, but to read a position that the instance lacks fails all the code."""
        outer = self._on_missing
        self._on_missing = self.on_failure if outer is None else outer
        with self.optional():
            yield
        self._on_missing = outer

    def detour(self, code: int, a: Operand, b: Operand) -> int:
        """An operation that the code steps over, for failures to go to."""
        self.operations[self._idle()][_SUCCESS] += 1
        return self.emit(code, a, b)

    def price(self, action: Action) -> Expression:
        """What an action adds to a plan's cost: 1 in the instances that count no costs."""
        one = self.domain.cost_scale
        price = integers.in_scale(action.price, one, self.domain)
        if len(self.map.counts_costs) > 1 and action.cost is not None:
            return Operation("+", one, Operation("*", _COST_SWITCH, Operation("-", price, one)))
        return one if self.map.counts_costs == {False} else price

    def needed(self, provisos: Sequence[Condition]) -> list[Condition]:
        """The provisos that can fail in some instance."""
        partial = self.map.partial
        return [p for p in provisos if p.operator != DEFINED or reads(p)[0].variable in partial]

    def check(self, condition: Condition, scope: Scope) -> int:
        """Give the address of the operation that fails if the condition does not hold."""
        match condition:
            case Condition(operator, Read() as cell) if operator == DEFINED:
                return self._check_defined(cell, scope)
            case Condition(operator, Read() as cell, Read() as other) if operator == APART:
                return self._check_apart(cell, other, scope)
        sides = self.sides(condition.left, condition.right, scope)
        here = self.emit(m.CHECK, *sides, _SIGNS[condition.operator])
        self.reasons[here] = condition
        return here

    def guides(self, name: str, conditions: Sequence[Condition]) -> list[tuple[Read, str]]:
        """The atoms that must hold of a name's object, each with its table."""
        atoms = (a for a in guides(name, conditions) if a.variable in self.domain.variables)
        return [(a, UNMET if a.unmet else GOAL if a.goal else STATE) for a in atoms]

    def index(
        self, atom: Read, part: str, name: str, type: str, unbound: Collection[str]
    ) -> int | None:
        """The slot of the index that lists a name's objects in an atom, if one is worthwhile."""
        given = tuple(k for k, index in enumerate(atom.indices) if index not in unbound)
        return self.map.index(Index(atom.variable, part, given, atom.indices.index(name), type))

    def enumerate(
        self,
        name: str,
        type: str,
        scope: Scope,
        atoms: Sequence[tuple[Read, str]],
        unbound: Collection[str],
    ) -> None:
        """Bind `name` to each object of a type in turn: a later failure tries the next one.

        Indexes skip the objects for which one of the `atoms` cannot hold, whatever the names that
        are still `unbound` stand for. The atoms must be checked all the same.
        """
        candidate = self.set_aside(self.value(-1, scope))
        start = self.emit(m.NEXT, candidate, Operand(self.map.size(type)))
        lists = []
        for atom, part in atoms:
            if slot := self.index(atom, part, name, type, unbound):
                if part in (STATE, GOAL, UNMET):
                    self.require_objects([atom], scope, but=unbound)
                arguments = zip(atom.indices, self.map.types(atom.variable, part), strict=True)
                given = [(index, own) for index, own in arguments if index not in unbound]
                lists.append(self._flattened(slot, given, scope))
        seeks = [self.emit(m.SEEK, candidate, operand, back) for back, operand in enumerate(lists)]
        self.reasons |= dict.fromkeys([start, *seeks], "no objects satisfy its preconditions")
        self.on_failure, scope[name] = start, Binding(candidate.offset, type)

    def satisfy(
        self,
        conditions: Sequence[Condition],
        unbound: Mapping[str, str],
        scope: Scope,
        every: bool = False,
        provisos: Sequence[Condition] = (),
    ) -> None:
        """Bind some names, each of a type, to the first objects that meet the conditions.

        With `every`, going to `on_failure` afterwards finds the next such objects.
        """
        ready, stages = binding_order(conditions, list(unbound), self.needed(provisos))
        give_up = self.on_failure
        for condition in ready:
            self.check(condition, scope)
        for number, stage in enumerate(stages):
            if stage.independent and not every:
                self.on_failure = give_up
            atoms, later = self.guides(stage.name, conditions), [s.name for s in stages[number:]]
            self.enumerate(stage.name, unbound[stage.name], scope, atoms, later)
            for condition in stage.conditions:
                self.check(condition, scope)

    def subroutine_words(self) -> tuple[Operand, Operand]:
        """Where a subroutine leaves its result, and where it finds the address to go back to."""
        return Operand(self.map.scratch(-1, 0)), Operand(self.map.scratch(-1, 1))

    def require_objects(
        self,
        formulas: Sequence[Expression | Condition | Effect],
        scope: Scope,
        but: Collection[str] = (),
    ) -> None:
        """Fail in an instance that lacks an object that the formulas are sure to need."""
        needs = [(scope[n].type, 0) for n in names(*formulas) if n in scope and n not in but]
        for type, position in dict.fromkeys([*needs, *self.doubtful(sure_reads(*formulas))]):
            if position >= self.map.fewest[type]:
                size, least = Operand(self.map.size(type)), self.value(position, scope)
                here = self.emit(m.CHECK, size, least, _MORE)
                self.reasons[here] = f"there is no object {position} of type {type!r}"
                if self._on_missing is not None:
                    self.operations[here][_FAILURE] = self._on_missing

    def doubtful(self, cells: Sequence[Read]) -> list[tuple[str, int]]:
        """The positions in some cells, each with its type, that an instance may lack."""
        return [
            (type, index)
            for cell in cells
            for type, index in zip(self.domain.readable[cell.variable], cell.indices, strict=True)
            if isinstance(index, int) and index >= self.map.fewest[type]
        ]

    def sides(self, left: Expression, right: Expression, scope: Scope) -> tuple[Operand, Operand]:
        """Two values to compare. Objects of related types are compared in a type they share."""
        if isinstance(left, str) and isinstance(right, str):
            type = self.domain.common_type(scope[left].type, scope[right].type)
            if type:
                first, second = (self.position(name, type, scope) for name in (left, right))
                return Operand(first), Operand(second)
        left, right = integers.compared(left, right, self.domain)
        return self.value(left, scope), self.value(right, scope)

    def value(self, expression: Expression, scope: Scope) -> Operand:
        """An integer, worked out from what cells hold: see `integers.py`."""
        assert not isinstance(expression, Rational)
        match expression:
            case int():
                return Operand(self.map.number(expression))
            case str():
                return Operand(scope[expression].address)
            case Operation():
                return self._calculate(expression, scope)
            case Exists(variables, conditions):
                result = self.set_aside(Operand(m.ZERO))
                with self.guarded():
                    self.satisfy(self.needed(conditions), dict(variables), dict(scope))
                    self.emit(m.MOVE, result, self.value(1, scope))
                return result
        if observation := self.domain.observations.get(expression.variable):
            pairs = zip(observation.variables, expression.indices, strict=True)
            given = {name: self.bind(term, type, scope) for (name, type), term in pairs}
            return self.value(Exists((), observation.conditions), scope | given)
        if expression.unmet:
            return self._distance_to_goal(expression, scope)
        return self.cell(expression, GOAL if expression.goal else STATE, scope)

    def bind(self, name: str | int, type: str, scope: Scope) -> Binding:
        return Binding(self.position(name, type, scope), type)

    def narrow(self, name: str, type: str, scope: Scope) -> Binding:
        """Bind an object that may not be of the type, and fail if it is not."""
        own = scope[name].type if name in scope else self.domain.constants[name]
        if self.domain.is_a(own, type):
            return self.bind(name, type, scope)
        cast = Operand(0, self.map.cast(own, type), column=self.position(name, own, scope))
        position = self.set_aside(cast)
        self.emit(m.CHECK, position, Operand(m.ZERO), _SIGNS[">="])
        return Binding(position.offset, type)

    def position(self, name: str | int, type: str, scope: Scope) -> int:
        """The address of the position that an object has among those of `type`."""
        if isinstance(name, int):
            return self.map.number(name)
        if name not in scope:
            return self.map.number(self.domain.constants_of(type).index(name))
        address, own = scope[name]
        if own == type:
            return address
        return self.set_aside(Operand(0, self.map.cast(own, type), column=address)).offset

    def set_aside(self, value: Operand) -> Operand:
        scratch = self._new_scratch()
        self.emit(m.MOVE, scratch, value)
        return scratch

    def _calculate(self, operation: Operation, scope: Scope) -> Operand:
        result = self.set_aside(self.value(operation.left, scope))
        other = self.value(operation.right, scope)
        if operation.operator in self.arithmetic:
            self.emit(self.arithmetic[operation.operator], result, other)
            return result
        if operation.operator == "abs":  # It is the larger of x and -x.
            self.emit(m.SUBTRACT, other := self.set_aside(Operand(m.ZERO)), result)
        is_better = self.emit(
            m.CHECK, other, result, _LESS if operation.operator == "min" else _MORE
        )
        self.emit(m.MOVE, result, other)
        self.land(is_better)
        return result

    def _check_defined(self, cell: Read, scope: Scope) -> int:
        is_undefined = self.emit(m.CHECK, self.cell(cell, VALUED, scope), Operand(m.ZERO), _EQUAL)
        note, types = self.map.undefined_cell(cell.variable), self.domain.variables[cell.variable]
        self.emit(m.MOVE, Operand(note), self.value(1, scope))
        for at, pair in enumerate(zip(cell.indices, types, strict=True), note + 1):
            self.emit(m.MOVE, Operand(at), Operand(self.position(*pair, scope)))
        return self._fail_unless_skipped([is_undefined], Condition(DEFINED, cell, 0))

    def _check_apart(self, cell: Read, other: Read, scope: Scope) -> int:
        def place(index: str | int, type: str) -> Operand:
            return Operand(self.position(index, type, scope))

        types = self.domain.variables[cell.variable]
        are_equal = [
            self.emit(m.CHECK, place(ours, type), place(theirs, type), _EQUAL)
            for ours, theirs, type in zip(cell.indices, other.indices, types, strict=True)
        ]
        return self._fail_unless_skipped(are_equal, f"two effects on {cell.variable} conflict")

    def _fail_unless_skipped(self, checks: Sequence[int], reason: str | Condition) -> int:
        here = self.emit(m.CHECK, Operand(m.ZERO), Operand(m.ZERO))
        self.reasons[here] = reason
        for check in checks:
            self.land(check)
        return here

    def _new_scratch(self) -> Operand:
        self._scratch += 1
        return Operand(self.map.scratch(self._owner, self._scratch))

    def _idle(self) -> int:
        return self.emit(m.MOVE, Operand(m.ZERO), Operand(m.ZERO))

    def _distance_to_goal(self, read: Read, scope: Scope) -> Operand:
        """The cell's distance from a value that the goal gives it, and that of its conditions."""
        result = self.set_aside(Operand(m.ZERO))
        stated = self.emit(m.CHECK, self.cell(read, STATED, scope), Operand(m.ZERO), _MORE)
        self.emit(m.MOVE, result, self.cell(read, STATE, scope))
        self.emit(m.GAP, result, self.cell(read, GOAL, scope))
        self.land(stated)
        if self.map.has(read.variable, GAPS):
            total, way_back = self.subroutine_words()
            subroutine = self.set_aside(self.cell(read, GAPS, scope))
            exists = self.emit(m.CHECK, subroutine, Operand(m.ZERO), _MORE)
            self.emit(m.MOVE, total, result)
            self.emit(m.MOVE, way_back, self.value(len(self.operations) + 2, scope))
            self.emit(m.RESUME, subroutine, subroutine)
            self.emit(m.MOVE, result, total)
            self.land(exists)
        return result

    def cell(self, read: Read, part: str, scope: Scope) -> Operand:
        """The cell in one of the tables that the memory has for a variable, to be read."""
        cell = self._place(read, part, scope)
        if not self.map.is_sparse(read.variable, part):
            return cell
        is_hashed = part == STATE and read.variable in self.map.hashed
        self.emit(m.FETCH if is_hashed else m.LOOK_UP, found := self._new_scratch(), cell)
        return found

    def target(self, read: Read, scope: Scope) -> Operand:
        """A cell of the state, to be written."""
        cell = self._place(read, STATE, scope)
        if read.variable not in self.map.hashed:
            return cell
        self.emit(m.CLAIM, address := self._new_scratch(), cell)
        return Operand(0, column=address.offset)

    def _place(self, read: Read, part: str, scope: Scope) -> Operand:
        if self._on_missing is not None:
            self.require_objects([read], {})
        arguments = zip(read.indices, self.map.types(read.variable, part), strict=True)
        return self._flattened(self.map.table(read.variable, part), list(arguments), scope)

    def _flattened(
        self, table: int, arguments: Sequence[tuple[str | int, str]], scope: Scope
    ) -> Operand:
        """The place of some objects, each of a type, in a row-major table."""
        *rows, column = [self.position(*argument, scope) for argument in arguments] or [m.ZERO]
        row = Operand(rows[0] if rows else m.ZERO)
        if len(rows) > 1:
            row = self.set_aside(row)
            for position, (_, type) in zip(rows[1:], arguments[1:], strict=False):
                self.emit(m.MULTIPLY, row, Operand(self.map.size(type)))
                self.emit(m.ADD, row, Operand(position))
        return Operand(0, table, row.offset, column)
