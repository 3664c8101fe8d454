"""PDDL: STRIPS and ADL, with costs, numbers and derived predicates."""

import re
from collections.abc import Iterable, Sequence
from functools import cache, partial

from gpcore import Problem
from gpcore.toolkit import Document, at
from gpcore_formats.common import split_domain, split_tasks
from gpcore_formats.pddl.domain import DomainReader, contents
from gpcore_formats.pddl.formulas import CostIsReadError
from gpcore_formats.pddl.problem import read_instance
from gpcore_formats.pddl.syntax import Group, definitions, typed_list
from gpcore_formats.pddl.texts import keep_domain_text, keep_texts
from gpcore_formats.pddl.writer import write_files
from gpcore_formats.scaling import scaled


class Pddl:
    """A PDDL domain with its problems."""

    def recognises(self, document: Document) -> bool:
        start = r"\s*(\(\s*in-package[^()]*\)\s*)?\(\s*define\s*\(\s*(domain|problem)\b"
        return bool(re.match(start, _code(document), re.I))

    def read(self, documents: Sequence[Document]) -> Problem:
        try:
            return _problem(documents, reads_cost=False)
        except CostIsReadError:
            return _problem(documents, reads_cost=True)

    def split(self, documents: Sequence[Document]) -> Iterable[list[Document]]:
        """A domain file that holds problems too keeps all files together."""
        is_mixed = any(_has_domain(one) and _defines("problem", one) for one in documents)
        return () if is_mixed else split_tasks(documents, _has_domain)

    def write(self, problem: Problem) -> dict[str, str]:
        return write_files(problem)


def _problem(documents: Sequence[Document], reads_cost: bool) -> Problem:
    first, others = split_domain(documents, _has_domain, "domain.pddl")
    with at(first.path):
        own = definitions(first.text, first="domain")
        objects = cache(partial(_objects, own[1:], others))
        reader = DomainReader(own[0], objects, reads_cost=reads_cost)
        instances = [read_instance(reader, one, str(one[1][1])) for one in own[1:]]
    for document in others:
        with at(document.path):
            found = definitions(document.text)
            for definition in found:
                name = document.path.stem if len(found) == 1 else str(definition[1][1])
                instances.append(read_instance(reader, definition, name))
    problem = Problem(*scaled(reader.domain, instances))
    if len(own) == len(others) == len(instances) == 1:
        keep_texts(problem, first.text, others[0].text)
    if len(own) == 1 and not reader.has_adopted_objects:
        keep_domain_text(problem, first.text)
    return problem


def _objects(problems: Sequence[Group], documents: Sequence[Document]) -> dict[str, list[str]]:
    """The objects of the first problem, each with its types."""
    if documents and not problems:
        with at(documents[0].path):
            return _objects(definitions(documents[0].text), ())
    parts = [one for problem in problems[:1] for one in problem if isinstance(one, Group)]
    listed = contents([one for one in parts if one.head == ":objects"])
    return {str(name): types for name, types in typed_list(listed)}


def _code(document: Document) -> str:
    return re.sub(";.*", "", document.text)


def _has_domain(document: Document) -> bool:
    return _defines("domain", document)


def _defines(kind: str, document: Document) -> bool:
    return bool(re.search(rf"\(\s*define\s*\(\s*{kind}\b", _code(document), re.I))
