"""Indented pseudocode. Jumps that nest become blocks, and the others stay jumps."""

from collections.abc import Iterator

from gpcore import Branch, Case, Cmp, Else, EndFor, EndIf, Goto, If, Problem, Program, Test, To
from gpcore.programs.instructions import Jump, Loop
from gpcore_renderers import words

_INDENT = "    "


def pseudocode(program: Program, problem: Problem | None) -> str:
    """Indented pseudocode."""
    return "".join(f"{line}\n" for line in _Writer(program).block(0, len(program)))


class _Writer:
    def __init__(self, program: Program) -> None:
        self._program, self._jumps = program, words.jumps(program)
        self._ends = program.block_ends()
        self._spans: dict[int, range] = {}  # The jumps that become blocks, and the lines of those.
        for line, target in sorted(self._jumps.items(), key=lambda jump: jump[1] > jump[0]):
            span = range(min(line, target), max(line + 1, target))
            is_plain = target > line and words.condition(program, line, holds=False) is None
            nests = all(self._nests(line, span, other) for other in self._spans)
            if isinstance(program.instructions[line], If) or (nests and not is_plain):
                self._spans[line] = span
        conditions = (words.condition(program, line, holds=True) or "" for line in self._jumps)
        self._names_result = any(condition.startswith("result ") for condition in conditions)
        self._labels = {to for line, to in self._jumps.items() if line not in self._spans}

    def block(self, line: int, stop: int, inside: int = -1) -> Iterator[str]:
        """The lines from `line` up to `stop`. The loop that `inside` closes is open already."""
        while line < stop:
            item = self._program.instructions[line]
            loops = [k for k in self._spans if self._jumps[k] == line <= k < stop]
            if line in self._labels and inside < 0:
                yield f"L{line}:"
            if loops:
                condition = words.condition(self._program, max(loops), holds=False)
                yield from self._nested("do:", line, max(loops), inside=max(loops))
                yield f"while {condition or 'true'}"
                line = max(loops) + 1
            elif line in self._spans:
                condition = words.condition(self._program, line, holds=True)
                yield from self._nested(f"if {condition}:", line + 1, self._jumps[line])
                line = self._jumps[line]
            elif isinstance(item, To):
                yield ""
                yield from self._nested(f"{words.statement(item)}:", line + 1, self._ends[line])
                line = self._ends[line]
            elif isinstance(item, Loop | Branch | Else | Case):
                end = self._ends.get(line, stop)
                yield from self._nested(f"{words.header(item, self._program)}:", line + 1, end)
                if isinstance(item, Case):
                    is_last = words.loop_around(self._program, line) is None
                    yield _INDENT + ("stop" if is_last else "end this pass")
                line = end + (end == stop or not isinstance(self._program.instructions[end], Else))
            else:
                yield from self._simple(line)
                line += 1
            inside = -1

    def _nested(self, header: str, start: int, stop: int, inside: int = -1) -> Iterator[str]:
        yield header
        yield from (_INDENT + text for text in list(self.block(start, stop, inside)) or ["pass"])

    def _simple(self, line: int) -> Iterator[str]:
        item, last = self._program.instructions[line], len(self._program) - 1
        is_read = isinstance(self._program.instructions[min(line + 1, last)], Goto | If)
        is_worded = is_read and not self._names_result
        if isinstance(item, Jump | If):
            condition = words.condition(self._program, line, holds=False)
            yield f"if {condition}: " * bool(condition) + f"goto L{item.target}"
        elif isinstance(item, Cmp | Test) and is_worded:
            return  # The condition that follows says it.
        elif not isinstance(item, EndFor | EndIf) and (line < last or line in self._labels):
            yield words.statement(item)

    def _nests(self, line: int, span: range, other: int) -> bool:
        """Whether two blocks lie apart, or one lies in the body of the other."""
        pairs = (line, span), (other, self._spans[other])
        (_, inner), (jump, outer) = sorted(pairs, key=lambda pair: len(pair[1]))
        shared = set(inner) & set(outer)
        return not shared or (len(shared) == len(inner) and jump not in inner)
