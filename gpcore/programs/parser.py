"""Reading program files: an optional header, then the numbered listing."""

import re
from collections.abc import Callable
from typing import Any, get_args

from gpcore.errors import InputError, Place, at, unknown
from gpcore.model.data import choice
from gpcore.model.domain import NAME, Rule
from gpcore.model.expressions import Condition, Read, integer
from gpcore.programs.arithmetic import NUMBER, parse_number, parse_side
from gpcore.programs.inspection import format_of
from gpcore.programs.instructions import (
    FORMAT_VERSION,
    KEYWORDS,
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
    Instruction,
    Need,
    NeedGoal,
    NeedThat,
    Repeat,
    Route,
    Set,
    Test,
    To,
    ToChange,
    Unless,
    While,
)
from gpcore.programs.neighbours import Neighbour
from gpcore.programs.program import MAX_LINES, Program

_MAX_LINE_LENGTH = 2000
_NEIGHBOUR = r"( ?\+ ?| - ?)1"  # Without a space before it, a hyphen is a part of the name.
_TERM = rf"{NAME}(?:(?: ?\+ ?| - ?)1)?"
_ATOM = rf"{NAME}\((?:{_TERM}(?:,{_TERM})*)?\)"
_CELL = rf"(?:goal |unmet )?{_ATOM}"
_ARGUMENT = rf"(?:{_TERM}|_)"
_PARTS = {
    "name": f"({NAME})",
    "names": rf"({NAME}(?:,{NAME})*)",
    "arguments": rf"((?:{_ARGUMENT}(?:,{_ARGUMENT})*)?)",
    "atom": f"({_ATOM})",
    "cell": f"({_CELL})",
    "cells": f"({_CELL}(?:,{_CELL})*)",
    "operand": f"({_CELL}|{NAME})",
    "term": f"({_TERM})",
    "comparison": rf"({_CELL}|{_TERM}|-[0-9]+) ?([<>=!]=|[<>]) ?({_CELL}|{_TERM}|-[0-9]+)",
    "sums": "([^<>=!]+)([<>=!]=|[<>])([^<>=!]+)",
    "number": f"({NUMBER}(?:/[1-9][0-9]{{0,17}})?)",
    "line": "([0-9]{1,9})",
    "flags": "(!?)zero&(!?)carry",
    "literal": f"(not |!)?({_CELL})",
}


def _split(text: str | None) -> tuple[str, ...]:
    return tuple(text.split(",")) if text else ()


def _term(text: str) -> str:
    found = re.fullmatch(f"({NAME}){_NEIGHBOUR}", text)
    return Neighbour(found[1], 1 if "+" in found[2] else -1) if found else text


def _terms(text: str | None) -> tuple[str, ...]:
    return tuple(map(_term, _split(text)))


def _cell(text: str) -> Read:
    head, _, indices = text.removesuffix(")").partition("(")
    prefix, _, variable = head.rpartition(" ")
    return Read(variable, _terms(indices), goal=bool(prefix), unmet=prefix == "unmet")


def _unless(names: str | None, cells: str) -> Unless:
    return Unless(_split(names), tuple(map(_cell, re.findall(_CELL, cells))))


def _operand(text: str) -> str | Read:
    return _cell(text) if text.endswith(")") else _term(text)


def _comparison(word: str, left: str, operator: str, right: str) -> Branch | While:
    def side(text: str) -> str | Read | int:
        return integer(text) if re.fullmatch("-?[0-9]+", text) else _operand(text)

    return (Branch if word == "if" else While)(side(left), operator, side(right))


def _need_that(names: str | None, left: str, operator: str, right: str) -> NeedThat:
    sides = (parse_side(side, _CELL, _cell) for side in (left, right))
    return NeedThat(_split(names), Condition(operator, *sides))


def _route(atom: str, reserve: str | None, margin: str | None) -> Route:
    return Route(_cell(atom), _cell(reserve) if reserve else None, parse_number(margin or "0"))


