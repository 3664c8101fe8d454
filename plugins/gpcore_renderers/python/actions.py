"""Actions as Python functions over objects."""

from collections.abc import Iterator, Sequence

from gpcore import Call, Domain
from gpcore.programs.binding import binding_order
from gpcore.toolkit import OPEN, Action, Effect
from gpcore_renderers.python.formulas import INDENT, Translator
from gpcore_renderers.python.naming import Names


def action_translator(action: Action, domain: Domain, identifiers: Names) -> Translator:
    terms = {name: f"m.pointers[{name!a}].object" for name in domain.pointers}
    types = {name: pointer.type for name, pointer in domain.pointers.items()}
    return Translator(domain, terms, types, identifiers).with_variables(action.parameters)


def action_function(form: Call, domain: Domain, identifiers: Names) -> Iterator[str]:
    """A function that applies the action, or raises `Inapplicable`."""
    action = domain.action(form.action, form.arguments)
    python = action_translator(action, domain, identifiers)
    pairs = zip(action.parameters, form.arguments, strict=True)
    given = [python.terms[name] for name, argument in pairs if argument != OPEN]
    yield f"def {identifiers.functions[form]}({', '.join(['m', *given])}):"
    lines = [*_search(action, form, python), "m.apply("]
    lines += [*(INDENT + line for line in move_lines(action, python)), ")"]
    if action.sets_flags:
        lines.append(f"m.result = {python.value(action.effects[-1].left)}")
    yield from (INDENT + line for line in lines)


def move_lines(
    action: Action, python: Translator, roles: Sequence[str | None] = ()
) -> Iterator[str]:
    """The arguments of the machine's `apply`: the plan's step, the effects, and the cost.

    For a route, each effect ends with its role.
    """
    step = ", ".join(
        [ascii(action.name_in_plans), *(python.terms[name] for name in action.parameters)]
    )
    yield from (f"({step}{',' * (not action.parameters)}),", "[")
    for number, effect in enumerate(action.ordered_effects):
        yield f"{INDENT}{_changes(effect, python, roles[number : number + 1])},"
    yield from ("],", "1," if action.cost is None else f"m.price({python.value(action.cost)}),")


def _changes(effect: Effect, outer: Translator, role: Sequence[str | None]) -> str:
    """One item of a list, or for a conditional effect as many as take place."""
    python = outer.with_variables(variables := dict(effect.variables))
    items = [ascii(effect.left.variable), python.cell(effect.left), ascii(effect.operator)]
    change = f"({', '.join([*items, python.value(effect.right), *map(ascii, role)])})"
    if not effect.is_conditional:
        return change
    tests, groups = python.clauses(effect.conditions, variables)
    first = [f"for _ in [None] if {' and '.join(tests)}"] * bool(tests)
    return f"*[{' '.join([change, *first, *(clause for group in groups for clause in group)])}]"


def _search(action: Action, form: Call, python: Translator) -> Iterator[str]:
    """Check the preconditions, and bind the open arguments."""
    pairs = zip(action.parameters.items(), form.arguments, strict=True)
    unbound = {name: type for (name, type), given in pairs if given == OPEN}
    tests, groups = python.clauses(action.preconditions, unbound, action.provisos)
    yield from (f"m.require({test})" for test in tests)
    terms = (
        python.terms[stage.name] for stage in binding_order(action.preconditions, list(unbound))[1]
    )
    for group in groups:
        names = [next(terms) for clause in group if clause.startswith("for ")]
        bound = f"({', '.join(names)})" if len(names) > 1 else names[0]
        yield from (f"{bound} = m.first(", *(INDENT + line for line in (bound, *group)), ")")
