"""What running a program gives: executions, plans, traces and validations."""

import html
from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

from attrs import field, frozen

from gpcore.errors import counted
from gpcore.model.numbers import Number, for_json
from gpcore.model.problem import Problem

Outcome: TypeAlias = Literal[
    "solved", "goal-unmet", "inapplicable", "infinite-loop", "step-limit", "overflow", "halted"
]


@frozen
class Plan:
    """Applied actions, each a name followed by its objects. `str` gives the IPC plan file."""

    actions: tuple[tuple[str, ...], ...] = field(repr=lambda all: f"<{len(all)}>")
    cost: Number
    unit_cost: bool

    def __str__(self) -> str:
        lines = [f"({' '.join(action)})\n" for action in self.actions]
        kind = "unit" if self.unit_cost else "general"
        return f"{''.join(lines)}; cost = {self.cost} ({kind} cost)\n"


@frozen
class Mismatch:
    """A cell or pointer that the goal wants otherwise. `words` has all three for people."""

    cell: str
    expected: Number
    actual: Number
    words: tuple[str, ...] = field(default=(), eq=False, repr=False)


@frozen
class Execution:
    """How a program ended on one instance, on which line, and in words why.

    `mismatches` holds the first few unmet goals. `plan` is given by `run`, if solved.
    """

    instance: str
    outcome: Outcome
    line: int
    steps: int
    cause: str = ""
    mismatches: tuple[Mismatch, ...] = ()
    plan: Plan | None = None

    @property
    def solved(self) -> bool:
        return self.outcome == "solved"

    def __str__(self) -> str:
        verdict = "solved" if self.solved else f"line {self.line}: {self.cause}"
        return f"{self.instance}: {verdict}"

    def to_json(self) -> dict[str, Any]:
        keys = ("instance", "outcome", "line", "steps", "cause")
        mismatches = [
            {"cell": one.cell, "expected": for_json(one.expected), "actual": for_json(one.actual)}
            for one in self.mismatches
        ]
        return {key: getattr(self, key) for key in keys} | {"mismatches": mismatches}


@frozen
class Step:
    """One step of a trace: its line, and after it the pointers, flags and changed cells.

    `words` has the changes as the user's files would write them. For a need, `served` has each
    action with the literal that it is for. `action` is what a line with `_` has applied. A line
    that `is_skipped` was inapplicable.
    """

    number: int
    line: int
    pointers: Mapping[str, str]
    zero: bool
    carry: bool
    changes: Mapping[str, Number]
    words: tuple[str, ...] = field(default=(), eq=False, repr=False)
    served: tuple[tuple[str, str], ...] = ()
    action: tuple[str, ...] = ()
    is_skipped: bool = False


@frozen
class Validation:
    """A program's verdict on some instances. `failures` has the smallest instance first.

    That is the `failing_task`. A plan gets the same, and its `cost` if it is valid.
    """

    instances: int
    failures: tuple[Execution, ...]
    steps: int
    seconds: float
    peak_memory_mb: float
    cost: Number | None = None
    is_of_plan: bool = False
    failing_task: Problem | None = field(default=None, eq=False, repr=False)

    @property
    def valid(self) -> bool:
        return not self.failures

    @property
    def solved(self) -> int:
        return self.instances - len(self.failures)

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if self.is_of_plan and self.failures:
            return f"Invalid plan: {self.failures[0].cause}."
        if self.is_of_plan:
            return f"Valid: the plan has {counted(self.steps, 'step')}, and costs {self.cost}."
        verdict = "Valid" if self.valid else "Invalid"
        summary = f"{verdict}: solved {self.solved:,} of {counted(self.instances, 'instance')}."
        return summary + "".join(f" Smallest failure: {first}" for first in self.failures[:1])

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(str(self))}</p>"

    def to_json(self) -> dict[str, Any]:
        return {
            "status": "valid" if self.valid else "invalid",
            "instances": self.instances,
            "solved": self.solved,
            "failures": [failure.to_json() for failure in self.failures],
            "steps": self.steps,
            "seconds": self.seconds,
            "peak_memory_mb": self.peak_memory_mb,
            "cost": None if self.cost is None else for_json(self.cost),
        }
