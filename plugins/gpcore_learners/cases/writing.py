"""Writing an outline and its rules as a program, with names that say what each pointer is."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import partial

from attrs import evolve

from gpcore import Case, End, EndCase, EndFor, Find, For, Program, Repeat, Route, Unless
from gpcore.model.expressions import substitute
from gpcore.programs.inspection import rename
from gpcore.toolkit import Instruction, Read
from gpcore_learners.cases.rules import Outline, Rule, Variable, is_variable
from gpcore_learners.examples.guards import Guard
from gpcore_learners.examples.knowledge import Knowledge
from gpcore_learners.examples.naming import pointer_name, variable_name
from gpcore_lookahead import Stop, mentions, requirements


def write(outline: Outline, rules: Sequence[Rule], known: Knowledge) -> Program:
    """The preparations, and then for each phase a loop over each kind of goal."""
    writer = _Writer(outline, known)
    for rule in outline.preparations:
        with writer.block(Repeat()):
            writer.case(rule, {})
    if known.base:
        return _extended(known.base, _by_goal(rules), writer)
    for phase in range(len(outline.phases) + 1):
        writer.phase(_by_goal([rule for rule in rules if outline.phase_of(rule) == phase]))
    return Program([*writer.lines, End()], writer.pointers, "skip")


def _by_goal(rules: Sequence[Rule]) -> list[list[Rule]]:
    loops: dict[object, list[Rule]] = {}
    for rule in sorted(rules, key=lambda rule: (rule.is_position, not rule.serves)):
        loops.setdefault(_kind_of_goal(rule), []).append(rule)
    return list(loops.values())


def _extended(base: Program, loops: list[list[Rule]], writer: "_Writer") -> Program:
    """New cases join the last loop over their kind of goal, and new loops the last `repeat`."""

    def insert(program: Program, at: int, write: Callable[[], object]) -> Program:
        writer.lines = [End()] * at  # So that the new blocks know their lines.
        write()
        return evolve(program.spliced(at, at, writer.lines[at:]), pointers=dict(writer.pointers))

    program = evolve(base.spliced(0, 0, writer.lines), pointers=dict(writer.pointers))
    for rules in loops:
        lines, ends = program.instructions, program.block_ends()
        homes = [
            (start, bound)
            for start in ends
            if (bound := _binding(program, start, rules[0])) is not None
        ]
        if homes:
            start, bound = max(homes, key=lambda home: home[0])
            program = insert(program, ends[start], partial(writer.cases, rules, bound))
        elif isinstance(last := lines[-2:][0], EndFor) and lines[last.start] == Repeat():
            program = insert(program, len(program) - 2, partial(writer.goals, rules))
        else:
            program = insert(program, len(program) - 1, partial(writer.phase, [rules]))
    return program


def _binding(program: Program, start: int, rule: Rule) -> dict[str, str] | None:
    """The pointers for a rule's goal, if a line opens a loop over just that kind of goal."""
    loop = program.instructions[start]
    if not (isinstance(loop, For) and loop.atom and loop.atom.unmet and rule.goal):
        return None
    pairs = zip(rule.goal.indices, loop.atom.indices, strict=False)
    bound = {str(name): str(term) for name, term in pairs if is_variable(name)}
    types = [variable.type for variable in rule.variables[: len(bound)]]
    is_alike = substitute(evolve(rule.goal, goal=True, unmet=True), bound) == loop.atom
    is_outermost = all(program.instructions[k] == Repeat() for k in program.blocks_around(start))
    has_types = types == [program.pointers.get(name) for name in bound.values()]
    return bound if is_alike and is_outermost and has_types else None


def _kind_of_goal(rule: Rule) -> object:
    assert rule.goal
    types = (variable.type for variable in rule.goal_variables)
    return rule.goal, rule.is_position, bool(rule.serves), *types


def _own_pointers(line: Instruction) -> tuple[str, ...]:
    return line.pointers if isinstance(line, Unless) else ()


