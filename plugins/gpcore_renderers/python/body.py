"""A program as a Python function: blocks become Python's own, and jumps a small dispatch."""

from collections.abc import Iterator

from gpcore import Call, Cmp, Dec, Domain, End, Find, For, Goto, If, Inc, Program, Repeat, Set, Test
from gpcore.toolkit import OPEN, Instruction, Read
from gpcore_renderers import words
from gpcore_renderers.python.actions import INDENT, Translator
from gpcore_renderers.python.naming import Names

_FALLS_THROUGH = {
    (True, False): "m.result == 0",
    (False, True): "m.result > 0",
    (False, False): "m.result < 0",
    (True, True): "False",
}


def body(program: Program, domain: Domain, identifiers: Names) -> Iterator[str]:
    writer = _Writer(program, domain, identifiers)
    has_gotos = any(isinstance(item, Goto) for item in program.instructions)
    yield "def program(m):"
    yield from (
        f"{INDENT}{own} = m.pointers[{name!a}]" for name, own in identifiers.pointers.items()
    )
    yield from _indented(
        writer.dispatch() if has_gotos else writer.block(0, len(program), "return")
    )


def _indented(lines: Iterator[str]) -> list[str]:
    return [INDENT + line for line in list(lines) or ["pass"]]


class _Writer:
    def __init__(self, program: Program, domain: Domain, identifiers: Names) -> None:
        self._program, self._domain, self._names = program, domain, identifiers
        terms = {name: f"{own}.object" for name, own in identifiers.pointers.items()}
        self._python = Translator(domain, terms, program.pointers)

    def dispatch(self) -> Iterator[str]:
        starts = sorted({0, *words.jumps(self._program).values()})
        yield from ("line = 0", "while True:")
        for start, stop in zip(starts, [*starts[1:], len(self._program)], strict=True):
            yield f"{INDENT}if line <= {start}:"
            for item in self._program.instructions[start:stop]:
                lines = [self._statement(item)]
                if isinstance(item, Goto | If):
                    jump = [f"line = {item.target}", "continue"]
                    test = f"if not {_FALLS_THROUGH[item.zero, item.carry]}:"
                    lines = jump if item.zero and item.carry else [test, *_indented(iter(jump))]
                yield from (2 * INDENT + text for text in lines)

    def block(self, line: int, stop: int, skip: str) -> Iterator[str]:
        """Some lines. `skip` is the statement that ends a pass of the loop around them."""
        ends = self._program.block_ends()
        while line < stop:
            match item := self._program.instructions[line]:
                case If(target, zero, carry):
                    yield f"if {_FALLS_THROUGH[zero, carry]}:"
                    yield from _indented(self.block(line + 1, target, skip))
                    line = target - 1
                case For() | Repeat():
                    yield f"for _ in {self._passes(item)}:"
                    yield from _indented(
                        self.block(line + 1, end := ends.get(line, stop), "continue")
                    )
                    line = end
                case Find(pointers, atom, negated):
                    yield f"if not m.find({self._search(pointers, atom, negated)}):"
                    yield INDENT + skip
                case _:
                    yield self._statement(item)
            line += 1

    def _passes(self, loop: For | Repeat) -> str:
        if isinstance(loop, Repeat):
            return "m.repeat()"
        if loop.atom:
            return f"m.each({self._search(loop.pointers, loop.atom, False)})"
        return f"{self._names.pointers[loop.pointers[0]]}.sweep({'reverse=True' * loop.reverse})"

    def _search(self, pointers: tuple[str, ...], atom: Read, negated: bool) -> str:
        own = {name: self._names.pointers[name] for name in pointers}
        python = Translator(self._domain, {**self._python.terms, **own}, self._program.pointers)
        listed = ", ".join(own.values())
        return (
            f"[{listed}], lambda{' ' * bool(own)}{listed}: {'not ' * negated}{python.value(atom)}"
        )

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
                given = [pointers.get(name) or ascii(name) for name in arguments if name != OPEN]
                return f"m.act({', '.join([function, *given])})"
            case End():
                return "return"
        return "raise Failure('the program is undefined here')"
