"""What a search gives: its result at the end, and its progress on the way."""

import html
from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypeAlias

from attrs import field, frozen

from gpcore.errors import counted
from gpcore.host.watchdog import INTERRUPTED
from gpcore.model.numbers import Number, for_json
from gpcore.programs.executions import Plan, Validation
from gpcore.programs.program import Program

Status: TypeAlias = Literal["solved", "exhausted", "incomplete", "limit", "interrupted"]
PlanStatus: TypeAlias = Status | Literal["unsolvable"]
_ENDINGS = {
    "solved": "Solved",
    "exhausted": "No program",
    "incomplete": "Gave up",
    "limit": "Stopped at a limit",
    "interrupted": "Interrupted",
}
_TOO_EARLY = "The search had not begun: it was still loading the problem."


@frozen
class Progress:
    """The state of a running search. `best_distance` is the least goal distance so far."""

    expanded: int
    evaluated: int
    open: int
    seconds: float
    memory_mb: float
    best_distance: float


@frozen
class Result:
    """How a search ended.

    `program` is the solution, and `options` the command-line options that repeat the search that
    found it. `member` is the name of that search in the portfolio, and `purpose` what it is for.
    Without a solution, `partial` is the program that came closest. `notes` says what was checked,
    what `exhausted` rests on, or what to try next. `seconds` is for the search alone.
    With `optimize`, `cost_before` and `cost` are of all plans, from the first and the last program.
    `doubts` are reasons why it may not generalize. With `repair`, `difference` shows the changes.
    `dropped` has the members that raised an error, and `unsolvable` the instances that were shown
    to have no plan, each with the cause.
    """

    status: Status
    program: Program | None = None
    expanded: int = 0
    evaluated: int = 0
    seconds: float = 0
    peak_memory_mb: float = 0
    options: str | None = None
    partial: Program | None = None
    notes: tuple[str, ...] = ()
    validation: Validation | None = None
    member: str | None = None
    purpose: str | None = None
    cost_before: float | None = None
    cost: float | None = None
    doubts: tuple[str, ...] = ()
    difference: str | None = None
    dropped: Mapping[str, str] = field(factory=dict, hash=False)
    unsolvable: Mapping[str, str] = field(factory=dict, hash=False)

    def __str__(self) -> str:
        return (
            f"{_ENDINGS[self.status]} after {self.seconds:.2f} s: "
            f"{self.expanded:,} expanded, {self.evaluated:,} evaluated, "
            f"{self.peak_memory_mb:,.0f} MB."
        )

    def _repr_html_(self) -> str:
        shown = (self.program or self.partial, self.validation)
        notes = "".join(f"<li>{html.escape(note)}</li>" for note in self.notes)
        parts = "".join(part._repr_html_() for part in shown if part is not None)
        return f"<p><b>{html.escape(str(self))}</b></p>{parts}<ul>{notes}</ul>"

    def to_json(self) -> dict[str, Any]:
        plain = ("status", "expanded", "evaluated", "seconds", "peak_memory_mb", "options")
        more = ("member", "purpose", "cost_before", "cost", "difference")
        return {key: getattr(self, key) for key in (*plain, *more)} | {
            "program": self.program and str(self.program),
            "partial": self.partial and str(self.partial),
            "doubts": list(self.doubts),
            "dropped": dict(self.dropped),
            "unsolvable": dict(self.unsolvable),
            "notes": list(self.notes),
            "validation": None if self.validation is None else self.validation.to_json(),
        }


def stopped(reason: str, peak_mb: float, notes: Sequence[str] = (_TOO_EARLY,)) -> Result:
    """The result of a search that a limit or a signal ended."""
    if reason == INTERRUPTED:
        return Result("interrupted", peak_memory_mb=peak_mb, notes=tuple(notes))
    return Result("limit", peak_memory_mb=peak_mb, notes=(f"The {reason} was reached.", *notes))


@frozen
class PlanResult:
    """How the search for a plan ended.

    `program` solves the task, if one was found. `source` says whether the `plan` is that of a
    'program', of a 'planner' or of 'both', and `planned` how many actions are a planner's.
    Those two and `cost_before` are of the plan as it was found, before it was made cheaper.
    'unsolvable' means that there is no plan, and 'exhausted' only that none was found.
    """

    status: PlanStatus
    plan: Plan | None = None
    program: Program | None = None
    source: Literal["program", "planner", "both"] | None = None
    seconds: float = 0
    notes: tuple[str, ...] = ()
    planned: int = 0
    cost_before: Number | None = None

    def __str__(self) -> str:
        if self.plan:
            length = counted(len(self.plan.actions), "action")
            return f"Found a plan of {length} and cost {self.plan.cost:,} in {self.seconds:.2f} s."
        endings = {"unsolvable": "There is no plan", "interrupted": "Interrupted"}
        return f"{endings.get(self.status, 'No plan was found')} ({self.seconds:.2f} s)."

    def to_json(self) -> dict[str, Any]:
        plan = self.plan
        return {
            "status": self.status,
            "plan": plan and [f"({' '.join(action)})" for action in plan.actions],
            "length": plan and len(plan.actions),
            "cost": plan and for_json(plan.cost),
            "cost_before": plan and for_json(self.cost_before or plan.cost),
            "source": self.source,
            "planned": self.planned,
            "program": self.program and str(self.program),
            "seconds": self.seconds,
            "notes": list(self.notes),
        }
