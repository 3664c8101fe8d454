"""Writing a problem as a BFGP++ folder."""

from collections.abc import Iterator, Mapping

from gpcore import Domain, InputError, Instance, Problem
from gpcore.toolkit import Action, Cells, Condition, Effect, Exists, Expression, Operation, Read
from gpcore_formats.common import check_portable, declarations, named_objects


def write_folder(problem: Problem) -> dict[str, str]:
    check_portable(problem, "BFGP++")
    domain = problem.domain
    if problem.has_decimals:
        raise InputError("BFGP++ holds only integers; use pddl")
    if domain.constants or any(instance.conditions for instance in problem.instances):
        raise InputError("BFGP++ cannot express constants, or goals other than values; use toml")
    files = {"domain.txt": _domain(problem)}
    files |= {f"{k}.txt": _instance(domain, one) for k, one in enumerate(problem.instances, 1)}
    return {name: "\n".join(lines) + "\n" for name, lines in files.items()}


def _domain(problem: Problem) -> Iterator[str]:
    domain = problem.domain
    yield from (f"[DOMAIN]: {domain.name}", "", "[TYPES]:")
    for type, parents in domain.types.items():
        if len(parents) > 1:
            raise InputError(f"BFGP++ cannot express the type {type!r}, which has several parents")
        if type != "object":
            yield f"{type}:{parents[0] if parents else 'object'}"
    yield from ("", "[FUNCTIONS]:")
    for name, types in domain.variables.items():
        yield f"{name}({','.join(f'?x{k}:{type}' for k, type in enumerate(types))})"
    yield from ("", "[ACTIONS]:")
    for action in domain.actions:
        yield from _action(action, problem)


def _action(action: Action, problem: Problem) -> Iterator[str]:
    parameters = ",".join(f"{_term(name)}:{type}" for name, type in action.parameters.items())
    yield from ("", f"[ACTION]: {action.name}({parameters})")
    yield f"[TYPE]: {'math' if action.sets_flags else 'memory'}"
    yield from ("[PRECONDITIONS]:", *(_formula(c, problem) for c in action.preconditions))
    yield from ("[EFFECTS]:", *(_formula(effect, problem) for effect in action.effects))


def _formula(formula: Condition | Effect, problem: Problem) -> str:
    if isinstance(formula, Effect) and (formula.is_conditional or formula.operator == "*="):
        raise InputError(f"BFGP++ cannot express the effect {formula}; use toml")
    is_atom = isinstance(formula.left, Read) and formula.left.variable in problem.predicates
    if is_atom and (formula.operator, formula.right) == ("!=", 0):
        return f"({_term(formula.left)}=1)"
    operator = {"==": "=", ">=": "-"}.get(formula.operator, formula.operator)
    return f"({_term(formula.left)}{operator}{_term(formula.right)})"


def _term(term: Expression) -> str:
    if isinstance(term, Operation | Exists):
        kind = "arithmetic" if isinstance(term, Operation) else "logic"
        raise InputError(f"BFGP++ cannot express the {kind} in {term}; use toml")
    if isinstance(term, Read):
        return f"{term.variable}({','.join(map(_term, term.indices))})"
    return f"?{term.lstrip('?')}" if isinstance(term, str) else str(term)


def _instance(domain: Domain, instance: Instance) -> Iterator[str]:
    objects = named_objects(domain, instance)

    def values(part: Mapping[str, Cells]) -> Iterator[str]:
        for name, cells in part.items():
            for index, value in cells.to_dict().items():
                arguments = (
                    objects[t][k] for t, k in zip(domain.variables[name], index, strict=True)
                )
                yield f"({name}({','.join(arguments)})={value})"

    yield from (f"[INSTANCE]: {instance.name}", f"[DOMAIN]: {domain.name}", "", "[OBJECTS]:")
    yield from (f"{name}:{type}" for name, type in declarations(domain, objects))
    yield from ("", "[INIT]:", *values(instance.init), "", "[GOAL]:", *values(instance.goal))
