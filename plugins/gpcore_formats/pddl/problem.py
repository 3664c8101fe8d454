"""Reading a PDDL problem."""

from gpcore import InputError, Instance
from gpcore.toolkit import Condition, Read, at, warn
from gpcore_formats.common import InstanceBuilder
from gpcore_formats.pddl.domain import DomainReader, contents, sections
from gpcore_formats.pddl.formulas import COST, Formulas
from gpcore_formats.pddl.syntax import Group, Word, error, group, number, typed_list, unsupported

# A metric ranks plans, but has no say in whether one is valid.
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

    def equal(left: Word, right: Word) -> Condition:
        return Condition("==", builder.position(left, "object"), builder.position(right, "object"))

    formulas = Formulas(domain.variables, reader.functions, builder.position, equal)
    line = definition.line
    try:  # One handler for all lines, as there may be millions.
        for one, types in typed_list(contents(parts[":objects"])):
            line = one.line
            builder.declare(str(one), types)
        for item in contents(parts[":init"]):
            line = item.line
            _add_fact(group(item, "a fact"), formulas, builder)
    except InputError as fault:
        fault.line = fault.line or line
        raise
    for item in contents(parts[":goal"]):
        for condition in formulas.conditions(item):
            _add_goal(condition, formulas, builder)
    with at(line=definition.line):
        return builder.instance(name)


def _add_fact(fact: Group, formulas: Formulas, builder: InstanceBuilder) -> None:
    if fact.head == "=":
        match fact:
            case [_, target, _] if target in (COST, [COST]):
                pass
            case [_, target, Word() as value]:
                builder.start(*formulas.application(target, is_function=True), number(value))
            case _:
                raise error("expected (= (FUNCTION ...) NUMBER)", fact)
    elif fact.head == "not" and len(fact) == 2:
        builder.start(*formulas.application(fact[1], is_function=False), 0)
    elif fact.head == "at" and isinstance(fact[-1], Group):
        raise unsupported("time", "a timed initial literal", fact)
    else:
        builder.start(*formulas.application(fact, is_function=False), 1)


def _add_goal(condition: Condition, formulas: Formulas, builder: InstanceBuilder) -> None:
    match condition:
        case Condition("==", Read(name, index), int(value)):
            builder.want(name, tuple(map(int, index)), value)
        case Condition("!=", Read(name, index), 0) if name not in formulas.functions:
            builder.want(name, tuple(map(int, index)), 1)
        case _:
            builder.conditions.append(condition)
