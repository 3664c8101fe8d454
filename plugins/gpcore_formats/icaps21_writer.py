"""Writing a problem as a folder of the authors' ICAPS 2021 planner.

There, all instances have the same registers, and each action is bound to named pointers.
"""

from collections.abc import Iterator, Mapping
from itertools import permutations

from gpcore import Domain, InputError, Instance, Problem
from gpcore.model.expressions import substitute
from gpcore.toolkit import Action, Cells, Condition, Effect, Expression, Read

_ROLES = {"free": "pointer", "read-only": "const-pointer", "counter": "counter"}


def write_folder(problem: Problem) -> dict[str, str]:
    domain = problem.domain
    obstacles = {
        "other variables than one list": [len(types) for types in domain.variables.values()] != [1],
        "several types": len(domain.types) > 1,
        "no declared pointers": not domain.pointers,
        "the rule 'skip' for inapplicable instructions": domain.rule == "skip",
        "decimals": problem.has_decimals,
        "goals other than values": any(one.conditions for one in problem.instances),
    }
    for obstacle in filter(obstacles.get, obstacles):
        raise _refusal(f"{domain.name}, which has {obstacle}")
    registers = max(len(own) for one in problem.instances for own in one.objects.values())
    files = {"domain.txt": _domain(domain, registers)}
    files |= {f"{k}.txt": _instance(domain, one) for k, one in enumerate(problem.instances, 1)}
    return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def _refusal(what: str) -> InputError:
    return InputError(f"the format icaps21 cannot express {what}: use --format toml, pddl or bfgp")


def _domain(domain: Domain, registers: int) -> Iterator[str]:
    yield from (_word(domain.name), "", "STATE DESCRIPTOR:")
    yield from (f"{name} {_ROLES[pointer.role]}" for name, pointer in domain.pointers.items())
    yield from (f"v[{number}] register" for number in range(registers))
    free = [name for name, pointer in domain.pointers.items() if pointer.role == "free"]
    for action in domain.actions:
        own = tuple(action.parameters)
        for pointers in [own] if action.fixed else permutations(free, len(own)):
            yield from _action(action, dict(zip(own, pointers, strict=True)))


def _action(action: Action, pointers: Mapping[str, str]) -> Iterator[str]:
    conditions = [substitute(one, pointers) for one in (*action.preconditions, *action.provisos)]
    effects = [substitute(one, pointers) for one in action.effects]
    arguments = ",".join(f"*{name}" for name in pointers.values())
    yield from ("", "ACTION:", f"NAME: {action.name}({arguments})")
    yield from (f"TYPE: {'math' if action.sets_flags else 'memory'}", "PRECONDITIONS:")
    yield from map(_formula, conditions)
    if not action.sets_flags:  # This is how that planner is told to keep a sum under its bound.
        yield from (
            f"( {_term(e.left)} + {_term(e.right)} )" for e in effects if e.operator == "+="
        )
    yield from ("EFFECTS:", *map(_formula, effects))


def _formula(formula: Condition | Effect) -> str:
    is_plain = not (formula.is_conditional if isinstance(formula, Effect) else formula.is_proviso)
    if not is_plain or formula.operator == "*=":
        raise _refusal(str(formula))
    operator = "=" if formula.operator == "==" else formula.operator
    return f"( {_term(formula.left)} {operator} {_term(formula.right)} )"


def _term(term: Expression) -> str:
    match term:
        case Read(_, (int(position),), goal=False):
            return f"v[{position}]"
        case Read(_, (pointer,), goal=False):
            return f"*{pointer}"
        case str():
            return term
        case int() if term >= 0:
            return str(term)
    raise _refusal(str(term))


def _instance(domain: Domain, instance: Instance) -> Iterator[str]:
    (variable,), (objects,) = domain.variables, instance.objects.values()

    def assignments(part: Mapping[str, Cells], defaults: dict[str, int]) -> Iterator[str]:
        stated = {
            f"v[{index[0]}]" if name == variable else name: value
            for name, cells in part.items()
            for index, value in cells.to_dict().items()
        }
        yield from (f"( {name} = {_term(value)} )" for name, value in (defaults | stated).items())

    starts = {name: one.first_position(len(objects)) for name, one in domain.pointers.items()}
    starts |= {f"v[{position}]": 0 for position in range(len(objects))}
    yield from (_word(instance.name), "", "INIT:", *assignments(instance.init, starts))
    yield from ("", "GOAL:", *assignments(instance.goal, {}))


def _word(name: str) -> str:
    return "-".join(name.upper().split()) or "UNNAMED"
