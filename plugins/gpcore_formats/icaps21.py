"""The folders and programs of the authors' ICAPS 2021 planner."""

import re
from collections.abc import Iterable, Sequence

from attrs import evolve

from gpcore import Domain, InputError, Instance, Problem, Program, component, make_instance
from gpcore.model.domain import check_name
from gpcore.model.expressions import integer
from gpcore.toolkit import (
    Action,
    Condition,
    Document,
    Expression,
    Operation,
    Pointer,
    Read,
    at,
    unknown,
)
from gpcore_formats import authors
from gpcore_formats.common import split_domain, split_tasks
from gpcore_formats.icaps21_writer import write_folder

_ROLES = {
    "pointer": Pointer("cell"),
    "const-pointer": Pointer("cell", "read-only"),
    "counter": Pointer("cell", "counter"),
}
_SECTIONS = ("STATE DESCRIPTOR:", "ACTION:", "PRECONDITIONS:", "EFFECTS:")


@component("icaps21")
class Icaps21:
    """The ICAPS 2021 planner's folders and .prog files."""

    def recognises(self, document: Document) -> bool:
        return bool(re.match(r"\s*(.*\n\s*)?(STATE\s+DESCRIPTOR|INIT)\s*:", document.text, re.I))

    def read(self, documents: Sequence[Document]) -> Problem:
        first, others = split_domain(documents, _is_domain, "domain.txt")
        reader = _DomainReader(first)
        return Problem(reader.domain, [reader.instance(document) for document in others])

    def split(self, documents: Sequence[Document]) -> Iterable[list[Document]]:
        return split_tasks(documents, _is_domain)

    def write(self, problem: Problem) -> dict[str, str]:
        return write_folder(problem)

    def read_program(self, document: Document) -> Program | None:
        """A star marks a cell in a comparison, and elsewhere an argument of an action."""
        text = document.text
        if not authors.is_listing(document) or "ptr_" in text or not re.search(r"\*|zf *=", text):
            return None
        text = re.sub(r"cmp\s*\(\s*\*([^,()]*),\s*\*([^,()]*)\)", r"cmp(v(\1), v(\2))", text)
        text = re.sub(r"([\w-]+\s*\(\s*)\*", r"do \1", text).replace("*", "")
        return authors.read_listing(document, text)


def _is_domain(document: Document) -> bool:
    return "DESCRIPTOR" in document.text.upper()


class _DomainReader:
    def __init__(self, document: Document) -> None:
        self._pointers: dict[str, Pointer] = {}
        self._actions: list[Action] = []
        self._registers, name, section = 0, document.path.parent.name, ""
        for number, line in authors.lines(document):
            with at(document.path, number):
                if line.upper() in _SECTIONS:
                    section = line.upper()
                elif not section:
                    name = line.lower()
                elif section == "STATE DESCRIPTOR:":
                    self._declare(line)
                else:
                    self._extend_action(section, line)
        with at(document.path):
            actions, variables = tuple(self._actions), {"v": ("cell",)}
            self.domain = Domain(
                name, {"cell": ()}, variables, actions, self._pointers, rule="fail"
            )

    def instance(self, document: Document) -> Instance:
        parts: dict[str, dict[str, object]] = {}
        cells: dict[str, dict[int, int]] = {}
        section = ""
        for number, line in authors.lines(document):
            with at(document.path, number):
                if line.upper() in ("INIT:", "GOAL:"):
                    section = line.upper()
                    parts[section] = {"v": cells.setdefault(section, {})}
                elif section:
                    name, value = authors.assignment(line)
                    if name in self._pointers:
                        parts[section][name] = self._position(value)
                    else:
                        cells[section][self._register(name)] = value
        with at(document.path):
            if len(parts) < 2:
                raise InputError("an instance needs the sections INIT: and GOAL:")
            init, goal, objects = parts["INIT:"], parts["GOAL:"], {"cell": self._registers}
            return make_instance(self.domain, init, goal, objects=objects, name=document.path.stem)

    def _declare(self, line: str) -> None:
        name, _, kind = line.partition(" ")
        if kind == "register":
            if name != f"v[{self._registers}]":
                raise InputError(f"expected the register v[{self._registers}], not {name!r}")
            self._registers += 1
        elif kind in _ROLES:
            self._pointers[check_name("a pointer", name)] = _ROLES[kind]
        else:
            raise unknown("kind of variable", kind, [*_ROLES, "register"])

    def _extend_action(self, section: str, line: str) -> None:
        if found := re.fullmatch(r"NAME: *([^()]*)\((.*)\)", line, re.I):
            arguments = [self._pointer(name) for name in found[2].replace(",", " ").split()]
            name = check_name("an action", found[1].strip())
            self._actions.append(Action(name, dict.fromkeys(arguments, "cell"), fixed=True))
            return
        if not self._actions:
            raise InputError("expected an action's name, as in 'NAME: swap(*i,*j)'")
        action = self._actions.pop()
        if section == "ACTION:":
            if not re.fullmatch("TYPE: *(math|memory)", line, re.I):
                raise InputError(f"expected 'TYPE: memory' or 'TYPE: math', not {line[:80]!r}")
            action = evolve(action, sets_flags=line.lower().endswith("math"))
        elif section == "EFFECTS:":
            action = evolve(action, effects=(*action.effects, authors.effect(line, self._term)))
        else:
            condition = authors.precondition(line, self._term)
            if condition.operator == "+" and action.sets_flags:
                condition = Condition(
                    "<", Operation("+", condition.left, condition.right), self._registers
                )
            if condition.operator != "+":  # The search's own bound on values sees to that.
                action = evolve(action, preconditions=(*action.preconditions, condition))
        self._actions.append(action)

    def _term(self, text: str) -> Expression:
        if authors.is_number(text):
            return integer(text)
        if text.startswith("v["):
            return Read("v", (self._register(text),))
        return Read("v", (self._pointer(text),)) if text.startswith("*") else self._pointer(text)

    def _pointer(self, text: str) -> str:
        if (name := text.removeprefix("*")) not in self._pointers:
            raise unknown("pointer", name, self._pointers)
        return name

    def _register(self, text: str) -> int:
        if not (found := re.fullmatch(r"v\[([0-9]+)\]", text)):
            raise unknown("pointer or register", text, self._pointers)
        return self._position(integer(found[1]))

    def _position(self, position: int) -> int:
        if not 0 <= position < self._registers:
            raise InputError(
                f"there is no register {position}: the domain declares {self._registers}"
            )
        return position
