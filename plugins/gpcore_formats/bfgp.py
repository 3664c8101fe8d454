"""The folders and programs of BFGP++."""

import re
from collections.abc import Iterable, Iterator, Sequence

from attrs import evolve

from gpcore import Domain, InputError, Instance, Problem, Program
from gpcore.model.domain import check_name
from gpcore.model.expressions import integer
from gpcore.toolkit import Action, Document, Expression, Read, at, unknown
from gpcore_formats import authors
from gpcore_formats.bfgp_writer import write_folder
from gpcore_formats.common import InstanceBuilder, check_hierarchy, split_domain, split_tasks

_DOMAIN_SECTIONS = (
    "DOMAIN",
    "TYPES",
    "FUNCTIONS",
    "ACTIONS",
    "ACTION",
    "TYPE",
    "PRECONDITIONS",
    "EFFECTS",
)
_INSTANCE_SECTIONS = ("INSTANCE", "DOMAIN", "OBJECTS", "INIT", "GOAL")


class Bfgp:
    """BFGP++'s folders and .prog files."""

    def recognises(self, document: Document) -> bool:
        return bool(re.match(r"\s*\[(DOMAIN|INSTANCE)\]\s*:", document.text, re.I))

    def read(self, documents: Sequence[Document]) -> Problem:
        first, others = split_domain(documents, _is_domain, "domain.txt")
        domain = _DomainReader().read(first)
        return Problem(domain, [_instance(domain, document) for document in others])

    def split(self, documents: Sequence[Document]) -> Iterable[list[Document]]:
        return split_tasks(documents, _is_domain)

    def write(self, problem: Problem) -> dict[str, str]:
        return write_folder(problem)

    def read_program(self, document: Document) -> Program | None:
        """A pointer's name gives its type."""
        pointers = {m[0]: m[1] for m in re.finditer(r"\bptr_([\w-]+)_[0-9]+\b", document.text)}
        if not (pointers and authors.is_listing(document)):
            return None
        program = authors.read_listing(document, document.text)
        return evolve(program, pointers=dict(sorted(pointers.items())), rule="skip")


def _is_domain(document: Document) -> bool:
    text = document.text.upper()
    return "[DOMAIN]" in text and "[INSTANCE]" not in text and "[OBJECTS]" not in text


def _entries(document: Document, sections: Sequence[str]) -> Iterator[tuple[int, str, str]]:
    """Each line's number, its section, and its text after any heading, which may be empty."""
    section = ""
    for number, line in authors.lines(document):
        if heading := re.match(r"\[(\w*)\] *: *", line):
            section, line = heading[1].upper(), line[heading.end() :]
        if section not in sections:
            with at(document.path, number):
                raise unknown("section", section or line, sections)
        yield number, section, line


def _application(text: str) -> tuple[str, list[str]]:
    if not (found := re.fullmatch(r"([^()]*)\(([^()]*)\)", text.replace(" ", ""))):
        raise InputError(f"expected a name with arguments in brackets, not {text[:80]!r}")
    return found[1], found[2].split(",") if found[2] else []


def _typed(text: str) -> tuple[str, str]:
    name, colon, type = text.replace(" ", "").partition(":")
    if not (name and colon):
        raise InputError(f"expected NAME:TYPE, not {text[:80]!r}")
    return name, check_name("a type", type)


class _DomainReader:
    def __init__(self) -> None:
        self._domain = Domain("", {"object": ()}, {})
        self._actions: list[Action] = []

    def read(self, document: Document) -> Domain:
        for number, section, line in _entries(document, _DOMAIN_SECTIONS):
            with at(document.path, number):
                if line:
                    self._add(section, line)
        with at(document.path):
            return evolve(self._domain, actions=tuple(self._actions))

    def _add(self, section: str, line: str) -> None:
        domain = self._domain
        if section == "DOMAIN":
            self._domain = evolve(domain, name=line)
        elif section == "TYPES":
            name, parent = _typed(line)
            types = {parent: ("object",), **domain.types, check_name("a type", name): (parent,)}
            check_hierarchy(types)
            self._domain = evolve(domain, types={"object": ()} | types)
        elif section == "FUNCTIONS":
            name, parameters = self._signature(line, "a function")
            self._domain = evolve(
                domain, variables={**domain.variables, name: tuple(t for _, t in parameters)}
            )
        elif section == "ACTION":
            name, parameters = self._signature(line, "an action")
            self._actions.append(Action(name, dict(parameters)))
        elif self._actions and section != "ACTIONS":
            self._actions[-1] = action = self._extended(self._actions[-1], section, line)
            domain.check(*action.formulas, scope=action.parameters)
        else:
            raise InputError("expected [ACTION]: and an action's name")

    def _signature(self, line: str, kind: str) -> tuple[str, list[tuple[str, str]]]:
        name, arguments = _application(line)
        parameters = list(map(_typed, arguments))
        for _, type in parameters:
            if type not in self._domain.types:
                raise unknown("type", type, self._domain.types)
        return check_name(kind, name), parameters

    def _extended(self, action: Action, section: str, line: str) -> Action:
        if section == "TYPE":
            if line.lower() not in ("memory", "math"):
                raise unknown("kind of action", line, ("memory", "math"))
            return evolve(action, sets_flags=line.lower() == "math")
        if section == "EFFECTS":
            return evolve(action, effects=(*action.effects, authors.effect(line, _term)))
        condition = authors.precondition(line, _term)
        if condition.operator == "+":  # The search's own bound on values sees to that.
            self._domain.check(condition.left, condition.right, scope=action.parameters)
            return action
        return evolve(action, preconditions=(*action.preconditions, condition))


def _term(text: str) -> Expression:
    if authors.is_number(text):
        return integer(text)
    if text.startswith("?"):
        return text
    name, arguments = _application(text)
    return Read(name, tuple(arguments))


def _instance(domain: Domain, document: Document) -> Instance:
    builder, sections = InstanceBuilder(domain), set()
    for number, section, line in _entries(document, _INSTANCE_SECTIONS):
        sections.add(section)
        with at(document.path, number):
            if section == "DOMAIN" and line and line.lower() != domain.name.lower():
                raise InputError(
                    f"this is a problem of the domain {line!r}, not of {domain.name!r}"
                )
            if line and section == "OBJECTS":
                name, type = _typed(line)
                builder.declare(name, [type])
            elif line and section in ("INIT", "GOAL"):
                term, value = authors.assignment(line)
                variable, objects = _application(term)
                if section == "INIT":
                    builder.start(variable, objects, value)
                else:
                    builder.want(variable, builder.index(variable, objects), value)
    if "GOAL" not in sections:
        raise InputError("the section [GOAL] is missing", document.path)
    with at(document.path):
        return builder.instance(document.path.stem)
