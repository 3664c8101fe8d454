"""Needs and ways for the reference interpreter, from the rules in docs/subgoals.md.

Nothing is ever taken back here: each choice works on a copy of the execution.
"""

import itertools
from typing import NamedTuple

from definitions import cells_in, names_in
from gpcore import Call, End, EndFor, Find, For, Need, NeedThat, Repeat, Route, To, Unless
from gpcore.toolkit import Condition, Read

DEPTHS = [0, 1, 2, 3, float("inf")]


class Halted(Exception):
    pass


class Part(NamedTuple):
    """Of the goal."""

    number: int
    condition: Condition


class Comparison(NamedTuple):
    """It has the place of a cell in a literal."""

    place: int | Part
    condition: Condition
    bindings: tuple

    def gap(self, run):
        return run.gap_of(self.condition, dict(self.bindings))


def parts_of_goal(run):
    order = list(run.domain.variables)
    cells = sorted((order.index(name), name, index) for name, index in run.goal if name in order)
    values = [Condition("==", Read(name, index), run.goal[name, index]) for _, name, index in cells]
    return list(itertools.starmap(Part, enumerate([*values, *run.instance.conditions])))


def literal_of(run, place, need):
    """None if it mentions an object that is not there."""
    bindings, formula = run.bindings(), need.atom if isinstance(need, Need) else need.condition
    if not run.exists([formula], bindings):
        return None
    if isinstance(need, Need):
        return run.cell(need.atom, bindings), need.negated
    own = tuple((name, bindings[name]) for name in sorted(names_in(formula)))
    return Comparison(place, formula, own), False


