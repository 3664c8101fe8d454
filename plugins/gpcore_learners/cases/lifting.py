"""Making a rule of an example plan: objects become variables, and moves become routes.

Each step starts with variables of its own. Two become one only where one step supplies an atom
that another needs, so that the rule demands no coincidence of the example.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

from gpcore import Call, Find, Instance, Route
from gpcore.model.domain import spelled
from gpcore.model.expressions import parts, substitute, true_atoms
from gpcore.model.wording import as_written
from gpcore.programs.inspection import rename
from gpcore.toolkit import OPEN, Condition, Read, reads
from gpcore_learners.cases.rules import Rule, Variable
from gpcore_learners.examples.conditional import made_plain
from gpcore_learners.examples.knowledge import Knowledge
from gpcore_learners.examples.naming import variable_name
from gpcore_learners.examples.planner import Atom
from gpcore_learners.examples.teacher import Step
from gpcore_lookahead import shifts, static_atoms

Term: TypeAlias = str  # A constant, or a name that stands for an `Origin`.
Line: TypeAlias = Call | Route | Find


class Origin(NamedTuple):
    """A parameter of a step, or without a step an argument of the goal, and its example object."""

    step: int | None
    parameter: str
    type: str
    object: str | int


def lift(plan: Sequence[Step], goal: Atom | None, instance: Instance, known: Knowledge) -> Rule:
    """The rule that does what a plan does for a goal. Without a goal, it only does the steps."""
    steps = made_plain(plan, goal, known.problem.domain, instance)
    return _Lifter(steps, goal, instance, known).rule()


class _Lifter:
    def __init__(
        self, plan: Sequence[Step], goal: Atom | None, instance: Instance, known: Knowledge
    ) -> None:
        self._plan, self._instance, self._known = plan, instance, known
        self._domain = domain = known.problem.domain
        self._same: dict[Term, Term] = {}  # Each leads to the variable that stands for its group.
        self._origins: dict[Term, Origin] = {}
        self._scopes = [  # For each step, the term of each parameter.
            {
                parameter: self._declare(Origin(number, parameter, type, step.objects[parameter]))
                for parameter, type in step.variant.parameters.items()
            }
            for number, step in enumerate(plan)
        ]
        self._goal = None
        if goal:
            pairs = zip(domain.variables[goal.variable], goal.objects, strict=True)
            origins = (Origin(None, "", type, instance.objects[type][k]) for type, k in pairs)
            self._goal = Read(goal.variable, tuple(map(self._declare, origins)))

    def rule(self) -> Rule:
        for number, step in enumerate(self._plan):
            for read in reads(*step.variant.preconditions):
                self._link(self._lifted(number, read), number)
        achiever = self._link(self._goal, len(self._plan), is_goal=True) if self._goal else None
        lines: list[Line] = []
        for number, step in enumerate(self._plan):
            if self._is_kept(number):
                lines += [*self._routes_before(number), *self._guards(number), self._call(number)]
            elif step.action in self._known.routed and len(step.variant.effects) > len(
                step.action.effects
            ):
                lines += self._carrying(number)
            elif self._goal and number == achiever:
                lines.append(Route(self._goal))
        return self._named(lines)

    def _declare(self, origin: Origin) -> Term:
        term = f"term {len(self._origins)}"  # No file has such a name.
        self._origins[term] = origin
        return term

    def _call(self, number: int) -> Call:
        action = self._plan[number].action
        return Call(action.name, tuple(self._scopes[number][name] for name in action.parameters))

    def _lifted(self, number: int, read: Read) -> Read:
        """An atom of a step's action, over that step's variables. Positions become constants."""
        terms: list[str | int] = []
        for index, type in zip(read.indices, self._domain.variables[read.variable], strict=True):
            if isinstance(index, str):
                terms.append(self._scopes[number].get(index, index))  # Or that of a `forall`.
            else:
                constants = self._domain.constants_of(type)
                terms.append(constants[index] if index < len(constants) else index)
        return Read(read.variable, tuple(terms))

    def _ground(self, atom: Read) -> tuple[str | int, ...]:
        origins = self._origins
        return atom.variable, *(origins[str(t)].object if t in origins else t for t in atom.indices)

    def _find(self, term: Term) -> Term:
        while term in self._same:
            term = self._same[term]
        return term

    def _join(self, first: str | int, second: str | int) -> bool:
        if isinstance(first, int) or isinstance(second, int):
            return False
        # A constant stands for its group.
        loose, firm = sorted(
            map(self._find, (first, second)), key=self._domain.constants.__contains__
        )
        if loose != firm:
            self._same[loose] = firm
        return loose != firm

    def _link(self, needed: Read, before: int, is_goal: bool = False) -> int | None:
        """Tie an atom to the last earlier step that changed it, and give that step's number.

        A mover's place is left free, as a route gets it to any other.
        """
        free = None if is_goal else self._place(needed)
        for number in reversed(range(before)):
            for effect in self._plan[number].variant.sure_effects:
                supplied = self._lifted(number, effect.left)
                if self._ground(supplied) == self._ground(needed):
                    for k, pair in enumerate(zip(supplied.indices, needed.indices, strict=True)):
                        if k != free:
                            self._join(*pair)
                    return number
        return None

    def _place(self, atom: Read) -> int | None:
        return self._known.place(atom.variable, self._ground(atom)[1:], self._instance)

    def _is_kept(self, number: int) -> bool:
        """Routes do the moves, and what only the moves need, such as refuelling."""
        action = self._plan[number].action
        if action in self._known.routed:
            return False
        if action not in self._known.helpers:
            return True
        written = {effect.left.variable for effect in action.effects}
        later = (step.action for step in self._plan[number + 1 :])
        plain = [a for a in later if a not in self._known.routed + self._known.helpers]
        needs = [*reads(*(c for a in plain for c in a.preconditions)), *filter(None, [self._goal])]
        return any(read.variable in written for read in needs)

    def _routes_before(self, number: int) -> list[Route]:
        """A route for each place that a step needs, even where the example did not have to move.

        Those that may move more, or that name no mover, come first: they could undo the others.
        """
        needs = true_atoms(self._plan[number].variant.preconditions)
        atoms = [self._lifted(number, atom) for atom in needs]
        places = [
            a
            for a in atoms
            if self._place(a) is not None and all(isinstance(i, str) for i in a.indices)
        ]
        return sorted(
            map(Route, places), key=lambda r: (-self._known.reach(r), len(r.atom.indices))
        )

    def _guards(self, number: int) -> list[Find]:
        """What a step needs beyond its action's own preconditions, to do what it is there for."""
        step, guards = self._plan[number], []
        tested = {part for one in step.action.preconditions for part in parts(one)}
        tested |= {part.negated() for part in tested if isinstance(part, Condition)}
        tested -= {one for effect in step.action.effects for one in effect.conditions}
        for condition in step.variant.preconditions:
            match condition:
                case Condition("==" | "!=" as sign, Read() as read, 0) if not (
                    condition in tested or condition in step.action.preconditions
                ):
                    atom = self._lifted(number, read)
                    is_goal = self._goal and self._ground(atom) == self._ground(self._goal)
                    if not (is_goal or self._is_supplied(atom, number)):
                        guards.append(Find((), atom, negated=sign == "=="))
        routed = [route.atom for route in self._routes_before(number)]
        usable = (one for one in guards if all(isinstance(i, str) for i in one.atom.indices))
        return [guard for guard in usable if guard.negated or guard.atom not in routed]

    def _is_supplied(self, atom: Read, before: int) -> bool:
        supplier = self._link(atom, before)
        return supplier is not None and self._is_kept(supplier)

    def _carrying(self, number: int) -> list[Line]:
        """A route to where a move has taken something along. Where it came from does not matter."""
        old, new, place = shifts(self._plan[number].action)[0]
        start = self._lifted(number, old).indices[place]
        guards = [guard for guard in self._guards(number) if start not in guard.atom.indices]
        for guard, later in product(guards, range(number + 1, len(self._plan))):
            for atom in true_atoms(self._plan[later].variant.preconditions):  # As to set it down.
                if self._ground(needed := self._lifted(later, atom)) == self._ground(guard.atom):
                    for pair in zip(needed.indices, guard.atom.indices, strict=True):
                        self._join(*pair)
        return [*guards, Route(self._lifted(number, new))]

    def _named(self, lines: list[Line]) -> Rule:
        """Number the variables in their order of appearance. One that occurs once is left open."""
        groups = {term: self._find(term) for term in self._origins}
        lines = [rename(line, groups) for line in lines]  # type: ignore[misc]
        goal = self._goal and substitute(self._goal, groups)
        terms = [*(goal.indices if goal else ()), *(t for line in lines for t in _terms(line))]
        counts = Counter(str(term) for term in terms if term in self._origins)
        in_atoms = {t for line in lines if not isinstance(line, Call) for t in _terms(line)}
        kept = [
            term
            for term, count in counts.items()
            if count > 1 or term in in_atoms or (goal and term in goal.indices)
        ]
        names = dict.fromkeys(counts, OPEN) | {
            term: variable_name(k) for k, term in enumerate(kept)
        }
        members = [[term for term, group in groups.items() if group == one] for one in kept]
        return Rule(
            goal and substitute(goal, names),
            tuple(self._variable(own, lines) for own in members),
            tuple(rename(line, names) for line in lines),  # type: ignore[misc]
            is_position=bool(self._goal and self._place(self._goal) is not None),
        )

    def _variable(self, terms: list[Term], lines: Sequence[Line]) -> Variable:
        """It is named after its type, a static predicate that acts as one, or a parameter."""
        domain, origins = self._domain, [self._origins[term] for term in terms]
        # The moves of the example need not be the only ones that a route can use.
        wanted = [one.type for one in origins if one.step is None or self._is_kept(one.step)]
        for atom in (line.atom for line in lines if not isinstance(line, Call)):
            pairs = zip(atom.indices, domain.variables[atom.variable], strict=True)
            wanted += [type for term, type in pairs if term in terms]
        own = (t for t in domain.types if origins[0].object in self._instance.objects[t])
        fitting = [type for type in own if all(domain.is_a(type, other) for other in wanted)]
        type = min(fitting, key=lambda type: len(domain.supertypes[type]), default=wanted[0])
        if len(domain.types) > 1 and type != "object":
            return Variable(type, type)
        parameters = [
            (self._plan[one.step].variant, one.parameter) for one in origins if one.step is not None
        ]
        roles = [
            atom.variable
            for action, parameter in parameters
            for atom in static_atoms(action.preconditions, domain)
            if atom.indices == (parameter,)
        ]
        words = (spelled(as_written(name).lstrip("?")) for _, name in parameters)
        return Variable(type, [*roles, *words, type][0])


def _terms(line: Line) -> Iterator[str | int]:
    yield from line.arguments if isinstance(line, Call) else line.atom.indices
