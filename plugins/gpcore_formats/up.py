"""Problems of the unified-planning library. They are put into PDDL's terms, and read as such."""

from collections.abc import Iterator, Sequence
from typing import Any

from gpcore import InputError, Problem
from gpcore.toolkit import at
from gpcore_formats.pddl.domain import DomainReader
from gpcore_formats.pddl.problem import read_instance
from gpcore_formats.pddl.syntax import located

_OPERATORS = {
    "AND": "and", "OR": "or", "NOT": "not", "IMPLIES": "imply", "EQUALS": "=",
    "LE": "<=", "LT": "<", "PLUS": "+", "MINUS": "-", "TIMES": "*",
}  # fmt: skip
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
            reader = DomainReader(located(domain := first.domain(), None))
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
                instances.append(read_instance(reader, located(one.instance(), None), name))
        return Problem(reader.domain, instances, format="pddl")


def _is_problem(candidate: object) -> bool:
    """Asked without an import, as the library takes seconds to load."""
    kinds = type(candidate).__mro__
    return any(
        k.__module__.startswith("unified_planning.") and "Problem" in k.__name__ for k in kinds
    )


def _unsupported(feature: str, what: object) -> InputError:
    return InputError(f"unsupported feature of unified-planning: {feature} ({what!s:.60})")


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
        self._costs = next(
            (m for m in problem.quality_metrics if m.is_minimize_action_costs()), None
        )
        self._constants: dict[str, Any] = {}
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
            (self._is_number(one), [one.name, *self._declared(one.signature)])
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
        problem = self._problem
        has_defaults = any(not value.is_false() for value in problem.fluents_defaults.values())
        values = problem.initial_values if has_defaults else problem.explicit_initial_values
        facts = [
            self._formula(cell)
            if value.is_true()
            else ["=", self._formula(cell), self._formula(value)]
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

    def _action(self, action: Any) -> list[Any]:
        if not hasattr(action, "preconditions") or getattr(action, "simulated_effect", None):
            raise _unsupported("actions that take time or are simulated", action.name)
        effects = [part for effect in action.effects for part in self._effects(effect)]
        if self._costs and (cost := self._costs.get_action_cost(action)) is not None:
            effects.append(["increase", ["total-cost"], self._formula(cost)])
        return [
            *(":action", action.name, ":parameters", self._declared(action.parameters)),
            *(":precondition", ["and", *map(self._formula, action.preconditions)]),
            *(":effect", ["and", *effects]),
        ]

    def _effects(self, effect: Any) -> Iterator[Any]:
        cell, value = self._formula(effect.fluent), self._formula(effect.value)
        changes: list[tuple[Any, Any]] = [(value, cell), (["not", value], ["not", cell])]
        if not effect.fluent.type.is_bool_type():
            word = (
                "increase"
                if effect.is_increase()
                else "decrease"
                if effect.is_decrease()
                else "assign"
            )
            changes = [(["and"], [word, cell, value])]
        elif effect.value.is_bool_constant():
            changes = [(["and"], cell if effect.value.is_true() else ["not", cell])]
        for condition, change in changes:
            when = ["when", ["and", self._formula(effect.condition), condition], change]
            yield ["forall", self._declared(effect.forall), when]

    def _formula(self, node: Any) -> Any:
        members = list(map(self._formula, node.args))
        if node.is_bool_constant():
            return ["and" if node.is_true() else "or"]
        if node.is_int_constant() or node.is_real_constant():
            if node.constant_value() % 1:
                raise _unsupported("fractions", node)
            return str(node.constant_value())
        if node.is_fluent_exp():
            return [node.fluent().name, *members]
        if node.is_object_exp():
            return self._constants.setdefault(node.object().name, node.object()).name
        if node.is_parameter_exp() or node.is_variable_exp():
            return self._variable(node.parameter() if node.is_parameter_exp() else node.variable())
        if node.is_exists() or node.is_forall():
            word = "exists" if node.is_exists() else "forall"
            return [word, self._declared(node.variables()), *members]
        if node.is_iff():
            return ["and", ["imply", *members], ["imply", *reversed(members)]]
        if node.node_type.name not in _OPERATORS:
            raise _unsupported("fractions" if node.is_div() else node.node_type.name.lower(), node)
        return [_OPERATORS[node.node_type.name], *members]

    def _variable(self, one: Any) -> str:
        """A parameter and a quantifier's variable may have the same name, and still be two."""
        return f"?{one.name}" + "-var" * (type(one).__name__ == "Variable")

    def _declared(self, named: Sequence[Any], prefix: str = "?") -> list[str]:
        names = (self._variable(one) if prefix else one.name for one in named)
        return [
            w
            for name, one in zip(names, named, strict=True)
            for w in (name, "-", self._type(one.type))
        ]

    def _type(self, type: Any) -> str:
        if not type.is_user_type():
            raise _unsupported("parameters that are no objects", type)
        return self._renamed.get(type.name, str(type.name))

    def _is_number(self, fluent: Any) -> bool:
        if fluent.type.is_user_type():
            raise _unsupported("fluents that give objects", fluent.name)
        if fluent.type.is_bool_type():
            return False
        if (fluent.type.lower_bound, fluent.type.upper_bound) != (None, None):
            raise _unsupported("bounded numbers: state the bounds as preconditions", fluent.name)
        return True