class Needs:
    """The search for one need outside the ways. A literal is a cell, and whether it is negated."""

    def __init__(self, run):
        self.lines, self.domain, self.failures = run.lines, run.domain, {}
        self.starts = [k for k, line in enumerate(self.lines) if isinstance(line, To)]
        self.run, self.history = run, []  # The keys of failures, and the literals of circles.

    def outermost(self, line):
        """The execution after the need of a line or of a part of the goal, or None."""
        run, self.first, self.steps = self.run, line, []
        for after, (cell, _) in self.options(run, line, DEPTHS[-1], (), ()):
            is_repeated = any(self.lines[start] == Repeat() for start in run.loops_around())
            if not is_repeated and run.goal.get(cell) == after.state.get(cell, 0):
                run.kept.add(cell)
            return after
        return None

    def options(self, run, line, depth, above, protected):
        """Each choice of objects for which a need is met, once, with the execution after it."""
        is_part = isinstance(line, Part)
        need, met = NeedThat((), line.condition) if is_part else self.lines[line], set()
        depths = [one for one in DEPTHS if one <= depth]
        if isinstance(need, NeedThat) and not need.pointers:
            depths = sorted({0, depth})
        for deepest in depths:
            for own in self.choices(run, line) if need.pointers else [run]:
                literal = literal_of(own, line, need)
                if literal and literal not in met:
                    after = own if holds(own, literal) else None
                    after = after or self.make(own, literal, deepest, above, protected)
                    if after:
                        met.add(literal)
                        yield after, literal

    def make(self, run, literal, depth, above, protected):
        values = frozenset(item for item in run.state.items() if item[1] or run.instance.undefined)
        key = literal, values, tuple(sorted(protected, key=repr))
        if not depth or self.is_circle(literal, above) or self.failures.get(key, 0) >= depth:
            return None
        since, above = len(self.history), (*above, literal)
        if isinstance(literal[0], Comparison):
            after = run
            while after and not holds(after, literal):
                after = self.step(after, literal[0], depth, above, protected)
        else:
            endings = self.endings(run, literal, depth, above, protected, is_step=False)
            after = next((one for one, _ in endings if holds(one, literal)), None)
        if after:
            return self.succeed(run, after, literal, since)
        self.failures[key] = depth
        self.history.append(key)
        return None

    def step(self, run, comparison, depth, above, protected):
        before = comparison.gap(run)
        for deepest in (one for one in DEPTHS[1:] if one <= depth):
            for lever in self.levers(run, comparison):
                aim, since = (lever[0], "either way"), len(self.history)
                if self.is_circle(aim, above):
                    continue
                inner = (*above, aim)
                for after, kept in self.endings(run, lever, deepest, inner, protected, True):
                    if comparison.gap(after) >= before:
                        continue
                    if isinstance(comparison.place, Part):
                        self.steps.append((comparison, before))
                        is_kept = all(part.gap(after) < old for part, old in self.steps)
                        after = is_kept and self.mended(after, deepest - 1, inner, kept)
                        self.steps.pop()
                    if after:
                        return self.succeed(run, after, aim, since)
        return None

    def levers(self, run, comparison):
        bindings = dict(comparison.bindings)
        named = [one for one in cells_in(comparison.condition) if names_in(one) <= bindings.keys()]
        heads = {(self.lines[k].atom.variable, self.lines[k].negated) for k in self.starts}
        for cell in dict.fromkeys(run.cell(one, bindings) for one in named if not one.goal):
            up, down = run.copy(), run.copy()
            up.state[cell], down.state[cell] = (run.state.get(cell, 0) + by for by in (1, -1))
            for is_down, ours, theirs in ((False, up, down), (True, down, up)):
                if (cell[0], is_down) in heads and comparison.gap(ours) <= comparison.gap(theirs):
                    yield cell, is_down

    def mended(self, run, depth, above, protected):
        """The execution with all earlier parts of the goal met again, but for those under way."""
        for part in parts_of_goal(run)[: self.first.number]:
            literal = literal_of(run, part, NeedThat((), part.condition))
            if literal not in above and not holds(run, literal):
                return next(self.options(run, part, depth, above, protected), [None])[0]
        return run

    def endings(self, run, literal, depth, above, protected, is_step):
        """Each execution that gets to the end of a way, with what is protected by then."""
        for start in self.starts:
            body = range(start + 1, self.end_of(start))
            has_needs = any(isinstance(self.lines[k], Need | NeedThat) for k in body)
            if (depth == 1 or has_needs or is_step) and (own := self.opened(run, start, literal)):
                yield from self.follow(own, body, protected, (depth - 1, above, protected))

    def is_circle(self, aim, above):
        if aim in above:
            self.history.append(aim)
        return aim in above

    def succeed(self, run, after, aim, since):
        if aim in self.history[since:]:
            self.forget(since)
        after = after.copy()
        after.pointers = dict(run.pointers)
        return after

    def forget(self, since):
        keys = [one for one in self.history[since:] if len(one) == 3]
        self.failures = {key: depth for key, depth in self.failures.items() if key not in keys}
        self.history[since:] = [one for one in self.history[since:] if one not in keys]

    def opened(self, run, start, literal):
        head, (cell, negated), own = self.lines[start], literal, run.copy()
        if (head.atom.variable, head.negated) != (cell[0], negated):
            return None
        for term, one in reversed(list(zip(head.atom.indices, run.objects_in(cell), strict=True))):
            if term in own.pointers:
                if one not in own.objects(term):
                    return None
                own.pointers[term] = own.objects(term).index(one)
        return (
            own if own.cell(head.atom, own.bindings()) == cell and self.allows(own, start) else None
        )

    def follow(self, run, lines, protected, context):
        """Each execution that gets through some lines of a way, with what is protected by then."""
        if not lines:
            yield run, protected
            return
        item, rest = self.lines[lines[0]], lines[1:]
        if isinstance(item, For):
            rest = range(self.lines.index(EndFor(lines[0])) + 1, lines.stop)
        for after, kept in self.one_line(run, lines[0], protected, context):
            yield from self.follow(after, rest, kept, context)

    def one_line(self, run, line, protected, context):
        depth, above, outer = context
        match item := self.lines[line]:
            case None:
                raise Halted(line)
            case Need() | NeedThat():
                for after, literal in self.options(run, line, depth, above, protected):
                    yield after, (*protected, literal) if self.stays_met(line) else protected
            case Find(pointers, atom, negated) if pointers:
                for own in self.choices(run, line):
                    if own.passes_guard(Find((), atom, negated)):
                        yield own, protected
            case Find() | Unless():
                if run.passes_guard(item):
                    yield run, protected
            case For():
                if result := self.loop(run, line, protected, context):
                    yield result
            case Call() | Route():
                after = run.copy()
                if after.apply(item) and all(holds(after, one) for one in outer):
                    after.length += isinstance(item, Call)
                    if met_goals(run) <= met_goals(after):
                        yield after, outer

    def loop(self, run, start, protected, context):
        loop, end = self.lines[start], self.lines.index(EndFor(start))
        for choice in run.choices(loop.pointers):
            run = run.copy()
            run.pointers |= choice
            is_pass = not loop.atom or run.passes_guard(Find((), loop.atom))
            for line in self.own_lines(start + 1, end) if is_pass else ():
                result = next(self.one_line(run, line, protected, context), None)
                if not result and isinstance(self.lines[line], Find | Unless):
                    break
                if not result:
                    return None
                run, protected = result
        return run, protected

    def choices(self, run, line):
        for choice in run.choices(self.lines[line].pointers):
            own = run.copy()
            own.pointers |= choice
            if self.allows(own, line):
                yield own

    def allows(self, run, line):
        """Whether some objects for the later lines of a way meet all their static literals."""
        later = [self.lines[k] for k in self.own_lines(line + 1, self.end_of(line))]
        bound = [
            p for one in later if isinstance(one, Find | Need | NeedThat) for p in one.pointers
        ]
        groups = [self.static_literals(one) for one in later]
        used = {term for literals, _, _ in groups for one in literals for term in one.left.indices}
        used |= {
            term for literals, given, _ in groups for p, term in given.items() if uses(literals, p)
        }
        return any(
            all(self.may_hold(run, run.bindings(choice), *group) for group in groups)
            for choice in run.choices([p for p in bound if p in used])
        )

    def static_literals(self, item):
        """With the terms that a call gives to parameters, and the types of those."""
        conditions, given, types = [], {}, {}
        if isinstance(item, Find):
            conditions = [Condition("==" if item.negated else "!=", item.atom, 0)]
        elif isinstance(item, Call):
            action = self.domain.action(item.action, item.arguments)
            conditions, types = action.preconditions, action.parameters
            given = dict(zip(types, item.arguments, strict=True))
        literals = [
            one
            for one in conditions
            if isinstance(one.left, Read) and one.operator in ("==", "!=") and one.right == 0
            if not one.left.goal and one.left.variable not in self.domain.fluents
        ]
        return literals, {p: t for p, t in given.items() if uses(literals, p)}, types

    def may_hold(self, run, bindings, literals, given, types):
        if any(term not in (*bindings, "_") for term in given.values()):
            return False
        axes = [
            [(one, types[p]) for one in run.instance.objects[types[p]]]
            if t == "_"
            else [bindings[t]]
            for p, t in given.items()
        ]
        scopes = (bindings | dict(zip(given, one, strict=True)) for one in itertools.product(*axes))
        return any(
            run.exists(literals, own) and all(is_true(run, one, own) for one in literals)
            for own in scopes
        )

    def stays_met(self, line):
        need, later = self.lines[line], self.lines[line + 1 : self.end_of(line)]
        if isinstance(need, NeedThat):
            return all(getattr(one, "condition", None) != need.condition for one in later)
        effects = [e for action in self.domain.actions for e in action.effects]
        can_be_undone = any(
            e.left.variable == need.atom.variable
            and (e.operator, e.right) != ("=", 1 - need.negated)
            for e in effects
        )
        return can_be_undone and all(not isinstance(i, Need) or i.atom != need.atom for i in later)

    def own_lines(self, line, stop):
        """Without the insides of loops."""
        while line < stop:
            yield line
            is_loop = isinstance(self.lines[line], For) and EndFor(line) in self.lines
            line = (self.lines.index(EndFor(line)) if is_loop else line) + 1

    def end_of(self, line):
        assert self.lines[-1] == End()
        return min(k for k in (*self.starts, len(self.lines) - 1) if k > line)


def uses(literals, parameter):
    return any(parameter in one.left.indices for one in literals)


def is_true(run, literal, bindings):
    """A program's own lines read an undefined value as 0."""
    return bool(run.value(literal.left, bindings)) == (literal.operator == "!=")


def holds(run, literal):
    cell, negated = literal
    if isinstance(cell, Comparison):
        return not cell.gap(run)
    return bool(run.state.get(cell)) != negated


def met_goals(run):
    return {cell for cell in run.kept if run.state.get(cell, 0) == run.goal[cell]}
