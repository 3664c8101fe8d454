"""Reading a PDDL domain."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import reduce
from itertools import count, zip_longest

from attrs import evolve

from gpcore import Domain, InputError
from gpcore.model.domain import check_name
from gpcore.model.logic import for_none
from gpcore.toolkit import Action, Effect, Exists, Expression, Operation, at, unknown, warn
from gpcore_formats.common import InstanceBuilder, check_hierarchy
from gpcore_formats.pddl.definitions import Definitions, defined_once
from gpcore_formats.pddl.derived import plain_condition, plain_effect, read_definitions, read_rule
from gpcore_formats.pddl.effects import with_provisos
from gpcore_formats.pddl.formulas import COST, UNDECIDED, Formulas
from gpcore_formats.pddl.quantified_goals import is_compound
from gpcore_formats.pddl.syntax import (
    FEATURES,
    Group,
    Word,
    error,
    group,
    located,
    typed_list,
    unsupported,
    variable_list,
    word,
)

_SECTIONS = (
    ":requirements",
    ":types",
    ":constants",
    ":predicates",
    ":functions",
    ":derived",
    ":action",
)
_PARTS = (":parameters", ":precondition", ":effect")


def sections(definition: Group, known: Sequence[str]) -> dict[str, list[Group]]:
    found = defaultdict(list)
    for item in definition[2:]:
        section = group(item, "a section")
        if section.head in FEATURES:
            raise unsupported(FEATURES[section.head], section.head, section)
        if section.head not in known:
            raise unknown("section", section.head, known, section.line)
        found[section.head].append(section)
    return found


def contents(same_kind: Sequence[Group]) -> list[Word | Group]:
    return [item for section in same_kind for item in section[1:]]


class DomainReader:
    """An `either` becomes a type of its own, which is a parent of its members.

    `objects` gives those of the problems, with their types. It is asked only about names that
    the domain uses and does not declare. With `may_agree`, equal assignments do not conflict.
    With `reads_cost`, `total-cost` is a function too, and not only the cost of plans.
    """

    def __init__(
        self,
        definition: Group,
        objects: Callable[[], Mapping[str, list[str]]] = dict,
        may_agree: bool = False,
        reads_cost: bool = False,
    ) -> None:
        parts, self._may_agree = sections(definition, _SECTIONS), may_agree
        self._types: dict[str, tuple[str, ...]] = {"object": ()}
        self._unions: dict[str, list[str]] = {}
        self._variables: dict[str, tuple[str, ...]] = {}
        self.functions: dict[str, str] = {}
        for section in parts[":types"]:
            self._declare_types(section)
        constants = self._constants(contents(parts[":constants"]))
        for item in contents(parts[":predicates"]):
            self._declare_variable(group(item, "a predicate"))
        self._declare_functions(contents(parts[":functions"]))
        if reads_cost:
            self.functions[COST], self._variables[COST] = COST, ()
        schemas = [(one, _action_parts(one)) for one in parts[":action"]]
        parameters = [self._parameters(own.get(":parameters", Group())) for _, own in schemas]
        formulas = [own[key] for _, own in schemas for key in _PARTS[1:] if key in own]
        rules = [read_rule(one, self._parameters) for one in parts[":derived"]]
        listed = len(constants)
        self._adopt_objects([*formulas, *(rule.body for rule in rules)], constants, objects)
        self.has_adopted_objects = len(constants) > listed
        self._relate_unions()
        self._is_a = Domain("", self._types, {}).is_a
        for (_, own), declared in zip(schemas, parameters, strict=True):
            for key in _PARTS[1:]:
                self._widen(own.get(key, Group()), declared | constants)
        for rule in rules:
            self._widen(rule.body, rule.parameters | constants)
        definitions, layers = read_definitions(rules, self._variables, self._is_a)
        self.domain = Domain(
            str(definition[1][1]),
            self._types,
            {name: types for name, types in self._variables.items() if name not in definitions},
            constants=constants,
            functions=self.functions,
            is_pddl=True,
            definitions=definitions,
            derived_types={name: self._variables[name] for name in definitions},
        )
        self._constant_objects = InstanceBuilder(self.domain)
        for rule in rules:  # So that a fault in it shows, though nothing uses it.
            self._action(rule.name, rule.parameters, {":precondition": rule.body})
        self.domain = evolve(
            self.domain,
            observations={name: self._definition(name, definitions) for name in definitions},
            layers=tuple({name: self._definition(name, own) for name in own} for own in layers),
        )
        actions: dict[str, Action] = {}
        for (section, own), declared in zip(schemas, parameters, strict=True):
            with at(line=section.line):
                stated = check_name("an action", str(section[1]))
                name = _unused(stated, actions)
                if name != stated:
                    warn(
                        f"a second action is named {stated!r}; programs call it {name!r}",
                        line=section.line,
                    )
                action = self._action(name, declared, own)
                actions[name] = evolve(action, alias=stated if name != stated else "")
        if any(action.cost is not None for action in actions.values()):
            actions = {
                name: evolve(action, cost=action.cost or 0) for name, action in actions.items()
            }
        self.domain = evolve(self.domain, actions=tuple(actions.values()))

    def _declare_types(self, section: Group) -> None:
        for name, parents in typed_list(section[1:]):
            with at(line=name.line):
                for type in (*parents, str(name)):
                    self._types.setdefault(check_name("a type", type), ("object",))
                if name != "object":
                    if name in parents:
                        warn(f"the type {name!r} is given as its own parent", line=name.line)
                    stated = dict.fromkeys(t for t in (*self._types[name], *parents) if t != name)
                    self._types[name] = tuple(t for t in stated if t != "object") or ("object",)
        with at(line=section.line):
            check_hierarchy(self._types)

    def _type(self, members: list[str], place: Word) -> str:
        for type in members:
            if type not in self._types:
                raise unknown("type", type, self._types, place.line)
        if len(members) == 1 or "object" in members:
            return "object" if "object" in members else members[0]
        union = "-or-".join(members)
        self._unions[union] = members
        return union

    def _relate_unions(self) -> None:
        for union, members in self._unions.items():
            self._types[union] = ()
            self._types |= {member: (*self._types[member], union) for member in members}
        supertypes = Domain("", dict(self._types), {}).supertypes
        for union, members in self._unions.items():
            shared = [t for t in supertypes[members[0]] if all(t in supertypes[m] for m in members)]
            self._types[union] = tuple(
                type for type in shared if type != union and type not in members
            )

    def _constants(self, items: Sequence[Word | Group]) -> dict[str, str]:
        constants: dict[str, str] = {}
        for name, types in typed_list(items):
            if len(types) > 1:
                raise unsupported("constants of several types", name, name)
            with at(line=name.line):
                constants[check_name("a constant", str(name))] = self._type(types, name)
        return constants

    def _adopt_objects(
        self,
        formulas: Sequence[Group],
        constants: dict[str, str],
        objects: Callable[[], Mapping[str, list[str]]],
    ) -> None:
        """An object of the problems that an action names is a constant, though none is declared."""
        for name in (one for formula in formulas for one in self._arguments(formula)):
            is_known = name.startswith("?") or name in constants or name in self.functions
            is_number = name.lstrip("+-.")[:1].isdigit()
            if not (is_known or is_number) and len(types := objects().get(name, [])) == 1:
                with at(line=name.line):
                    constants[check_name("a constant", str(name))] = self._type(types, name)
                warn(f"{name!r} is not under :constants, but a problem has it", line=name.line)

    def _arguments(self, formula: Group) -> Iterator[Word]:
        is_atom = formula.head in (*self._variables, "=")
        for member in formula[1:]:
            if isinstance(member, Group):
                yield from self._arguments(member)
            elif is_atom:
                yield member

    def _declare_variable(self, signature: Group, suffix: str = "") -> str:
        with at(line=signature.line):
            name = check_name("a predicate or function", str(signature.head)) + suffix
            types = tuple(self._type(types, one) for one, types in typed_list(signature[1:]))
            if self._variables.setdefault(name, types) != types:
                raise InputError(f"{name!r} is declared twice")
        return name

    def _declare_functions(self, items: Sequence[Word | Group]) -> None:
        predicates = set(self._variables)
        for item in items:
            if isinstance(item, Word):
                if item.lstrip("-") not in ("", "number", "int", "integer"):
                    raise unsupported("functions that give objects", item, item)
            elif item.head != COST:
                suffix = ".value" * (item.head in predicates)
                name = self.functions[str(item.head)] = self._declare_variable(item, suffix)
                if suffix:
                    warn(
                        f"a predicate is named {item.head!r} too; "
                        f"programs call the function {name!r}",
                        line=item.line,
                    )

    def _widen(self, formula: Group, types: Mapping[str, str]) -> None:
        """A predicate or function takes the wider type, where an action gives it one."""
        if is_compound(formula) and formula.head in ("forall", "exists") and len(formula) > 1:
            own = variable_list(formula[1], "variable").items()
            types = {
                **types,
                **{name: members[0] for name, members in own if members[0] in self._types},
            }
        meanings = dict.fromkeys([formula.head, self.functions.get(formula.head, "")])
        for name in (name for name in meanings if name in self._variables):
            declared = self._variables[name]
            given = [types.get(term) if isinstance(term, Word) else None for term in formula[1:]]
            pairs = zip_longest(declared, given[: len(declared)])
            wider = tuple(new if new and self._is_a(old, new) else old for old, new in pairs)
            if wider != declared:
                message = f"{formula.head!r} is declared for {', '.join(declared)}"
                warn(f"{message}, but is used for {', '.join(wider)}", line=formula.line)
                self._variables[name] = wider
        for item in formula:
            if isinstance(item, Group):
                self._widen(item, types)

    def _parameters(self, items: Word | Group) -> dict[str, str]:
        listed = variable_list(items, "parameter")
        return {str(name): self._type(types, name) for name, types in listed.items()}

    def _formulas(self, parameters: Mapping[str, str]) -> Formulas:
        def position(constant: str, type: str) -> int:
            if constant not in self.domain.constants:
                raise unknown("constant", constant, self.domain.constants)
            return self._constant_objects.position(constant, type)

        return Formulas(self.domain, position, {n: (n, t) for n, t in parameters.items()})

    def _definition(self, name: str, rules: Definitions) -> Exists:
        """Its parameters get names that no file can hold."""
        parameters = {f"?;{k}": type for k, type in enumerate(self._variables[name])}
        body = located(defined_once([name, *parameters], rules), 0)
        condition = plain_condition(body, self.domain.definitions)
        conditions = self._formulas(parameters).conditions(condition, True)
        return Exists(tuple(parameters.items()), tuple(conditions))

    def _action(self, name: str, parameters: dict[str, str], parts: dict[str, Group]) -> Action:
        formulas = self._formulas(parameters)
        condition = plain_condition(parts.get(":precondition", Group()), self.domain.definitions)
        effect = plain_effect(parts.get(":effect", Group()), self.domain.definitions)
        preconditions = tuple(formulas.requirement(condition))
        effects = tuple(formulas.effects(effect))
        action = with_provisos(
            Action(name, parameters, preconditions, effects),
            self.functions.values(),
            self._may_agree,
        )
        costs = [_cost(effect) for effect in effects if effect.left.variable == COST]
        undecided = (effect for effect in effects if effect.left.variable == UNDECIDED)
        return evolve(
            action,
            effects=tuple(e for e in action.effects if e.left.variable in self.domain.variables),
            provisos=(*action.provisos, *(for_none(e.variables, e.conditions) for e in undecided)),
            cost=reduce(lambda a, b: Operation("+", a, b), costs) if costs else None,
        )


def _cost(effect: Effect) -> Expression:
    if effect.conditions:
        return Operation("*", Exists((), effect.conditions), effect.right)
    return effect.right


def _unused(name: str, taken: Collection[str]) -> str:
    choices = (f"{name}.{number}" if number > 1 else name for number in count(1))
    return next(choice for choice in choices if choice not in taken)


def _action_parts(section: Group) -> dict[str, Group]:
    if len(section) < 2 or not isinstance(section[1], Word) or section[1].startswith(":"):
        raise error("the action needs a name", section)
    parts, rest = {}, iter(section[2:])
    for item in rest:
        key = word(
            item, "a key such as :effect (is a bracket unbalanced, or an (and ...) missing?)"
        )
        value = next(rest, None)
        if key in FEATURES:
            raise unsupported(FEATURES[key], key, key)
        if key not in _PARTS:
            raise unknown("key", key, _PARTS, key.line)
        if key in parts or value is None:
            raise error(f"{key} must appear once, with a value", key)
        parts[str(key)] = group(value, f"the value of {key}")
    return parts
