"""What must hold at the start of a case if its lines are to go through.

Checking this first spares nearly all trials. It never changes which objects a case takes, as it
rules out only those that would fail.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

from gpcore.model.domain import Action, Domain
from gpcore.model.expressions import (
    Condition,
    Effect,
    Read,
    is_add,
    is_delete,
    names,
    parts,
    reads,
    substitute,
)
from gpcore.model.logic import any_of
from gpcore.programs.inspection import operands
from gpcore.programs.instructions import OPEN, Call, Case, Find, Instruction, Route
from gpcore_ground import for_effects
from gpcore_lookahead.analysis.moves import legs, shifts
from gpcore_lookahead.analysis.statics import Traits, traits


class Requirement(NamedTuple):
    """Conditions that must hold together, for some objects in place of the `open` names."""

    conditions: tuple[Condition, ...]
    open: Mapping[str, str]


class Stop(NamedTuple):
    """An atom that a route must make true. Its mover must be able to get to its `place`."""

    atom: Read
    place: int


class Level(NamedTuple):
    """A variable of a case, and what can be checked once it has an object.

    If no object passes, only another object for the variable at level `blamed` can help. In
    `case(van, day, box)`, if no box has `inside(box, van)`, it is useless to try another day.
    """

    name: str
    checks: list[Requirement | Stop]
    blamed: int


class _Change(NamedTuple):
    """An effect of an earlier line, with what is known of the objects that it is applied to.

    `terms` are the program's names for them, or None where the line leaves one open.
    """

    effect: Effect
    arguments: list[Traits]
    terms: list[str | None]


def mentions(check: Requirement | Stop) -> list[str]:
    return names(check.atom) if isinstance(check, Stop) else names(*check.conditions)


def levels(
    case: Case, checks: Sequence[Requirement | Stop]
) -> tuple[list[Requirement | Stop], list[Level]]:
    """The checks that need none of a case's variables, and a level for each variable."""
    placed: dict[int, list[Requirement | Stop]] = {k: [] for k in range(-1, len(case.pointers))}
    for check in checks:
        placed[deepest(case, mentions(check))].append(check)
    return placed[-1], [
        Level(
            name, placed[k], deepest(case, [n for c in placed[k] for n in mentions(c) if n != name])
        )
        for k, name in enumerate(case.pointers)
    ]


def deepest(case: Case, mentioned: Sequence[str]) -> int:
    """The level of the last of a case's variables that is among some names, or -1."""
    return max((k for k, name in enumerate(case.pointers) if name in mentioned), default=-1)


def culprits(case: Case, body: Sequence[Instruction | None], domain: Domain) -> list[int]:
    """For each line, the deepest level whose object can be the reason why the line fails.

    In `case(van, box)`, if a first line `start(van)` fails, no other box can mend that. So the case
    goes straight on to the next van.
    """
    found, mentioned = [], list[str]()
    for line in body:
        mentioned += names(*operands(line)) if line else case.pointers
        # Actions can also read the pointers that the domain declares.
        found.append(deepest(case, [*mentioned, *domain.pointers]))
    return found


def requirements(
    body: Sequence[Instruction | None],
    domain: Domain,
    pointers: Mapping[str, str],
    can_exist: Callable[[Traits], bool],
) -> list[Requirement | Stop]:
    """The preconditions that no earlier line can supply, and the stops of the routes.

    Where no object `can_exist` that is both a truck and a parcel, say, moving a truck cannot be
    what puts a parcel somewhere.
    """
    lines = list(_until_unknown(body))
    types = {**domain.constants, **pointers}
    needs = [_needs(line, number, domain, types) for number, line in enumerate(lines)]
    everything = [condition for own, _ in needs for condition in own]

    def traits_of(term: str | int, type: str) -> Traits:
        return traits(str(term), types.get(str(term), type), everything, domain)

    def can_supply(change: _Change, condition: Condition, read: Read) -> bool:
        effect, test = change.effect, (condition.operator, condition.right)
        if read.unmet:  # Under the goal `(or (p a) (q a))`, adding (q a) changes `unmet p(a)`.
            return True
        if effect.left.variable != read.variable or read.goal:
            return False
        useless = is_delete(effect) if test == ("!=", 0) else test == ("==", 0) and is_add(effect)
        if useless and condition.left == read:
            return False
        terms = zip(read.indices, domain.variables[read.variable], change.arguments, strict=True)
        return all(can_exist(traits_of(term, type) | other) for term, type, other in terms)

    def can_compare(ours: str, theirs: str) -> bool:
        are_variables = ours != theirs and domain.constants.keys().isdisjoint([ours, theirs])
        return are_variables and bool(domain.common_type(types[ours], types[theirs]))

    found: list[Requirement | Stop] = []
    changes: list[_Change] = []
    for line, (conditions, open_names) in zip(lines, needs, strict=True):
        kept = []
        for condition in conditions:
            suppliers = [
                c for c in changes if any(can_supply(c, condition, r) for r in reads(condition))
            ]
            kept += (
                _unless_supplied(condition, suppliers, can_compare) if suppliers else [condition]
            )
        found += _grouped(kept, open_names)
        found += stops(line.atom, domain) if isinstance(line, Route) else []
        for action, given in _actions(line, domain):
            changes += _changes(action, given, domain, traits_of)
    return found


