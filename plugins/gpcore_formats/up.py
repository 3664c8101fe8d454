"""Problems of the unified-planning library. They are put into PDDL's terms, and read as such."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from attrs import evolve

from gpcore import InputError, Instance, Problem
from gpcore.model.domain import spelled
from gpcore.toolkit import at, warn
from gpcore_formats.pddl.domain import DomainReader
from gpcore_formats.pddl.problem import read_instance
from gpcore_formats.pddl.syntax import located
from gpcore_formats.scaling import scaled

_OPERATORS = {
    "AND": "and", "OR": "or", "NOT": "not", "IMPLIES": "imply", "EQUALS": "=",
    "LE": "<=", "LT": "<", "PLUS": "+", "MINUS": "-", "TIMES": "*", "DIV": "/",
}  # fmt: skip
# A fluent with one of these names gets an underscore after it.
_RESERVED = {"and", "or", "total-cost"}
_REFUSED = {
    "timed_effects": "time",
    "timed_goals": "time",
    "processes": "time",
    "events": "time",
    "trajectory_constraints": "constraints",
}


class UnifiedPlanning:
    """Problems of the unified-planning library, given in Python."""

    def convert(self, objects: Sequence[object]) -> Problem | None:
        if not all(map(_is_problem, objects)):
            return None
        first, *others = translators = list(map(_Translator, objects))
        with at(first.name):
            reader = DomainReader(located(domain := first.domain(), None), may_agree=True)
        for other in others:
            with at(other.name):
                if sorted(map(str, other.domain()[2:])) != sorted(map(str, domain[2:])):
                    raise InputError(
                        f"its types, fluents or actions differ from those of {first.name}"
                    )
        instances, names = [], [one.name for one in translators]
        for number, one in enumerate(translators, 1):
            with at(one.name):
                name = one.name if names.count(one.name) == 1 else f"{one.name}-{number}"
                read = read_instance(reader, located(one.instance(), None), name)
                instances.append(one.completed(read))
        aliases = {spelled(action.name): action.name for action in first.actions}
        actions = (
            evolve(one, alias=aliases[one.name]) if aliases[one.name] != one.name else one
            for one in reader.domain.actions
        )
        whole = evolve(reader.domain, actions=tuple(actions))
        return Problem(*scaled(whole, instances), format="pddl")


def _is_problem(candidate: object) -> bool:
    """Asked without an import, as the library takes seconds to load."""
    kinds = type(candidate).__mro__
    return any(
        k.__module__.startswith("unified_planning.") and "Problem" in k.__name__ for k in kinds
    )


def _unsupported(feature: str, what: object) -> InputError:
    return InputError(f"unsupported feature of unified-planning: {feature} ({what!s:.60})")


def _fluent_name(fluent: Any) -> str:
    return f"{fluent.name}_" if fluent.name in _RESERVED else spelled(fluent.name)


def _check_distinct(names: list[str]) -> None:
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise _unsupported("two names that a program would spell alike", twice)


class _Translator:
    def __init__(self, problem: Any) -> None:
        from unified_planning.model import Problem as PlainProblem

        self._problem, self.name = problem, str(problem.name or "problem")
        with at(self.name):
            if not isinstance(problem, PlainProblem) or not problem.kind.has_action_based():
                raise _unsupported("problems of this class", type(problem).__name__)
            for part, feature in _REFUSED.items():
                if getattr(problem, part, None):
                    raise _unsupported(feature, part)
            for kind in (problem.all_objects, problem.actions, problem.user_types):
                _check_distinct([spelled(one.name) for one in kind])
            _check_distinct(list(map(_fluent_name, problem.fluents)))
            for metric in problem.quality_metrics:
                if not (
                    metric.is_minimize_action_costs() or metric.is_minimize_sequential_plan_length()
                ):
                    warn(f"the metric is not followed: {metric!s:.60}")
        self.actions = problem.actions
        self._costs = next(
            (m for m in problem.quality_metrics if m.is_minimize_action_costs()), None
        )
        self._constants: dict[str, Any] = {}
        self._variable_types: dict[str, dict[Any, int]] = {}
        self._is_in_domain = True  # Objects that the domain mentions are its constants.
        roots = [type.name for type in problem.user_types if type.father is None]
        self._renamed = {"object": "object-type"} if roots != ["object"] else {}

    def domain(self) -> list[Any]:
        problem = self._problem
        actions = list(map(self._action, problem.actions))
        types = [
            word
            for type in sorted(problem.user_types, key=self._type)
            for word in (
                self._type(type),
                "-",
                self._type(type.father) if type.father else "object",
            )
        ]
        signatures = [
            (self._is_number(one), [_fluent_name(one), *self._declared(one.signature)])
            for one in sorted(problem.fluents, key=lambda one: one.name)
        ]
        return [
            "define",
            ["domain", "up"],
            [":types", *types],
            [":constants", *self._declared(list(self._constants.values()), "")],
            [":predicates", *(one for is_number, one in signatures if not is_number)],
            [":functions", *(one for is_number, one in signatures if is_number)],
            *actions,
        ]

    def instance(self) -> list[Any]:
        problem, self._is_in_domain = self._problem, False
        values = {
            tuple(self._formula(cell)): value
            for cell, value in problem.explicit_initial_values.items()
        }
        for fluent, default in problem.fluents_defaults.items():
            if default.constant_value():
                axes = (
                    [spelled(o.name) for o in problem.objects(p.type)] for p in fluent.signature
                )
                for objects in product(*axes):
                    values.setdefault((_fluent_name(fluent), *objects), default)
        facts = [
            [*cell] if value.is_true() else ["=", [*cell], self._formula(value)]
            for cell, value in values.items()
            if not value.is_false()
        ]
        return [
            "define",
            ["problem", self.name],
            [":objects", *self._declared(problem.all_objects, "")],
            [":init", *facts],
            [":goal", ["and", *map(self._formula, problem.goals)]],
            *[[":metric", "minimize", ["total-cost"]]] * bool(self._costs),
        ]

    def completed(self, instance: Instance) -> Instance:
        """Cells that are 0 by default are defined without facts. Objects get their names back."""
        defaults = self._problem.fluents_defaults.items()
        zeros = {_fluent_name(fluent) for fluent, value in defaults if not value.constant_value()}
        free = (one.name for one in self._problem.all_objects if one.name not in self._constants)
        names = {spelled(name): name for name in free}
        objects = {
            type: tuple(names.get(str(o), str(o)) for o in own)
            for type, own in instance.objects.items()
        }
        return evolve(instance, objects=objects, undefined=instance.undefined - zeros)

    def _action(self, action: Any) -> list[Any]:
        if not hasattr(action, "preconditions") or getattr(action, "simulated_effect", None):
            raise _unsupported("actions that take time or are simulated", action.name)
        effects = [part for effect in action.effects for part in self._effects(effect)]
        if self._costs and (cost := self._costs.get_action_cost(action)) is not None:
            effects.append(["increase", ["total-cost"], self._formula(cost)])
        return [
            *(":action", spelled(action.name), ":parameters", self._declared(action.parameters)),
            *(":precondition", ["and", *map(self._formula, action.preconditions)]),
            *(":effect", ["and", *effects]),
        ]

    def _effects(self, effect: Any) -> Iterator[Any]:
        cell, value = self._formula(effect.fluent), self._formula(effect.value)
        changes: list[tuple[Any, Any]] = [(value, cell), (["not", value], ["not", cell])]
        if not effect.fluent.type.is_bool_type():
            word = "assign"
            if effect.is_increase() or effect.is_decrease():
                word = "increase" if effect.is_increase() else "decrease"
            changes = [(["and"], [word, cell, value])]
        elif effect.value.is_bool_constant():
            changes = [(["and"], cell if effect.value.is_true() else ["not", cell])]
        for condition, change in changes:
            when = ["when", ["and", self._formula(effect.condition), condition], change]
            yield ["forall", self._declared(effect.forall), when]

    def _formula(self, node: Any) -> Any:
        if node.is_equals() and all(one.is_object_exp() for one in node.args):
            return ["and" if node.arg(0) == node.arg(1) else "or"]
        members = list(map(self._formula, node.args))
        if node.is_bool_constant():
            return ["and" if node.is_true() else "or"]
        if node.is_int_constant() or node.is_real_constant():
            return str(node.constant_value())
        if node.is_fluent_exp():
            return [_fluent_name(node.fluent()), *members]
        if node.is_object_exp():
            if self._is_in_domain:
                self._constants.setdefault(node.object().name, node.object())
            return spelled(node.object().name)
        if node.is_parameter_exp() or node.is_variable_exp():
            return self._variable(node.parameter() if node.is_parameter_exp() else node.variable())
        if node.is_exists() or node.is_forall():
            word = "exists" if node.is_exists() else "forall"
            return [word, self._declared(node.variables()), *members]
        if node.is_iff():
            return ["and", ["imply", *members], ["imply", *reversed(members)]]
        if node.node_type.name not in _OPERATORS:
            raise _unsupported(node.node_type.name.lower(), node)
        return [_OPERATORS[node.node_type.name], *members]

    def _variable(self, one: Any) -> str:
        """Variables of two types, or a variable and a parameter, may share a name and be two."""
        name = f"?{spelled(one.name)}"
        if type(one).__name__ != "Variable":
            return name
        types = self._variable_types.setdefault(one.name, {})
        number = types.setdefault(one.type, len(types))
        return f"{name}-var;{number}" if number else f"{name}-var"

    def _declared(self, named: Sequence[Any], prefix: str = "?") -> list[str]:
        names = (self._variable(one) if prefix else spelled(one.name) for one in named)
        return [
            w
            for name, one in zip(names, named, strict=True)
            for w in (name, "-", self._type(one.type))
        ]

    def _type(self, type: Any) -> str:
        if not type.is_user_type():
            raise _unsupported("parameters that are no objects", type)
        return self._renamed.get(type.name, spelled(type.name))

    def _is_number(self, fluent: Any) -> bool:
        if fluent.type.is_user_type():
            raise _unsupported("fluents that give objects", fluent.name)
        if fluent.type.is_bool_type():
            return False
        if (fluent.type.lower_bound, fluent.type.upper_bound) != (None, None):
            raise _unsupported("bounded numbers: state the bounds as preconditions", fluent.name)
        return True
