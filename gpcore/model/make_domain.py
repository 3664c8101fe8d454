"""Domains from plain data: the problem file's tables, or the same in Python."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any, get_args

from attrs import evolve

from gpcore.errors import InputError, under, unknown, warn
from gpcore.model.data import choice, entry, expect, strings, table
from gpcore.model.domain import Action, Domain, Pointer, Role, Rule, check_name
from gpcore.model.expressions import Condition, Effect, integer
from gpcore.model.logic import safe_divisions
from gpcore.model.syntax import Syntax


def make_domain(
    name: str,
    variables: Mapping[str, Sequence[str]],
    actions: Mapping[str, Mapping[str, Any]] | None = None,
    pointers: Mapping[str, str | Mapping[str, Any]] | None = None,
    types: Mapping[str, Sequence[str]] | None = None,
    inapplicable: Rule = "skip",
    bound: int = 100,
) -> Domain:
    """Build a domain from the same tables and strings as the problem file holds."""
    with under("name"):
        expect(name, str)
    with under("inapplicable"):
        choice(inapplicable, get_args(Rule))
    with under("bound"):
        if integer(expect(bound, int)) < 1:
            raise InputError("the bound must be at least 1")
    parents = _lists_of_types("types", types)
    indexed = _lists_of_types("variables", variables)
    declared = {}
    with under("pointers"):
        for key, data in table({} if pointers is None else pointers).items():
            with under(key):
                if check_name("a pointer", key) in indexed:
                    raise InputError("a variable has this name already")
                declared[key] = _pointer(data)
    mentioned = [type for listed in (*parents.values(), *indexed.values()) for type in listed]
    mentioned += [*parents, *(pointer.type for pointer in declared.values())]
    hierarchy = {type: parents.get(type, ()) for type in mentioned}
    domain = Domain(name, hierarchy, indexed, (), declared, rule=inapplicable, bound=bound)
    built = []
    with under("actions"):
        for key, data in table({} if actions is None else actions).items():
            with under(key):
                built.append(_action(domain, check_name("an action", key), data))
    return evolve(domain, actions=tuple(built))


def _lists_of_types(key: str, data: object) -> dict[str, tuple[str, ...]]:
    lists = {}
    with under(key):
        for name, types in table({} if data is None else data).items():
            with under(check_name(f"one of the {key}", name)):
                if key == "variables" and isinstance(types, int | str):
                    raise InputError(
                        f"expected the types of its indices, not {types!r:.60}: write {name} = [] "
                        f'for a single number, or {name} = ["cell"] for a list'
                    )
                lists[name] = tuple(check_name("a type", type) for type in strings(types))
    return lists


def _pointer(data: object) -> Pointer:
    fields = table({"type": data} if isinstance(data, str) else data, ("type", "role", "start"))
    if "type" not in fields:
        raise InputError("the pointer needs a 'type'")
    with under("role"):
        role = choice(fields.get("role", "free"), get_args(Role))
    start = integer(entry(fields, "start", int, 0))
    return Pointer(check_name("a type", fields["type"]), role, start)


def _action(domain: Domain, name: str, data: object) -> Action:
    fields = table(data, ("parameters", "preconditions", "effects", "cost", "sets_flags"))
    with under("parameters"):
        parameters = dict(table(fields.get("parameters", {})))
        for type in parameters.values():
            if expect(type, str) not in domain.types:
                raise unknown("type", type, domain.types)
    scope = {key: pointer.type for key, pointer in domain.pointers.items()} | parameters
    syntax = Syntax(domain.variables, scope)
    preconditions: list[Condition] = []
    effects: list[Effect] = []
    with under("preconditions"):
        for text in strings(fields.get("preconditions", ())):
            preconditions += syntax.conditions(text)
        domain.check(*preconditions, scope=scope)
    with under("effects"):
        for text in strings(fields.get("effects", ())):
            effects += syntax.effects(text)
        domain.check(*effects, scope=scope)
    with under("cost"):
        cost = syntax.expression(str(fields["cost"])) if "cost" in fields else None
    sets_flags = entry(fields, "sets_flags", bool, False)
    action = Action(name, parameters, tuple(preconditions), tuple(effects), cost, sets_flags)
    _warn_of_order(name, action.sure_effects)
    return evolve(action, provisos=tuple(dict.fromkeys(safe_divisions(*action.formulas))))


def _warn_of_order(action: str, effects: Sequence[Effect]) -> None:
    for first, second in combinations(effects, 2):
        if first.left == second.left and "=" in (first.operator, second.operator):
            warn(
                f"the effects '{first}' and '{second}' of {action!r} change one cell, so their "
                "order decides, though both read the old values: write them as one effect"
            )
