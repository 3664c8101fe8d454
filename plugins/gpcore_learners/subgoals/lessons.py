"""What example plans teach: the purpose of each step, and what had to be supplied for it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from itertools import combinations, product
from typing import NamedTuple, TypeAlias

from attrs import evolve

from gpcore import Instance
from gpcore.model.expressions import NEGATIONS, is_add, is_delete, true_atoms, with_cells
from gpcore.programs.arithmetic import can_be_written
from gpcore.toolkit import Action, Condition, Effect, Exists, Read, reads
from gpcore_ground import effect_variants, variants
from gpcore_learners.examples.conditional import made_plain
from gpcore_learners.examples.knowledge import Knowledge, is_linked
from gpcore_learners.examples.planner import Atom
from gpcore_learners.examples.teacher import Step
from gpcore_learners.subgoals import numbers
from gpcore_learners.subgoals.drafts import Demand, Literal, Purpose, Sort, Use, has_names
from gpcore_lookahead import facts, shifts

Fact: TypeAlias = tuple[str, tuple[str | int, ...], bool]  # A literal with objects.
Precondition: TypeAlias = tuple[str, Demand]  # With its action's name.


class Link(NamedTuple):
    """A step's effect, which a later step demands. The goal counts as a last step."""

    supplier: int
    effect: Literal
    consumer: int
    demand: Demand | None