def _loop(name: str, sign: str, first: str | None, last: str | None) -> For:
    return For((name,), None, sign == "--", first and _term(first), last and _term(last))


_FORMS: dict[str, Callable[..., Instruction | None]] = {
    "empty": lambda: None,
    "end": End,
    "repeat": Repeat,
    r"inc\(<name>\)": Inc,
    r"dec\(<name>\)": Dec,
    r"set\(<name>,<name>\)": Set,
    r"cmp\(<operand>,<operand>\)": lambda left, right: Cmp(_operand(left), _operand(right)),
    r"test\(<operand>\)": lambda operand: Test(_operand(operand)),
    r"goto\(<line>,!\(<flags>\)\)": lambda to, zero, carry: Goto(int(to), not zero, not carry),
    r"if\(<flags>,<line>\)": lambda zero, carry, to: If(int(to), not zero, not carry),
    r"goto\(<line>,<literal>\)": lambda to, no, atom: GotoIf(int(to), _cell(atom), bool(no)),
    r"goto\(<line>,!\(<operand>\)\)": lambda to, atom: GotoIf(int(to), _cell(atom), True),
    r"if\(<literal>\)": lambda no, atom: Branch.on(_cell(atom), bool(no)),
    r"while\(<literal>\)": lambda no, atom: While.on(_cell(atom), bool(no)),
    r"(if|while)\(<comparison>\)": _comparison,
    r"for\(<name> ?(\+\+|--)(?: ?from <term>)?(?: ?\bto <term>)?\)": _loop,
    r"for\((?:<names>:)?<cell>\)": lambda names, atom: For(_split(names), _cell(atom)),
    r"endfor\(<line>\)": lambda start: EndFor(int(start)),
    r"find\(<names>:(not )?<cell>\)": lambda ns, no, atom: Find(_split(ns), _cell(atom), bool(no)),
    r"when\((not )?<cell>\)": lambda no, atom: Find((), _cell(atom), bool(no)),
    r"unless\((?:<names>:)?<cells>\)": _unless,
    r"route\(<atom>(?:,reserve <atom>(?:\+ ?<number>)?)?\)": _route,
    r"need\((?:<names>:)?(not )?<atom>\)": lambda ns, no, a: Need(_split(ns), _cell(a), bool(no)),
    r"need\((?:<names>:)?<sums>\)": _need_that,
    r"to\((more|less) <atom>\)": lambda word, atom: ToChange(_cell(atom), word == "less"),
    r"to\((not )?<atom>\)": lambda no, atom: To(_cell(atom), bool(no)),
    rf"(?:do |(?!(?:{'|'.join(KEYWORDS)})\())<name>\(<arguments>\)": (
        lambda action, arguments: Call(action, _terms(arguments))
    ),
}


# Each has the format from which on it is read so. Before that, it is the call of an action.
_NEWER_FORMS: dict[str, tuple[int, Callable[..., Instruction]]] = {
    r"case(?:\(<names>?\))?": (Case.since, lambda names: Case(_split(names))),
    r"nearest(?:\(<names>?\))?": (Case.since, lambda names: Case(_split(names), nearest=True)),
    r"endcase\(<line>\)": (EndCase.since, lambda start: EndCase(int(start))),
    r"else\(<line>\)": (Else.since, lambda start: Else(int(start))),
    r"endif\(<line>\)": (EndIf.since, lambda start: EndIf(int(start))),
    r"need\(goal\)": (NeedGoal.since, NeedGoal),
}
_SURELY_NEW = (
    r"\bunmet\s+\w|[<>=]|\b(route|unless|need|to|if|while)\s*\([^()]*\(|\bgoto\s*\([^&\n]*$"
)
_ADVICE = {
    r"(if|while|need)\(.*[^<>=!]=[^=].*": "compare with ==",
    r"(if|while)\(.*\b(and|or)\b.*": "a line holds one comparison: put one block in another",
    r"(if\(|while\(|goto\([0-9]+,)(not |!)?[^()]*\)": "an atom has brackets, as in full()",
    r"else:?|endif": "name the line of its 'if', as in else(2) and endif(2)",
}


