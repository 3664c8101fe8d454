"""A standalone Python file: the program and its actions, then a small machine and a reader."""

import ast
import re
from importlib.resources import files

from gpcore import InputError, Problem, Program
from gpcore_renderers.python.actions import action_function
from gpcore_renderers.python.body import body
from gpcore_renderers.python.naming import Names

_DOCSTRING = '''"""A planning program, exported by gpcore. It needs only Python 3.11 or later.

    python THIS_FILE PROBLEM_FILE     prints the plan
    solve(init, goal, objects)        returns it, as a list of (action, object, ...) tuples
"""'''


def python(program: Program, problem: Problem | None) -> str:
    """A Python file that needs only the standard library, and prints the plan for a problem."""
    if problem is None:
        raise InputError("the Python export needs the domain: give a SOURCE after the program")
    domain, reader = problem.domain, "read_pddl" if problem.format == "pddl" else "read_toml"
    imports, parts = zip(*map(_runtime, ("machine", reader, "script")), strict=True)
    imported = sorted({line for some in imports for line in some})
    reserved = re.findall(r"(?m)^(?:def|import) (\w+)", "\n".join([*imported, *parts]))
    names = Names(program, domain, set(reserved))
    facts = {
        "TYPES": domain.supertypes,
        "VARIABLES": dict(domain.variables),
        "CONSTANTS": dict(domain.constants),
        "POINTERS": {
            name: (type, domain.pointers[name].start if name in domain.pointers else 0)
            for name, type in program.pointers.items()
        },
        "SKIPS": program.rule == "skip",
        "UNIT_COST": all(action.cost is None for action in domain.actions),
    }
    sections = [
        _DOCSTRING + "\n\n" + "\n".join(imported),
        "\n".join(body(program, domain, names)),
        *("\n".join(action_function(call, domain, names)) for call in names.functions),
        "\n".join(f"{name} = {_literal(value)}" for name, value in facts.items()),
        *parts,
    ]
    return "\n\n\n".join(sections) + "\n"


def _runtime(module: str) -> tuple[list[str], str]:
    """A runtime module's imports and the rest of its text. Those are templates, never imported."""
    text = (files(__name__) / "runtime" / f"{module}.py.txt").read_text("utf-8")
    imports = [
        node for node in ast.parse(text).body if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    rest = text.split("\n")[imports[-1].lineno if imports else 0 :]
    return list(map(ast.unparse, imports)), "\n".join(rest).strip()


def _literal(value: object) -> str:
    if isinstance(value, dict) and len(repr(value)) > 70:
        return "{\n" + "".join(f"    {key!a}: {item!a},\n" for key, item in value.items()) + "}"
    return ascii(value)
