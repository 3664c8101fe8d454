"""Writing a problem as PDDL files."""

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy

from gpcore import InputError, Instance, Problem
from gpcore.model.expressions import DEFINED, members, parts
from gpcore.model.logic import negation
from gpcore.model.numbers import Rational
from gpcore.toolkit import Action, Condition, Effect, Exists, Expression, Operation, Read, warn
from gpcore_formats.common import check_portable, declarations, named_objects
from gpcore_formats.pddl.effects import conflicts
from gpcore_formats.pddl.formulas import COST

_CHANGES = {"=": "assign", "+=": "increase", "-=": "decrease", "*=": "scale-up"}
Objects = Callable[[str], Sequence[str]]


def write_files(problem: Problem) -> dict[str, str]:
    check_portable(problem, "PDDL")
    return {
        "domain.pddl": _definition(_Writer(problem).domain_sections()),
        **problem_files(problem),
    }


def problem_files(problem: Problem) -> dict[str, str]:
    writer, width = _Writer(problem), max(2, len(str(len(problem.instances))))
    return {
        f"p{number:0{width}}.pddl": _definition(writer.problem_sections(instance))
        for number, instance in enumerate(problem.instances, 1)
    }


def _definition(sections: Iterable[str]) -> str:
    return "(define " + "\n  ".join(sections) + ")\n"


def _list(*items: object) -> str:
    return f"({' '.join(map(str, items))})"


def _block(head: str, items: Iterable[str], tail: str = "") -> str:
    return f"({head}" + "".join(f"\n    {item}" for item in items) + f"){tail}"


def _symbol(name: str) -> str:
    return re.sub(r"[^\w-]", "-", name)


def _variable(name: str) -> str:
    return "?" + name.lstrip("?").replace(";", "-inner-")


def _declared(variables: Iterable[tuple[str, str]]) -> str:
    return _list(*(f"{_variable(name)} - {type}" for name, type in variables))


def _costs(cost: Expression) -> list[Effect]:
    """The effects that add up to a cost, of which some terms may count only under conditions."""
    match cost:
        case Operation("*", Exists((), conditions), amount):
            return [Effect("+=", Read(COST), amount, conditions)]
        case Operation("+", left, right) if any(isinstance(part, Exists) for part in parts(cost)):
            return _costs(left) + _costs(right)
    return [Effect("+=", Read(COST), cost)]


