"""Learning ways from example plans.

Run the program so far on the instances, from small to large. Where it is stuck, plan for that goal,
and make each step a way to its purpose. If plans teach nothing new, change one thing at a time. At
the end, drop every way and test that no instance needs.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

from attrs import evolve

from gpcore import Program
from gpcore.toolkit import Ending, Request, Runner
from gpcore_learners.examples.learning import Learner, Pausing, weight
from gpcore_learners.examples.planner import Atom
from gpcore_learners.subgoals import changes, goals
from gpcore_learners.subgoals.composing import compose
from gpcore_learners.subgoals.drafts import Draft, Purpose, Way
from gpcore_learners.subgoals.lessons import Lessons
from gpcore_learners.subgoals.writing import write
from gpcore_lookahead import warm_ups

_SEEDS = 3  # Example plans for one goal, before anything else is tried.
_LOOK_AHEAD, _MORE_FAILURES = 24, 3
_MOST_CHANGES = 12
_MOST_WORK = 3_000_000  # In one run.
_MOST_SKIPPED = 3  # Instances that nothing helps. Later ones may yet teach what they lack.


class Stuck(NamedTuple):
    """The goal at which a run has stopped, and those that it has met before."""

    goal: Atom | None
    kept: list[Atom]


class WayLearner(Learner):
    subject = "ways"

    def __init__(self, request: Request) -> None:
        super().__init__(request)
        if request.problem.is_propositional:  # With numbers, small tasks have long plans too.
            self.most_work = _MOST_WORK
        self._lessons = Lessons(self.known)
        self._kinds = goals.kinds_of_goal(request.problem.instances, self._lessons)
        self._amendments: list[changes.Amendment] = []
        self._composed: dict[tuple[Purpose, ...], tuple[Way, ...]] = {}  # By their spares.
        self._tried: set[tuple[int, Draft]] = set()
        self._without_plan: set[tuple[int, Draft]] = set()
        self._suspects = list(range(len(self.instances)))  # The likeliest to fail come first.

    def warm_up(self) -> None:
        super().warm_up()
        warm_ups.needs()

    def programs_in_turn(self) -> Iterator[Program | None]:
        if draft := (yield from self.learn()):
            yield write((yield from self.prune(draft)), self.known)

    def learn(self) -> Pausing[Draft | None]:
        draft, skipped = self._draft(self._amendments), set[int]()
        runner, passed = self._runner(draft), list[int]()
        while left := [k for k in range(len(self.instances)) if k not in {*passed, *skipped}]:
            for number in left:
                yield
                if not (ending := self.run(runner, self.instances[number])).solved:
                    break
                passed.append(number)
            else:
                continue
            if better := (yield from self._improved(draft, number, ending, passed)):
                draft, runner, passed, skipped = better, self._runner(better), [], set()
            else:
                skipped.add(number)
                if len(skipped) == _MOST_SKIPPED:
                    break
        return None if skipped else draft

    def prune(self, draft: Draft) -> Pausing[Draft]:
        """Drop each way and line without which all instances pass, at no higher cost."""
        cost, work = yield from self._measure(draft, self._suspects)
        for amendment in list(self._amendments):  # Later lessons may have made one needless.
            others = [one for one in self._amendments if one is not amendment]
            lower, more = yield from self._measure(self._draft(others), self._suspects, cost)
            if lower <= cost:
                self._amendments, draft, cost, work = others, self._draft(others), lower, more
        for cuts in (changes.fewer_ways, changes.fewer_lines):
            for cut in cuts(draft, self._lessons):
                if (shorter := cut(draft)) != draft:
                    lower, more = yield from self._measure(shorter, self._suspects, cost)
                    if lower <= cost and more <= work:
                        draft, cost, work = shorter, lower, more
        return draft

    def _improved(
        self, draft: Draft, number: int, ending: Ending, passed: Sequence[int]
    ) -> Pausing[Draft | None]:
        """A draft that may do better on the instance where this one is stuck.

        The plans for the next few instances that fail may teach what is missing here too.
        """
        runner, stuck = self._runner(draft), self._stuck(draft, number, ending)
        later = self.instances[number + 1 : number + 1 + _LOOK_AHEAD]
        endings = ((k, self.run(runner, one)) for k, one in enumerate(later, number + 1))
        failures = islice(((k, end) for k, end in endings if not end.solved), _MORE_FAILURES)
        for other, own in chain([(number, ending)], failures):
            if taught := (yield from self._taught(draft, other, own)):
                return taught
        if stuck.goal and len(self._amendments) < _MOST_CHANGES:
            changed = yield from self._changed(draft, number, len(stuck.kept), passed)
            if changed:
                return changed
        cause = "example plans give no way that helps"
        if (number, draft) in self._without_plan:
            cause = "no plan for it was found"
        self.note(len(passed), runner.program, number, stuck.goal, cause)
        return None

    def _taught(self, draft: Draft, number: int, ending: Ending) -> Pausing[Draft | None]:
        """Plan for the goal at which a run is stuck, and give the draft if that has changed it."""
        goal, kept = self._stuck(draft, number, ending)
        if goal is None or (number, draft) in self._tried:
            return None
        self._tried.add((number, draft))
        for seed in range(_SEEDS):
            yield
            plan = self.plan(number, self.planner(number).state_at(ending), goal, [kept], seed)
            if plan:
                self._lessons.take(plan, [goal, *kept], self.instances[number])
            else:
                self._without_plan.add((number, draft))
                if not self.problem.is_propositional:  # Numbers make plans long.
                    self._lessons.guess(goal, self.instances[number])
            self._composed.clear()
            if (taught := self._draft(self._amendments)) != draft:
                return taught
            if not plan:
                break
        return None

    def _changed(
        self, draft: Draft, number: int, met: int, passed: Sequence[int]
    ) -> Pausing[Draft | None]:
        """The first single change that meets more goals of an instance, and spoils no other."""
        seen, earlier = {draft}, set(passed)
        others = [k for k in self._suspects if k in earlier]
        for amendment in changes.amendments(draft, self._lessons):
            if (changed := self._draft([*self._amendments, amendment])) in seen:
                continue
            seen.add(changed)
            yield
            ending = self.run(self._runner(changed), self.instances[number])
            is_further = (
                changed.kinds == draft.kinds
                and len(self._stuck(changed, number, ending).kept) > met
            )
            if (ending.solved or is_further) and (yield from self._passes(changed, others)):
                self._amendments.append(amendment)
                return changed
        return None

    def _passes(self, draft: Draft, numbers: Sequence[int]) -> Pausing[bool]:
        cost, _ = yield from self._measure(draft, numbers)
        return cost < float("inf")

    def _measure(
        self, draft: Draft, numbers: Sequence[int], enough: float = float("inf")
    ) -> Pausing[tuple[float, int]]:
        """The cost and the work of some runs. It costs infinity to fail, or to exceed `enough`."""
        runner, cost, work = self._runner(draft), 0.0, 0
        for number in list(numbers):
            yield
            ending = self.run(runner, self.instances[number])
            cost, work = cost + weight(ending), work + ending.work
            if not ending.solved:
                self._suspects.insert(0, self._suspects.pop(self._suspects.index(number)))
            if not ending.solved or cost > enough:
                return float("inf"), work
        return cost, work

    def _stuck(self, draft: Draft, number: int, ending: Ending) -> Stuck:
        instance, kept, failed = self.instances[number], list[Atom](), ending.unmet_need
        for kind, goal in goals.in_order(draft.kinds, instance, self._lessons):
            if ending.image.value(*goal) != kind.negated:
                kept.append(goal)
            elif failed in (None, goal):
                return Stuck(goal, kept)
        if not draft.has_numbers or failed:
            return Stuck(None, kept)
        planner = self.planner(number)
        gaps = planner.gaps(planner.state_at(ending))
        unmet = (goal for goal, gap in gaps.items() if gap)
        return Stuck(next(unmet, None), [goal for goal, gap in gaps.items() if not gap])

    def _draft(self, amendments: Sequence[changes.Amendment]) -> Draft:
        spares = [purpose for one in amendments for purpose in one.spares]
        if (key := tuple(spares)) not in self._composed:
            self._composed[key] = compose(self._lessons, spares)
        draft = Draft(
            self._kinds, self._composed[key], has_numbers=bool(self._lessons.goal_numbers)
        )
        for amendment in amendments:
            draft = amendment.change(draft)
        return draft

    def _runner(self, draft: Draft) -> Runner:
        """While it learns, a program stops at the first goal that it cannot meet."""
        return self.runner(evolve(write(draft, self.known), rule="fail"))
