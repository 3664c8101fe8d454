"""Searches that take turns. Turns are counted in work, not seconds, so that runs repeat."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from attrs import define

from gpcore.errors import InputError, PluginError
from gpcore.machine.program import Program
from gpcore.model.problem import Problem
from gpcore.search.bfgp import Search
from gpcore.search.doubts import doubts
from gpcore.search.expander import Engine
from gpcore.search.options import Options
from gpcore.search.simplify import simplify

_SET_UP_WORK = 2_000_000  # So a member with a small share is built only when its turn comes.
_PATIENCE_WORK = 300_000_000


@define(eq=False)
class Member:
    """A search's options, and its share of the work. `refusal` says why it cannot run."""

    options: Options
    share: float = 1
    search: Search | None = None
    refusal: InputError | None = None
    lent_work: int = 0

    @property
    def work(self) -> int:
        return self.lent_work + (self.search.statistics.work if self.search else 0)

    @property
    def is_open(self) -> bool:
        return not self.refusal and (self.search is None or len(self.search.frontier) > 0)


class Found(NamedTuple):
    """A solution, the number of the member that found it, and reasons to doubt that it scales."""

    program: Program
    member: int
    doubts: tuple[str, ...]


class Portfolio:
    """A solution with a doubt that it `minds` is held back a while, in hope of a better one."""

    def __init__(
        self,
        problem: Problem,
        members: Sequence[Member],
        engine: Engine,
        simplifies: bool,
        minds: Collection[str],
    ) -> None:
        self.problem, self.members, self.engine = problem, list(members), engine
        self.found: Found | None = None
        self.give_up_at = 0  # The work after which a doubtful solution is accepted.
        self._simplifies, self._minds = simplifies, set(minds)

    @property
    def searches(self) -> list[Search]:
        return [member.search for member in self.members if member.search]

    @property
    def work(self) -> int:
        return sum(member.work for member in self.members)

    @property
    def is_solved(self) -> bool:
        if self.found is None:
            return False
        return self._minds.isdisjoint(self.found.doubts) or self.work >= self.give_up_at

    def warm_up(self) -> None:
        """Compile or load the main kernels, so that the clock measures only the search."""
        if (member := self.next_member()) and member.search:
            member.search.warm_up()

    def step(self) -> bool:
        """Give the next member a turn, and say whether there was one."""
        member = None if self.is_solved else self.next_member()
        if member and member.search:
            member.search.step(lambda program: self.offer(program, member))
        return member is not None

    def next_member(self) -> Member | None:
        """The open member that is furthest behind its share, ready to run."""
        while member := min(self._open_members(), key=_debt, default=None):
            if self.start(member):
                return member
        refusals = [member.refusal for member in self.members]
        if refusals[0] and all(refusals):
            raise refusals[0]
        return None

    def start(self, member: Member) -> Search | None:
        if member.search is None:
            try:
                member.search = Search(self.problem, member.options, self.engine)
            except PluginError:
                raise
            except InputError as refusal:
                member.refusal = refusal
        return member.search

    def offer(self, program: Program, member: Member) -> None:
        """Keep a solution if it is the first, or less doubtful than the last."""
        assert member.search
        examples, reasons = member.search.examples, list[str]()
        if self._simplifies and not member.options.sketch:
            program = simplify(program, self.problem.domain, examples.are_solved_by)
            reasons += doubts(program, self.problem, member.options, self.engine.watchdog)
        if self.found is None:
            self.give_up_at = 2 * self.work + _PATIENCE_WORK
        if self.found is None or len(reasons) < len(self.found.doubts):
            self.found = Found(program, self.members.index(member), tuple(reasons))

    def _open_members(self) -> Iterable[Member]:
        return (member for member in self.members if member.is_open)


def _debt(member: Member) -> float:
    return (member.work + _SET_UP_WORK) / member.share
