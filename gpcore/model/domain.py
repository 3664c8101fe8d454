"""What the instances of a problem share: types, variables, actions and pointers."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal, TypeAlias, get_args

from attrs import field, frozen

from gpcore.errors import InputError, ModelError, check_count, under, unknown
from gpcore.model.expressions import (
    Condition,
    Effect,
    Exists,
    Expression,
    Read,
    check_form,
    is_delete,
    members,
)
from gpcore.model.numbers import Number, exact

Rule: TypeAlias = Literal["fail", "skip"]
Role: TypeAlias = Literal["free", "read-only", "counter"]
NAME = r"(?!_(?![\w.-]))\w[\w.-]*"  # A lone underscore is an open argument.


def check_name(kind: str, name: object) -> str:
    """A name that a program file can hold."""
    if not isinstance(name, str) or not re.fullmatch(NAME, name):
        raise InputError(f"{name!r} cannot name {kind}: use letters, digits, '-', '.' and '_'")
    return name


def spelled(name: str) -> str:
    """The name if a program file can hold it, and else one that it can, with codes for the rest."""
    if re.fullmatch(NAME, name):
        return name
    return re.sub(r"[\W_]", lambda found: f"_{ord(found[0]):x}_", name) or "_0_"


@frozen
class Pointer:
    """A pointer that a domain declares. A negative `start` counts from the last object.

    A read-only pointer is only compared and copied. A counter is only stepped.
    """

    type: str
    role: Role = "free"
    start: int = 0

    def first_position(self, count: int) -> int:
        """Where it starts among `count` objects. A start beyond them is the nearest one."""
        position = self.start if self.start >= 0 else count + self.start
        return max(0, min(position, count - 1))


@frozen
class Action:
    """An action schema. `parameters` maps names to types.

    With `sets_flags`, the cell of its last effect sets the flags. A `fixed` action takes only
    the pointers that are named like its parameters. The `provisos` must hold too, but have no say
    in the order of open arguments. Plans call the action by its `alias`, if it has one.
    """

    name: str
    parameters: Mapping[str, str] = field(factory=dict)
    preconditions: tuple[Condition, ...] = ()
    effects: tuple[Effect, ...] = ()
    cost: Expression | None = None
    sets_flags: bool = False
    fixed: bool = False
    provisos: tuple[Condition, ...] = ()
    alias: str = ""

    @property
    def formulas(self) -> tuple[Expression | Condition | Effect, ...]:
        return (*self.preconditions, *self.effects, *(() if self.cost is None else (self.cost,)))

    @property
    def name_in_plans(self) -> str:
        return self.alias or self.name

    @property
    def price(self) -> Expression:
        """What it adds to a plan's cost."""
        return 1 if self.cost is None else self.cost

    @property
    def sure_effects(self) -> list[Effect]:
        """Those that are not conditional."""
        return [effect for effect in self.effects if not effect.is_conditional]

    @property
    def ordered_effects(self) -> list[Effect]:
        """The effects as they are written to memory: an atom deleted and added ends true."""
        return sorted(self.effects, key=lambda effect: not is_delete(effect))


