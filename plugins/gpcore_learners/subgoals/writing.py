"""Writing a draft as a program, with names that say what each pointer is."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from attrs import evolve

from gpcore import (
    Call,
    Domain,
    End,
    EndFor,
    Find,
    For,
    Need,
    NeedGoal,
    NeedThat,
    Program,
    Repeat,
    To,
    ToChange,
)
from gpcore.model.domain import spelled
from gpcore.model.expressions import substitute
from gpcore.model.wording import as_written
from gpcore.programs.inspection import rename
from gpcore.toolkit import OPEN, Condition, Instruction, Read, names
from gpcore_learners.examples.guards import Guard
from gpcore_learners.examples.knowledge import Knowledge
from gpcore_learners.examples.naming import pointer_name, variable_name
from gpcore_learners.subgoals.drafts import Demand, Draft, Kind, Literal, Way
from gpcore_learners.subgoals.numbers import is_number


def write(draft: Draft, known: Knowledge, pointers: Mapping[str, str] | None = None) -> Program:
    """A loop for each kind of goal, and then the ways. Some `pointers` may have types already."""
    writer = _Writer(known, dict(pointers or {}))
    if draft.repeats:
        writer.lines.append(Repeat())
    for kind in draft.kinds:
        writer.loop(
            kind, [one for one in draft.guards if one.predicate == kind.variable], draft.tanks
        )
    if draft.repeats:
        writer.lines.append(EndFor(0))
    for cell in draft.urgent:
        writer.urgent(cell)
    if draft.has_numbers:
        writer.lines.append(NeedGoal())
    for way in draft.ways:
        writer.way(way)
    return Program([*writer.lines, End()], writer.pointers, "skip")


class _Writer:
    def __init__(self, known: Knowledge, pointers: dict[str, str]) -> None:
        self._known, self._domain, self.pointers = known, known.problem.domain, pointers
        self.lines: list[Instruction] = []
        self._scope: dict[str, str] = {}  # The pointers that have objects, by their parameters.
        self._types: dict[str, str] = {}

    def loop(self, kind: Kind, guards: Sequence[Guard], tanks: Sequence[Demand]) -> None:
        """Goals that hold already are needed too, so that they stay met."""
        self._scope, start = {}, len(self.lines)
        self._types = _words_for(kind.variable, kind.types, self._domain)
        if kind.role:
            words = [kind.role if k == kind.mover else word for k, word in enumerate(self._types)]
            self._types = dict(
                zip((f"{word} {k}" for k, word in enumerate(words)), kind.types, strict=True)
            )
        pointers = self._bind(self._types)
        atom = Read(kind.variable, pointers)
        self.lines.append(For(pointers, evolve(atom, goal=True, unmet=kind.negated)))
        if kind.negated:
            self.lines.append(Find((), evolve(atom, goal=True), negated=True))
        if kind.role and kind.mover is not None:
            self.lines.append(Find((), Read(kind.role, (pointers[kind.mover],))))
        for guard in guards:
            others = {f"other {k}": type for k, type in enumerate(guard.types)}
            self._types |= others
            self._bind(others)
            own = enumerate([*pointers, *map(self._scope.pop, others)])
            self.lines.append(rename(guard.unless, {variable_name(k): name for k, name in own}))
        for tank in tanks:
            self._for_all(tank)
        self.lines += [Need((), atom, kind.negated), EndFor(start)]

    def urgent(self, cell: Read) -> None:
        """A loop over the goal's values for the cells that have some constants."""
        pairs = zip(map(str, cell.indices), self._domain.variables[cell.variable], strict=True)
        self._types = {name: type for name, type in pairs if name not in self._domain.constants}
        self._scope, start = {}, len(self.lines)
        pointers, named = self._bind(self._types), self._named(cell)
        self.lines.append(For(pointers, evolve(named, goal=True, unmet=True)))
        self.lines += [
            NeedThat((), Condition("==", named, evolve(named, goal=True))),
            EndFor(start),
        ]

    def way(self, way: Way) -> None:
        """Static tests follow the line that gives their last pointer an object, and so guide it."""
        (head, negated), use = way.purpose
        self._scope, self._types = {}, dict(use.types)
        if not use.action:
            self._types = _words_for(head.variable, list(self._types.values()), self._domain)
            head = Read(head.variable, tuple(self._types))
        self._bind(names(head))
        opener = ToChange if is_number(head.variable, self._known.problem) else To
        self.lines.append(opener(self._named(head), negated))
        is_static = {
            line: line.demand.literal.atom.variable not in self._domain.fluents
            for line in way.lines
        }
        statics = [one for one in use.statics if one not in use.own and not way.is_route]
        statics += [line.demand.literal for line in way.lines if is_static[line]]
        statics = self._test_ready(statics)
        for handling, demand in (line for line in way.lines if not is_static[line]):
            if demand.variables:
                self._for_all(demand)
            elif handling == "undo":
                self._line(Need, demand.literal.opposite)
            elif handling == "test":
                self._line(Find, demand.literal)
            else:
                self._need(demand)
            statics = self._test_ready(statics)
        for literal in statics:
            self._line(Find, literal)
        if way.is_route:
            self.lines.append(self._known.route(self._named(head)))
        else:
            self.lines.append(
                Call(use.action, tuple(self._scope.get(p, OPEN) for p in use.arguments))
            )

    def _line(self, kind: type[Find] | type[Need], literal: Literal) -> None:
        pointers = self._bind(names(literal.atom))
        self.lines.append(kind(pointers, self._named(literal.atom), literal.negated))

    def _need(self, demand: Demand) -> None:
        if demand.comparison:
            pointers = self._bind(names(demand.comparison))
            self.lines.append(NeedThat(pointers, substitute(demand.comparison, self._scope)))
        else:
            self._line(Need, demand.literal)

    def _test_ready(self, literals: Sequence[Literal]) -> list[Literal]:
        """Write the tests whose pointers all have objects, and give the others."""
        ready = [one for one in literals if not self._unbound(names(one.atom))]
        for literal in ready:
            self._line(Find, literal)
        return [literal for literal in literals if literal not in ready]

    def _for_all(self, demand: Demand) -> None:
        """A loop over the atoms of a guard, or else a loop for each variable over its type."""
        own, guards = list(dict(demand.variables)), list(demand.guards)
        atoms = [demand.literal.atom, *(guard.atom for guard in guards)]
        if self._unbound([name for name in names(*atoms) if name not in own]):
            return  # No line has chosen the objects that it is about, so it is left to the action.
        outer, starts = (dict(self._scope), dict(self._types)), []
        self._types |= dict(demand.variables)
        while unbound := self._unbound(own):
            starts.append(len(self.lines))
            guide = next(
                (g for g in guards if not g.negated and unbound[0] in g.atom.indices), None
            )
            if guide:
                guards.remove(guide)
                self.lines.append(For(self._bind(names(guide.atom)), self._named(guide.atom)))
            else:
                self.lines.append(For(self._bind(unbound[:1])))
        self._test_ready(guards)
        self._need(demand)
        self.lines += map(EndFor, reversed(starts))
        self._scope, self._types = outer

    def _unbound(self, terms: Iterable[str]) -> list[str]:
        return [name for name in terms if name in self._types and name not in self._scope]

    def _bind(self, terms: Iterable[str]) -> tuple[str, ...]:
        """New pointers for the parameters among some terms that have none yet."""
        new, counts = self._unbound(terms), Counter(self._types.values())
        for name in new:
            type, word = self._types[name], spelled(as_written(name).lstrip("?"))
            # A type says more than a letter, but less than a word that tells two of its kind apart.
            is_telling = len(word.rstrip("0123456789")) > 1 and (
                counts[type] > 1 or type == "object"
            )
            role = word if is_telling or (type == "object" and word[0].isalpha()) else type
            taken = self._scope.values()
            self._scope[name] = pointer_name(role, type, taken, self.pointers, self._domain)
        return tuple(self._scope[name] for name in new)

    def _named(self, atom: Read) -> Read:
        return substitute(atom, self._scope)


def _words_for(variable: str, types: Sequence[str], domain: Domain) -> dict[str, str]:
    """Parameters for the arguments of a predicate, named as by the first action that writes it."""
    written = (
        e.left for action in domain.actions for e in action.effects if e.left.variable == variable
    )
    atom = max(written, key=lambda atom: len(names(atom)))
    return {
        f"{term} {k}": type for k, (term, type) in enumerate(zip(atom.indices, types, strict=True))
    }
