"""A plain interpreter, written from the definitions, to hold the compiled one against."""

import itertools
import operator

from gpcore import Call, Cmp, Dec, End, EndFor, Find, For, Goto, If, Inc, Repeat, Set, Test
from gpcore.toolkit import Operation, Read, binding_order, names, reads

OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": lambda _, new: new,
    "+=": operator.add,
    "-=": operator.sub,
}


class Ending(Exception):
    pass


class Reference:
    """One execution. A binding gives a name its object, and the type that it counts in."""

    def __init__(self, program, domain, instance, max_steps=2000):
        self.lines, self.domain, self.instance = program.instructions, domain, instance
        self.types = {name: p.type for name, p in domain.pointers.items()} | dict(program.pointers)
        self.skips = (program.rule or domain.rule) == "skip"
        self.state, self.goal = (
            {(name, k): v for name, cells in part.items() for k, v in cells.to_dict().items()}
            for part in (instance.init, instance.goal)
        )
        self.pointers = dict.fromkeys(self.types, 0)
        for name, pointer in domain.pointers.items():
            start = pointer.start % max(1, len(instance.objects[pointer.type]))
            self.pointers[name] = self.state.pop((name, ()), start)
        self.flags, self.line, self.steps, self.length, self.plan = (False, False), 0, 0, 0, []
        self.loops = {}
        try:
            self.run(max_steps)
        except Ending as ending:
            self.outcome = str(ending)

    def run(self, max_steps):
        seen = set()
        while True:
            instruction = self.lines[self.line]
            if instruction is None:
                raise Ending("halted")
            if instruction == End():
                raise Ending("goal-unmet" if self.distance() else "solved")
            values = frozenset(item for item in self.state.items() if item[1])
            snapshot = self.line, self.flags, tuple(self.pointers.values()), values
            if isinstance(instruction, Goto) and snapshot in seen:
                raise Ending("infinite-loop")
            seen.add(snapshot)
            if self.steps == max_steps:
                raise Ending("step-limit")
            self.steps += 1
            self.line = self.step(instruction)

    def distance(self):
        now = self.state | {(name, ()): at for name, at in self.pointers.items()}
        unmet = sum(not self.holds(c, self.bindings()) for c in self.instance.conditions)
        return unmet + sum((now.get(cell, 0) - wanted) ** 2 for cell, wanted in self.goal.items())

    def step(self, instruction):
        match instruction:
            case Goto(target, zero, carry) | If(target, zero, carry):
                return self.line + 1 if self.flags == (zero, carry) else target
            case For() | Repeat():
                self.loops[self.line] = self.passes(instruction)
                return self.next_pass(self.line)
            case EndFor(start):
                return self.next_pass(start)
            case Find(pointers, atom, negated):
                if next(self.matches(pointers, atom, negated), False):
                    return self.line + 1
                around = [s for s in self.loops if s < self.line < self.lines.index(EndFor(s))]
                return self.next_pass(max(around)) if around else len(self.lines) - 1
        if self.apply(instruction):
            self.length += 1
        elif not self.skips:
            raise Ending("inapplicable")
        return self.line + 1

    def next_pass(self, start):
        return start + 1 if next(self.loops[start], False) else self.lines.index(EndFor(start)) + 1

    def passes(self, loop):
        if isinstance(loop, Repeat):
            roots = [type for type, parents in self.domain.types.items() if not parents]
            for _ in range(sum(len(self.instance.objects[type]) for type in roots)):
                before = self.length
                yield True
                if self.length == before:
                    return
        elif loop.atom:
            yield from self.matches(loop.pointers, loop.atom, False)
        else:
            for at in range(len(self.objects(loop.pointers[0])))[:: -1 if loop.reverse else 1]:
                self.pointers[loop.pointers[0]] = at
                yield True

    def matches(self, pointers, atom, negated):
        for choice in itertools.product(*(range(len(self.objects(p))) for p in pointers)):
            bindings = self.bindings(dict(zip(pointers, choice, strict=True)))
            if self.exists([atom], bindings) and bool(self.value(atom, bindings)) != negated:
                self.pointers |= dict(zip(pointers, choice, strict=True))
                yield True

    def apply(self, instruction):
        bindings = self.bindings()
        match instruction:
            case Inc(pointer) | Dec(pointer):
                position = self.pointers[pointer] + (1 if isinstance(instruction, Inc) else -1)
                moves = 0 <= position < len(self.objects(pointer))
                self.pointers[pointer] = position if moves else self.pointers[pointer]
                self.set_flags(position if moves else 0)
                return moves
            case Set(pointer, source) if source in bindings:
                self.pointers[pointer] = self.objects(pointer).index(bindings[source][0])
                return self.set_flags(self.pointers[pointer])
            case Cmp(left, right) if self.exists([left, right], bindings):
                return self.set_flags(operator.sub(*self.sides(left, right, bindings)))
            case Test(operand) if self.exists([operand], bindings):
                return self.set_flags(self.value(operand, bindings))
            case Call(name, arguments):
                return self.call(self.domain.action(name, arguments), arguments, bindings)
        return False

    def call(self, action, arguments, bindings):
        given = dict(zip(action.parameters, arguments, strict=True))
        if any(argument not in (*bindings, "_") for argument in arguments):
            return False
        unbound = [parameter for parameter in given if given[parameter] == "_"]
        order = [stage.name for stage in binding_order(action.preconditions, unbound)[1]]
        for choice in itertools.product(
            *(self.instance.objects[action.parameters[p]] for p in order)
        ):
            chosen = {p: bindings[given[p]][0] for p in given if p not in unbound}
            chosen |= dict(zip(order, choice, strict=True))
            own = bindings | {p: (chosen[p], type) for p, type in action.parameters.items()}
            if self.exists(action.formulas, own) and all(
                self.holds(c, own) for c in action.preconditions
            ):
                self.plan.append((action.name, *(str(chosen[p]) for p in given)))
                self.write(action, own)
                return True
        return False

    def write(self, action, bindings):
        changes = [
            (e, self.cell(e.left, bindings), self.value(e.right, bindings)) for e in action.effects
        ]
        deletes_first = sorted(changes, key=lambda c: (c[0].operator, c[0].right) != ("=", 0))
        for effect, cell, value in deletes_first:
            self.state[cell] = calculate(effect.operator, self.state.get(cell, 0), value)
        if action.sets_flags:
            self.set_flags(self.state[changes[-1][1]])

    def set_flags(self, result):
        self.flags = result == 0, result > 0
        return True

    def objects(self, pointer):
        return self.instance.objects[self.types[pointer]]

    def bindings(self, moved=None):
        positions = (self.pointers | (moved or {})).items()
        bound = {p: (self.objects(p)[at], self.types[p]) for p, at in positions if self.objects(p)}
        return {name: (name, type) for name, type in self.domain.constants.items()} | bound

    def exists(self, formulas, bindings):
        return all(name in bindings for name in names(*formulas)) and all(
            isinstance(index, str) or index < len(self.instance.objects[type])
            for read in reads(*formulas)
            for index, type in zip(read.indices, self.domain.variables[read.variable], strict=True)
        )

    def holds(self, condition, bindings):
        return OPERATORS[condition.operator](*self.sides(condition.left, condition.right, bindings))

    def sides(self, left, right, bindings):
        if isinstance(left, str) and isinstance(right, str):
            shared = self.domain.common_type(bindings[left][1], bindings[right][1])
            if shared:
                return [self.instance.objects[shared].index(bindings[n][0]) for n in (left, right)]
        return self.value(left, bindings), self.value(right, bindings)

    def cell(self, read, bindings):
        pairs = zip(read.indices, self.domain.variables[read.variable], strict=True)
        objects = self.instance.objects
        return read.variable, tuple(
            i if isinstance(i, int) else objects[t].index(bindings[i][0]) for i, t in pairs
        )

    def value(self, expression, bindings):
        match expression:
            case Operation(sign, left, right):
                return calculate(sign, self.value(left, bindings), self.value(right, bindings))
            case Read(goal=goal):
                return (self.goal if goal else self.state).get(self.cell(expression, bindings), 0)
            case str():
                name, type = bindings[expression]
                return self.instance.objects[type].index(name)
        return expression


def calculate(sign, left, right):
    result = OPERATORS[sign](left, right)
    if not -(2**63) <= result < 2**63:
        raise Ending("overflow")
    return result
