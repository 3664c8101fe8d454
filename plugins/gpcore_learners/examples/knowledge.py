"""What a learner works out about a problem before it learns: movers, places and fuel."""

from collections.abc import Iterable, Sequence
from functools import cache, partial

from gpcore import Domain, Instance, Problem, Program, Route
from gpcore.model.expressions import substitute
from gpcore.model.numbers import Number, Rational
from gpcore.toolkit import Action, Read, reads
from gpcore_lookahead import (
    can_exist,
    is_move,
    legs,
    movers,
    objects_with,
    refills,
    shifts,
    static_atoms,
)


class Knowledge:
    """`routed` are the moves that routes stand in for, and `helpers` what routes do for those.

    What is learned is added to the `base` program, if there is one.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, domain = problem, problem.domain
        self.base: Program | None = None
        self.routed = moves = [
            one for one in domain.actions if is_move(one, domain) and not _rearranges(one, domain)
        ]
        shifted = {shift.new.variable for one in moves for shift in shifts(one)}
        self._movers = {n: movers(n, domain) if n in shifted else [] for n in domain.variables}
        used = [leg.action for move in moves for s in shifts(move) for leg in legs(s.new, domain)]
        self.helpers = [action for action in used if action not in moves]
        used_up = {e.left.variable for move in moves for e in move.effects if e.operator == "-="}
        self._fuels = used_up & {e.left.variable for one in self.helpers for e in one.effects}
        self.orders: dict[object, list[int]] = {}  # In which a case takes variables.
        self.can_exist = cache(partial(can_exist, domain, problem.instances))
        self.route = cache(self._route)

    def place(self, variable: str, objects: Sequence[str | int], instance: Instance) -> int | None:
        """Which argument of an atom is a place, if the others are a mover that routes can move."""
        for place, wanted in self._movers[variable]:
            able = (objects_with(own, self.problem.domain, instance) for own in wanted.values())
            if all(objects[k] in own for k, own in zip(wanted, able, strict=True)):
                return place
        return None

    def _route(self, atom: Read) -> Route:
        """It keeps a reserve if refills are only in some places, or other actions take fuel too."""
        domain = self.problem.domain
        own = legs(atom, domain) if self._fuels else []
        for leg in (leg for leg in own if leg.target):
            for cell in (effect.left for effect in leg.action.sure_effects):
                if cell.variable in self._fuels and set(cell.indices) <= leg.given.keys():
                    others = (
                        one for one in domain.actions if all(one is not leg.action for leg in own)
                    )
                    margin = _largest_use(cell.variable, others)
                    sources = refills(atom, cell, domain)
                    tested = reads(*(c for source in sources for c in source.action.preconditions))
                    if sources and (margin or any(one.variable == atom.variable for one in tested)):
                        return Route(atom, substitute(cell, leg.given), margin)
        return Route(atom)

    def reach(self, route: Route) -> int:
        """How many kinds of action a route may use."""
        return len({leg.action.name for leg in legs(route.atom, self.problem.domain)})


def _largest_use(variable: str, actions: Iterable[Action]) -> Number:
    effects = (e for action in actions for e in action.effects if e.left.variable == variable)
    amounts = (effect.right for effect in effects if effect.operator == "-=")
    return max([0, *(amount for amount in amounts if isinstance(amount, int | Rational))])


def is_linked(shift: tuple[Read, Read, int], action: Action, domain: Domain) -> bool:
    """Whether a static precondition ties the old place to the new, as a road does."""
    old, new, place = shift
    ends = {old.indices[place], new.indices[place]}
    is_one_type = len({action.parameters.get(str(end)) for end in ends}) == 1
    links = static_atoms(action.preconditions, domain)
    return is_one_type and any(ends <= set(atom.indices) for atom in links)


def _rearranges(move: Action, domain: Domain) -> bool:
    """A move of a block shifts what it is on and what is clear, but over no map: no travel."""
    own = shifts(move)
    movers = {new.indices[:place] + new.indices[place + 1 :] for _, new, place in own}
    return len(movers) > 1 and not any(is_linked(shift, move, domain) for shift in own)
