"""Solvers that take turns. Turns are counted in work, not seconds, so that runs repeat."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from operator import attrgetter
from typing import NamedTuple

from gpcore.errors import InputError, PluginError
from gpcore.host.clock import clock
from gpcore.host.watchdog import Stopped
from gpcore.programs.program import Program
from gpcore.search.bfgp import Search
from gpcore.solving.player import Player
from gpcore.solving.reachability import Reachability
from gpcore.solving.request import Portfolio, Request

_PATIENCE_WORK = 300_000_000
_DUE_AT = attrgetter("due_at")


class Found(NamedTuple):
    """A solution, the number of the member that found it, and reasons to doubt that it scales."""

    program: Program
    member: int
    doubts: tuple[str, ...]
    evidence: str = ""
    is_reviewed: bool = True


class Turns:
    """A portfolio under way: a player for each member, and the best solution so far.

    While it `is_optimizing`, no solution ends it. If it `is_tolerant`, a member that raises is
    dropped, and the others go on. `on_found` is told of each solution that becomes the best.
    """

    def __init__(self, request: Request, portfolio: Portfolio) -> None:
        self.request, self.portfolio = request, portfolio
        self.players = [Player(member, request) for member in portfolio.members]
        self.found: Found | None = None
        self.on_found: Callable[[Program], None] = lambda program: None
        self.give_up_at: float = 0  # The work after which a doubtful solution is accepted.
        self.look_until: float = 0  # The work after which no shorter solution is sought.
        self.warm_up_seconds, self.is_optimizing = 0.0, False
        self.is_tolerant = False
        self.max_expansions: int | None = None
        self.goals = Reachability(request.problem, request.plugins)
        self._costs: dict[str, float] = {}
        self._warm: set[str] = set()

    @property
    def started(self) -> list[Player]:
        return [player for player in self.players if player.solver is not None]

    @property
    def work(self) -> float:
        return sum(player.work for player in self.players)

    def total(self, name: str) -> int:
        """Of a count that solvers may keep."""
        return int(sum(one.number(name, one.counts.get(name, 0)) for one in self.started))

    @property
    def is_solved(self) -> bool:
        return self._is_settled and not self._shorter()

    @property
    def _is_settled(self) -> bool:
        """Whether there is a solution that is not held back."""
        if self.found is None or self.is_optimizing:
            return False
        serious = list(filter(self.portfolio.is_serious, self.found.doubts))
        is_over = self.work >= self.give_up_at or all(
            map(self.portfolio.is_for_the_awaited, serious)
        )
        return not serious or (is_over and not self._awaited())

    def step(self) -> bool:
        """Give the next player a turn, and say whether there was one."""
        player = None if self.is_solved else self.next_player()
        if player and self.max_expansions:
            self._limit_expansions(player, self.max_expansions - self.total("expanded"))
            self.play(player)
        elif player and self.request.engine.helpers and len(self.players) > 1:
            player.wait(sorted(self.players, key=_DUE_AT))
            self.play(player)
            player.look_ahead()
        elif player:
            self.play(player)
        return player is not None

    def _limit_expansions(self, player: Player, left: int) -> None:
        if left <= 0:
            raise Stopped("expansion limit")
        if isinstance(player.solver, Search):
            player.solver.largest_batch = left

    def play(self, player: Player) -> None:
        for program in self._solutions(player):
            self.accept(program, player)

    def next_player(self) -> Player | None:
        """The open player that is furthest behind its share, ready to run."""
        if self.goals.obstacles:
            return None
        is_waiting = self.found and not self.is_optimizing
        players = (is_waiting and self._awaited()) or self.players
        players = self._shorter() if self._is_settled else players
        while (player := min(players, key=_DUE_AT, default=None)) and player.due_at < math.inf:
            with self._dropping(player):
                if player.start() and player.is_open:
                    self._warm_up(player)
                    return player
            player.reschedule()
        faults = [player.fault for player in self.players if player.fault]
        refusals = [player.refusal for player in self.players if player.refusal]
        if len(faults) + len(refusals) == len(self.players) and not self.found:
            raise [*faults, *refusals][0]
        return None

    def accept(self, solution: Program, player: Player) -> None:
        """Keep a solution if it is the first, or else less doubtful than the last, or cheaper.

        The first one counts at once, since a stop may come while it is reviewed.
        """
        number, rival = self.players.index(player), self.found
        if rival is None or not rival.is_reviewed:
            rival, self.give_up_at = None, 2 * self.work + _PATIENCE_WORK
            self._keep(Found(solution, number, (), is_reviewed=False))
        program, doubts = self._reviewed(solution, player)
        evidence, more = self.portfolio.appraise(program, player.request)
        found = Found(program, number, (*doubts, *map(str, more)), str(evidence))
        if rival is None or self._is_better(found, rival):
            self.look_until = self.work + self.portfolio.second_look(program)
            self._keep(found)

    def finish_review(self) -> None:
        """Of a solution that a checkpoint has kept from before its review."""
        if self.found and not self.found.is_reviewed:
            self.accept(self.found.program, self.players[self.found.member])

    def _keep(self, found: Found) -> None:
        with self.request.engine.watchdog.shield():
            self.found = found
            self.on_found(found.program)

    def cost(self, program: Program) -> float:
        if (text := str(program)) not in self._costs:
            self._costs[text] = self.request.cost(program)
        return self._costs[text]

    def _awaited(self) -> list[Player]:
        return [player for player in self.players if player.member.is_awaited and player.is_open]

    def _shorter(self) -> list[Player]:
        """Those that take the second look, for as long as it lasts."""
        half = len(self.found.program) / 2 if self.found and self.work < self.look_until else 0
        return [p for p in self.players if p.is_open and 0 < (p.member.options.lines or 0) <= half]

    def _solutions(self, player: Player) -> Iterator[Program]:
        with self._dropping(player):
            yield from player.step()

    @contextmanager
    def _dropping(self, player: Player) -> Iterator[None]:
        try:
            yield
        except InputError as fault:
            if not self.is_tolerant:
                raise
            player.drop(fault)

    def _is_better(self, new: Found, old: Found) -> bool:
        ours, theirs = self._rank(new), self._rank(old)
        is_half = 2 * len(new.program) <= len(old.program)
        if self._is_settled and is_half and self.portfolio.second_look(old.program):
            return ours <= theirs and self.portfolio.is_as_good(old.program, new.program)
        if ours != theirs:
            return ours < theirs
        is_allowed = self.portfolio.may_replace(old.program, new.program)
        return is_allowed and self.cost(new.program) < self.cost(old.program)

    def _rank(self, found: Found) -> tuple[int, int, int]:
        serious = sum(map(self.portfolio.is_serious, found.doubts))
        return serious, serious and self.portfolio.flaws(found.program), len(found.doubts)

    def _warm_up(self, player: Player) -> None:
        """Each solver loads its compiled code once, and that does not count as searching."""
        solver = player.member.solver
        if solver.name not in self._warm and hasattr(player.solver, "warm_up"):
            self._warm.add(solver.name)
            started = clock.now()
            try:
                with solver.blamed():
                    player.solver.warm_up()
            finally:
                self.warm_up_seconds += clock.now() - started

    def _reviewed(self, solution: Program, player: Player) -> tuple[Program, tuple[str, ...]]:
        if self.portfolio.review is None:
            return solution, ()
        program, doubts = self.portfolio.review(solution, player.request)
        if str(program) != str(solution) and not player.request.accepts(program):
            raise PluginError("the preset's review turned a solution into a program that is none")
        return program, tuple(map(str, doubts))
