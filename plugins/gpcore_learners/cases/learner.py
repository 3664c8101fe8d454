"""Learning the rules for one outline, greedily.

Run the program so far on the instances, from small to large. Where it is stuck, plan for one
unmet goal, and make that plan a rule. Go on until all instances pass, or a goal has no plan.
"""

from collections.abc import Sequence
from typing import NamedTuple

from gpcore import Instance
from gpcore.toolkit import Array, Ending, Runner
from gpcore_learners.cases import repeats
from gpcore_learners.cases.lifting import lift
from gpcore_learners.cases.rules import Outline, Rule
from gpcore_learners.cases.writing import write
from gpcore_learners.examples.guards import holds_back
from gpcore_learners.examples.learning import Learner, Pausing, weight
from gpcore_learners.examples.planner import Atom
from gpcore_learners.examples.teacher import Step, Teacher

MAX_RULES = 24
_MAX_REPEATS = 3
_GOALS_TRIED = 3


class Learned(NamedTuple):
    """Rules, and how many instances passed before the first that they could not be made to solve.

    `preparations` are made of steps that the example plans did several times in a row.
    """

    rules: list[Rule]
    passed: int
    preparations: list[Rule]


class CaseLearner(Learner):
    subject = "cases"

    def learn(self, outline: Outline) -> Pausing[Learned]:
        rules, preparations, number, streak, passed = list[Rule](), list[Rule](), 0, 0, 0
        runner = self._runner(outline, rules)
        while streak < len(self.instances):  # A new rule may spoil an instance that had passed.
            yield
            ending = self.run(runner, self.instances[number])
            if ending.solved:
                number, streak = (number + 1) % len(self.instances), streak + 1
                passed = max(passed, number)
                continue
            example = yield from self._example(outline, rules, number, ending)
            if example is None:
                self._note(passed, runner, number, ending, "no plan for one more goal was found")
                return Learned(rules, min(passed, len(self.instances) - 1), preparations)
            rule, plan = example
            fragments = repeats.fragments(plan, self.known.routed)
            lifted = (lift(steps, None, self.instances[number], self.known) for steps in fragments)
            preparations += [
                one for one in dict.fromkeys(lifted) if one.lines and one not in preparations
            ]
            is_unrolled = repeats.most(rule.actions) > _MAX_REPEATS
            if rule in rules or len(rules) == MAX_RULES or is_unrolled:
                self._note(passed, runner, number, ending, "example plans give no case that helps")
                return Learned(rules, min(passed, len(self.instances) - 1), preparations)
            rules, streak = [*rules, rule], 0
            runner = self._runner(outline, rules)
        return Learned(rules, len(self.instances), preparations)

    def prune(self, outline: Outline, rules: list[Rule]) -> Pausing[tuple[Outline, list[Rule]]]:
        """Drop each choice and each rule without which all instances pass at no higher cost."""
        cost = yield from self.cost(outline, rules)
        for part in (*outline.preparations, *outline.guards, *outline.phases):
            without = yield from self.cost(outline.without(part), rules, cost)
            if without <= cost:
                outline, cost = outline.without(part), without
        for rule in sorted(rules, key=lambda rule: -len(rule.lines)):
            others = [other for other in rules if other is not rule]
            without = yield from self.cost(outline, others, cost)
            if without <= cost:
                rules, cost = others, without
        return outline, rules

    def cost(
        self,
        outline: Outline,
        rules: list[Rule],
        enough: float = float("inf"),
        among: Sequence[Instance] = (),
    ) -> Pausing[float]:
        """The cost of all plans. It is infinite if an instance fails, or if it is over `enough`."""
        runner, total = self._runner(outline, rules), 0.0
        for instance in among or reversed(self.instances):  # Large ones are likeliest to fail.
            yield
            ending = self.run(runner, instance)
            total += weight(ending)
            if not ending.solved or total > enough:
                return float("inf")
        return total

    def rehearse(self, outline: Outline, rules: list[Rule]) -> Pausing[list[Rule]]:
        """Add a rule for the second time that a number is brought nearer to its goal.

        That may be far cheaper than the first, as with tools that are made by then, though no
        instance asks for it. So plan once more, with the numbers that the program leaves behind.
        """
        planner, instance = self.planner(0), self.instances[0]
        predicates, state = self.problem.predicates, planner.initial.copy()
        goals = [
            g for g, gap in planner.gaps(state).items() if gap and g.variable not in predicates
        ]
        if not goals:
            return rules
        last = planner.state_at(self.run(self._runner(outline, rules), instance))
        state[planner.is_supply] = last[planner.is_supply]
        if plan := self._plan(planner, state, goals[0], 0, outline):
            rule = lift(plan, goals[0], instance, self.known)
            rivals = [other for other in rules if other.goal == rule.goal]
            if rule.lines and all(len(rule.actions) < len(other.actions) for other in rivals):
                cost = yield from self.cost(outline, [*rules, rule])
                return [*rules, rule] if cost < float("inf") else rules
        return rules

    def _note(self, passed: int, runner: Runner, number: int, last: Ending, cause: str) -> None:
        planner = self.planner(number)
        gaps = planner.gaps(planner.state_at(last)) if planner.is_whole else {}
        self.note(passed, runner.program, number, next(filter(gaps.get, gaps), None), cause)

    def _example(
        self, outline: Outline, rules: list[Rule], number: int, last: Ending
    ) -> Pausing[tuple[Rule, list[Step]] | None]:
        """A plan from where the program is stuck, and its rule.

        Later phases may use up what an earlier one needs, so look at the end of each in turn.
        """
        planner, instance = self.planner(number), self.instances[number]
        for phase in range(len(outline.phases) + 1):
            so_far = [rule for rule in rules if outline.phase_of(rule) <= phase]
            is_last = phase == len(outline.phases)
            ending = last if so_far == rules else self.run(self._runner(outline, so_far), instance)
            state = planner.state_at(ending)
            for goal in self._next_goals(
                outline, state, number, None if is_last else outline.phases[phase]
            ):
                yield
                plan = self._plan(planner, state, goal, number, outline)
                if not plan and is_last:
                    return None
                rule = plan and lift(plan, goal, instance, self.known)
                if plan and rule and rule.lines and (is_last or outline.phase_of(rule) == phase):
                    return rule, plan
        return None

    def _next_goals(
        self, outline: Outline, state: Array, number: int, ending: str | None
    ) -> list[Atom]:
        """Some unmet goals that no guard holds back, and that a rule with the ending could meet."""
        planner = self.planner(number)
        instance = self.instances[number]
        domain = self.problem.domain
        unmet = [goal for goal, gap in planner.gaps(state).items() if gap]
        written = {e.left.variable for a in domain.actions if a.name == ending for e in a.effects}
        free = [
            goal
            for goal in unmet
            if (ending in (None, goal.variable) or goal.variable in written)
            and not any(
                holds_back(guard, goal, unmet, instance, domain) for guard in outline.guards
            )
        ]
        return sorted(free, key=lambda goal: self._is_position(goal, instance))[:_GOALS_TRIED]

    def _plan(
        self, planner: Teacher, state: Array, goal: Atom, number: int, outline: Outline
    ) -> list[Step] | None:
        met = [other for other, gap in planner.gaps(state).items() if not gap]
        kept = [other for other in met if not self._is_position(other, self.instances[number])]
        # Movers may leave their goals to do other work, but for each other only if they must.
        is_position = kept != met and self._is_position(goal, self.instances[number])
        return self.plan(number, state, goal, [met, kept] if is_position else [kept], outline.seed)

    def _is_position(self, goal: Atom, instance: Instance) -> bool:
        types = self.problem.domain.variables[goal.variable]
        objects = instance.objects_at(types, goal.objects)
        return self.known.place(goal.variable, objects, instance) is not None

    def _runner(self, outline: Outline, rules: Sequence[Rule]) -> Runner:
        return self.runner(write(outline, rules, self.known))