class _Writer:
    def __init__(self, outline: Outline, known: Knowledge) -> None:
        self._outline, self._known, self._domain = outline, known, known.problem.domain
        self.lines: list[Instruction] = []
        self.pointers: dict[str, str] = dict(known.base.pointers) if known.base else {}

    @contextmanager
    def block(self, opener: For | Repeat | Case) -> Iterator[None]:
        start = len(self.lines)
        self.lines.append(opener)
        yield
        self.lines.append(EndCase(start) if isinstance(opener, Case) else EndFor(start))

    def phase(self, loops: list[list[Rule]]) -> None:
        """A goal that no case fits at first may be met in a later round."""
        if loops:
            with self.block(Repeat()) if self._outline.repeats else nullcontext():
                for rules in loops:
                    self.goals(rules)

    def cases(self, rules: list[Rule], bound: dict[str, str]) -> None:
        for rule in sorted(rules, key=self._cost):
            self.case(rule, bound)

    def case(self, rule: Rule, bound: dict[str, str], checks: Sequence[Instruction] = ()) -> None:
        """With `checks`, the case also chooses the goal's own objects, which are `bound`."""
        taken = [name for check in checks for name in _own_pointers(check)]
        scope = self._with_names(bound, rule.variables[len(bound) :], taken)
        body = [*checks, *(self._named(line, scope) for line in rule.lines)]
        inner = {name for line in body for name in _own_pointers(line)}
        every = list(scope.values())
        if (key := (rule, bool(checks))) not in self._known.orders:
            free = [name for name in every[0 if checks else len(bound) :] if name not in inner]
            self._known.orders[key] = list(map(every.index, self._in_order(free, body)))
        order = tuple(every[k] for k in self._known.orders[key])
        with self.block(Case(order, nearest=bool(rule.goal) and self._outline.choice != "first")):
            self.lines += body

    def _named(self, line: Instruction, scope: dict[str, str]) -> Instruction:
        named = rename(line, scope)
        return self._known.route(named.atom) if isinstance(named, Route) else named

    def _cost(self, rule: Rule) -> int:
        """A cost that depends on the objects counts as 1."""
        prices = {action.name: action.price for action in self._domain.actions}
        return sum(p if isinstance(p := prices[name], int) else 1 for name in rule.actions)

    def goals(self, rules: list[Rule]) -> None:
        """A loop over the goals, or cases that choose among them."""
        rules = sorted(rules, key=self._cost)
        first = rules[0]
        assert first.goal
        bound = self._with_names({}, first.goal_variables)
        atom = substitute(Read(first.goal.variable, first.goal.indices, True, True), bound)
        guards = [
            self._guard(g, atom) for g in self._outline.guards if g.predicate == atom.variable
        ]
        if self._outline.choice == "nearest-goal" and not first.is_position:
            for rule in rules:
                self.case(rule, bound, [Find((), atom), *guards])
            return
        with self.block(For(tuple(bound.values()), atom)):
            self.lines += guards
            match rules:
                case [Rule(lines=[Route() as route])] if len(first.variables) == len(bound):
                    self.lines.append(self._named(route, bound))  # One route needs no case.
                case _:
                    self.cases(rules, bound)

    def _guard(self, guard: Guard, atom: Read) -> Instruction:
        scope = {variable_name(k): str(term) for k, term in enumerate(atom.indices)}
        others = [Variable(type, "other" if k == 0 else type) for k, type in enumerate(guard.types)]
        return rename(guard.unless, self._with_names(scope, others))

    def _with_names(
        self, scope: dict[str, str], variables: Sequence[Variable], reserved: Sequence[str] = ()
    ) -> dict[str, str]:
        """The scope with further variables. A name has one type in all of the program."""
        scope = dict(scope)
        for type, role in ((variable.type, variable.role) for variable in variables):
            taken = {*scope.values(), *reserved}
            name = pointer_name(role, type, taken, self.pointers, self._domain)
            scope[variable_name(len(scope))] = name
        return scope

    def _in_order(self, variables: list[str], body: Sequence[Instruction]) -> tuple[str, ...]:
        """An order that ties each variable to earlier ones, so that few objects are tried."""
        checks = requirements(body, self._domain, self.pointers, self._known.can_exist)
        left, ordered = list(variables), []

        def merit(name: str) -> tuple[bool, bool, bool, bool]:
            ready = [c for c in checks if set(mentions(c)) & set(left) == {name}]
            ties = [c for c in ready if set(mentions(c)) & self.pointers.keys() != {name}]
            # A place has fewer movers that can get there than a mover has places.
            is_mover = any(isinstance(c, Stop) and c.atom.indices[c.place] != name for c in ties)
            return any(not isinstance(c, Stop) for c in ties), is_mover, bool(ties), bool(ready)

        while left:
            ordered.append(max(left, key=merit))
            left.remove(ordered[-1])
        return tuple(ordered)
