"""The problem file: a domain and its instances in one TOML file."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

from gpcore import Domain, InputError, Instance, Problem, make_domain, make_instance
from gpcore.model.data import table
from gpcore.model.expressions import MAX_DEPTH
from gpcore.toolkit import Document, at, reads, under, warn
from gpcore_formats.toml_writer import FORMATS, write_problem

_DOMAIN_KEYS = ("actions", "pointers", "types", "inapplicable", "bound")
_KEYS = ("format", "name", "lines", "variables", "instances", *_DOMAIN_KEYS)
_INSTANCE_KEYS = ("init", "goal", "name", "objects", "conditions")
_SIGNS = r"""(?m)^\s*(\[+\s*["']?(variables?|instances?|actions)\b|variables\s*[=.])"""


class Toml:
    """The problem file: variables, actions and examples in TOML."""

    def recognises(self, document: Document) -> bool:
        is_prose = document.path.suffix.lower() in (".md", ".rst", ".py")
        return not is_prose and bool(re.search(_SIGNS, document.text))

    def read(self, documents: Sequence[Document]) -> Problem:
        first, *others = problems = list(map(_read, documents))
        for document, other in zip(documents[1:], others, strict=True):
            if other.domain != first.domain:
                message = f"its domain differs from that of {documents[0].path}: name only one"
                raise InputError(message, document.path)
        return Problem(first.domain, [one for p in problems for one in p.instances], first.lines)

    def split(self, documents: Sequence[Document]) -> list[list[Document]]:
        return [[document] for document in documents]

    def write(self, problem: Problem) -> dict[str, str]:
        return {"problem.toml": write_problem(problem)}


def _read(document: Document) -> Problem:
    try:
        with at(document.path):
            problem = _problem(_parse(document.text), document.path.stem)
            _warn_of_temporaries(problem)
        return problem
    except InputError as error:
        error.path, error.line = document.path, error.line or _line_of(error.key, document.text)
        raise


def _warn_of_temporaries(problem: Problem) -> None:
    """Programmers set a variable in one effect, and expect to read the new value in the next."""
    actions = problem.domain.actions
    goals = {name for one in problem.instances for name in one.goal}
    for action in actions:
        for number, effect in enumerate(action.effects):
            cell, later = effect.left, [one.right for one in action.effects[number + 1 :]]
            uses = [r for a in actions for r in reads(*a.formulas) if r.variable == cell.variable]
            is_only_read_later = len(uses) == 1 + reads(*later).count(cell) > 1
            if is_only_read_later and effect.operator == "=" and cell.variable not in goals:
                warn(
                    f"effects are simultaneous, so {action.name!r} reads {cell} before it is "
                    f"written: use {effect.right} in its place"
                )


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"the file is nested past the limit of {MAX_DEPTH} levels") from None
    except ValueError as error:
        found = re.fullmatch(r"(?s)(.*) \(at line (\d+), column \d+\)", str(error))
        cause, line = (found[1], int(found[2])) if found else (error, text.rstrip().count("\n") + 1)
        raise InputError(f"not valid TOML: {cause}", line=line) from None


def _problem(data: dict[str, Any], stem: str) -> Problem:
    with under("format"):
        if data.get("format", 1) not in FORMATS:
            raise InputError(f"this gpcore reads format 1 or 2, not {data['format']!r}")
    _check_keys(data, _KEYS, ("variables", "instances"))
    optional = {key: data[key] for key in _DOMAIN_KEYS if key in data}
    domain = make_domain(data.get("name", "problem"), data["variables"], **optional)
    with under("lines"):
        if type(lines := data.get("lines")) not in (int, type(None)):
            raise InputError(f"expected an integer, not {lines!r}")
    with under("instances"):
        if not isinstance(tables := data["instances"], list):
            raise InputError("write each instance under its own [[instances]]")
    names = [stem] if len(tables) == 1 else [f"{stem}-{k + 1}" for k in range(len(tables))]
    return Problem(
        domain, [_instance(domain, tables[k], k, names[k]) for k in range(len(tables))], lines
    )


def _instance(domain: Domain, data: Any, number: int, name: str) -> Instance:
    with under("instances", number):
        if not isinstance(data, dict):
            raise InputError("expected a table with 'init' and 'goal'")
        _check_keys(data, _INSTANCE_KEYS, () if "conditions" in data else ("goal",))
        defaults: dict[str, Any] = {"name": name, "init": {}, "goal": {}}
        return make_instance(domain, **defaults | data)


def _check_keys(data: Mapping[str, Any], known: Sequence[str], needed: Sequence[str]) -> None:
    table(data, known)
    for key in needed:
        if key not in data:
            raise InputError(f"{key!r} is missing")


def _line_of(key: Sequence[str | int], text: str) -> int:
    """The line of an entry. `tomllib` keeps no places, so look for each part of its key in turn."""
    text, at = re.sub("#.*", "", text), 0
    for previous, part in zip(("", *key), key, strict=False):
        if isinstance(part, int):
            headers = list(re.finditer(rf"\[\[\s*{re.escape(str(previous))}\s*\]\]", text))
            at = headers[part].start() if part < len(headers) else at
        elif found := re.compile(rf"(?<![\w-]){re.escape(part)}[\"']?\s*[=.\]]").search(text, at):
            at = found.start()
    return text.count("\n", 0, at) + 1
