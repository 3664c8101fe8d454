"""The choices of objects for a case, as Python, and the facts about the domain that they use."""

from collections.abc import Iterator, Sequence

from gpcore import Case, Problem, Program
from gpcore_lookahead import (
    Requirement,
    Stop,
    Traits,
    can_exist,
    culprits,
    levels,
    movers,
    requirements,
    ways,
)
from gpcore_renderers.python.formulas import Translator
from gpcore_renderers.python.naming import Names


class Cases:
    def __init__(self, program: Program, problem: Problem, identifiers: Names) -> None:
        self._program, self._problem, self._names = program, problem, identifiers
        self._never_together: dict[tuple[tuple[str, str], ...], None] = {}
        self._ways: dict[tuple[str, int], list[tuple[object, ...]]] = {}

    def facts(self) -> dict[str, object]:
        """The constants that the runtime's cases and zones need. Ask once all is written."""
        domain = self._problem.domain
        kinds = {
            name: [{k: tuple(sorted(own)) for k, own in mover.items()} for _, mover in found]
            for name in domain.fluents
            if (found := movers(name, domain))
        }
        return {"MOVERS": kinds, "NEVER_TOGETHER": list(self._never_together), "WAYS": self._ways}

    def arguments(self, start: int, outer: Translator) -> Iterator[str]:
        """The lines of the arguments for the runtime's `Case`, after its machine and lines."""
        program, domain, body = self._program, self._problem.domain, self._program.body(start)
        case = program.instructions[start]
        assert isinstance(case, Case)
        own = {name: self._names.pointers[name] for name in case.pointers}
        python = outer.with_names(own, {name: program.pointers[name] for name in own})
        checks = requirements(body, domain, program.pointers, self._can_exist)
        conditions = [c for one in checks if isinstance(one, Requirement) for c in one.conditions]
        unnamed = [name for one in checks if isinstance(one, Requirement) for name in one.open]
        ready, all_levels = levels(case, checks)
        clauses = self._tests(ready, python)
        for number, (name, checks_here, _) in enumerate(all_levels):
            later = [*case.pointers[number + 1 :], *unnamed]
            stops = [
                c for c in checks_here if isinstance(c, Stop) and c.atom.indices.count(name) == 1
            ]
            hints = [self._hint(stop, name, python) for stop in stops]
            level = f", level={number}"
            clauses.append(python.candidates(name, conditions, later, level, hints))
            clauses += self._tests(checks_here, python)
        *lines, last = python.choices(case.pointers, clauses)
        yield from (f"[{', '.join(own.values())}],", *lines, f"{last},")
        yield f"culprits={[*culprits(case, body, domain), len(own) - 1]},"
        yield f"keeps_goals={program.keeps_goals(start)},"

    def _tests(self, checks: Sequence[Requirement | Stop], python: Translator) -> list[str]:
        return [f"if {self._test(check, python)}" for check in checks]

    def _test(self, check: Requirement | Stop, python: Translator) -> str:
        if isinstance(check, Requirement):
            terms = {name: self._names.local(name.rpartition(" ")[2]) for name in check.open}
            return python.with_names(terms, check.open).exists(check.conditions, check.open)
        return self.is_in_zone(check, python)

    def is_in_zone(self, stop: Stop, python: Translator) -> str:
        objects, place = python.objects(stop.atom), stop.place
        return f"{self._zones(stop)}.hold({objects[1 - place]}, {objects[place]})"

    def _hint(self, stop: Stop, name: str, python: Translator) -> str:
        pairs = zip(stop.atom.indices, python.objects(stop.atom), strict=True)
        terms = ["HERE" if index == name else term for index, term in pairs]
        return f"({self._zones(stop)}, {terms[1 - stop.place]}, {terms[stop.place]})"

    def _zones(self, stop: Stop) -> str:
        name, place = stop.atom.variable, stop.place
        self._ways[name, place] = list(map(tuple, ways(name, place, self._problem.domain)))
        return f"zones_of(m, {name!a}, {place})"

    def _can_exist(self, traits: Traits) -> bool:
        """The export notes what it takes for granted, and checks it on each instance."""
        exists = can_exist(self._problem.domain, self._problem.instances, traits)
        if not exists:
            self._never_together[tuple(sorted(traits))] = None
        return exists
