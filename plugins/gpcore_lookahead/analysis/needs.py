"""What follows from the lines of a way. Most answers are part of what a program means."""

from gpcore.model.domain import Domain
from gpcore.model.expressions import (
    NEGATIONS,
    Condition,
    Read,
    is_add,
    is_delete,
    names,
    reads,
    substitute,
)
from gpcore.model.instance import Instance
from gpcore.programs.inspection import moved
from gpcore.programs.instructions import OPEN, Call, Find, Need, NeedThat, Repeat, To
from gpcore.programs.program import Program
from gpcore_lookahead.analysis.requirements import Requirement, Stop, stops


def static_demands(program: Program, line: int, domain: Domain) -> Requirement:
    """The static literals of a way's later lines, which the objects chosen on a line must allow.

    For `need(beside: at(beside))` before `move(beside, place)`, that is `road(beside, place)`.
    Pointers that get their objects later are open, and so are open arguments.
    """
    start = program.blocks_around(line)[0] if program.blocks_around(line) else line
    later = range(line + 1, program.ways()[start])
    conditions: list[Condition] = []
    types: dict[str, str] = {}
    renaming: dict[str, str] = {}
    for number in (number for number in later if program.blocks_around(number) == [start]):
        item = program.instructions[number]
        for name in moved(item):
            renaming[name] = f"{number} {name}"
            types[renaming[name]] = program.pointers[name]
        if isinstance(item, Find) and item.atom.variable in domain.variables:
            literal = Condition.on(item.atom, item.negated)
            conditions.append(substitute(literal, renaming))
        elif isinstance(item, Call):
            action, terms = domain.action(item.action, item.arguments), {}
            for (name, type), given in zip(action.parameters.items(), item.arguments, strict=True):
                terms[name] = f"{number} {name}" if given == OPEN else renaming.get(given, given)
                types.setdefault(f"{number} {name}", type)
            conditions += [substitute(condition, terms) for condition in action.preconditions]
    static = tuple(dict.fromkeys(one for one in conditions if _is_static(one, domain)))
    return Requirement(static, {name: types[name] for name in names(*static) if name in types})


def later_stops(program: Program, line: int, domain: Domain) -> list[Stop]:
    """Where a way's later needs want movers, as far as the objects chosen on a line settle that.

    For `need(van: in(box, van))` before `need(at(van, town))`, a van must be able to get to town.
    """
    start, chosen = program.blocks_around(line)[0], moved(program.instructions[line])
    later = range(line + 1, program.ways()[start])
    lines = [program.instructions[k] for k in later if program.blocks_around(k) == [start]]
    unbound = {name for item in lines for name in moved(item)}
    atoms = dict.fromkeys(one.atom for one in lines if isinstance(one, Need) and not one.negated)
    return [
        stop
        for atom in atoms
        if unbound.isdisjoint(names(atom)) and set(chosen) & set(names(atom))
        for stop in stops(atom, domain)
    ]


def stays_met(program: Program, line: int, domain: Domain) -> bool:
    """Whether a need of a way is protected until the way's next action or route.

    It is not if the way needs its atom again later, as it does a mover's place. If no action can
    undo it, there is nothing to protect. Outside the ways, it says whether a met goal is protected
    for good. It is not inside a `repeat`, which will come back to it.
    """
    need, around = program.instructions[line], program.blocks_around(line)
    assert isinstance(need, Need | NeedThat)
    if not (around and around[0] in program.ways()):
        is_repeated = any(program.instructions[start] == Repeat() for start in around)
        return isinstance(need, Need) and not is_repeated
    later = program.instructions[line + 1 : program.ways()[around[0]]]
    if isinstance(need, NeedThat):
        return NeedThat((), need.condition) not in later
    is_harmless = is_delete if need.negated else is_add
    effects = (effect for action in domain.actions for effect in action.effects)
    can_be_undone = any(
        e.left.variable == need.atom.variable and not is_harmless(e) for e in effects
    )
    return can_be_undone and not any(isinstance(i, Need) and i.atom == need.atom for i in later)


def ways_to(program: Program, atom: Read, negated: bool) -> list[int]:
    """The lines of the ways for a literal's predicate, in their order."""
    return [
        line
        for line, item in enumerate(program.instructions)
        if isinstance(item, To) and (item.atom.variable, item.negated) == (atom.variable, negated)
    ]


def levers(condition: Condition) -> list[tuple[Read, bool]]:
    """The cells that a comparison names outright, from the left: each up, and then down."""
    own = set(names(condition))
    cells = (cell for cell in reads(condition) if not cell.goal and own.issuperset(names(cell)))
    return [(cell, is_down) for cell in dict.fromkeys(cells) for is_down in (False, True)]


def parts_of_goal(instance: Instance, domain: Domain) -> tuple[Condition, ...]:
    """What `need(goal)` goes through: the values of cells in their order, then the conditions."""

    def work_out() -> tuple[Condition, ...]:
        values = (
            Condition("==", Read(name, cell), domain.number(name, value))
            for name in domain.variables
            if name in instance.goal
            for cell, value in sorted(instance.goal[name].to_dict().items())
        )
        return *values, *(one for one in instance.conditions if one.operator in NEGATIONS)

    return instance.remember(("parts of goal", domain.key), work_out)


def _is_static(condition: Condition, domain: Domain) -> bool:
    match condition:
        case Condition("==" | "!=", Read(variable, goal=False), 0):
            return variable not in domain.fluents
    return False
