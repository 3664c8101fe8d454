"""What the two formats of the paper's authors share: their formulas and their listings."""

import re
from collections.abc import Callable, Iterator

from gpcore import InputError, Program, parse_program
from gpcore.model.expressions import integer
from gpcore.toolkit import Condition, Document, Effect, Expression, Read

_NAME = r"\*?[\w?.\[\]]+(?:-[A-Za-z_][\w.]*)*"
_TERM = rf"-?[0-9]+|{_NAME}(?:\([^()]*\))?"
_FORMULA = re.compile(rf"\( *({_TERM}) *(\+=|-=|!=|<=|>=|[=<>+-]) *({_TERM}) *\)")
_FLAGS = r"\( *zf *= *([01]) *\) *\( *cf *= *([01]) *\)"
_MAX_LINE_LENGTH = 2000


def lines(document: Document) -> Iterator[tuple[int, str]]:
    """The lines that are not blank, trimmed, with their numbers."""
    for number, line in enumerate(document.text.split("\n"), 1):
        if len(line) > _MAX_LINE_LENGTH:
            raise InputError(
                f"the line is over the limit of {_MAX_LINE_LENGTH} characters",
                document.path,
                number,
            )
        if line := " ".join(line.split()):
            yield number, line


def formula(line: str) -> tuple[str, str, str]:
    """The two terms and the operator between them."""
    if not (found := _FORMULA.fullmatch(line)):
        unbalanced = " (its brackets do not balance)" * (line.count("(") != line.count(")"))
        raise InputError(f"expected a formula such as (a = b), not {line[:80]!r}{unbalanced}")
    return found[1], found[2], found[3]


def assignment(line: str) -> tuple[str, int]:
    left, operator, right = formula(line)
    if operator != "=":
        raise InputError(f"expected '=', not {operator!r}")
    return left, integer(right)


def precondition(line: str, term: Callable[[str], Expression]) -> Condition:
    """`a - b` means a >= b. `a + b` means that the sum is in bounds, and keeps its operator."""
    left, operator, right = formula(line)
    if operator in ("+=", "-="):
        raise InputError(f"a precondition cannot use {operator!r}")
    return Condition({"=": "==", "-": ">="}.get(operator, operator), term(left), term(right))


def effect(line: str, term: Callable[[str], Expression]) -> Effect:
    left, operator, right = formula(line)
    if operator not in ("=", "+=", "-=") or not isinstance(cell := term(left), Read):
        raise InputError("an effect changes a variable with =, += or -=")
    return Effect(operator, cell, term(right))


def is_number(term: str) -> bool:
    return bool(re.fullmatch("-?[0-9]+", term))


def is_listing(document: Document) -> bool:
    """Whether a file is a bare listing, with no header of ours."""
    return bool(re.match(r"\s*0\s*\.", document.text))


def read_listing(document: Document, text: str) -> Program:
    """Parse a listing once its jumps and loops are respelt. Loops state their ends twice."""
    text = re.sub(_FLAGS, lambda f: f"{'!' * (f[1] == '0')}zero & {'!' * (f[2] == '0')}carry", text)
    openers = r"(?m)^\s*([0-9]{1,9})\s*\.\s*for\s*\(([^,()]*),\s*([0-9]{1,9})\s*\)"
    stated = {int(line): int(end) for line, _, end in re.findall(openers, text)}
    text = re.sub(r"\bendfor\s*\([^,()]*,", "endfor(", text)
    program = parse_program(
        re.sub(r"\bfor\s*\(([^,():]*[+-]{2})\s*,[^()]*\)", r"for(\1)", text), document.path
    )
    for line, end in stated.items():
        with program.at(line):
            if program.block_ends().get(line) != end:
                raise InputError(f"line {end} does not close this loop")
    return program
