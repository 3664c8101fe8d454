"""A program as a Python function: blocks become Python's own, and jumps a small dispatch."""

from collections.abc import Iterator

from gpcore import (
    Branch,
    Call,
    Case,
    Cmp,
    Dec,
    Else,
    End,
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
    Problem,
    Program,
    Repeat,
    Route,
    Set,
    Test,
    Unless,
    While,
)
from gpcore.programs.inspection import neighbours
from gpcore.toolkit import OPEN, Condition, Instruction, Read
from gpcore_renderers import words
from gpcore_renderers.python.cases import Cases
from gpcore_renderers.python.formulas import INDENT, Translator, around, indented
from gpcore_renderers.python.naming import Names
from gpcore_renderers.python.routes import Routes
from gpcore_renderers.python.ways import Ways

_FALLS_THROUGH = {
    (True, False): "m.result == 0",
    (False, True): "m.result > 0",
    (False, False): "m.result < 0",
    (True, True): "False",
}


class Body:
    """Once its `lines` are written, `routes` and `cases` have what else those need."""

    def __init__(self, program: Program, problem: Problem, identifiers: Names) -> None:
        self._program, self._domain, self._names = program, problem.domain, identifiers
        self.routes = Routes(problem.domain, identifiers)
        self.cases = Cases(program, problem, identifiers)
        terms = {name: f"{own}.object" for name, own in identifiers.pointers.items()}
        self._python = Translator(problem.domain, terms, program.pointers, identifiers)
        self._ways = Ways(
            program, self._python, self._guard, self._statement, self.cases.is_in_zone
        )

    def lines(self) -> Iterator[str]:
        program, pointers = self._program, self._names.pointers
        has_gotos = any(isinstance(item, Goto | GotoIf) for item in program.instructions)
        yield "def program(m):"
        yield from (f"{INDENT}{own} = m.pointers[{name!a}]" for name, own in pointers.items())
        if program.has_needs:
            yield from indented(self._ways.definition())
        end = min(program.ways(), default=len(program))
        yield from indented(self._dispatch() if has_gotos else self._block(0, end, "return"))

    def _dispatch(self) -> Iterator[str]:
        starts = sorted({0, *words.jumps(self._program).values()})
        yield from ("line = 0", "while True:")
        for start, stop in zip(starts, [*starts[1:], len(self._program)], strict=True):
            yield f"{INDENT}if line <= {start}:"
            for item in self._program.instructions[start:stop]:
                lines = [self._statement(item)]
                jump = [f"line = {getattr(item, 'target', None)}", "continue"]
                if isinstance(item, GotoIf):
                    lines = [f"{self._test(Branch.on(item.atom, item.negated))}:", *indented(jump)]
                elif isinstance(item, Goto | If):
                    test = f"if not {_FALLS_THROUGH[item.zero, item.carry]}:"
                    lines = jump if item.zero and item.carry else [test, *indented(jump)]
                yield from (2 * INDENT + text for text in lines)

    def _block(self, line: int, stop: int, skip: str) -> Iterator[str]:
        """Some lines. `skip` is the statement that ends a pass of the loop around them."""
        lines, ends = self._program.instructions, self._program.block_ends()
        while line < stop:
            match item := self._program.instructions[line]:
                case If(target, zero, carry):
                    yield f"if {_FALLS_THROUGH[zero, carry]}:"
                    yield from indented(self._block(line + 1, target, skip))
                    line = target - 1
                case Branch() | Else() | While():
                    end, is_loop = ends.get(line, stop), isinstance(item, While)
                    yield "else:" if isinstance(item, Else) else f"{self._test(item)}:"
                    yield from indented(self._block(line + 1, end, "continue" if is_loop else skip))
                    line = end - (end < stop and isinstance(lines[end], Else))
                case For() | Repeat():
                    yield from around("for _ in ", self._passes(item), ":")
                    yield from indented(
                        self._block(line + 1, end := ends.get(line, stop), "continue")
                    )
                    line = end
                case Find() | Unless():
                    yield from (*around("if not ", self._guard(item), ":"), INDENT + skip)
                case Need() | NeedThat():
                    yield from around("ways.need(", self._ways.need(line, item), ")")
                case Case(_, is_nearest):
                    starts = [line]
                    while is_nearest and getattr(lines[ends[starts[-1]] + 1], "nearest", False):
                        starts.append(ends[starts[-1]] + 1)
                    yield from (text for start in starts for text in self._case(start))
                    cases = ", ".join(f"case_{start}" for start in starts)
                    yield from (
                        f"if {'nearest' if is_nearest else 'first'}({cases}):",
                        INDENT + skip,
                    )
                    line = ends[starts[-1]]
                case _:
                    yield self._statement(item)
            line += 1

    def _case(self, start: int) -> Iterator[str]:
        lines = []
        for item in self._program.body(start):
            if isinstance(item, Find | Unless):
                lines += around("m.guard(", self._guard(item), ")")
            else:
                lines.append("m.guard(False)" if item == End() else self._statement(item))
        yield from (f"def lines_{start}():", *indented(lines))
        arguments = [f"m, lines_{start},", *self.cases.arguments(start, self._python)]
        yield from (f"case_{start} = Case(", *indented(arguments), ")")

    def _passes(self, loop: For | Repeat) -> list[str]:
        if isinstance(loop, Repeat):
            return ["m.repeat()"]
        if loop.atom:
            gap = f", lambda: {self._python.value(loop.atom)}" * loop.atom.unmet
            return around("m.each(", self._scan(loop.pointers, loop.atom, False), f"{gap})")
        ends = {"first": loop.first, "last": loop.last}
        arguments = ["reverse=True"] * loop.reverse
        arguments += [f"{key}={self._term(end)}" for key, end in ends.items() if end]
        return [f"{self._term(loop.pointers[0])}.sweep({', '.join(arguments)})"]

    def _test(self, item: Branch | While) -> str:
        beside = neighbours(item)
        python = self._python.with_names(
            {one: f"({self._term(one)}).object" for one in beside},
            {one: self._program.pointers[one.pointer] for one in beside},
        )
        word = "if" if isinstance(item, Branch) else "while"
        condition = item.condition(self._domain, self._program.pointers)
        return f"{word} m.holds(lambda: {python.condition(condition)})"

    def _term(self, term: str) -> str:
        """A pointer, a neighbour or a constant."""
        if isinstance(term, Neighbour):
            return Neighbour(self._names.pointers[term.pointer], term.offset)
        return self._names.pointers.get(term) or ascii(term)

    def _guard(self, item: Find | Unless) -> list[str]:
        if isinstance(item, Find):
            return around("m.find(", self._scan(item.pointers, item.atom, item.negated), ")")
        conditions = [Condition("!=", atom, 0) for atom in item.atoms]
        types = {name: self._program.pointers[name] for name in item.pointers}
        return [f"m.never(lambda: {self._choosing(item.pointers).exists(conditions, types)})"]

    def _scan(self, pointers: tuple[str, ...], atom: Read, negated: bool) -> list[str]:
        python, literal = self._choosing(pointers), Condition.on(atom, negated)
        clauses = [
            python.candidates(name, [literal], pointers[k + 1 :]) for k, name in enumerate(pointers)
        ]
        lines = python.choices(pointers, [*clauses, f"if {python.condition(literal)}"])
        return around(f"[{', '.join(python.terms[name] for name in pointers)}], ", lines, "")

    def _choosing(self, pointers: tuple[str, ...]) -> Translator:
        """While objects are sought for pointers, their names stand for those objects."""
        return self._python.with_names({name: self._names.pointers[name] for name in pointers}, {})

    def _statement(self, item: Instruction | None) -> str:
        pointers = self._names.pointers
        match item:
            case Inc(pointer) | Dec(pointer):
                return f"m.step({pointers[pointer]}, {'+1' if isinstance(item, Inc) else '-1'})"
            case Set(pointer, source):
                return f"m.set({pointers[pointer]}, {pointers[source]})"
            case Cmp(left, right):
                return f"m.compare(lambda: {' - '.join(self._python.sides(left, right))})"
            case Test(operand):
                return f"m.compare(lambda: {self._python.value(operand)})"
            case Call(_, arguments):
                function = self._names.functions[Names.form(item, self._domain)]
                given = [self._term(name) for name in arguments if name != OPEN]
                return f"m.act({', '.join([function, *given])})"
            case Route():
                return self.routes.call(item, self._python)
            case NeedGoal():
                return "ways.need_goal()"
            case End():
                return "return"
        return "m.halt()"