def parse_instruction(text: str, version: int = FORMAT_VERSION) -> Instruction | None:
    tight = re.sub(r" ?([(),:!&]|\+\+|--(?= ?\))) ?", r"\1", " ".join(text.split()))
    newer = {form: build for form, (since, build) in _NEWER_FORMS.items() if since <= version}
    for form, build in (newer | _FORMS).items():
        if found := re.fullmatch(re.sub(r"<(\w+)>", lambda part: _PARTS[part[1]], form), tight):
            instruction = build(*found.groups())
            if (needed := format_of(instruction)) > version:
                raise InputError(f"{instruction} needs the header 'gpcore program {needed}'")
            return instruction
    advice = [words for form, words in _ADVICE.items() if re.fullmatch(form, tight)]
    if text.count("(") != text.count(")"):
        advice = ["its brackets do not balance"]
    cause = f" ({advice[0]})" if advice else ""
    raise InputError(f"cannot read the instruction {text[:80]!r}{cause}")


def parse_program(text: str, path: Place | None = None) -> Program:
    """The program that a program file's text holds. `path` is only for messages."""
    header: dict[str, Any] = {}
    instructions: list[Instruction | None] = []
    file_lines, version = [], _version(text)
    for number, raw in enumerate(text.split("\n"), 1):
        with at(path, number):
            line = raw.partition("#")[0].strip()
            if len(line) > _MAX_LINE_LENGTH or len(instructions) > MAX_LINES:
                limits = f"{MAX_LINES} lines of {_MAX_LINE_LENGTH} characters"
                raise InputError(f"the program is over the limit of {limits}")
            if found := re.fullmatch(r"([0-9]{1,9})\s*\.\s*(.*)", line):
                if int(found[1]) != len(instructions):
                    raise InputError(f"expected line number {len(instructions)}, not {found[1]}")
                instructions.append(parse_instruction(found[2], version))
                file_lines.append(number)
            elif line:
                header |= _header_entry(line)
    if not instructions:
        raise InputError("there is no program here: expected lines such as '0. end'", path)
    return Program(instructions, path=path, file_lines=tuple(file_lines), **header)


def _version(text: str) -> int:
    """The header's format. Without one it is the newest, unless a keyword can only be an action."""
    if stated := re.search(r"(?m)^\s*gpcore\s+program\s+([0-9]{1,9})\s*(#.*)?$", text):
        return int(stated[1])
    code = re.sub("#.*", "", text)
    opens, closes = (
        re.search(rf"(?m)^\s*[0-9]+\s*\.\s*{word}\b", code)
        for word in ("(case|nearest)", "endcase")
    )
    if re.search(_SURELY_NEW, code, re.MULTILINE):
        return FORMAT_VERSION
    if bool(opens) != bool(closes):
        return 1
    return 2 if re.search(r"\bneed\s*\(", code) else FORMAT_VERSION


def _header_entry(line: str) -> dict[str, Any]:
    if found := re.fullmatch(r"gpcore\s+program\s+(\S+)", line):
        if found[1] not in map(str, range(1, FORMAT_VERSION + 1)):
            raise InputError(f"program format {found[1]} needs a newer gpcore")
        return {}
    key, colon, value = (part.strip() for part in line.partition(":"))
    if not colon:
        raise InputError(f"expected a numbered line such as '0. end', not {line[:80]!r}")
    if key == "inapplicable":
        return {"rule": choice(value, get_args(Rule))}
    if key != "pointers":
        raise unknown("header key", key, ("pointers", "inapplicable"))
    pointers = {}
    for declaration in _split(value):
        found = re.fullmatch(rf"\s*({NAME})\s*:\s*({NAME})\s*", declaration)
        if not found or found[1] in pointers:
            raise InputError(f"expected each pointer once, as 'name: type', not {declaration!r}")
        pointers[found[1]] = found[2]
    return {"pointers": pointers}
