"""Translating instructions into the interpreter's tables, once for a set of instances."""

from collections.abc import Mapping, Sequence
from functools import cache, partial

import numpy as np

from gpcore.forwarding import find
from gpcore.machine.compiling import action_code, goal_code, statement_code
from gpcore.machine.compiling.emitter import Binding, Emitter, Operand, Row, Scope
from gpcore.machine.compiling.look_ahead import LookAhead
from gpcore.machine.kernels import layout as m
from gpcore.machine.memory import GAPS, MemoryMap, Storage
from gpcore.model.expressions import Condition, Expression, Read, reads
from gpcore.model.instance import Array, Cells, Instance
from gpcore.model.problem import Problem
from gpcore.programs.inspection import operands
from gpcore.programs.instructions import (
    Branch,
    Call,
    Case,
    Cmp,
    Dec,
    Else,
    End,
    EndCase,
    EndFor,
    EndIf,
    Find,
    For,
    Goto,
    GotoIf,
    If,
    Inc,
    Instruction,
    Later,
    Need,
    NeedGoal,
    NeedThat,
    Repeat,
    Route,
    Set,
    Test,
    To,
    Unless,
    While,
)
from gpcore.programs.program import Program


class Assembly:
    """Code for some instructions. A program is an array of indices into them.

    All programs that it runs have the lines and the cases of the `root`, which may be a sketch.
    `logs` and `costs` are as for the `Emitter`. `single_steps` adds code for a `Simulator`.
    """

    def __init__(
        self,
        problem: Problem,
        pointers: Mapping[str, str],
        instructions: Sequence[Instruction | None],
        root: Program,
        storage: Storage,
        logs: bool = False,
        costs: bool = False,
        single_steps: bool = False,
    ) -> None:
        self.domain, self._problem = problem.domain, problem
        # Each line has two counters if there is a `repeat`, and each loop over unmet goals one.
        self._goal_loops = [
            i for i in instructions if isinstance(i, For) and i.atom and i.atom.unmet
        ]
        self._line_counters = 2 * len(root) * (Repeat() in instructions)
        self.map = MemoryMap(
            problem, pointers, self._line_counters + len(self._goal_loops), storage
        )
        self._out = Emitter(self.map, logs, costs)
        unmet = [r.variable for item in instructions for r in reads(*operands(item)) if r.unmet]
        self._add_gaps(self.domain.fluents if single_steps else unmet)
        self.look_ahead: LookAhead | None = None
        if root.has_needs or any(isinstance(item, Route | Case) for item in instructions):
            self.look_ahead = find("LookAhead")(self._out, instructions, root)
        self._test = cache(self._row)  # Jumps to different lines share the code of their test.
        rows = [self._row(item) for item in instructions]
        rows = self.look_ahead.all_rows(rows) if self.look_ahead else rows
        for conditions in dict.fromkeys(instance.conditions for instance in problem.instances):
            codes = {m.GOAL_CODE: goal_code.count_unmet(self._out, conditions)}
            codes |= self.look_ahead.goal_code(conditions) if self.look_ahead else {}
            self.map.goal_code[conditions] = codes
        if single_steps:
            self.map.argument(0)
            applying = (
                action_code.call_with_arguments(self._out, one) for one in self.domain.actions
            )
            self.action_code = np.array(list(applying), np.int64)
            self.gap_code = np.array(
                list(map(self._gap_of_arguments, self.domain.fluents)), np.int64
            )
        self.instructions = np.array(rows, m.INSTRUCTION)
        self.operations = np.array([tuple(op) for op in self._out.operations], m.OPERATION)
        self.reasons = self._out.reasons

    def machine(self, snapshot: int, stop: Array, log: int = 0) -> m.Machine:
        """The code, with a new snapshot and log of the given sizes."""
        scratch = np.zeros(snapshot, np.int64), np.empty(log, np.int64)
        return m.Machine(self.instructions, self.operations, *scratch, stop)

    def room(self, size: int) -> m.Room | None:
        is_needed = self.look_ahead or self.map.following
        return m.Room.of_size(size, len(self.map.pointers)) if is_needed else None

    def _row(self, instruction: Instruction | None) -> Row:
        out, scope = self._out, self._out.begin()
        statement_code.bind_neighbours(out, instruction, scope)
        match instruction:
            case None | Later() | Need() | NeedThat() | NeedGoal() | To():
                return Row(m.UNDEFINED)
            case End():
                return Row(m.END)
            case Goto(target, zero, carry) | If(target, zero, carry):
                return Row(m.JUMP, flags=zero + 2 * carry, target=target)
            case GotoIf(target, atom, negated):
                return self._test(Branch.on(atom, negated))._replace(kind=m.JUMP_IF, target=target)
            case Inc(pointer) | Dec(pointer):
                return self._stepping(m.STEP, pointer, isinstance(instruction, Dec))
            case EndFor(start):
                return Row(m.CLOSE, target=start)
            case Repeat():
                return Row(m.REPEAT, address=self.map.counters_at)
            case Branch() | While():
                kind = m.BRANCH if isinstance(instruction, Branch) else m.WHILE
                return statement_code.comparison(out, kind, instruction, scope)
            case Else(start) | EndIf(start):
                return Row(m.ELSE if isinstance(instruction, Else) else m.END_IF, target=start)
            case For() if instruction.ends:
                return statement_code.loop_over_range(out, instruction, scope)
            case For(pointers, None, reverse):
                return self._stepping(m.FOR_TYPE, pointers[0], reverse)
            case For(_, Read() as atom):
                return self._loop_over_atoms(instruction, atom, scope)
            case Find(pointers, atom, negated):
                self._scan(pointers, Condition.on(atom, negated), scope)
                return Row(m.FIND, code=out.finish())
            case Unless(pointers, atoms):
                return self._unless(pointers, atoms, scope)
            case Route() | Case():
                assert self.look_ahead
                return self.look_ahead.row(instruction)
            case EndCase(start):
                return Row(m.END_CASE, target=start)
            case Set(pointer, source):
                out.require_objects([source], scope)
                position = out.position(source, self.map.pointers[pointer], scope)
                out.emit(m.MOVE, Operand(self.map.address(pointer)), Operand(position))
                out.emit(m.COMPARE, Operand(position), out.value(0, scope))
            case Cmp(left, right):
                self._compare(left, right, scope)
            case Test(operand):
                self._compare(operand, 0, scope)
            case Call(name, arguments):
                action_code.call(out, self.domain.action(name, arguments), arguments, scope)
        return Row(m.PERFORM, code=out.finish())

    def _stepping(self, kind: int, pointer: str, backward: bool) -> Row:
        size = self.map.size(self.map.pointers[pointer])
        return Row(kind, delta=-1 if backward else 1, address=self.map.address(pointer), size=size)

    def _compare(self, left: Expression, right: Expression, scope: Scope) -> None:
        self._out.require_objects([left, right], scope)
        self._out.emit(m.COMPARE, *self._out.sides(left, right, scope))

    def _scan(self, pointers: Sequence[str], literal: Condition, scope: Scope) -> int:
        """Put pointers on the first objects that satisfy a literal. Give where the scan goes on."""
        out = self._out
        out.require_objects([literal], scope, but=pointers)
        for number, pointer in enumerate(pointers):
            atoms = out.guides(pointer, [literal])
            out.enumerate(pointer, self.map.pointers[pointer], scope, atoms, pointers[number:])
        innermost = out.on_failure
        out.check(literal, scope)
        for pointer in pointers:
            register, candidate = self.map.address(pointer), scope[pointer].address
            out.emit(m.MOVE, Operand(register), Operand(candidate), m.PLAIN)
        return innermost

    def _loop_over_atoms(self, loop: For, atom: Read, scope: Scope) -> Row:
        out = self._out
        innermost = self._scan(loop.pointers, Condition("!=", atom, 0), scope)
        if atom.unmet:
            counter = self.map.counters_at + self._line_counters + self._goal_loops.index(loop)
            out.emit(m.MOVE, Operand(counter), out.value(atom, scope))
        code, own = out.finish(), out.begin()
        for pointer in loop.pointers:  # Other code has used the scratch words since.
            out.emit(m.MOVE, Operand(scope[pointer].address), Operand(own[pointer].address))
        if not atom.unmet:
            return Row(m.FOR_ATOMS, code=code, next_code=out.finish(then=innermost))
        # Stay with these objects if their goal is nearer than before this pass, and still unmet.
        going_on, own = out.finish(then=innermost), out.begin()
        out.on_failure = going_on
        gap = out.value(atom, own)
        out.emit(m.CHECK, gap, Operand(m.ZERO), 1 << m.POSITIVE)
        out.emit(m.CHECK, gap, Operand(counter), 1 << m.NEGATIVE)
        out.emit(m.MOVE, Operand(counter), gap)
        return Row(m.FOR_ATOMS, code=code, next_code=out.finish())

    def _unless(self, pointers: Sequence[str], atoms: Sequence[Read], scope: Scope) -> Row:
        out, conditions = self._out, [Condition("!=", atom, 0) for atom in atoms]
        out.on_failure = m.DONE
        out.require_objects(conditions, scope, but=pointers)
        out.satisfy(conditions, {name: self.map.pointers[name] for name in pointers}, scope)
        return Row(m.FIND, code=out.finish(then=m.INAPPLICABLE))

    def _gap_of_arguments(self, variable: str) -> int:
        out, scope = self._out, self._out.begin()
        types = self.domain.variables[variable]
        arguments = {f" {k}": Binding(self.map.argument(k), type) for k, type in enumerate(types)}
        unmet = Read(variable, tuple(arguments), goal=True, unmet=True)
        out.emit(m.MOVE, Operand(m.COST), out.value(unmet, scope | arguments))
        return out.finish()

    def _add_gaps(self, wanted: Sequence[str]) -> None:
        """Tell `unmet` of the conditions that the goals have on the variables that it reads."""
        goals = dict.fromkeys(one.conditions for one in self._problem.instances if wanted)
        code = {conditions: goal_code.gaps(self._out, conditions) for conditions in goals}

        def table(variable: str, instance: Instance) -> Cells:
            shape = instance.shape(self.domain.variables[variable])
            cells = code[instance.conditions].get(variable, {})
            existing = {cell: at for cell, at in cells.items() if np.less(cell, shape).all()}
            return Cells.from_dict(existing, len(shape))

        for variable in wanted:
            if any(variable in own for own in code.values()):
                types = self.domain.variables[variable]
                self.map.derive(variable, GAPS, types, partial(table, variable))
