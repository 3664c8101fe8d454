"""A program of ways before it is written: its variables are still the parameters of actions."""

from typing import Literal as OneOf
from typing import NamedTuple, TypeAlias

from attrs import frozen

from gpcore.model.expressions import Variables
from gpcore.toolkit import Condition, Read, names
from gpcore_learners.examples.guards import Guard

Sort: TypeAlias = tuple[str, bool]  # Of a literal: its variable, and whether it is negated.


def has_names(cell: Read) -> bool:
    """A program cannot give an object by its position."""
    return all(isinstance(term, str) for term in cell.indices)


class Literal(NamedTuple):
    """Its terms are parameters and constants, by name. Of a number it says more, or else less."""

    atom: Read
    negated: bool = False

    @property
    def sort(self) -> Sort:
        """Only ways whose literals are of the same sort can make it hold."""
        return self.atom.variable, self.negated

    @property
    def opposite(self) -> "Literal":
        return Literal(self.atom, not self.negated)


class Demand(NamedTuple):
    """A precondition. Under `forall`, it is for all `variables` that meet the `guards`.

    A `comparison` is brought nearer by its `levers`, of which the `literal` is the first.
    """

    literal: Literal
    variables: Variables = ()
    guards: tuple[Literal, ...] = ()
    comparison: Condition | None = None
    levers: tuple[Literal, ...] = ()

    @property
    def aims(self) -> tuple[Literal, ...]:
        """A way to one of these may help to meet it."""
        return self.levers or (self.literal,)

    @property
    def terms(self) -> set[str]:
        return set(names(self.comparison or self.literal.atom))


@frozen(cache_hash=True)
class Use:
    """An action as a plan has used it: with one choice for each `or`, and the effects relied on.

    The `arguments` are the action's own parameters, and `types` has those of `exists` too.
    `statics` are its static literals, of which it checks the `own` by itself.
    """

    action: str
    arguments: tuple[str, ...]
    types: Variables
    demands: tuple[Demand, ...]
    statics: tuple[Literal, ...] = ()
    own: frozenset[Literal] = frozenset()


class Purpose(NamedTuple):
    """An action, and the effect for which it is used. Without an action it stands for a route."""

    head: Literal
    use: Use


# What a way does about a demand: it tests it, tests it and keeps it true, needs it, needs it before
# the other needs as well, or first needs its opposite so that it is made afresh.
Handling: TypeAlias = OneOf["test", "keep", "need", "early", "undo"]


class Line(NamedTuple):
    handling: Handling
    demand: Demand


@frozen
class Way:
    """One that `is_route` ends with a route to its literal, and any other with its action."""

    purpose: Purpose
    lines: tuple[Line, ...] = ()
    is_route: bool = False

    @property
    def needs(self) -> list[Demand]:
        return [line.demand for line in self.lines if line.handling == "need"]


class Kind(NamedTuple):
    """Goals that one loop goes through. Those on movers are told apart by a type and a `role`.

    The role is a static predicate that holds of the argument number `mover`.
    """

    variable: str
    negated: bool
    types: tuple[str, ...]
    is_place: bool
    mover: int | None = None
    role: str = ""


@frozen
class Draft:
    """If it `repeats`, it goes through the goals again, so met goals may be undone for a while.

    If it `has_numbers`, it needs the whole goal at last, but the `urgent` cells of it before that.
    """

    kinds: tuple[Kind, ...]
    ways: tuple[Way, ...]
    repeats: bool = False
    guards: tuple[Guard, ...] = ()  # They make some goals wait for a later pass.
    has_numbers: bool = False
    urgent: tuple[Read, ...] = ()
    tanks: tuple[Demand, ...] = ()  # That each is full, which is needed before each goal.
