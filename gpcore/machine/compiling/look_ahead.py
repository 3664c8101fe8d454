"""What the machine asks about `case`, `route` and `need`. A plugin has the answers."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Protocol

from gpcore.host.watchdog import Watchdog
from gpcore.machine.compiling.emitter import Row
from gpcore.machine.kernels.layout import Machine, Room
from gpcore.model.expressions import Condition
from gpcore.model.instance import Array, Instance
from gpcore.programs.executions import Plan
from gpcore.programs.instructions import Case, Route


class Needs(Protocol):
    """One execution's search for needs. The interpreter halts at each, and `meet` goes on."""

    def meet(self, machine: Machine, memory: Array, room: Room) -> int: ...

    def first_unmet(self) -> tuple[str, tuple[int, ...]] | None:
        """The predicate and the objects of the first need that has failed, if it has such."""

    def served(self, log: Array, plan: Callable[[Array], Plan]) -> Iterator[tuple[str, str]]:
        """Each action of a traced need's log, and the literal that it is for."""

    def why_not(self, ending: int) -> str:
        """If a need is why the execution has failed, that in words."""


class LookAhead(Protocol):
    """It is made from an `Emitter`, the instructions and the root program of an `Assembly`.

    Each `image` is an `Image`, which this layer does not know.
    """

    def row(self, instruction: Case | Route) -> Row: ...

    def all_rows(self, rows: Sequence[Row]) -> list[Row]:
        """From the rows of the instructions: those with ways filled in, and then further ones."""

    def goal_code(self, conditions: Sequence[Condition]) -> dict[int, int]:
        """Values for some facts of the memory, in the instances whose goals have the conditions."""

    def words(self, instance: Instance) -> int:
        """How many it needs at the end of the memory, right after the goal."""

    def fill(self, image: Any, goal: dict[str, Array]) -> None:
        """Write those words. `goal` has, for each fluent, pairs of an address and a value."""

    def needs(self, image: Any, max_steps: int, is_tracing: bool) -> Needs | None: ...

    def why_unmet(self, image: Any, watchdog: Watchdog) -> str:
        """Why no case has met a goal, if that can be told."""