class Lessons:
    """All that the plans so far have shown.

    `purposes` are what steps were done for, and `spares` what they supplied in passing. A
    precondition is `aimed_at` if it was a step's purpose, comes `in_passing` if it was another
    effect, and is one of the `places` if it says where a mover is. `votes` counts how often one was
    supplied before another. `renewals` held already, but were undone and supplied afresh.
    """

    def __init__(self, known: Knowledge) -> None:
        self.known, self._domain = known, known.problem.domain
        self.purposes: dict[Purpose, None] = {}
        self.spares: dict[Purpose, None] = {}
        self.moves: dict[Purpose, Demand] = {}  # The purposes of moves, each with the old place.
        self.aimed_at: set[Precondition] = set()
        self.in_passing: set[Precondition] = set()
        self.places: set[Precondition] = set()
        self.renewals: dict[Precondition, Purpose] = {}  # Each with what undid it.
        self.votes: Counter[tuple[str, Demand, Demand]] = Counter()
        self._travels = [move for move in known.routed if _is_travel(move, known.routed)]
        self._levels = {
            one.new.variable
            for action in self._domain.actions
            for one in shifts(action)
            if action not in self._travels and is_linked(one, action, self._domain)
        }
        # The predicates that routes shift, each with the number of the argument that changes.
        self.positions = {
            one.new.variable: one.place for move in self._travels for one in shifts(move)
        }
        self.goal_numbers = numbers.sorts_in_goals(known.problem)
        self._add_from_schemas(self.goal_numbers)

    def place(self, variable: str, objects: Sequence[str | int], instance: Instance) -> int | None:
        """Which argument of an atom is a place, if routes can take the others there."""
        is_routed = variable in self.positions
        return self.known.place(variable, objects, instance) if is_routed else None

    def take(self, plan: Sequence[Step], goals: Sequence[Atom], instance: Instance) -> None:
        """The plan is for the first of the goals, and has kept the others or met them again."""
        steps = made_plain(plan, goals[0], self._domain, instance)
        uses = [self._use(step) for step in steps]
        wanted = [fact for goal in goals for fact in self._goal_facts(goal, instance)]
        links, seen = self._links(steps, uses, wanted, instance)
        times: dict[int, dict[Demand, int]] = defaultdict(dict)
        for number, first in self._main_links(links, steps, uses, seen):
            step, use = steps[number], uses[number]
            own = [link for link in links if link.supplier == number]
            self._add_purpose(Purpose(first.effect, use), step, instance)
            for _, effect, consumer, demand in own:
                if demand is None:
                    continue
                precondition = uses[consumer].action, demand
                if effect != first.effect:
                    self.spares[Purpose(effect, use)] = None
                    self.in_passing.add(precondition)
                else:
                    self.aimed_at.add(precondition)
                    times[consumer][demand] = number
                    if undoing := self._undoing(_fact(effect, step.objects), steps[:number], uses):
                        self.renewals.setdefault(precondition, undoing)
        for consumer, when in times.items():
            for earlier, later in combinations(sorted(when, key=when.__getitem__), 2):
                self.votes[uses[consumer].action, earlier, later] += 1
        self._add_from_schemas([])

    def guess(self, goal: Atom, instance: Instance) -> None:
        """Where no plan is found, each action counts as a way to what it does."""
        sorts = [(name, negated) for name, _, negated in self._goal_facts(goal, instance)]
        self._add_from_schemas(sorts, atoms_too=True)

    def _add_from_schemas(self, sorts: Sequence[Sort], atoms_too: bool = False) -> None:
        """Purposes for some sorts, and for the numbers that any purpose demands.

        Plans say little about numbers: they are hard to find, and use few of the directions.
        """

        def demanded(purposes: Iterable[Purpose]) -> Iterator[Sort]:
            for use in (purpose.use for purpose in purposes if purpose not in self.moves):
                for demand in use.demands:
                    if demand.literal.atom.variable in self.positions and atoms_too:
                        self.places.add((use.action, demand))
                    elif demand.comparison or atoms_too:
                        yield from (aim.sort for aim in demand.aims)

        wanted, found = list(dict.fromkeys([*sorts, *demanded(self.purposes)])), []
        for sort in wanted:
            found.append([purpose for purpose in self._all_purposes if purpose.head.sort == sort])
            wanted += [one for one in dict.fromkeys(demanded(found[-1])) if one not in wanted]
        self.purposes |= dict.fromkeys(purpose for own in reversed(found) for purpose in own)

    @cached_property
    def _all_purposes(self) -> list[Purpose]:
        """Actions with fewer effects come first."""
        found = []
        for action in sorted(self._domain.actions, key=lambda action: len(action.effects)):
            for variant in (*variants(action), *effect_variants(action)):
                use = self._use(Step(action, {}, variant))
                found += [Purpose(head, use) for head in self._effects(variant)]
                found += [one for e in variant.sure_effects for one in self._to_change(e, use)]
        return found

    def _to_change(self, effect: Effect, use: Use) -> list[Purpose]:
        """An amount that can change, such as a speed, must also be above 0."""
        cell = self._named(effect.left)
        if not (numbers.is_number(cell.variable, self.known.problem) and has_names(cell)):
            return []
        if effect.operator != "=":
            rate = self._comparison(Condition(">", effect.right, 0))
            use = evolve(use, demands=(*use.demands, *rate))
        return [Purpose(head, use) for head in numbers.changes(evolve(effect, left=cell))]

    def _links(
        self, steps: Sequence[Step], uses: Sequence[Use], goals: list[Fact], instance: Instance
    ) -> tuple[list[Link], list[set[Fact]]]:
        """The links, and for each step the facts that it restores: they have held before."""
        links, restored = [], []
        suppliers: dict[Fact, tuple[int, Literal]] = {}
        known: set[Fact] = set()
        for number, (step, use) in enumerate(zip(steps, uses, strict=True)):
            for demand in (demand for demand in use.demands if not demand.comparison):
                for fact in self._facts(demand, step.objects, instance):
                    known.add(fact)
                    if not fact[2] and self.place(fact[0], fact[1], instance) is not None:
                        self.places.add((use.action, demand))
                    if fact in suppliers:
                        links.append(Link(*suppliers[fact], number, demand))
            effects = {_fact(one, step.objects): one for one in self._effects(step.variant)}
            restored.append(known & effects.keys())
            suppliers |= {fact: (number, effect) for fact, effect in effects.items()}
        links += [Link(*suppliers[goal], len(steps), None) for goal in goals if goal in suppliers]
        return links, restored

    def _goal_facts(self, goal: Atom, instance: Instance) -> Iterator[Fact]:
        """There is none for a number, or for an atom that only a condition reads."""
        name, values = goal.variable, instance.goal.get(goal.variable)
        if values and name in self.known.problem.predicates:
            objects = instance.objects_at(self._domain.variables[name], goal.objects)
            if (value := values.to_dict().get(goal.objects)) is not None:
                yield name, objects, not value

    def _undoing(self, fact: Fact, steps: Sequence[Step], uses: Sequence[Use]) -> Purpose | None:
        """How some steps undo a fact, if that is the first thing that they do to it."""
        for step, use in zip(steps, uses, strict=False):
            for effect in self._effects(step.variant):
                if _fact(effect, step.objects) == fact:
                    return None
                if _fact(effect.opposite, step.objects) == fact:
                    return Purpose(effect, use)
        return None

    def _main_links(
        self, links: list[Link], steps: Sequence[Step], uses: list[Use], restored: list[set[Fact]]
    ) -> list[tuple[int, Link]]:
        """For each step, the link that it is there for. Some steps only tidy up after others."""
        chosen, tidying = dict[int, Link](), set[int]()
        for number, step in reversed(list(enumerate(steps))):
            own = [link for link in links if link.supplier == number]
            useful = [link for link in own if link.consumer not in tidying] or own
            if useful:
                merit = partial(
                    self._link_preference, step=step, restored=restored[number], uses=uses
                )
                link = chosen[number] = max(useful, key=merit)
                if link.demand and _fact(link.effect, step.objects) in restored[number]:
                    tidying.add(number)
        return sorted(chosen.items())

    def _link_preference(
        self, link: Link, step: Step, restored: set[Fact], uses: Sequence[Use]
    ) -> tuple[int, ...]:
        """A step is there for the goal, or for something new that other actions can use.

        Levels, and what only its own action demands, just change along.
        """
        others = (use for use in uses if use.action != step.action.name)
        is_wanted = any(d.literal.sort == link.effect.sort for use in others for d in use.demands)
        is_wanted |= any(
            link.effect.atom.variable in one.goal for one in self.known.problem.instances
        )
        is_new = _fact(link.effect, step.objects) not in restored
        is_level = link.effect.atom.variable in self._levels
        is_known = Purpose(link.effect, uses[link.supplier]) in self.purposes
        return (
            link.demand is None,
            step.action in self._travels or not is_level,
            is_wanted,
            is_new,
            len(link.effect.atom.indices),
            is_known,
            -link.consumer,
        )

    def _add_purpose(self, purpose: Purpose, step: Step, instance: Instance) -> None:
        self.purposes[purpose] = None
        name, objects, _ = _fact(purpose.head, step.objects)
        if step.action in self._travels and self.place(name, objects, instance) is not None:
            for old, new, _ in shifts(step.action):
                if Literal(self._named(new)) == purpose.head:
                    self.moves[purpose] = Demand(Literal(self._named(old)))

    def _facts(
        self, demand: Demand, objects: Mapping[str, str | int], instance: Instance
    ) -> Iterator[Fact]:
        variables = dict(demand.variables)
        statics = [one for one in demand.guards if one.atom.variable not in self._domain.fluents]
        true = {
            n: set(facts(n, self._domain, instance)) for n in (g.atom.variable for g in statics)
        }
        axes: list[Sequence[str | int]] = [instance.objects[type] for type in variables.values()]
        for choice in product(*axes):
            own = {**objects, **dict(zip(variables, choice, strict=True))}
            guards = (_fact(guard, own) for guard in statics)
            if all((terms in true[name]) != negated for name, terms, negated in guards):
                yield _fact(demand.literal, own)

    def _use(self, step: Step) -> Use:
        demands, statics = [], []
        for condition in step.variant.preconditions:
            if (literal := self.literal(condition)) is None:
                demands += self._for_all(condition) + self._comparison(condition)
            elif literal.atom.variable in self._domain.fluents:
                demands.append(Demand(literal))
            else:
                statics.append(literal)
        own = frozenset(filter(None, map(self.literal, step.action.preconditions)))
        types = tuple(step.variant.parameters.items())
        return Use(
            step.action.name,
            tuple(step.action.parameters),
            types,
            tuple(demands),
            tuple(statics),
            own,
        )

    def _for_all(self, condition: Condition) -> list[Demand]:
        """No objects may meet all of some literals. The last that can change is the one to undo."""
        match condition:
            case Condition("==", Exists(variables, conditions), 0) if variables:
                literals = [one for one in map(self.literal, conditions) if one]
                changing = [one for one in literals if one.atom.variable in self._domain.fluents]
                if changing and len(literals) == len(conditions):
                    atom, negated = changing[-1]
                    guards = tuple(one for one in literals if one != changing[-1])
                    return [Demand(Literal(atom, not negated), variables, guards)]
        return []

    def _comparison(self, condition: Condition) -> list[Demand]:
        sides = condition.left, condition.right
        if condition.operator not in NEGATIONS or not all(map(can_be_written, sides)):
            return []
        named = with_cells(condition, self._named)
        levers = numbers.levers(named, self.known.problem)
        if not (levers and all(map(has_names, reads(named)))):
            return []
        return [Demand(levers[0], comparison=named, levers=levers)]

    def literal(self, condition: Condition) -> Literal | None:
        """None for a condition that is no literal, or that no program could write."""
        match condition:
            case Condition("==" | "!=" as sign, Read(name) as atom, 0) if (
                name in self.known.problem.predicates
            ):
                atom = self._named(atom)
                if has_names(atom):
                    return Literal(atom, sign == "==")
        return None

    def _effects(self, action: Action) -> Iterator[Literal]:
        for effect in action.sure_effects:
            if is_add(effect) or is_delete(effect):
                sign = "!=" if is_add(effect) else "=="
                yield from filter(None, [self.literal(Condition(sign, effect.left, 0))])

    def _named(self, atom: Read) -> Read:
        """The atom with the names of constants in place of their positions."""
        terms = []
        for term, type in zip(atom.indices, self._domain.variables[atom.variable], strict=True):
            constants = dict(enumerate(self._domain.constants_of(type)))
            terms.append(constants.get(term, term) if isinstance(term, int) else term)
        return Read(atom.variable, tuple(terms))


def _is_travel(move: Action, moves: Sequence[Action]) -> bool:
    """Whether a move takes one mover along by itself. Swapping keys by a robot does not."""
    own = {shift.new.variable for shift in shifts(move)}
    others = {shift.new.variable for other in moves for shift in shifts(other)} - own
    return others.isdisjoint(atom.variable for atom in true_atoms(move.preconditions))


def _fact(literal: Literal, objects: Mapping[str, str | int]) -> Fact:
    terms = tuple(objects.get(str(term), term) for term in literal.atom.indices)
    return literal.atom.variable, terms, literal.negated
