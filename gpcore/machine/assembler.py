"""Translating instructions into the interpreter's tables, once for a set of instances."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from gpcore.machine import layout as m
from gpcore.machine.binding import binding_order
from gpcore.machine.emitter import Emitter, Operand, Scope
from gpcore.machine.instructions import (
    OPEN,
    Call,
    Cmp,
    Dec,
    End,
    EndFor,
    Find,
    For,
    Goto,
    If,
    Inc,
    Instruction,
    Repeat,
    Set,
    Test,
)
from gpcore.machine.memory import MemoryMap
from gpcore.model.domain import Action
from gpcore.model.expressions import Condition, Effect, Expression, Read, reads
from gpcore.model.instance import Array
from gpcore.model.problem import Problem

_WRITES = {"=": m.MOVE, "+=": m.ADD, "-=": m.SUBTRACT}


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


class Assembly:
    """Code for some instructions. A program is an array of indices into them.

    With `logs`, each applied action writes its instruction, objects and cost to the log.
    """

    def __init__(
        self,
        problem: Problem,
        pointers: Mapping[str, str],
        instructions: Sequence[Instruction | None],
        lines: int,
        logs: bool = False,
    ) -> None:
        self.domain = problem.domain
        self.map = MemoryMap(problem, pointers, counters=2 * lines * (Repeat() in instructions))
        self._logs = logs
        self._out = Emitter(self.map)
        rows = [self._row(number, line) for number, line in enumerate(instructions)]
        goals = dict.fromkeys(instance.conditions for instance in problem.instances)
        self.map.goal_code = {conditions: self._goal(conditions) for conditions in goals}
        self.instructions = np.array(rows, m.INSTRUCTION)
        self.operations = np.array([tuple(op) for op in self._out.operations], m.OPERATION)
        self.reasons = self._out.reasons

    def machine(self, snapshot: int, stop: Array, log: int = 0) -> m.Machine:
        """The code, with a new snapshot and log of the given sizes."""
        scratch = np.zeros(snapshot, np.int64), np.zeros(log, np.int64)
        return m.Machine(self.instructions, self.operations, *scratch, stop)

    def _row(self, number: int, instruction: Instruction | None) -> Row:
        out, scope = self._out, self._out.begin()
        match instruction:
            case None:
                return Row(m.UNDEFINED)
            case End():
                return Row(m.END)
            case Goto(target, zero, carry) | If(target, zero, carry):
                return Row(m.JUMP, flags=zero + 2 * carry, target=target)
            case Inc(pointer) | Dec(pointer):
                return self._stepping(m.STEP, pointer, isinstance(instruction, Dec))
            case EndFor(start):
                return Row(m.CLOSE, target=start)
            case Repeat():
                return Row(m.REPEAT, address=self.map.counters_at)
            case For(pointers, None, reverse):
                return self._stepping(m.FOR_TYPE, pointers[0], reverse)
            case For(pointers, Read() as atom):
                return self._scan(m.FOR_ATOMS, pointers, Condition("!=", atom, 0), scope)
            case Find(pointers, atom, negated):
                literal = Condition("==" if negated else "!=", atom, 0)
                return self._scan(m.FIND, pointers, literal, scope)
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
                self._call(number, self.domain.action(name, arguments), arguments, scope)
        return Row(m.PERFORM, code=out.finish())

    def _stepping(self, kind: int, pointer: str, backward: bool) -> Row:
        size = self.map.size(self.map.pointers[pointer])
        return Row(kind, delta=-1 if backward else 1, address=self.map.address(pointer), size=size)

    def _compare(self, left: Expression, right: Expression, scope: Scope) -> None:
        self._out.require_objects([left, right], scope)
        self._out.emit(m.COMPARE, *self._out.sides(left, right, scope))

    def _scan(self, kind: int, pointers: Sequence[str], literal: Condition, scope: Scope) -> Row:
        """Code to find the first objects that satisfy a literal, and to go on from the last."""
        out = self._out
        out.require_objects([literal], scope, but=pointers)
        for pointer in pointers:
            out.enumerate(pointer, self.map.pointers[pointer], scope)
        innermost = out.on_failure
        out.check(literal, scope)
        pairs = [(Operand(self.map.address(p)), Operand(scope[p].address)) for p in pointers]
        for register, candidate in pairs:
            out.emit(m.MOVE, register, candidate)
        code = out.finish()
        out.begin()
        for register, candidate in pairs:
            out.emit(m.MOVE, candidate, register)
        return Row(kind, code=code, next_code=out.finish(then=innermost))

    def _call(self, number: int, action: Action, arguments: Sequence[str], outer: Scope) -> None:
        out, scope = self._out, dict(outer)
        unbound = [
            p for p, given in zip(action.parameters, arguments, strict=True) if given == OPEN
        ]
        out.require_objects([argument for argument in arguments if argument != OPEN], outer)
        for (parameter, type), argument in zip(action.parameters.items(), arguments, strict=True):
            if argument != OPEN:
                scope[parameter] = out.bind(argument, type, outer)
        out.require_objects(action.formulas, scope, but=list(action.parameters))
        ready, stages = binding_order(action.preconditions, unbound)
        for condition in ready:
            out.check(condition, scope)
        for stage in stages:
            if stage.independent:
                out.on_failure = m.INAPPLICABLE
            out.enumerate(stage.name, action.parameters[stage.name], scope)
            for condition in stage.conditions:
                out.check(condition, scope)
        if self._logs:
            for entry in (number, *action.parameters, 1 if action.cost is None else action.cost):
                out.emit(m.LOG, Operand(m.ZERO), out.value(entry, scope))
        self._effects(action.ordered_effects, scope)
        if action.sets_flags:
            out.emit(m.COMPARE, *out.sides(action.effects[-1].left, 0, scope))

    def _effects(self, effects: Sequence[Effect], scope: Scope) -> None:
        """Effects are simultaneous: set aside each value that an earlier effect could spoil."""
        out, values = self._out, []
        for count, effect in enumerate(effects):
            written = {earlier.left.variable for earlier in effects[:count]}
            value = out.value(effect.right, scope)
            spoilt = any(read.variable in written for read in reads(effect.right))
            values.append(out.set_aside(value) if spoilt else value)
        for effect, value in zip(effects, values, strict=True):
            grows = effect.operator != "=" or not isinstance(effect.right, Read | int)
            out.emit(_WRITES[effect.operator], out.value(effect.left, scope), value, detail=grows)

    def _goal(self, conditions: Sequence[Condition]) -> int:
        """Code that counts the unmet conditions."""
        out, scope = self._out, self._out.begin()
        out.require_objects(conditions, scope)
        unmet, one = Operand(m.UNMET), out.value(1, scope)
        for condition in conditions:
            out.emit(m.ADD, unmet, one)
            check = out.check(condition, scope)
            out.emit(m.SUBTRACT, unmet, one)
            out.fail_to_here(check)
        if conditions:
            out.emit(m.MOVE, unmet, unmet)  # Somewhere for the last failure to go.
        return out.finish()