class _Writer:
    def __init__(self, problem: Problem) -> None:
        self._domain = domain = problem.domain
        self._types: dict[str, str] = {}  # Of the variables in scope.
        formulas: list[Expression | Condition | Effect] = [
            f for a in domain.actions for f in a.formulas
        ]
        formulas += [condition for one in problem.instances for condition in one.conditions]
        self._predicates = set(problem.predicates) - {v for f in formulas for v in _as_numbers(f)}
        self._is_adl = any(
            isinstance(part, Exists) or (isinstance(part, Effect) and part.is_conditional)
            for formula in formulas
            for part in parts(formula)
        )
        self._has_costs = any(action.cost is not None for action in domain.actions)
        self._adds_costs = self._has_costs and COST not in domain.functions

    def domain_sections(self) -> Iterator[str]:
        domain = self._domain
        signatures = {
            name: _list(name, *(f"?x{k} - {type}" for k, type in enumerate(types)))
            for name, types in domain.variables.items()
        }
        functions = [text for name, text in signatures.items() if name not in self._predicates]
        needs = [":strips :typing :negative-preconditions :equality"]
        needs += [":adl"] * self._is_adl
        needs += [":numeric-fluents"] * bool(functions) + [":action-costs"] * self._has_costs
        types = [
            (t, p) for t, parents in domain.types.items() for p in parents or ["object"] if t != p
        ]
        yield from (_list("domain", _symbol(domain.name)), _list(":requirements", *needs))
        sections = {
            ":types": [f"{type} - {parent}" for type, parent in types],
            ":constants": [f"{name} - {type}" for name, type in domain.constants.items()],
            ":predicates": [text for name, text in signatures.items() if name in self._predicates],
            ":functions": functions + ["(total-cost)"] * self._adds_costs,
        }
        yield from (_block(head, items) for head, items in sections.items() if items)
        yield from (self._with_types(a.parameters.items())._action(a) for a in domain.actions)

    def problem_sections(self, instance: Instance) -> Iterator[str]:
        domain, objects = self._domain, named_objects(self._domain, instance)
        facts = [f"(= (total-cost) {instance.initial_cost})"] * self._adds_costs
        for name, types in domain.variables.items():
            values = (
                instance.init[name].numbers(domain.scale(name)) if name in instance.init else {}
            )
            if name in self._predicates:
                facts += [
                    self._value(Read(name, k), objects.__getitem__) for k, v in values.items() if v
                ]
            else:  # PDDL leaves an unlisted function undefined.
                every = itertools.product(*map(range, instance.shape(types)))
                for index in values if name in instance.undefined else every:
                    cell = self._value(Read(name, index), objects.__getitem__)
                    facts.append(_list("=", cell, values.get(index, 0)))
        goals = [
            Condition("==", Read(name, index), value)
            for name, cells in instance.goal.items()
            for index, value in cells.numbers(domain.scale(name)).items()
        ]
        yield from (
            _list("problem", _symbol(instance.name)),
            _list(":domain", _symbol(domain.name)),
        )
        declared = declarations(domain, objects)
        yield _block(
            ":objects", (f"{n} - {type}" for n, type in declared if n not in domain.constants)
        )
        yield _block(":init", facts)
        wanted = (
            self._condition(goal, objects.__getitem__) for goal in (*goals, *instance.conditions)
        )
        yield _block(":goal (and", wanted, ")")
        if self._has_costs and instance.counts_costs:
            yield "(:metric minimize (total-cost))"

    def _action(self, action: Action) -> str:
        if action.sets_flags:
            raise InputError(f"PDDL cannot express that {action.name!r} sets the flags; use toml")
        numbers = self._domain.variables.keys() - self._predicates
        numeric = [effect for effect in action.effects if effect.left.variable in numbers]
        if not set(conflicts(numeric)) <= set(action.provisos):
            warn(
                f"in PDDL, {action.name!r} is inapplicable where two of its effects change one cell"
            )
        constants = self._domain.constants_of
        effects = [self._effect(effect, constants) for effect in action.effects]
        if self._adds_costs:
            effects += (self._effect(effect, constants) for effect in _costs(action.price))
        sections = {
            ":parameters": _declared(action.parameters.items()),
            ":precondition": self._all_of(action.preconditions, constants),
            ":effect": _list("and", *effects),
        }
        return _block(
            f":action {action.name_in_plans}",
            (f"{key} {value}" for key, value in sections.items()),
        )

    def _all_of(self, conditions: Sequence[Condition], objects: Objects) -> str:
        """PDDL's comparisons say by themselves that their numbers are defined."""
        return _list(
            "and", *(self._condition(c, objects) for c in conditions if c.operator != DEFINED)
        )

    def _compound(self, formula: Exists, holds: bool, objects: Objects) -> str:
        inner = self._with_types(formula.variables)
        if holds:
            quantifier, body = "exists", inner._all_of(formula.conditions, objects)
        else:
            options = (inner._all_of(negation([one]), objects) for one in formula.conditions)
            quantifier, body = "forall", _list("or", *options)
        return _list(quantifier, _declared(formula.variables), body) if formula.variables else body

    def _condition(self, condition: Condition, objects: Objects) -> str:
        operator, left, right = condition.operator, condition.left, condition.right
        if isinstance(left, Exists) and right == 0 and operator in ("==", "!="):
            return self._compound(left, operator == "!=", objects)
        if (
            isinstance(left, str)
            and operator in ("==", "!=")
            and (other := self._object(right, left, objects))
        ):
            text, holds = _list("=", _variable(left), other), operator == "=="
        elif isinstance(left, Read) and left.variable in self._predicates:
            text, holds = self._value(left, objects), (operator == "==") == bool(right)
        else:
            sign = "=" if operator in ("==", "!=") else operator
            text = _list(sign, self._value(left, objects), self._value(right, objects))
            holds = operator != "!="
        return text if holds else _list("not", text)

    def _object(self, term: Expression, variable: str, objects: Objects) -> str | None:
        """The parameter or the named object that a variable is compared with, if it is one."""
        if isinstance(term, str):
            return _variable(term)
        named = objects(self._types[variable])
        return named[term] if isinstance(term, int) and 0 <= term < len(named) else None

    def _with_types(self, variables: Iterable[tuple[str, str]]) -> "_Writer":
        inner = copy(self)
        inner._types = self._types | dict(variables)
        return inner

    def _effect(self, effect: Effect, objects: Objects) -> str:
        text = self._change(effect, objects)
        if effect.conditions:
            inner = self._with_types(effect.variables)
            text = _list("when", inner._all_of(effect.conditions, objects), text)
        return _list("forall", _declared(effect.variables), text) if effect.variables else text

    def _change(self, effect: Effect, objects: Objects) -> str:
        cell = self._value(effect.left, objects)
        if effect.left.variable in self._predicates:
            return cell if effect.right else _list("not", cell)
        return _list(_CHANGES[effect.operator], cell, self._value(effect.right, objects))

    def _value(self, value: Expression, objects: Objects) -> str:
        match value:
            case Operation("+" | "-" | "*" | "/" as operator, left, right):
                return _list(operator, self._value(left, objects), self._value(right, objects))
            case Rational() if "/" in str(value):
                return _list("/", value.numerator, value.denominator)
            case Operation() | Exists():
                raise InputError(f"PDDL has no way to write the number {value}; use toml")
            case Read("total-cost"):
                return "(total-cost)"
            case Read(name, indices):
                pairs = zip(indices, self._domain.variables[name], strict=True)
                return _list(
                    name,
                    *(objects(t)[i] if isinstance(i, int) else _variable(i) for i, t in pairs),
                )
            case str():
                raise InputError(f"PDDL cannot use the position of {value!r} as a number; use toml")
        return str(value)


def _as_numbers(formula: Expression | Condition | Effect) -> Iterator[str]:
    """The variables that a formula uses other than as true or false."""
    if isinstance(formula, Read):
        yield formula.variable
    own = members(formula)
    match formula:
        case Condition("==" | "!=", Read(), 0 | 1) | Effect("=", Read(), 0 | 1):
            own = own[2:]
    for member in own:
        yield from _as_numbers(member)
