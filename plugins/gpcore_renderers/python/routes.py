"""The legs of a route as Python generators, each of the moves that an action can make."""

from collections.abc import Iterator

from gpcore import Domain, Route
from gpcore.model.numbers import Rational
from gpcore.toolkit import Read
from gpcore_lookahead import Leg, legs, refills
from gpcore_renderers.python.actions import action_translator, move_lines
from gpcore_renderers.python.formulas import INDENT, Translator, number_text
from gpcore_renderers.python.naming import Names


class Routes:
    """`functions` gets the text of each leg that a route uses.

    `same_costs` has the last legs of the routes whose moves all cost the same, with that cost.
    """

    def __init__(self, domain: Domain, identifiers: Names) -> None:
        self._domain, self._names = domain, identifiers
        self._known: dict[tuple[str, ...], str] = {}
        self.functions: list[str] = []
        self.same_costs: dict[str, str] = {}

    def call(self, route: Route, python: Translator) -> str:
        atom, reserve = route.atom, route.reserve
        general = Read(atom.variable, tuple(f"#{k}" for k in range(len(atom.indices))))
        last, others = self._legs_of(general)
        arguments = f"m, {atom.variable!a}, lambda: {python.cell(atom)}, {last}, {others}"
        if reserve and (sources := refills(general, reserve, self._domain)):
            functions = ", ".join(self._function(leg, general) for leg in sources)
            cell = f"{reserve.variable!a}, lambda: {python.cell(reserve)}"
            arguments += f", Reserve({cell}, {number_text(route.margin)}, [{functions}])"
        return f"route({arguments})"

    def _legs_of(self, general: Read) -> tuple[str, str]:
        """The lists of a route's last legs and of its others."""
        own, last, others = legs(general, self._domain), list[str](), list[str]()
        costs = {leg.action.price for leg in own}
        for leg in own:
            name = self._function(leg, general)
            (last if leg.target else others).append(name)
            if (
                leg.target
                and len(costs) == 1
                and isinstance(price := leg.action.price, int | Rational)
            ):
                self.same_costs[name] = number_text(price if price > 0 else 0)
        return f"[{', '.join(last)}]", f"[{', '.join(others)}]"

    def _function(self, leg: Leg, atom: Read) -> str:
        body = (atom.variable, *self._body(leg, atom))
        if body not in self._known:
            name = self._known[body] = self._names.fresh(
                f"{leg.action.name} {'there' if leg.target else 'on'}"
            )
            self.functions.append(
                "\n".join([f"def {name}(m, cell):", *(INDENT + line for line in body[1:])])
            )
        return self._known[body]

    def _body(self, leg: Leg, atom: Read) -> Iterator[str]:
        action, python = leg.action, action_translator(leg.action, self._domain, self._names)
        given = {name: atom.indices.index(term) for name, term in leg.given.items()}
        fixed = []
        for k, index in enumerate(leg.target.indices if leg.target else ()):
            if index in action.parameters and index not in given:
                given[str(index)] = k
            elif given.get(str(index)) != k:
                fixed.append(
                    f"{python.object(index, self._domain.variables[atom.variable][k])} == cell[{k}]"
                )
        for name, k in given.items():
            yield f"{python.terms[name]} = cell[{k}]"
            yield f"m.require({python.terms[name]} in m.position[{action.parameters[name]!a}])"
        unbound = {name: type for name, type in action.parameters.items() if name not in given}
        tests, groups = python.clauses(action.preconditions, unbound, action.provisos)
        yield from (f"m.require({test})" for test in (*fixed, *tests))
        depth = 0
        for clause in (clause for group in groups for clause in group):
            yield f"{INDENT * depth}{clause}:"
            depth += 1
        lines = [
            "yield (",
            *(INDENT + line for line in move_lines(action, python, _roles(leg))),
            ")",
        ]
        yield from (INDENT * depth + line for line in lines)


def _roles(leg: Leg) -> list[str | None]:
    return [
        "stock" if role == "number" and effect.left.variable in leg.stocks else role
        for effect, role in zip(leg.action.ordered_effects, leg.roles, strict=False)
    ]