def _unless_supplied(
    condition: Condition, suppliers: Sequence[_Change], can_compare: Callable[[str, str], bool]
) -> list[Condition]:
    """An atom that earlier lines can supply holds at the start, or is about their objects.

    After `lower(_, here)`, `lift(shelf, there)` needs `stands(shelf, there)`, or `there == here`.
    """
    atom, options = condition.left, [[condition]]
    if not isinstance(atom, Read) or atom.goal or condition.right != 0:
        return []
    for change in suppliers:
        pairs = zip(atom.indices, change.terms, strict=True)
        apart = [(a, b) for a, b in pairs if isinstance(a, str) and b and can_compare(a, b)]
        if not apart:
            return []
        options.append([Condition("==", ours, theirs) for ours, theirs in apart])
    return any_of(options)


def _until_unknown(body: Sequence[Instruction | None]) -> Iterator[Instruction]:
    """Nothing is known past an undefined line, or past one that moves a pointer."""
    for line in body:
        if line is None or (isinstance(line, Find) and line.pointers):
            return
        yield line


def _needs(
    line: Instruction, number: int, domain: Domain, types: dict[str, str]
) -> tuple[list[Condition], dict[str, str]]:
    """A line's conditions over the program's names, and new names for its open arguments."""
    if isinstance(line, Find) and line.atom.variable in domain.variables:
        return [Condition.on(line.atom, line.negated)], {}
    if not isinstance(line, Call):
        return [], {}
    action = domain.action(line.action, line.arguments)
    pairs = list(zip(action.parameters, line.arguments, strict=True))
    renaming = {name: f"{number} {name}" if given == OPEN else given for name, given in pairs}
    open_names = {renaming[name]: action.parameters[name] for name, given in pairs if given == OPEN}
    types |= open_names
    usable = (c for c in action.preconditions if not _uses_positions(c))
    return [substitute(condition, renaming) for condition in usable], open_names


def _uses_positions(condition: Condition) -> bool:
    """Whether it uses a name as a number, which depends on the type that the name counts in."""
    as_indices = sum(isinstance(i, str) for read in reads(condition) for i in read.indices)
    return sum(isinstance(part, str) for part in parts(condition)) > as_indices


def _grouped(conditions: list[Condition], open_names: Mapping[str, str]) -> list[Requirement]:
    """Conditions that share an open name must be checked together."""
    groups: list[Requirement] = []
    for condition in conditions:
        own = {name: open_names[name] for name in names(condition) if name in open_names}
        joined = Requirement((condition,), own)
        for group in [group for group in groups if own.keys() & group.open]:
            groups.remove(group)
            joined = Requirement(
                group.conditions + joined.conditions, {**group.open, **joined.open}
            )
        groups.append(joined)
    return groups


def stops(atom: Read, domain: Domain) -> list[Stop]:
    """The atom as a stop, if it says where a mover is."""
    if len(atom.indices) != 2:
        return []
    own = (s for leg in legs(atom, domain) for s in shifts(leg.action) if s.new == leg.target)
    return [Stop(atom, shift.place) for shift in own][:1]


def _actions(line: Instruction, domain: Domain) -> Iterator[tuple[Action, Mapping[str, str]]]:
    """The actions that a line can apply, each with the arguments that are known."""
    if isinstance(line, Route):
        yield from ((leg.action, leg.given) for leg in legs(line.atom, domain))
    elif isinstance(line, Call):
        action = domain.action(line.action, line.arguments)
        pairs = zip(action.parameters, line.arguments, strict=True)
        yield action, {name: given for name, given in pairs if given != OPEN}


def _changes(
    action: Action,
    given: Mapping[str, str],
    domain: Domain,
    traits_of: Callable[[str | int, str], Traits],
) -> Iterator[_Change]:
    for effect in action.effects:
        arguments, plain = [], for_effects(action, [effect])
        for index, type in zip(
            effect.left.indices, domain.variables[effect.left.variable], strict=True
        ):
            name = str(index)
            own = traits(name, plain.parameters.get(name, type), plain.preconditions, domain)
            arguments.append(own | traits_of(given[name], type) if name in given else own)
        own_variables = dict(effect.variables)
        terms = [None if i in own_variables else given.get(str(i)) for i in effect.left.indices]
        yield _Change(effect, arguments, terms)
