"""Splitting rules in two, so that work for several goals can share its moves.

One part starts on a goal, say by loading a parcel. The other finishes it, perhaps much later.
"""

from collections import Counter
from collections.abc import Iterator, Sequence

from attrs import evolve

from gpcore import Call, Domain, Find, Route, Unless
from gpcore.model.expressions import is_add, substitute, true_atoms
from gpcore.programs.inspection import rename
from gpcore.toolkit import OPEN, Condition, Effect, names, operands
from gpcore_learners.cases.rules import Line, Rule, Variable, is_variable
from gpcore_learners.examples.naming import variable_name


def splits(rules: Sequence[Rule], domain: Domain) -> Iterator[list[Rule]]:
    """The rules, with all those that end in the same actions cut before the route to these."""
    whole = [rule for rule in rules if not rule.serves and not rule.is_position]
    tails = dict.fromkeys(rule.actions[k:] for rule in whole for k in range(1, len(rule.actions)))
    for tail in tails:
        cuts = {rule: cut for rule in whole if (cut := _cut(rule, tail))}
        plain, guarded = (_split(rules, cuts, domain, is_guarded) for is_guarded in (False, True))
        if cuts:
            yield plain
        if guarded != plain:
            yield guarded


def _split(
    rules: Sequence[Rule], cuts: dict[Rule, int], domain: Domain, is_guarded: bool
) -> list[Rule]:
    parts = (_halves(r, cuts[r], domain, is_guarded) if r in cuts else [r] for r in rules)
    return list(dict.fromkeys(rule for part in parts for rule in part))


def _cut(rule: Rule, tail: tuple[str, ...]) -> int | None:
    """The number of lines before the routes that lead up to some last actions."""
    if len(rule.actions) <= len(tail) or rule.actions[-len(tail) :] != tail:
        return None
    calls = [number for number, line in enumerate(rule.lines) if isinstance(line, Call)]
    cut = calls[-len(tail) - 1] + 1
    return cut if isinstance(rule.lines[cut], Route) else None


def _halves(rule: Rule, cut: int, domain: Domain, is_guarded: bool) -> list[Rule]:
    """The first half keeps what the second demands of its objects. A guard stops it repeating."""
    assert rule.goal
    first, second = rule.lines[:cut], rule.lines[cut:]
    own = names(rule.goal)
    known = {*own, *_names(first), *domain.constants}
    conditions = (one for one in _formulas(second, domain) if isinstance(one, Condition))
    needs = [atom for atom in dict.fromkeys(true_atoms(conditions)) if set(atom.indices) <= known]
    adds = [one.left for one in _formulas(first, domain) if isinstance(one, Effect) and is_add(one)]
    checks: list[Line] = [Find((), atom) for atom in needs if atom.variable not in domain.fluents]
    variables = list(rule.variables)
    for atom in needs if is_guarded else ():
        if atom in adds and set(names(atom)) & set(own):
            others = [name for name in names(atom) if is_variable(name) and name not in own]
            fresh = {name: variable_name(len(variables) + k) for k, name in enumerate(others)}
            variables += [variables[int(name[1:])] for name in others]
            checks.append(Unless(tuple(fresh.values()), (substitute(atom, fresh),)))
    start = evolve(rule, serves=rule.ending)
    return [_tidied(start, variables, [*checks, *first]), _tidied(rule, variables, second)]


def _names(lines: Sequence[Line]) -> list[str]:
    """The names in some lines, as often as they are an operand or a part of one."""
    return [name for line in lines for operand in operands(line) for name in names(operand)]


def _formulas(lines: Sequence[Line], domain: Domain) -> Iterator[Condition | Effect]:
    """The preconditions and effects of some lines' actions, over their arguments."""
    for call in (line for line in lines if isinstance(line, Call)):
        action = domain.action(call.action, call.arguments)
        arguments = dict(zip(action.parameters, call.arguments, strict=True))
        yield from (substitute(one, arguments) for one in action.preconditions)
        yield from (substitute(one, arguments) for one in action.effects)


def _tidied(rule: Rule, variables: Sequence[Variable], lines: Sequence[Line]) -> Rule:
    """The rule with other lines. A variable that just one action uses is left open."""
    assert rule.goal
    counts = Counter([*names(rule.goal), *_names(lines)])
    needed = {*names(rule.goal), *_names([line for line in lines if not isinstance(line, Call)])}
    own = [name for name in counts if is_variable(name)]
    kept = [name for name in own if counts[name] > 1 or name in needed]
    renaming = dict.fromkeys(own, OPEN) | {name: variable_name(k) for k, name in enumerate(kept)}
    return evolve(
        rule,
        variables=tuple(variables[int(name[1:])] for name in kept),
        lines=tuple(rename(line, renaming) for line in lines),  # type: ignore[misc]
    )