@frozen(slots=False)
class Domain:
    """Variables, each with the types of its indices, and the actions that change them.

    `types` maps each type to its parents. The `constants`, each with its type, are the first
    objects of every instance. `rule` says what an inapplicable instruction does. The search
    keeps values under `bound`. In a domain that `is_pddl`, letter case does not matter, and
    `functions` gives each function's variable. Cells hold their values times the `scales` of their
    variables, and are rounded if there is a `precision`. Programs may test the `observations`: such
    a predicate holds of the objects, in place of its variables, that meet its conditions. No action
    or goal mentions one. Its rules in PDDL are in `definitions`, and its types in `derived_types`.
    Recursive predicates are variables, which rules of the same form define, in `layers`: each holds
    as seldom as its rule allows, and only later layers negate it. No program runs on such a domain.
    """

    name: str
    types: Mapping[str, tuple[str, ...]]
    variables: Mapping[str, tuple[str, ...]]
    actions: tuple[Action, ...] = ()
    pointers: Mapping[str, Pointer] = field(factory=dict)
    constants: Mapping[str, str] = field(factory=dict)
    rule: Rule = "skip"
    bound: int = 100
    functions: Mapping[str, str] = field(factory=dict)
    is_pddl: bool = field(default=False, eq=False)
    scales: Mapping[str, int] = field(factory=dict)
    cost_scale: int = 1
    definitions: Mapping[str, Any] = field(factory=dict, eq=False, repr=False)
    precision: int = 0
    derived_types: Mapping[str, tuple[str, ...]] = field(factory=dict, eq=False, repr=False)
    observations: Mapping[str, Exists] = field(factory=dict, eq=False, repr=False)
    layers: tuple[Mapping[str, Exists], ...] = field(default=(), repr=False)

    def __attrs_post_init__(self) -> None:
        parents = (type for listed in self.types.values() for type in listed)
        indices = (type for listed in self.variables.values() for type in listed)
        pointed = (pointer.type for pointer in self.pointers.values())
        for type in (*parents, *indices, *pointed, *self.constants.values()):
            if type not in self.types:
                raise ModelError(f"the domain uses the type {type!r}, but does not declare it")
        if self.rule not in get_args(Rule):
            raise ModelError(f"the rule must be 'fail' or 'skip', not {self.rule!r}")
        for action in self.actions:
            self.check_action(action)
        self.check(*self.observations.values(), *self.recursive.values(), scope={})

    @cached_property
    def supertypes(self) -> dict[str, list[str]]:
        """For each type: itself, then all that it belongs to, the nearest first."""
        closure = {type: [type] for type in self.types}
        for found in closure.values():
            level = list(found)
            while level:
                parents = (parent for member in level for parent in self.types[member])
                level = [parent for parent in dict.fromkeys(parents) if parent not in found]
                found += level
        return closure

    @cached_property
    def fluents(self) -> tuple[str, ...]:
        """The variables that some action writes. They make up the state."""
        written = {effect.left.variable for action in self.actions for effect in action.effects}
        return tuple(variable for variable in self.variables if variable in written)

    @cached_property
    def recursive(self) -> dict[str, Exists]:
        return {name: rule for layer in self.layers for name, rule in layer.items()}

    @cached_property
    def readable(self) -> dict[str, tuple[str, ...]]:
        """The variables and the observations, each with the types of its indices."""
        own = self.observations.items()
        return {**self.variables, **{n: tuple(dict(one.variables).values()) for n, one in own}}

    @cached_property
    def key(self) -> object:
        """Stands for this domain in what its instances remember."""
        return object()

    def scale(self, variable: str) -> int:
        return self.scales.get(variable, 1)

    def number(self, variable: str, held: int) -> Number:
        """The value for which a cell holds an integer."""
        return exact(held, self.scale(variable))

    def is_a(self, type: str, other: str) -> bool:
        return other in self.supertypes[type]

    def common_type(self, first: str, second: str) -> str | None:
        return next((type for type in self.supertypes[first] if self.is_a(second, type)), None)

    def constants_of(self, type: str) -> list[str]:
        return [name for name, own in self.constants.items() if self.is_a(own, type)]

    def action(self, name: str, arguments: tuple[str, ...]) -> Action:
        """The action that a program means by `name(arguments)`."""
        namesakes = [action for action in self.actions if action.name == name]
        for action in namesakes:
            if not action.fixed or tuple(action.parameters) == arguments:
                return action
        if namesakes:
            forms = " or ".join(f"({', '.join(action.parameters)})" for action in namesakes)
            raise InputError(f"the action {name!r} takes only the pointers {forms}")
        raise unknown("action", name, (action.name for action in self.actions))

    def require_no_recursion(self) -> None:
        if names := ", ".join(self.recursive):
            raise InputError(
                f"programs cannot run on recursive derived predicates ({names}), but `gpcore plan` "
                "finds plans with them"
            )

    def check_action(self, action: Action) -> None:
        with under("actions", action.name):
            declared = {name: pointer.type for name, pointer in self.pointers.items()}
            for type in action.parameters.values():
                if type not in self.types:
                    raise unknown("type", type, self.types)
            self.check(*action.formulas, *action.provisos, scope=declared | dict(action.parameters))
            if action.sets_flags and not action.effects:
                raise InputError("an action without effects cannot set the flags")
            if action.sets_flags and action.effects[-1].variables:
                raise InputError("an effect on many cells cannot set the flags")

    def check(self, *formulas: Expression | Condition | Effect, scope: Mapping[str, str]) -> None:
        """Raise an error unless the formulas are well typed, given the types of names in scope."""
        for formula in formulas:
            check_form(formula)
            self._check_types(formula, scope)

    def _check_types(
        self, formula: Expression | Condition | Effect, scope: Mapping[str, str]
    ) -> None:
        if isinstance(formula, str) and formula not in scope:
            raise unknown("parameter or pointer", formula, scope)
        if isinstance(formula, Exists | Effect):
            for name, type in formula.variables:
                if type not in self.types:
                    raise unknown("type", type, self.types)
                if isinstance(formula, Effect) and name in scope:
                    raise InputError(f"the variable {name!r} of an effect hides a parameter")
            scope = {**scope, **dict(formula.variables)}
        for member in members(formula):
            self._check_types(member, scope)
        if isinstance(formula, Read):
            for index, wanted in zip(formula.indices, self.index_types(formula), strict=True):
                if isinstance(index, str) and not self.is_a(scope[index], wanted):
                    raise InputError(
                        f"{formula.variable!r} needs type {wanted!r} where {index!r} "
                        f"has type {scope[index]!r}"
                    )

    def index_types(self, read: Read) -> tuple[str, ...]:
        if read.variable not in self.readable:
            raise unknown("variable", read.variable, self.readable)
        types = self.readable[read.variable]
        check_count(repr(read.variable), len(types), len(read.indices))
        return types
