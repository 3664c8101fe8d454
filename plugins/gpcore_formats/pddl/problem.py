"""Reading a PDDL problem."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from functools import cache

from attrs import evolve

from gpcore import InputError, Instance
from gpcore.model.numbers import Rational, exact
from gpcore.toolkit import Condition, Read, at, warn
from gpcore_formats.common import InstanceBuilder, WrongTypeError
from gpcore_formats.pddl.definitions import within_types
from gpcore_formats.pddl.derived import plain_condition
from gpcore_formats.pddl.domain import DomainReader, contents, sections
from gpcore_formats.pddl.formulas import COST, Formulas
from gpcore_formats.pddl.quantified_goals import GoalExpander, is_conjunction
from gpcore_formats.pddl.syntax import (
    Group,
    Word,
    error,
    group,
    located,
    number,
    typed_list,
    unsupported,
)

_SECTIONS = (":domain", ":requirements", ":objects", ":init", ":goal", ":metric", ":length")


def read_instance(reader: DomainReader, definition: Group, name: str) -> Instance:
    domain, parts = reader.domain, sections(definition, _SECTIONS)
    for stated in contents(parts[":domain"]):
        if stated != domain.name:
            warn(
                f"the problem names the domain {stated!r:.60}, not {domain.name!r}",
                line=stated.line,
            )
    if not parts[":goal"]:
        raise error("the problem has no (:goal ...)", definition)
    builder = InstanceBuilder(domain)
    formulas = Formulas(domain, builder.position)
    line, initial_cost = definition.line, exact(0)
    try:  # One handler for all lines, as there may be millions.
        for one, types in typed_list(contents(parts[":objects"])):
            line = one.line
            builder.declare(str(one), types)
        for fact in _facts(contents(parts[":init"])):
            line = fact.line
            try:
                match fact:
                    case ["=", "total-cost" | ["total-cost"], Word() as value]:
                        initial_cost = number(value)
                    case _:
                        _add_fact(fact, formulas, builder)
            except WrongTypeError as fault:
                warn(f"{fault.message}, so the fact is left out", line=line)
    except InputError as fault:
        fault.line = fault.line or line
        raise
    if COST in domain.functions:
        builder.start(COST, (), initial_cost)
    for item in contents(parts[":goal"]):
        for condition in _goals(item, formulas, builder):
            _add_goal(condition, domain.functions.values(), builder)
    with at(line=definition.line):
        instance = builder.instance(name)
    undefined = (one for one in reader.functions.values() if not builder.is_complete(one))
    counts_costs = any(_mentions(item, COST) for item in contents(parts[":metric"]))
    has_costs = any(action.cost is not None for action in domain.actions)
    for metric in parts[":metric"]:
        _warn_unless_followed(metric, counts_costs and has_costs)
    return evolve(
        instance,
        undefined=frozenset(undefined),
        counts_costs=counts_costs or not has_costs,
        initial_cost=initial_cost if counts_costs and has_costs else 0,
    )


def _warn_unless_followed(metric: Group, counts_costs: bool) -> None:
    """Actions take no time, so the least `total-time` is that of the shortest plan."""
    followed = [COST, [COST], "total-time", ["total-time"]]
    if metric[1:] not in [["minimize", one] for one in followed]:
        measure = "its total-cost" if counts_costs else "its length"
        warn(
            f"the :metric is not followed: a plan's cost is {measure}, and lower is better",
            line=metric.line,
        )
    elif _mentions(metric, COST) and not counts_costs:
        warn(f"no action increases {COST}, so a plan's cost is its length", line=metric.line)


def _facts(items: Sequence[Word | Group]) -> Iterator[Group]:
    for item in items:
        fact = group(item, "a fact")
        yield from _facts(fact[1:]) if fact.head == "and" else (fact,)


def _mentions(item: Word | Group, word: str) -> bool:
    return item == word or (isinstance(item, Group) and any(_mentions(one, word) for one in item))


def _add_fact(fact: Group, formulas: Formulas, builder: InstanceBuilder) -> None:
    if fact.head == "=":
        match fact:
            case [_, target, Word() as value]:
                builder.start(*formulas.application(target, is_function=True), number(value))
            case _:
                raise error("expected (= (FUNCTION ...) NUMBER)", fact)
    elif fact.head == "not" and len(fact) == 2:
        builder.start(*formulas.application(formulas.basic(fact[1]), is_function=False), 0)
    elif fact.head == "at" and isinstance(fact[-1], Group):
        raise unsupported("time", "a timed initial literal", fact)
    else:
        builder.start(*formulas.application(formulas.basic(fact), is_function=False), 1)


def _goals(item: Word | Group, formulas: Formulas, builder: InstanceBuilder) -> list[Condition]:
    """A quantified goal gives its instances, where it comes to a conjunction."""
    domain = formulas.domain

    def ranges(variables: list[str]) -> dict[str, dict[str, int]]:
        return {name: builder.objects(types) for name, types in typed_list(located(variables, 0))}

    if domain.definitions:
        with suppress(KeyError):  # An unknown type gets its error below, with its line.
            if (narrowed := within_types(item, domain.derived_types, ranges, {})) != item:
                warn("a derived predicate is false here for objects of other types", line=item.line)
                item = located(narrowed, item.line)
    item = plain_condition(item, domain.definitions)
    conditions = formulas.requirement(item)
    if is_conjunction(item):
        return conditions
    static = domain.variables.keys() - {
        *domain.fluents,
        *domain.recursive,
        *domain.functions.values(),
    }
    facts = cache(lambda name: builder.true_atoms(name) if name in static else None)
    conjuncts = GoalExpander(ranges, facts).conjuncts(item)
    return [one for part in conjuncts for one in formulas.requirement(located(part, item.line))]


def _add_goal(condition: Condition, functions: Collection[str], builder: InstanceBuilder) -> None:
    match condition:
        case Condition("==", Read(name, index), int() | Rational() as value):
            builder.want(name, cell := tuple(map(int, index)), value)
            if not value and name in functions and not builder.has(name, cell):
                builder.conditions.append(condition)  # An undefined cell must not pass for a 0.
        case Condition("!=", Read(name, index), 0) if name not in functions:
            builder.want(name, tuple(map(int, index)), 1)
        case _:
            builder.conditions.append(condition)
