"""Reading plans as planners print them, and as people type them."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from gpcore.errors import InputError
from gpcore.host.files import Document
from gpcore.programs.executions import Plan

_NUMBER = r"[0-9]+(?:\.[0-9]*)?"
_WORD = r"[^\s(),:\[\]]+"
# What follows one of these on a planner's screen is its plan. Of several plans, the last counts.
_HEADING = re.compile(
    r"(?im)^[^;#\n]*(found legal plan as follows|plan computed:|found plan:|solution found!)"
)
# Comments, durations such as [1] and [D:1.00; C:1.00], and the stamps of Fast Downward. Its group
# is a step in brackets, which is kept, as a name in PDDL may hold a `#` or a `[1]`.
_ASIDE = re.compile(rf"(?i)(\([^();\n]*\))|\[\s*(?:{_NUMBER}\s*|[dgt][:=][^\]]*)\]|[;#].*")
_TIME = re.compile(rf"(?i)(?:step\s*)?({_NUMBER})\s*:")
_BULLET = re.compile(r"[0-9]+[.)](?![0-9])|[-*]\s")
_REMARK = re.compile(r"[^\W\d][\w -]*:(?!\s*\()")  # As in "plan cost: 4".
_WITH_COST = re.compile(rf"({_WORD}(?:\s+{_WORD})*)\s+\({_NUMBER}\)")  # lift a (1)
_BRACKETED = re.compile(rf"[\s,\[]*({_WORD})?\s*\(([^()]*)\)[\s,\]]*")  # (lift a) or lift(a)


class PlanStep(NamedTuple):
    """An action's name and its objects, the line of the file that has them, and its time if any."""

    words: tuple[str, ...]
    line: int
    time: Decimal | None = None

    def __str__(self) -> str:
        return f"({' '.join(self.words)})"


def read_plan(source: Plan | Document) -> list[PlanStep] | None:
    """None for a file that holds a program."""
    if isinstance(source, Plan):
        return [PlanStep(words, line) for line, words in enumerate(source.actions, 1)]
    return parse_plan(source) if is_plan(source) else None


def is_plan(document: Document) -> bool:
    """Whether a file holds a plan, and not a program."""
    code = _ASIDE.sub(r"\1", document.text).strip()
    if not code:
        return document.text.lstrip().startswith(";") or _is_named_like_a_plan(document.path)
    if re.match(r"(?i)\(\s*define\b", code):
        return False
    if re.search(r"(?m)^[ \t]*(gpcore\s+program\b|[0-9]+\s*\.\s*end\s*$)", code):
        return False
    is_shaped_so = re.match(r"(?i)\(|[0-9]+[.)]\s*\(|sequentialplan:", code) or _TIME.match(code)
    if is_shaped_so or _HEADING.search(code) or _is_named_like_a_plan(document.path):
        return True
    # The lines of a program are numbered from 0, and may follow a header.
    is_listing = re.search(r"(?m)^[ \t]*(0\s*\.(?![0-9])|pointers\s*:|inapplicable\s*:)", code)
    return not is_listing and document.path.suffix not in (".prog", ".toml")


def parse_plan(document: Document) -> list[PlanStep]:
    """The steps in the order of the file. On a planner's screen, all other lines are skipped."""
    text, steps = document.text, list[PlanStep]()
    start = max((found.end() for found in _HEADING.finditer(text)), default=0)
    is_screen = bool(start or re.search(r"(?m)^time spent:", text))
    for number, line in _lines(text, start, is_screen):
        time = _TIME.match(line)
        label = time or _BULLET.match(line)
        rest = line[label.end() if label else 0 :].strip()
        found = _calls(rest, may_be_bare=bool(label) or not is_screen)
        if found:
            steps += [
                PlanStep(words, number, Decimal(time[1]) if time else None) for words in found
            ]
        elif label or line.startswith("(") or not (is_screen or _REMARK.match(line)):
            message = f"expected a step such as (move a b), not {line[:80]!r}"
            raise InputError(message, document.path, number)
    return steps


def happenings(steps: Sequence[PlanStep]) -> list[list[PlanStep]]:
    """The steps by their times. One without a time comes alone, after the step before it."""
    groups: dict[tuple[Decimal, int], list[PlanStep]] = {}
    now = Decimal(-1)
    for number, step in enumerate(steps, 1):
        now = now if step.time is None else step.time
        groups.setdefault((now, number if step.time is None else 0), []).append(step)
    return [groups[key] for key in sorted(groups)]


def _lines(text: str, start: int, is_screen: bool) -> Iterator[tuple[int, str]]:
    """The lines from a place on, with their numbers. An open bracket joins the next lines on."""
    lines = enumerate(_ASIDE.sub(r"\1", text[start:]).split("\n"), 1 + text.count("\n", 0, start))
    for number, line in lines:
        parts = [line.strip()]
        is_open = not is_screen and line.count("(") > line.count(")")
        while is_open and (following := next(lines, None)):
            parts.append(following[1].strip())
            is_open = following[1].count("(") >= following[1].count(")")
        if parts[0]:
            yield number, " ".join(parts).strip()


def _calls(text: str, may_be_bare: bool) -> list[tuple[str, ...]]:
    """The words of each step on a line. There are none if it holds anything but steps."""
    if costed := _WITH_COST.fullmatch(text):
        return [tuple(costed[1].split())]
    if re.fullmatch(rf"{_WORD}(?:[\s,]+{_WORD})*", text):
        return [tuple(re.findall(_WORD, text))] if may_be_bare else []
    calls, at = [], 0
    while found := _BRACKETED.match(text, at):
        words = f"{found[1]} {found[2].replace(',', ' ')}" if found[1] else found[2]
        calls.append(tuple(re.sub(r",(?!\S)|(?<!\S),", " ", words).split()))
        at = found.end()
    return calls if at == len(text) and all(calls) else []


def _is_named_like_a_plan(path: Path) -> bool:
    return path.suffix.lower() in (".plan", ".soln", ".sol") or path.name.startswith("sas_plan")
