"""Rules, which become the cases of a program, and the outline that they are arranged by."""

from typing import Any, Literal, TypeAlias

from attrs import evolve, frozen

from gpcore import Call, Find, Route, Unless
from gpcore.toolkit import Read, names
from gpcore_learners.examples.guards import Guard

Choice: TypeAlias = Literal["first", "nearest", "nearest-goal"]
Line: TypeAlias = Call | Route | Find | Unless


@frozen
class Variable:
    """`role` is the word that it is named after."""

    type: str
    role: str


@frozen
class Rule:
    """Lines that bring a goal nearer. They use the names "#0", "#1" and so on for `variables`.

    The goal's own variables come first. Without a goal, the lines prepare for other rules.
    `is_position` says that the goal is on a mover's own place, which other rules may undo.
    A rule that only starts on its goal `serves` another, which has that ending.
    """

    goal: Read | None
    variables: tuple[Variable, ...]
    lines: tuple[Line, ...]
    is_position: bool = False
    serves: str = ""

    @property
    def goal_variables(self) -> tuple[Variable, ...]:
        """The goal's atom may also have constants, and a variable more than once."""
        own = [name for name in names(self.goal) if is_variable(name)] if self.goal else []
        return self.variables[: len(own)]

    @property
    def actions(self) -> tuple[str, ...]:
        return tuple(line.action for line in self.lines if isinstance(line, Call))

    @property
    def ending(self) -> str:
        """What it ends with: the name of an action, or of the predicate of a route."""
        last = self.lines[-1]
        assert isinstance(last, Call | Route)
        return self.serves or (last.action if isinstance(last, Call) else last.atom.variable)


@frozen
class Outline:
    """The choices that are made before any rule is learned.

    `preparations` are repeated at the start for as long as they apply. Then come `phases`: for
    each of these endings, all that its rules can do is done before any other rule is tried. The
    `seed` varies the example plans. The `choice` is of the first objects that work, the nearest,
    or also of the nearest goal. Without `repeats`, each goal gets only one turn.
    """

    preparations: tuple[Rule, ...] = ()
    guards: tuple[Guard, ...] = ()
    phases: tuple[str, ...] = ()
    seed: int = 0
    choice: Choice = "first"
    repeats: bool = True

    def without(self, part: object) -> "Outline":
        """The outline without a preparation, a guard or a phase."""
        names = ("preparations", "guards", "phases")
        left: dict[str, Any] = {n: tuple(p for p in getattr(self, n) if p != part) for n in names}
        return evolve(self, **left)

    def phase_of(self, rule: Rule) -> int:
        return self.phases.index(rule.ending) if rule.ending in self.phases else len(self.phases)


def is_variable(term: str | int) -> bool:
    return str(term).startswith("#")
