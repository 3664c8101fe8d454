"""Writing a problem file, laid out as a person would type it."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli_w

from gpcore import Domain, InputError, Instance, Problem
from gpcore.model.expressions import parts
from gpcore.toolkit import Action, Cells, Condition, Effect, Exists, Expression, Operation
from gpcore_formats.common import check_no_recursion

FORMATS = (1, 2)


def write_problem(problem: Problem) -> str:
    domain = problem.domain
    check_no_recursion(domain)
    if problem.has_decimals:
        raise InputError("the problem file holds only integers; use pddl")
    formulas = [str(formula) for action in domain.actions for formula in action.formulas]
    if (
        domain.constants
        or any(a.fixed for a in domain.actions)
        or re.search(r"\?|\w-\w", "".join(formulas))
    ):
        raise InputError(
            f"the problem file cannot express {domain.name}: build it with make_domain"
        )
    everything = [formula for action in domain.actions for formula in action.formulas]
    everything += [condition for one in problem.instances for condition in one.conditions]
    head = {
        "format": 2 if any(map(_is_newer, everything)) else 1,
        "name": domain.name,
        "lines": problem.lines,
        "inapplicable": domain.rule,
        "bound": domain.bound,
        "types": {type: list(parents) for type, parents in domain.types.items()},
        "variables": {name: list(types) for name, types in domain.variables.items()},
    }
    blocks = [_table(None, {k: v for k, v in head.items() if not isinstance(v, dict)})]
    blocks += [_table(f"[{k}]", v) for k, v in head.items() if isinstance(v, dict)]
    if domain.pointers:
        pointers = {
            n: {"type": p.type, "role": p.role, "start": p.start}
            for n, p in domain.pointers.items()
        }
        blocks.append(_table("[pointers]", pointers))
    blocks += [
        _table(f"[actions.{_key(action.name)}]", _action(action)) for action in domain.actions
    ]
    blocks += [_table("[[instances]]", _instance(domain, one)) for one in problem.instances]
    return "\n".join(blocks)


def _is_newer(formula: Expression | Condition | Effect) -> bool:
    """Whether a formula needs format 2."""
    if isinstance(formula, Effect) and (formula.is_conditional or formula.operator == "*="):
        return True
    return any(
        isinstance(part, Exists) or (isinstance(part, Operation) and part.operator not in "+-*")
        for part in parts(formula)
    )


def _action(action: Action) -> dict[str, Any]:
    return {
        "parameters": dict(action.parameters),
        "preconditions": list(map(str, action.preconditions)),
        "effects": list(map(str, action.effects)),
        "cost": None if action.cost is None else str(action.cost),
        "sets_flags": action.sets_flags or None,
    }


def _instance(domain: Domain, instance: Instance) -> dict[str, Any]:
    def part(stated: Mapping[str, Cells], blank: int | str) -> dict[str, Any]:
        return {
            name: _cells(domain, instance, name, cells, blank) for name, cells in stated.items()
        }

    objects = instance.objects.items()
    return {
        "name": instance.name,
        "objects": {
            type: len(own) if isinstance(own, range) else list(own) for type, own in objects
        },
        "init": part(instance.init, 0),
        "goal": part(instance.goal, "_"),
        "conditions": list(map(str, instance.conditions)) or None,
    }


def _cells(domain: Domain, instance: Instance, name: str, cells: Cells, blank: int | str) -> Any:
    """Nested lists if all cells are stated, or most of a goal's; otherwise a table of cells."""
    types = domain.variables.get(name, ())
    shape = instance.shape(types)
    if not 0 < math.prod(shape) <= (2 if blank else 1) * len(cells.values):
        return {" ".join(instance.object_names(types, k)): v for k, v in cells.to_dict().items()}
    flat = np.full(math.prod(shape), blank, object)
    flat[cells.offsets(shape)] = cells.values.tolist()
    return flat.reshape(shape).tolist()


def _table(header: str | None, entries: Mapping[str, Any]) -> str:
    lines = [
        f"{_key(key)} = {_inline(value)}\n" for key, value in entries.items() if value is not None
    ]
    return (f"{header}\n" if header else "") + "".join(lines)


def _inline(value: Any) -> str:
    """`tomli_w` gives each item of a list its own line, so it is left only the strings."""
    if isinstance(value, dict):
        entries = ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items())
        return f"{{ {entries} }}" if entries else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, str):
        return tomli_w.dumps({"": value}).partition(" = ")[2].rstrip("\n")
    return str(value).lower()


def _key(key: str) -> str:
    return key if re.fullmatch("[A-Za-z0-9_-]+", key) else _inline(key)
