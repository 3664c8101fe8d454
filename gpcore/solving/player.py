"""A member of a portfolio at work: its solver, with the answers checked and the gaps filled in."""

import json
import math
import time
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, wait
from typing import Any

import numpy as np
from attrs import evolve

from gpcore.errors import InputError, PluginError
from gpcore.model.instance import Array
from gpcore.programs.fitting import fit
from gpcore.programs.program import Program
from gpcore.solving.preparing import PreparingSearch
from gpcore.solving.request import Member, Request

# Work is counted in machine steps. These are charged where a solver does not count its own.
_WORK_PER_STEP = 25_000
_WORK_PER_FAILED_OFFER = 50_000
_SET_UP_WORK = 2_000_000  # So a member with a small share is built only when its turn comes.
_SNAPSHOT_SHARE = 0.05  # Of the time, at most.


def pack(data: Any) -> Array:
    return np.frombuffer(json.dumps(data).encode(), np.uint8)


def unpack(array: Array) -> Any:
    return json.loads(array.tobytes())


class Player:
    """`solver` is made on the first turn. If it declines the problem, `refusal` says why.

    If it has been dropped, `fault` says why. `too_long` counts its offers that were over `--lines`.

    `counts` are kept here for solvers that keep none. `lent_work` is under way on a cluster.
    The player with the least `due_at` has the next turn. It is infinite if there is none to come.
    """

    def __init__(self, member: Member, request: Request) -> None:
        self.member, self.request = member, evolve(request, options=member.options)
        self.solver: Any = None
        self.refusal: InputError | None = None
        self.fault: InputError | None = None
        self.too_long = 0
        self.counts = {"expanded": 0, "evaluated": 0, "work": 0}
        self.lent_work = 0
        self._snapshot: dict[str, Array] = {}
        self._snapshot_due = math.inf
        self._is_in_step = False
        self._preparing: Future[object] | None = None
        self.reschedule()

    def reschedule(self) -> None:
        """Call this whenever the solver may have changed."""
        work = self.work + _SET_UP_WORK
        counted = work - 0.9 * min(work, self.member.sprint)
        self.due_at = counted / self.member.share if self.is_open else math.inf

    @property
    def work(self) -> float:
        return self.lent_work + self.counts["work"] + self.number("work")

    @property
    def is_open(self) -> bool:
        return not (self.refusal or self.fault) and not getattr(self.solver, "finished", False)

    def number(self, name: str, default: float = 0) -> float:
        """One of the figures that a solver may keep."""
        value = getattr(self.solver, name, default)
        if not isinstance(value, int | float | np.integer | np.floating) or value != value:
            raise self.member.solver.fault(f"has {value!r:.60} as its {name}, not a number")
        return value.item() if isinstance(value, np.generic) else value

    def start(self) -> bool:
        """Make the solver if there is none yet, and say whether it takes the problem."""
        if self.solver is None:
            try:
                self.solver = self.member.solver(self.request)
            except PluginError:
                raise
            except InputError as refusal:
                self.refusal = refusal
                return False
            if not callable(getattr(self.solver, "step", None)):
                raise self.member.solver.fault("has no method step()")
        return True

    def drop(self, fault: InputError) -> None:
        """Ask nothing more of the solver, which may be in any state."""
        self.fault, self.solver = fault, None
        self.reschedule()

    def step(self) -> Iterator[Program]:
        """Take one turn, and yield those of the solver's programs that are solutions."""
        self._finish_preparing()
        self._take_snapshot_if_due()
        work, self._is_in_step = self.number("work"), True
        for offer in self.offers():
            self.counts["evaluated"] += 1
            if program := self.checked(offer):
                yield program
            else:
                self.counts["work"] += _WORK_PER_FAILED_OFFER
        self.counts["expanded"] += 1
        self.counts["work"] += _WORK_PER_STEP * (self.number("work") <= work)
        self._is_in_step = False
        self.reschedule()

    def look_ahead(self) -> None:
        """After a turn, let a helper thread prepare the next, if the solver is made for that."""
        helpers = self.request.engine.helpers
        if not (helpers and self.member.solver.runs_beside_others and self.is_open):
            return
        if isinstance(self.solver, PreparingSearch):
            self.solver.look_ahead()
        elif hasattr(self.solver, "prepare"):
            self._preparing = helpers.submit(self.solver.prepare)

    def wait(self, others: Iterable["Player"]) -> None:
        """While a helper is still at this player's search, take on the waiting work of others."""
        if isinstance(self.solver, PreparingSearch):
            self.solver.wait(
                one.solver for one in others if isinstance(one.solver, PreparingSearch)
            )

    def offers(self) -> Iterator[object]:
        """Run one step of the solver, which may return a program, several, or nothing."""
        with self.member.solver.blamed():
            offers = self.solver.step()
            yield from [offers] if isinstance(offers, Program) else offers or ()

    def checked(self, offer: object) -> Program | None:
        """The offer as a program, if it keeps to what the user fixed and solves the problem."""
        fault, options = self.member.solver.fault, self.request.options
        if not isinstance(offer, Program):
            raise fault(f"offered {offer!r:.60}, not a gpcore.Program")
        try:
            program = fit(offer.finished(), self.request.problem.domain)
        except InputError as error:
            raise fault(f"offered a program that does not fit the domain: {error}") from error
        if len(program) > (options.lines or math.inf):
            self.too_long += 1
            return None
        if options.sketch and not program.completes(options.sketch):
            return None
        return program if self.request.accepts(program) else None

    def keep_snapshots(self) -> None:
        """From now on, keep a recent state from between two steps, for `save` to fall back on."""
        self._snapshot_due = 0

    def save(self) -> dict[str, Array]:
        """The solver's state as arrays. Without any, the solver starts again on resuming."""
        if not hasattr(self.solver, "save"):
            return {}
        if self._preparing:
            wait([self._preparing])
        if self._is_in_step and not self._saves_at_any_time:
            return self._snapshot  # A stop has cut a step short, and may have left it half done.
        with self.member.solver.blamed():
            state = dict(self.solver.save())
            arrays = {key: part for key, part in state.items() if isinstance(part, np.ndarray)}
            plain = pack([self.counts, {k: part for k, part in state.items() if k not in arrays}])
        if any(array.dtype.hasobject for array in arrays.values()):
            raise self.member.solver.fault("saved an array of Python objects, not of numbers")
        return {**arrays, ".json": plain}

    def load(self, saved: Mapping[str, Array]) -> None:
        if not self.start():
            raise InputError(f"cannot resume the search: {self.refusal}")
        state: dict[str, Any] = dict(saved)
        if ".json" in state:
            self.counts, plain = unpack(state.pop(".json"))
            state |= plain
        with self.member.solver.blamed():
            self.solver.load(state)
        self.reschedule()

    @property
    def _saves_at_any_time(self) -> bool:
        return bool(getattr(self.solver, "saves_at_any_time", False))

    def _finish_preparing(self) -> None:
        task, self._preparing = self._preparing, None
        if task and not task.cancel():
            with self.member.solver.blamed():
                task.result()

    def _take_snapshot_if_due(self) -> None:
        started = time.perf_counter()
        if started >= self._snapshot_due and not self._saves_at_any_time:
            self._snapshot = {key: array.copy() for key, array in self.save().items()}
            self._snapshot_due = started + (time.perf_counter() - started) / _SNAPSHOT_SHARE
