"""A program's needs and ways, as the data that the runtime's `Ways` goes through."""

from collections.abc import Callable, Iterator, Sequence

from gpcore import Domain, End, Find, For, Need, NeedThat, Program, To, Unless
from gpcore.toolkit import Condition, Expression, Instruction, Operation, Read, names
from gpcore_lookahead import Requirement, Stop, later_stops, static_demands, stays_met
from gpcore_renderers.python.formulas import Translator, around, indented

_NOTHING = Requirement((), {})


class Ways:
    """Its three functions give the Python for what means the same outside a way."""

    def __init__(
        self,
        program: Program,
        python: Translator,
        guard: Callable[[Find | Unless], list[str]],
        statement: Callable[[Instruction | None], str],
        is_in_zone: Callable[[Stop, Translator], str],
    ) -> None:
        self._program, self._python = program, python
        self._guard, self._statement, self._is_in_zone = guard, statement, is_in_zone
        self._domain: Domain = python.domain

    def definition(self) -> list[str]:
        ways = (text for start in self._program.ways() for text in self._way(start))
        return ["ways = Ways(", *indented(["m,", *ways]), ")"]

    def need(self, line: int, need: Need | NeedThat) -> list[str]:
        if isinstance(need, NeedThat):
            own = [name for name in names(need.condition) if name in self._program.pointers]
            objects = "".join(f"{self._python.terms[name]}, " for name in own).strip()
            words = f"Need('line {line}', lambda: ({objects})"
            words += f", comparison=lambda: {self._formula(need.condition)}"
        else:
            words = f"Need({need.atom.variable!a}, lambda: {self._python.cell(need.atom)}"
            words += ", negated=True" * need.negated
        words += ", stays_met=True" * stays_met(self._program, line, self._domain)
        if not need.pointers:
            return [f"{words})"]
        demands = static_demands(self._program, line, self._domain)
        stops = later_stops(self._program, line, self._domain)
        choices = self._choices(need.pointers, [], demands, stops)
        return around(f"{words}, pointers={self._list(need.pointers)}, choices=", choices, ")")

    def _formula(self, formula: Condition | Expression) -> str:
        """As the nested tuples that the runtime can look into."""
        match formula:
            case Condition(sign, left, right) | Operation(sign, left, right):
                return f"({sign!a}, {self._formula(left)}, {self._formula(right)})"
            case Read(name, goal=False):
                return f"('cell', {name!a}, {self._python.cell(formula)})"
        return self._python.value(formula)

    def _way(self, start: int) -> Iterator[str]:
        head, own = self._program.instructions[start], self._python.identifiers.pointers
        assert isinstance(head, To)
        terms, cell = head.atom.indices, self._python.cell(head.atom)
        given = ", ".join(
            f"{terms.index(t)}: {own[str(t)]}" for t in dict.fromkeys(terms) if t in own
        )
        fits = self._test(static_demands(self._program, start, self._domain), self._python)
        lines = self._lines(start + 1, self._program.ways()[start])
        arguments = [f"{head.atom.variable!a}, lambda: {cell}, {{{given}}},", "[", *lines, "],"]
        arguments += ["negated=True,"] if head.negated else []
        arguments += [f"fits=lambda: {fits},"] if fits else []
        yield from ("To(", *indented(arguments), "),")

    def _lines(self, start: int, stop: int) -> list[str]:
        depth = len(self._program.blocks_around(start))
        own = (k for k in range(start, stop) if len(self._program.blocks_around(k)) == depth)
        ends = self._program.block_ends().values()
        lines = (around("", self._line(k), ",") for k in own if k not in ends)
        return [text for line in lines for text in indented(line)]

    def _line(self, line: int) -> list[str]:
        match item := self._program.instructions[line]:
            case Need() | NeedThat():
                return self.need(line, item)
            case Find(pointers, atom, negated) if pointers:
                literal = Condition.on(atom, negated)
                demands = static_demands(self._program, line, self._domain)
                choices = self._choices(pointers, [literal], demands)
                return around(f"Find({self._list(pointers)}, ", choices, ")")
            case Find() | Unless():
                return around("Guard(lambda: ", self._guard(item), ")")
            case For(pointers, atom):
                conditions = [Condition("!=", atom, 0)] if atom else []
                choices = self._choices(pointers, conditions, _NOTHING)
                body = self._lines(line + 1, self._program.block_ends().get(line, line + 1))
                return [*around(f"Loop({self._list(pointers)}, ", choices, ", ["), *body, "])"]
            case End():
                return ["Do(lambda: m.require(False))"]
            case None:
                return ["Do(m.halt)"]
        return [f"Do(lambda: {self._statement(item)})"]

    def _choices(
        self,
        pointers: Sequence[str],
        conditions: Sequence[Condition],
        demands: Requirement,
        stops: Sequence[Stop] = (),
    ) -> Iterator[str]:
        own = self._python.identifiers.pointers
        python = self._python.with_names({name: own[name] for name in pointers}, {})
        guides = [*conditions, *demands.conditions]
        clauses = [
            python.candidates(name, guides, [*pointers[k + 1 :], *demands.open])
            for k, name in enumerate(pointers)
        ]
        zones = (self._is_in_zone(stop, python) for stop in stops)
        tests = filter(None, [python.all_of(conditions), *zones, self._test(demands, python)])
        return python.choices(pointers, [*clauses, *(f"if {test}" for test in tests)])

    def _test(self, demands: Requirement, python: Translator) -> str:
        return python.with_variables(demands.open).exists(demands.conditions, demands.open)

    def _list(self, pointers: Sequence[str]) -> str:
        return f"[{', '.join(self._python.identifiers.pointers[name] for name in pointers)}]"
