"""Moves: the actions that routes are made of. Only the domain decides which those are."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

from gpcore.model.domain import Action, Domain
from gpcore.model.expressions import Condition, Effect, Read, is_add, is_delete, reads

Role: TypeAlias = Literal["position", "atom", "delete", "number"]


class Shift(NamedTuple):
    """An atom that an action deletes, and one that it adds, which differ only at `place`."""

    old: Read
    new: Read
    place: int


class Leg(NamedTuple):
    """A way in which a route may use an action.

    `given` maps some parameters to the route's arguments. In a last leg, `target` is the atom that
    the action adds, and that must be the route's. In the others, `position` is the atom that
    tells where the mover is afterwards, unless the action leaves it where it is. `roles` says what
    each of the action's ordered effects is to the search, or None if no leg depends on it.
    `stocks` are the numbers of which less is of no use to the route, such as fuel.
    """

    action: Action
    given: Mapping[str, str]
    target: Read | None = None
    position: Read | None = None
    roles: tuple[Role | None, ...] = ()
    stocks: frozenset[str] = frozenset()


def shifts(action: Action) -> list[Shift]:
    """The deletes that an action is sure of, each with an add that differs in one argument."""
    return _pairs(action.sure_effects)


def _pairs(effects: Sequence[Effect]) -> list[Shift]:
    adds, found = [effect.left for effect in effects if is_add(effect)], []
    for old in (effect.left for effect in effects if is_delete(effect)):
        for new in (add for add in adds if add.variable == old.variable):
            places = [k for k, index in enumerate(old.indices) if index != new.indices[k]]
            if len(places) == 1:
                found.append(Shift(old, new, places[0]))
                adds.remove(new)
                break
    return found


def _all_shifts(action: Action) -> list[Shift]:
    """Also those of conditional effects, by which a carrier takes its contents along."""
    return shifts(action) + _pairs([effect for effect in action.effects if effect.is_conditional])


def used_up(action: Action) -> set[Read]:
    """The atoms that an action deletes and does not shift."""
    deleted = {effect.left for effect in action.effects if is_delete(effect)}
    return deleted - {shift.old for shift in _all_shifts(action)}


def _tested(action: Action) -> list[Read]:
    """The cells that its preconditions and the conditions of its effects read."""
    return reads(
        *action.preconditions, *(c for effect in action.effects for c in effect.conditions)
    )


def is_move(action: Action, domain: Domain) -> bool:
    """Whether it only shifts atoms.

    It may also change numbers, add what no action needs, and use up an atom that speaks of nothing
    but the mover, such as `charged(robot)`.
    """
    movers = [{i for k, i in enumerate(s.new.indices) if k != s.place} for s in shifts(action)]
    if not any(all(set(atom.indices) <= mover for atom in used_up(action)) for mover in movers):
        return False
    needed = {read.variable for one in domain.actions for read in _tested(one)}
    others = {e.left for e in action.effects if is_add(e)} - {s.new for s in _all_shifts(action)}
    return needed.isdisjoint(atom.variable for atom in others)


def legs(atom: Read, domain: Domain) -> list[Leg]:
    """The legs of `route(atom)`: first those that can end it, and then those on the way.

    The mover is given by the atom's arguments that the moves leave as they are. On the way come
    the moves that add such an atom, and whatever else they depend on, such as refuelling.
    """
    moves = [action for action in domain.actions if is_move(action, domain)]
    last = [leg for action in moves for leg in _last_legs(action, atom)]
    if not last:
        return []
    position, given = _position(last[0].action, atom.variable).new, last[0].given
    mover = {k: given[str(i)] for k, i in enumerate(position.indices) if i in given}
    supplies = {atom.variable for move in moves for atom in used_up(move)}
    helpers = [one for one in domain.actions if one in moves or _only_supplies(one, supplies)]
    used = [action for action in helpers if any(leg.action is action for leg in last)]
    waiting = list(used)
    while waiting:
        needs = {read.variable for read in reads(*waiting.pop().preconditions)}
        for helper in helpers:
            if helper not in used and any(e.left.variable in needs for e in helper.effects):
                used.append(helper)
                waiting.append(helper)
    others = (leg for one in helpers if one in used for leg in _on_the_way(one, position, mover))
    values = (value for one in used for value in (one.price, *(e.right for e in one.effects)))
    needs = {r.variable for r in (*reads(*values), *(r for one in used for r in _tested(one)))}
    stocks = frozenset(needs - {cell.variable for one in used for cell in _may_want_less(one)})
    return last + [leg._replace(roles=tuple(_roles(leg, needs)), stocks=stocks) for leg in others]


def _may_want_less(action: Action) -> Iterator[Read]:
    """The cells that it reads, other than to see that there is enough, or room for a refill."""
    yield from reads(action.price)
    for effect in action.effects:
        yield from reads(effect.right, *effect.conditions)
        if effect.operator == "*=":
            yield effect.left
    filled = [effect.left for effect in action.effects if effect.operator == "="]
    for condition in action.preconditions:
        match condition:
            case Condition(">=" | ">", Read(), least) | Condition("<=" | "<", least, Read()):
                cells = reads(least)
            case _:
                cells = reads(condition)
        yield from (cell for cell in cells if len(action.effects) > 1 or cell not in filled)


def refills(atom: Read, reserve: Read, domain: Domain) -> list[Leg]:
    """The legs on the way of a route that may raise a number. Only a route to a place has any."""

    def raises(leg: Leg) -> bool:
        return any(
            effect.left.variable == reserve.variable
            and effect.operator != "-="
            and role in ("number", "atom")
            for effect, role in zip(leg.action.ordered_effects, leg.roles, strict=True)
        )

    others = [leg for leg in legs(atom, domain) if not leg.target]
    places = {leg.position.variable for leg in others if leg.position and "position" in leg.roles}
    return [leg._replace(roles=()) for leg in others if atom.variable in places and raises(leg)]


def _roles(leg: Leg, needs: set[str]) -> Iterator[Role | None]:
    for effect in leg.action.ordered_effects:
        if effect.left.variable not in needs:
            yield None
        elif is_add(effect):
            is_position = effect.left == leg.position and not effect.is_conditional
            yield "position" if is_position else "atom"
        else:
            yield "delete" if is_delete(effect) else "number"


def _last_legs(action: Action, atom: Read) -> Iterator[Leg]:
    adds = (effect.left for effect in action.sure_effects if is_add(effect))
    for added in (add for add in adds if add.variable == atom.variable):
        own = [shift for shift in shifts(action) if shift.new == added]
        _, new, place = own[0] if own else _position(action, atom.variable)
        staying = [index for k, index in enumerate(new.indices) if k != place]
        pairs = zip(added.indices, atom.indices, strict=True)
        given = {str(i): str(term) for i, term in pairs if i in staying and i in action.parameters}
        yield Leg(action, given, target=added)


def _on_the_way(action: Action, position: Read, mover: Mapping[int, str]) -> Iterator[Leg]:
    """An action that mentions a position is used only where that is the mover's."""
    shifted = [shift.new for shift in shifts(action) if shift.new.variable == position.variable]
    needed = [read for read in reads(*action.preconditions) if read.variable == position.variable]
    for own in shifted or needed[:1]:
        pairs = ((own.indices[k], term) for k, term in mover.items())
        given = {str(index): term for index, term in pairs if index in action.parameters}
        yield Leg(action, given, position=own if shifted else None)
    if not (shifted or needed):
        yield Leg(action, {})


def _position(action: Action, variable: str) -> Shift:
    """The action's first shift of a variable, or else its first shift."""
    return max(shifts(action), key=lambda shift: shift.new.variable == variable)


def _only_supplies(action: Action, supplies: set[str]) -> bool:
    """Whether it changes only numbers, and atoms that moves use up."""
    atoms = {e.left.variable for e in action.effects if is_add(e) or is_delete(e)}
    return bool(action.effects) and atoms <= supplies
