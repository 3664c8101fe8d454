"""A plain interpreter, written from the definitions, to hold the compiled one against."""

import contextlib
import copy
import functools
import itertools
import operator
import re
from fractions import Fraction

from definitions import (
    Moves,
    cells_in,
    names_in,
    order_of_open_arguments,
    surely_read,
)
from gpcore import (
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
    Need,
    NeedGoal,
    NeedThat,
    Neighbour,
    Repeat,
    Route,
    Set,
    Test,
    To,
    Unless,
    While,
)
from gpcore.toolkit import APART, DEFINED, Exists, Operation, Read
from reference_needs import Halted, Needs, parts_of_goal
from reference_routes import Routing

OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: b and Fraction(a) / b,
    "//": lambda a, b: b and a // b,
    "%": lambda a, b: b and a % b,
    "min": min,
    "max": max,
    "abs": lambda a, _: abs(a),
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": lambda _, new: new,
    "+=": operator.add,
    "-=": operator.sub,
    "*=": operator.mul,
}


class Ending(Exception):
    pass


class NoObjectError(Exception):
    """An action reads a position that the instance lacks."""


class Reference(Routing):
    """One execution. A binding gives a name its object, and the type that it counts in."""

    def __init__(self, program, domain, instance, max_steps=2000):
        self.lines, self.domain, self.instance = program.instructions, domain, instance
        self.types = {name: p.type for name, p in domain.pointers.items()} | dict(program.pointers)
        self.skips = (program.rule or domain.rule) == "skip"
        self.state, self.goal = (
            {
                (name, k): Fraction(v, domain.scales[name]) if name in domain.scales else v
                for name, cells in part.items()
                for k, v in cells.to_dict().items()
            }
            for part in (instance.init, instance.goal)
        )
        self.pointers = dict.fromkeys(self.types, 0)
        for name, pointer in domain.pointers.items():
            start = pointer.start % max(1, len(instance.objects[pointer.type]))
            self.pointers[name] = self.state.pop((name, ()), start)
        self.flags, self.line, self.steps, self.length, self.plan = (False, False), 0, 0, 0, []
        self.loops, self.way, self.mentioned, self.kept = {}, 0, {}, set()
        self.moves, self.routes = moves_of(domain), {}
        self.offsets = (-1, 1) if re.search(r" [+-] 1", " ".join(map(str, self.lines))) else ()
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
            if instruction == End() or isinstance(instruction, To):
                raise Ending("goal-unmet" if self.distance() else "solved")
            values = frozenset(item for item in self.state.items() if item[1])
            snapshot = self.line, self.flags, tuple(self.pointers.values()), values
            if isinstance(instruction, Goto | GotoIf) and snapshot in seen:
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
            case GotoIf(target, atom, negated):
                is_there = self.exists([atom], bindings := self.bindings())
                is_taken = is_there and bool(self.value(atom, bindings)) != negated
                return target if is_taken else self.line + 1
            case Branch():
                ends = Else(self.line), EndIf(self.line)
                if self.compares(instruction):
                    return self.line + 1
                return 1 + min(self.lines.index(end) for end in ends if end in self.lines)
            case Else(start):
                return self.lines.index(EndIf(start)) + 1
            case EndIf():
                return self.line + 1
            case For() | Repeat() | While():
                self.loops[self.line] = self.passes(instruction)
                return self.next_pass(self.line)
            case EndFor(start):
                return self.next_pass(start)
            case Find(pointers, atom, negated):
                if next(self.matches(pointers, atom, negated), False):
                    return self.line + 1
                return self.end_pass()
            case Unless():
                return self.line + 1 if self.passes_guard(instruction) else self.end_pass()
            case Case():
                return self.choose()
            case EndCase():
                return self.end_pass()
        if self.apply(instruction):
            self.length += not isinstance(instruction, Route | Need | NeedThat | NeedGoal)
        elif not self.skips:
            raise Ending("inapplicable")
        return self.line + 1

    def compares(self, line):
        bindings, sides = self.bindings(), (line.left, line.right)
        is_there = self.exists(sides, bindings)
        if not is_there:
            return False
        types = [bindings[side][1] for side in sides if isinstance(side, str)]
        if (
            len(types) == 2
            and "object" not in types
            and self.domain.common_type(*types) == "object"
        ):
            return OPERATORS[line.operator](*(self.value(side, bindings) for side in sides))
        return OPERATORS[line.operator](*self.sides(*sides, bindings))

    def loops_around(self):
        return [s for s in self.loops if s < self.line < self.lines.index(EndFor(s))]

    def end_pass(self):
        around = self.loops_around()
        return self.next_pass(max(around)) if around else len(self.lines) - 1

    def passes_guard(self, guard):
        if isinstance(guard, Find):
            return next(self.matches(guard.pointers, guard.atom, guard.negated), False)
        every = (self.bindings(choice) for choice in self.choices(guard.pointers))
        return not any(
            self.exists(guard.atoms, own) and all(self.value(atom, own) for atom in guard.atoms)
            for own in every
        )

    def choices(self, pointers):
        for choice in itertools.product(*(range(len(self.objects(p))) for p in pointers)):
            yield dict(zip(pointers, choice, strict=True))

    def choose(self):
        """Try every choice of objects for a case, or for a row of `nearest` cases."""
        start, found = self.line, []
        while start == self.line or all(
            getattr(self.lines[k], "nearest", 0) for k in (self.line, start)
        ):
            end = self.lines.index(EndCase(start))
            found += [
                (*one, start) for one in self.trials(self.lines[start], self.lines[start + 1 : end])
            ]
            start = end + 1
        if not found:
            return start
        _, choice, start = min(found, key=lambda one: one[0] * self.lines[self.line].nearest)
        self.pointers |= choice
        return start + 1

    def trials(self, case, body):
        lines = [*body, *(self.lines[start] for start in self.loops_around())]
        atoms = [a for line in lines for a in getattr(line, "atoms", [getattr(line, "atom", None)])]
        keeps_goals = any(atom and atom.goal for atom in atoms)
        for choice in self.choices(case.pointers):
            trial = self.copy()
            trial.pointers, trial.way = self.pointers | choice, 0
            tests = (
                (trial.passes_guard if isinstance(line, Find | Unless) else trial.apply)(line)
                for line in body
            )
            if all(tests) and (not keeps_goals or self.goals_met() <= trial.goals_met()):
                yield trial.way, choice

    def copy(self):
        other = copy.copy(self)
        other.state, other.pointers, other.plan = (
            dict(self.state),
            dict(self.pointers),
            list(self.plan),
        )
        return other

    def goals_met(self):
        """But for those on where a mover is."""

        def is_kind(one, type, predicates):
            return (not type or one in self.instance.objects[type]) and all(
                self.state.get((name, (objects.index(one),)))
                for name in predicates
                for objects in [self.instance.objects[self.domain.variables[name][0]]]
            )

        def is_position(name, index):
            objects = self.objects_in((name, index))
            return any(
                all(is_kind(objects[k], *kind) for k, kind in mover.items())
                for mover in self.moves.kinds_of_mover(name)
            )

        cells = {
            c
            for c, wanted in self.goal.items()
            if self.state.get(c, 0) == wanted and not is_position(*c)
        }
        return cells | {c for c in self.instance.conditions if self.holds(c, self.bindings())}

    def gap(self, cell):
        now = self.state.get(cell, 0)
        total = abs(now - self.goal.get(cell, now))
        for condition in self.instance.conditions:
            is_reader = any((read.variable, read.indices) == cell for read in cells_in(condition))
            if is_reader:
                total += sum(not self.is_defined(one, {}) for one in surely_read(condition))
                total += self.gap_of(condition, self.bindings())
        return total

    def gap_of(self, condition, bindings):
        left, right = self.sides(condition.left, condition.right, bindings)
        if OPERATORS[condition.operator](left, right):
            return 0
        return abs(left - right) + (condition.operator in ("<", ">", "!="))

    def objects_in(self, cell):
        name, index = cell
        types = self.domain.variables[name]
        return [self.instance.objects[t][k] for t, k in zip(types, index, strict=True)]

    def next_pass(self, start):
        return start + 1 if next(self.loops[start], False) else self.lines.index(EndFor(start)) + 1

    def passes(self, loop):
        if isinstance(loop, Repeat):
            roots = [type for type, parents in self.domain.types.items() if not parents]
            goals = len(self.goal) + len(self.instance.conditions)
            more = 10 * goals * any(isinstance(line, Case) for line in self.lines)
            for _ in range(more + sum(len(self.instance.objects[type]) for type in roots)):
                before = self.length
                yield True
                if self.length == before:
                    return
        elif isinstance(loop, While):
            seen = set()
            while self.compares(loop):
                values = frozenset(item for item in self.state.items() if item[1])
                if (snapshot := (self.flags, *self.pointers.values(), values)) in seen:
                    raise Ending("infinite-loop")
                seen.add(snapshot)
                yield True
        elif loop.atom:
            for _ in self.matches(loop.pointers, loop.atom, False):
                before = float("inf")
                while (
                    0
                    < (gap := self.value(loop.atom, self.bindings()) if loop.atom.unmet else 1)
                    < before
                ):
                    before = gap
                    yield True
        else:
            (pointer,), bindings = loop.pointers, self.bindings()
            order = list(self.objects(pointer))[:: -1 if loop.reverse else 1]
            if all(end in bindings for end in (loop.first, loop.last) if end):
                first = order.index(bindings[loop.first][0]) if loop.first else 0
                last = order.index(bindings[loop.last][0]) if loop.last else len(order)
                for one in order[first : last + 1]:
                    self.pointers[pointer] = self.objects(pointer).index(one)
                    yield True

    def matches(self, pointers, atom, negated):
        for choice in self.choices(pointers):
            bindings = self.bindings(choice)
            if self.exists([atom], bindings) and bool(self.value(atom, bindings)) != negated:
                self.pointers |= choice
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
            case Route(atom, reserve) if reserve and self.moves.sources(atom.variable, reserve):
                is_there = self.exists([atom, reserve], bindings)
                return is_there and self.route_with_reserve(instruction, bindings)
            case Route(atom) if self.exists([atom], bindings):
                return self.route(atom, bindings)
            case Call(name, arguments):
                return self.call(self.domain.action(name, arguments), arguments, bindings)
            case Need() | NeedThat():
                return self.need(self.line)
            case NeedGoal():
                return all(self.need(part) for part in parts_of_goal(self))
        return False

    def need(self, line):
        try:
            after = Needs(self).outermost(line)
        except Halted as halted:
            (self.line,), self.steps = halted.args, self.steps - 1
            raise Ending("halted") from None
        if after:
            self.state, self.plan, self.length = after.state, after.plan, after.length
        return bool(after)

    def call(self, action, arguments, bindings):
        if any(argument not in (*bindings, "_") for argument in arguments):
            return False
        pairs = zip(action.parameters, arguments, strict=True)
        given = {parameter: bindings[term][0] for parameter, term in pairs if term != "_"}
        for own in self.applicable(action, given, bindings):
            self.write(action, own)
            if action.sets_flags:
                self.set_flags(self.value(action.effects[-1].left, own))
            return True
        return False

    def applicable(self, action, given, bindings):
        unbound = [parameter for parameter in action.parameters if parameter not in given]
        order = order_of(action.preconditions, tuple(unbound))
        types, conditions = action.parameters, action.preconditions + action.provisos
        if not set().union(*map(names_in, action.formulas)) <= {*bindings, *types}:
            return
        fixed = bindings | {p: (one, types[p]) for p, one in given.items()}
        axes = [[(p, (one, types[p])) for one in self.instance.objects[types[p]]] for p in order]
        for choice in itertools.product(*axes):
            own = fixed | dict(choice)
            with contextlib.suppress(NoObjectError):
                if not all(self.holds(condition, own) for condition in conditions):
                    continue
                self.changes(action, own)
                self.value(action.price, own)
                yield own

    def changes(self, action, bindings):
        return [
            (effect, self.cell(effect.left, own), self.value(effect.right, own))
            for effect in action.effects
            for own in self.witnesses(effect, bindings)
        ]

    def write(self, action, bindings):
        self.plan.append(
            (action.alias or action.name, *(str(bindings[p][0]) for p in action.parameters))
        )
        changes = self.changes(action, bindings)
        deletes_first = sorted(changes, key=lambda c: (c[0].operator, c[0].right) != ("=", 0))
        for effect, cell, value in deletes_first:
            self.state[cell] = calculate(effect.operator, self.state.get(cell, 0), value)

    def witnesses(self, formula, bindings):
        """Each choice of objects for its variables that meets its conditions."""
        axes = [[(o, type) for o in self.instance.objects[type]] for _, type in formula.variables]
        for choice in itertools.product(*axes):
            own = bindings | dict(zip(dict(formula.variables), choice, strict=True))
            if all(self.holds(condition, own) for condition in formula.conditions):
                yield own

    def set_flags(self, result):
        self.flags = result == 0, result > 0
        return True

    def objects(self, pointer):
        return self.instance.objects[self.types[pointer]]

    def bindings(self, moved=None):
        positions = (self.pointers | (moved or {})).items()
        bound = {p: (self.objects(p)[at], self.types[p]) for p, at in positions if self.objects(p)}
        for (p, at), offset in itertools.product(positions, self.offsets):
            if 0 <= at + offset < len(self.objects(p)):
                bound[Neighbour(p, offset)] = self.objects(p)[at + offset], self.types[p]
        return {name: (name, type) for name, type in self.domain.constants.items()} | bound

    def exists(self, formulas, bindings):
        """Whether there is an object for each name and position in some formulas."""
        if (key := tuple(map(id, formulas))) not in self.mentioned:
            has_positions = all(
                isinstance(index, str) or index < len(self.instance.objects[type])
                for read in cells_in(*formulas)
                for index, type in zip(
                    read.indices, self.domain.readable[read.variable], strict=True
                )
            )
            self.mentioned[key] = set().union(*map(names_in, formulas)), has_positions, formulas
        needed, has_positions, _ = self.mentioned[key]
        return has_positions and needed <= bindings.keys()

    def is_defined(self, read, bindings):
        return (
            read.variable not in self.instance.undefined or self.cell(read, bindings) in self.state
        )

    def holds(self, condition, bindings):
        if self.instance.undefined and not all(
            self.is_defined(one, bindings)
            for one in surely_read(condition)
            if condition.operator != APART
        ):
            return False
        if condition.operator == DEFINED:
            return True
        if condition.operator == APART:
            return self.cell(condition.left, bindings) != self.cell(condition.right, bindings)
        return OPERATORS[condition.operator](*self.sides(condition.left, condition.right, bindings))

    def sides(self, left, right, bindings):
        if isinstance(left, str) and isinstance(right, str):
            shared = self.domain.common_type(bindings[left][1], bindings[right][1])
            if shared:
                return [self.instance.objects[shared].index(bindings[n][0]) for n in (left, right)]
        return self.value(left, bindings), self.value(right, bindings)

    def cell(self, read, bindings):
        pairs = list(zip(read.indices, self.domain.readable[read.variable], strict=True))
        objects = self.instance.objects
        if any(isinstance(i, int) and i >= len(objects[t]) for i, t in pairs):
            raise NoObjectError
        return read.variable, tuple(
            i if isinstance(i, int) else objects[t].index(bindings[i][0]) for i, t in pairs
        )

    def observes(self, name, positions):
        rule, objects = self.domain.observations[name], self.instance.objects
        pairs = zip(rule.variables, positions, strict=True)
        given = {own: (objects[type][k], type) for (own, type), k in pairs}
        return int(all(self.holds(one, self.bindings() | given) for one in rule.conditions))

    def value(self, expression, bindings):
        match expression:
            case Operation(sign, left, right):
                return calculate(sign, self.value(left, bindings), self.value(right, bindings))
            case Exists():
                return int(any(True for _ in self.witnesses(expression, bindings)))
            case Read(name) if name in self.domain.observations:
                return self.observes(*self.cell(expression, bindings))
            case Read(unmet=True):
                return self.gap(self.cell(expression, bindings))
            case Read(goal=goal):
                return (self.goal if goal else self.state).get(self.cell(expression, bindings), 0)
            case str():
                name, type = bindings[expression]
                return self.instance.objects[type].index(name)
        return expression


order_of = functools.lru_cache(256)(order_of_open_arguments)

MOVES = {}


def moves_of(domain):
    if domain.key not in MOVES:
        MOVES[domain.key] = Moves(domain)
    return MOVES[domain.key]


def calculate(sign, left, right):
    result = OPERATORS[sign](left, right)
    if not -(2**63) <= result < 2**63:
        raise Ending("overflow")
    return result
