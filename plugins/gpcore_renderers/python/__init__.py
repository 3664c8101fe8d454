"""A standalone Python file: the program and its actions, then a small machine and a reader."""

import ast
import inspect
import re
from collections.abc import Callable
from functools import cache
from importlib.resources import files
from pathlib import Path

from gpcore import Case, InputError, Problem, Program, Route
from gpcore.machine.kernels.layout import PASSES_FOR_A_GOAL
from gpcore_formats import GoalExpander, defined_away
from gpcore_lookahead import zones
from gpcore_renderers.python.actions import action_function
from gpcore_renderers.python.body import Body
from gpcore_renderers.python.naming import Names

_DOCSTRING = '''"""A planning program, exported by gpcore. It needs only Python 3.11 or later.

    python THIS_FILE PROBLEM_FILE     prints the plan
    solve(init, goal, objects)        returns it, as a list of (action, object, ...) tuples
"""'''


_MODULES_FOR: dict[type, str] = {Route: "routes", Case: "cases"}


def python(program: Program, problem: Problem | None) -> str:
    """A Python file that needs only the standard library, and prints the plan for a problem."""
    if problem is None:
        raise InputError("the Python export needs the domain: give a SOURCE after the program")
    domain, parts = problem.domain, _runtime(program, problem)
    imported = sorted({line for imports, _ in parts for line in imports})
    texts = [text for _, text in parts]
    reserved = re.findall(
        r"(?m)^(?:def|import|from \w+ import) (\w+)", "\n".join([*imported, *texts])
    )
    names = Names(program, domain, set(reserved))
    body = Body(program, problem, names)
    main = "\n".join(body.lines())
    _check_nesting(main, program)
    facts: dict[str, object] = {
        "TYPES": domain.supertypes,
        "VARIABLES": dict(domain.variables),
        "CONSTANTS": dict(domain.constants),
        "POINTERS": {
            name: (type, domain.pointers[name].start if name in domain.pointers else 0)
            for name, type in program.pointers.items()
        },
        "DECLARED_POINTERS": list(domain.pointers),
        "FUNCTIONS": dict(domain.functions),
        "DEFINITIONS": dict(domain.definitions),
        "DERIVED_TYPES": dict(domain.derived_types),
        "STATIC_PREDICATES": [
            name
            for name in problem.predicates
            if name not in (*domain.fluents, *domain.functions.values())
        ],
        "PASSES_FOR_A_GOAL": PASSES_FOR_A_GOAL if program.has_cases else 0,
        "SKIPS": program.rule == "skip",
        "UNIT_COST": all(action.cost is None for action in domain.actions),
    }
    facts |= body.cases.facts() if _has_zones(program) else {}
    constants = [f"{name} = {_literal(value)}" for name, value in facts.items()]
    costs = ", ".join(f"{leg}: {cost}" for leg, cost in body.routes.same_costs.items())
    if _has(program, Route):
        constants.append(f"SAME_COSTS = {{{costs}}}")
    sections = [
        _DOCSTRING + "\n\n" + "\n".join(imported),
        main,
        *("\n".join(action_function(call, domain, names)) for call in names.functions),
        *body.routes.functions,
        "\n".join(constants),
        *texts,
    ]
    return "\n\n\n".join(sections) + "\n"


def _check_nesting(function: str, program: Program) -> None:
    try:
        compile(function, "program", "exec")
    except SyntaxError as error:
        if "too many" not in error.msg:
            raise
        cause = f"the program is nested too deeply for Python, which says: {error.msg}"
        raise InputError(cause, program.path) from None


def _has(program: Program, kind: type) -> bool:
    return any(isinstance(line, kind) for line in program.instructions)


def _has_zones(program: Program) -> bool:
    return program.has_cases or program.has_needs


def _runtime(program: Program, problem: Problem) -> list[tuple[list[str], str]]:
    """The imports and the text of each part of the runtime that a program needs."""
    modules = ["tables", "world", "goals", "machine"]
    modules += [name for kind, name in _MODULES_FOR.items() if _has(program, kind)]
    modules += ["needs"] if program.has_needs else []
    modules += ["zoning"] if _has_zones(program) else []
    modules += ["plain_data", "read_pddl" if problem.format == "pddl" else "read_toml", "script"]
    texts = [(files(__name__) / "runtime" / f"{name}.py").read_text("utf-8") for name in modules]
    borrowed: list[Callable[..., object]] = []
    if problem.format == "pddl":
        borrowed += [GoalExpander, defined_away]
    if _has_zones(program):
        borrowed.append(zones)
    for one in borrowed:
        texts.insert(-1, Path(inspect.getfile(one)).read_text("utf-8"))
    return list(map(_split_off_imports, texts))


@cache
def _split_off_imports(text: str) -> tuple[list[str], str]:
    imports = [
        node for node in ast.parse(text).body if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    rest = text.split("\n")[imports[-1].end_lineno :]
    needed = []
    for node in imports:  # What comes from gpcore is in the same file.
        if isinstance(node, ast.Import):
            needed.append(ast.unparse(node))
        elif not str(node.module).startswith("gpcore"):
            needed += [f"from {node.module} import {alias.name}" for alias in node.names]
    return needed, "\n".join(rest).strip()


def _literal(value: object) -> str:
    if isinstance(value, dict) and len(repr(value)) > 70:
        return "{\n" + "".join(f"    {key!a}: {item!a},\n" for key, item in value.items()) + "}"
    return ascii(value)
