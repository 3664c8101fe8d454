"""Reading the plan files of any planner."""

import re
from pathlib import Path
from typing import NamedTuple

from gpcore.errors import InputError
from gpcore.files import Document

_NUMBER = r"[0-9]+(?:\.[0-9]*)?"
_LABEL = rf"(?:step\s+)?{_NUMBER}\s*:"
_ACTION = rf"\s*(?:{_LABEL}\s*)?\(([^()]*)\)(?:\s*\[\s*{_NUMBER}\s*\])?"


class PlanStep(NamedTuple):
    """An action's name and its objects, and the line of the file that has them."""

    words: tuple[str, ...]
    line: int

    def __str__(self) -> str:
        return f"({' '.join(self.words)})"


def is_plan(document: Document) -> bool:
    """Whether a file holds a plan, and not a program."""
    code = re.sub("[;#].*", "", document.text).strip()
    if not code:
        return document.text.lstrip().startswith(";") or _is_named_like_a_plan(document.path)
    return bool(re.match(rf"(?i)\((?!\s*define\b)|{_LABEL}", code))


def parse_plan(document: Document) -> list[PlanStep]:
    """A step is `(action objects)`. After a number and a colon, it needs no brackets."""
    steps = []
    for number, raw in enumerate(document.text.split("\n"), 1):
        line = re.split("[;#]", raw)[0].strip()
        bare = re.fullmatch(rf"(?i){_LABEL}([^()]+)", line)
        is_bracketed = re.fullmatch(f"(?i)(?:{_ACTION})*", line)
        found = [bare[1]] if bare else re.findall(r"\(([^()]*)\)", line) if is_bracketed else [""]
        if not all(map(str.split, found)):
            message = f"expected a step such as (move a b), not {line[:80]!r}"
            raise InputError(message, document.path, number)
        steps += [PlanStep(tuple(text.split()), number) for text in found]
    return steps


def _is_named_like_a_plan(path: Path) -> bool:
    return path.suffix.lower() in (".plan", ".soln", ".sol") or path.name.startswith("sas_plan")
