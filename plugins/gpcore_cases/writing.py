"""Writing an outline and its rules as a program, with names that say what each pointer is."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count

from gpcore import Case, End, EndCase, EndFor, For, Program, Repeat
from gpcore.toolkit import (
    Instruction,
    Read,
    Stop,
    mentions,
    names,
    rename,
    requirements,
    substitute,
)
from gpcore_cases.knowledge import Knowledge
from gpcore_cases.rules import Guard, Outline, Rule, Variable, variable_name


def write(outline: Outline, rules: Sequence[Rule], known: Knowledge) -> Program:
    """The preparations, and then for each phase a loop over each kind of goal."""
    writer = _Writer(outline, known)
    for rule in outline.preparations:
        with writer.block(Repeat()):
            writer.case(rule, {})
    for phase in range(len(outline.phases) + 1):
        loops: dict[object, list[Rule]] = {}
        for rule in sorted(rules, key=lambda rule: rule.is_position):
            if outline.phase_of(rule) == phase:
                loops.setdefault(_kind_of_goal(rule), []).append(rule)
        writer.phase(list(loops.values()))
    return Program([*writer.lines, End()], writer.pointers, "skip")


def _kind_of_goal(rule: Rule) -> object:
    assert rule.goal
    return rule.goal, rule.is_position, *(v.type for v in rule.variables[: len(names(rule.goal))])


class _Writer:
    def __init__(self, outline: Outline, known: Knowledge) -> None:
        self._outline, self._known, self._domain = outline, known, known.problem.domain
        self.lines: list[Instruction] = []
        self.pointers: dict[str, str] = {}

    @contextmanager
    def block(self, opener: For | Repeat | Case) -> Iterator[None]:
        start = len(self.lines)
        self.lines.append(opener)
        yield
        self.lines.append(EndCase(start) if isinstance(opener, Case) else EndFor(start))

    def phase(self, loops: list[list[Rule]]) -> None:
        """A goal that no case fits at first may be met in a later round."""
        if loops:
            with self.block(Repeat()):
                for rules in loops:
                    self._loop(rules)

    def case(self, rule: Rule, bound: dict[str, str]) -> None:
        scope = self._with_names(bound, rule.variables[len(bound) :])
        body = [rename(line, scope) for line in rule.lines]
        if rule not in self._known.orders:
            own = self._in_order([*scope.values()][len(bound) :], body)
            self._known.orders[rule] = [list(scope.values()).index(name) for name in own]
        order = tuple(scope[variable_name(k)] for k in self._known.orders[rule])
        with self.block(Case(order)):
            self.lines += body

    def _loop(self, rules: list[Rule]) -> None:
        goal = rules[0].goal
        assert goal
        bound = self._with_names({}, rules[0].variables[: len(names(goal))])
        atom = substitute(Read(goal.variable, goal.indices, goal=True, unmet=True), bound)
        with self.block(For(tuple(bound.values()), atom)):
            for guard in self._outline.guards:
                if guard.predicate == goal.variable:
                    self._guard(guard, atom)
            preferred = self._outline.preferred
            for rule in sorted(rules, key=lambda r: (r.ending not in preferred, len(r.actions))):
                if (
                    len(rules) == len(rule.lines) == 1
                    and not rule.actions
                    and len(rule.variables) == len(bound)
                ):
                    self.lines.append(rename(rule.lines[0], bound))  # One route needs no case.
                else:
                    self.case(rule, bound)

    def _guard(self, guard: Guard, atom: Read) -> None:
        scope = {variable_name(k): str(term) for k, term in enumerate(atom.indices)}
        others = [Variable(type, "other" if k == 0 else type) for k, type in enumerate(guard.types)]
        self.lines.append(rename(guard.unless, self._with_names(scope, others)))

    def _with_names(self, scope: dict[str, str], variables: Sequence[Variable]) -> dict[str, str]:
        """The scope with further variables. A name has one type in all of the program."""
        scope = dict(scope)
        for type, role in ((variable.type, variable.role) for variable in variables):
            taken = {*scope.values(), *self._domain.constants, *self._domain.pointers}
            choices = (f"{role}{number if number > 1 else ''}" for number in count(1))
            name = next(n for n in choices if n not in taken and self.pointers.get(n, type) == type)
            scope[variable_name(len(scope))], self.pointers[name] = name, type
        return scope

    def _in_order(self, variables: list[str], body: Sequence[Instruction]) -> tuple[str, ...]:
        """An order that ties each variable to earlier ones, so that few objects are tried."""
        checks = requirements(body, self._domain, self.pointers, self._known.can_exist)
        left, ordered = list(variables), []

        def merit(name: str) -> tuple[bool, bool, bool]:
            ready = [c for c in checks if set(mentions(c)) & set(left) == {name}]
            ties = [c for c in ready if set(mentions(c)) & self.pointers.keys() != {name}]
            return any(not isinstance(c, Stop) for c in ties), bool(ties), bool(ready)

        while left:
            ordered.append(max(left, key=merit))
            left.remove(ordered[-1])
        return tuple(ordered)
