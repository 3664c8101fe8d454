"""What presets and solvers are given, and the portfolio that a preset gives back."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

from attrs import evolve, field, frozen

from gpcore.extending.components import Choice, Component
from gpcore.extending.registry import Plugins
from gpcore.forwarding import find
from gpcore.host.watchdog import Watchdog
from gpcore.model.instance import Instance
from gpcore.model.problem import Problem
from gpcore.programs.executions import Plan
from gpcore.programs.program import Program
from gpcore.search.engine import Engine
from gpcore.search.examples import Examples
from gpcore.search.options import Options

# From a solution and the request of the member that found it, to the program to report, and
# reasons to doubt that it generalizes.
Review: TypeAlias = Callable[[Program, "Request"], tuple[Program, Sequence[str]]]


class Appraisal(NamedTuple):
    """The evidence that a program generalizes, in a line or two, and reasons to doubt it."""

    evidence: str = ""
    doubts: Sequence[str] = ()


@frozen
class Member:
    """A solver with its options, and its `share` of the work. `purpose` says what it is for.

    Until it has done `sprint` work, its share is ten times as large. If it `is_awaited`, a solution
    with a serious doubt is held back until this member has finished, which then goes first.
    """

    name: str
    purpose: str
    solver: Component
    options: Options
    share: float = 1
    sprint: int = 0
    is_awaited: bool = False

    def __attrs_post_init__(self) -> None:
        if not 0 < self.share < math.inf:
            raise ValueError(f"the share of {self.name!r} must be above 0, not {self.share}")


def _members(members: Iterable[Member]) -> tuple[Member, ...]:
    return tuple(members)


@frozen
class Portfolio:
    """Members that take turns, and how to judge their solutions.

    A solution with a doubt that `is_serious` is held back for a while, in hope of a better one.
    If that doubt `is_for_the_awaited`, it is held back only until those members have finished.
    `may_replace(old, new)` can turn down a solution that is better only in the cost of its plans.
    `appraise` weighs the evidence for a solution, once that has been reviewed. The `notes` join
    those of the result. Of two solutions with serious doubts, the one with fewer `flaws` wins.

    A solution's `second_look` is the work that members of at most half its length then get. Such a
    short program wins if it has no more doubts, and `is_as_good(long, short)`.
    """

    members: tuple[Member, ...] = field(converter=_members)
    review: Review | None = None
    is_serious: Callable[[str], bool] = lambda doubt: False
    may_replace: Callable[[Program, Program], bool] = lambda old, new: True
    appraise: Callable[[Program, "Request"], Appraisal] = lambda program, request: Appraisal()
    notes: Sequence[str] = ()
    second_look: Callable[[Program], int] = lambda program: 0
    is_as_good: Callable[[Program, Program], bool] = lambda long, short: True
    flaws: Callable[[Program], int] = lambda program: 0
    is_for_the_awaited: Callable[[str], bool] = lambda doubt: False

    def plus(self, *members: Member) -> "Portfolio":
        """The same portfolio with more members."""
        return evolve(self, members=(*self.members, *members))


@frozen(slots=False)
class Request:
    """A problem with options: for a preset the user's, and for a solver those of its member.

    If there are `plans`, those of accepted programs are kept there, by instance and program.
    """

    problem: Problem
    plugins: Plugins
    options: Options = field(factory=Options)
    engine: Engine = field(factory=lambda: Engine(Watchdog(None, None)))
    simplify: bool | None = None
    plans: dict[tuple[int, str], Plan] | None = field(default=None, eq=False, repr=False)

    def given(self, **defaults: Any) -> "Request":
        """The request with values for options that are still open, as `solve` takes them."""
        return evolve(self, options=self.options.over(Options.parse(self.plugins, **defaults)))

    def member(
        self, name: str, purpose: str, solver: Choice, share: float = 1, **defaults: Any
    ) -> Member:
        """A member for a portfolio. What the user has fixed wins over the `defaults`."""
        component = self.plugins.get("solver", solver)
        return Member(name, purpose, component, self.given(**defaults).options, share)

    def preset(self, choice: Choice) -> Portfolio:
        """What a preset makes of this request."""
        component = self.plugins.get("preset", choice)
        made = component(self)
        portfolio = Portfolio(made) if isinstance(made, list | tuple) else made
        members = portfolio.members if isinstance(portfolio, Portfolio) else ()
        if not members or not all(isinstance(member, Member) for member in members):
            raise component.fault(f"returned {made!r:.60}, not a portfolio or a list of members")
        blamed = component.blamed  # What it raises later is its fault too.
        review = portfolio.review and blamed()(portfolio.review)
        return Portfolio(
            members,
            review,
            is_serious=blamed()(portfolio.is_serious),
            may_replace=blamed()(portfolio.may_replace),
            appraise=blamed()(lambda *given: Appraisal(*portfolio.appraise(*given))),
            notes=tuple(map(str, portfolio.notes)),
            second_look=blamed()(portfolio.second_look),
            is_as_good=blamed()(portfolio.is_as_good),
            flaws=blamed()(portfolio.flaws),
            is_for_the_awaited=blamed()(portfolio.is_for_the_awaited),
        )

    @property
    def planners(self) -> list[Component]:
        """Those that run without being named."""
        every = self.plugins.of_kind("planner")
        return [one for one in every if not getattr(one.factory, "only_if_named", False)]

    def plan(self, instance: Instance, effort: float = 1) -> Plan | Literal[False] | None:
        """A checked plan from the first planner that finds one. False means that there is none."""
        alone = evolve(self, problem=evolve(self.problem, instances=[instance]))
        for planner in self.planners:
            steps = planner(alone, effort)
            if steps is False:
                return False
            if steps is not None:
                with planner.blamed():
                    plan: Plan | None = find("checked_plan")(
                        steps, alone.problem, self.engine.watchdog
                    )
                if plan:
                    return plan
        return None

    @property
    def instances(self) -> Sequence[Instance]:
        """The instances from small to large, each followed by its copies under `shuffles`."""
        return self._examples.instances

    def solves(self, program: Program) -> bool:
        """Whether a program solves all the `instances`."""
        return self._examples.counterexample(program) is None

    def accepts(self, program: Program) -> bool:
        """Like `solves`, for a program that may be the result. To run it again would take long."""
        if self.plans is None:
            return self.solves(program)
        if plan := self._examples.plan(program):
            self.plans[id(self.instances[0]), str(program)] = plan
        return plan is not None

    def cost(self, program: Program) -> float:
        """The total cost of its plans for the given instances. It is infinite if one fails."""
        return self._examples.cost(program)

    @cached_property
    def _examples(self) -> Examples:
        return Examples(self.problem, self.options, self.engine.watchdog)
