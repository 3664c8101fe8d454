"""PDDL's brackets and words, each with its line."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from gpcore import InputError
from gpcore.model.expressions import MAX_DEPTH, MAX_VALUE, integer
from gpcore.model.numbers import Number, exact

_TOKEN = re.compile(r"[()]|\??[^\s()?]+|\?")
_INTEGER = re.compile(r"[+-]?[0-9]+")
_NUMBER = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,3})?|[0-9]+/0*[1-9][0-9]*)")
_MAX_DIGITS = 1000
_UNSUPPORTED = {
    "PDDL 1.2's local variables": [":vars"],
    "PDDL 1.2's axioms; write them with :derived": [":axiom"],
    "time": [":durative-action", ":process", ":event"],
    "constraints and preferences": [":constraints", "preference"],
    "nondeterminism": ["oneof", "probabilistic"],
}
FEATURES = {word: feature for feature, words in _UNSUPPORTED.items() for word in words}


class Word(str):
    line: int


class Group(list[Any]):
    """The words and groups in one pair of brackets."""

    line: int

    @property
    def head(self) -> str:
        return self[0] if self and isinstance(self[0], str) else ""


def located(item: Any, line: int | None) -> Any:
    """Nested lists of strings as groups and words. New ones get their head's line, or this one."""
    if isinstance(item, Word | Group):
        return item
    if isinstance(item, list) and item and isinstance(item[0], Word):
        line = item[0].line
    made = Word(item) if isinstance(item, str) else Group(located(one, line) for one in item)
    made.line = line  # type: ignore[assignment]
    return made


def error(message: str, place: Word | Group) -> InputError:
    return InputError(message, line=place.line)


def unsupported(feature: str, what: str, place: Word | Group) -> InputError:
    return error(f"unsupported PDDL feature: {feature} ({what})", place)


def parse(text: str) -> Group:
    """All of a file, in lower case."""
    stack = [Group()]
    for number, line in enumerate(text.lower().split("\n"), 1):
        for token in _TOKEN.findall(line.partition(";")[0]):
            if token == ")":
                if len(stack) == 1:
                    raise InputError("unbalanced bracket: this ')' closes nothing", line=number)
                stack.pop()
                continue
            item = Group() if token == "(" else Word(token)
            item.line = number
            stack[-1].append(item)
            if isinstance(item, Group):
                stack.append(item)
                if len(stack) > MAX_DEPTH:
                    raise error(f"brackets are nested past the limit of {MAX_DEPTH} levels", item)
    if len(stack) > 1:
        raise error(
            "unbalanced bracket: a '(' here is never closed", _unclosed(stack[1]) or stack[-1]
        )
    return stack[0]


def _unclosed(definition: Group) -> Group | None:
    """The section that swallowed a later one: it is there that the bracket is missing."""

    def swallows(group: Group) -> bool:
        inner = [item for item in group if isinstance(item, Group)]
        return any(item.head.startswith(":") or swallows(item) for item in inner)

    return next((item for item in definition if isinstance(item, Group) and swallows(item)), None)


def definitions(text: str, first: str = "problem") -> list[Group]:
    """The (define (KIND name) ...) groups of a file: the `first` kind, then problems."""
    found = [
        item for item in parse(text) if not (isinstance(item, Group) and item.head == "in-package")
    ]
    for kind, item in zip([first, *["problem"] * len(found)], found, strict=False):
        if isinstance(item, Group) and item.head.startswith(":"):
            raise error("unbalanced bracket: the definition is closed before this section", item)
        match item:
            case Group(["define", Group([Word(stated), Word()]), *_]) if stated == kind:
                continue
        raise error(f"expected (define ({kind} NAME) ...)", item)
    if not found:
        raise InputError(f"expected (define ({first} NAME) ...), but the file is empty", line=1)
    return found


def group(item: Word | Group, what: str) -> Group:
    if not isinstance(item, Group):
        raise error(f"expected {what} in brackets, not {item[:60]!r}", item)
    return item


def word(item: Word | Group, what: str) -> Word:
    if not isinstance(item, Word):
        raise error(f"expected {what}, not a bracket", item)
    return item


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def number(item: Word) -> Number:
    if _INTEGER.fullmatch(item):
        return integer(item)
    if not is_number(item):
        raise error(f"expected a number, not {item[:60]!r}", item)
    if len(item) > _MAX_DIGITS:
        raise error(f"{item[:60]}... is over the limit of {_MAX_DIGITS} digits", item)
    value = Fraction(item)
    if abs(value) > MAX_VALUE:
        raise error(f"{item[:60]} is too large: its whole part does not fit in 64 bits", item)
    return exact(value)


def typed_list(items: Sequence[Word | Group]) -> Iterator[tuple[Word, list[str]]]:
    """Each name with its type, or with the members of its `either`."""
    waiting: list[Word] = []
    rest = iter(items)
    for item in rest:
        name = word(item, "a name")
        if not name.startswith("-"):
            waiting.append(name)
            continue
        match name[1:] or next(rest, None):
            case str(type):
                types = [str(type)]
            case Group(["either", *members]) if members:
                types = sorted({str(word(member, "a type")) for member in members})
            case _:
                raise error("expected a type after '-'", name)
        yield from ((one, types) for one in waiting)
        waiting = []
    yield from ((one, ["object"]) for one in waiting)


def variable_list(items: Word | Group, kind: str) -> dict[Word, list[str]]:
    """The parameters of an action or the variables of a quantifier, with their types."""
    found: dict[Word, list[str]] = {}
    for name, types in typed_list(group(items, f"{kind}s")):
        if not name.startswith("?") or name in found:
            raise error(f"expected a new {kind} that starts with '?', not {name!r}", name)
        found[name] = types
    return found
