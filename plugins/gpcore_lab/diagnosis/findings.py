"""What `diagnose` finds."""

import math
from collections.abc import Sequence
from typing import Any, Literal

from attrs import asdict, frozen

from gpcore import Program
from gpcore.errors import counted


@frozen
class Prefix:
    """The solution up to the `line` that was programmed last, which is None at the root.

    Its `rank` is among the `siblings` that survive, itself included, of which `ties` others cost
    the same. `expanded` counts the nodes from when it was made up to its own expansion. That is 0
    if it was never made, and only a lower bound unless it `was_expanded`.
    """

    line: int | None
    instruction: str
    costs: tuple[float, ...]
    rank: int
    ties: int
    siblings: int
    expanded: int = 0
    was_expanded: bool = False


@frozen
class Detour:
    """A program that was expanded while a prefix waited."""

    program: Program
    costs: tuple[float, ...]


@frozen
class Plateau:
    """`prefixes` in a row, from the one at `start`, none of which has a first cost below `cost`."""

    start: int
    prefixes: int
    cost: float
    expanded: int
    detours: tuple[Detour, ...]


@frozen
class Course:
    """How a search with some `heuristics` fares along the solution.

    `solved_after` is the number of expansions after which it finds this or another solution.
    """

    heuristics: str
    prefixes: tuple[Prefix, ...]
    plateau: Plateau
    expanded: int
    solved_after: int | None
    ending: Literal["followed", "limit", "lost"]

    @property
    def cost_names(self) -> list[str]:
        return self.heuristics.split(",")

    def sentences(self) -> list[str]:
        """On the search as a whole, and on its worst plateau."""
        plateau, total = self.plateau, counted(self.expanded, "expansion")
        if self.ending == "followed":
            whole = f"It gets to the solution after {total}."
        elif self.ending == "limit":
            whole = f"It has not got to the solution at the limit, after {total}."
        else:
            whole = f"It ends after {total}: a prefix was dropped, merged or called a dead end."
        if self.solved_after not in (None, self.expanded):
            whole += f" It finds another after {self.solved_after:,}."
        own = self.prefixes[plateau.start : plateau.start + plateau.prefixes]
        verb = "stays at" if len({one.costs[0] for one in own}) == 1 else "gets no lower than"
        share = plateau.expanded / max(1, sum(one.expanded for one in self.prefixes))
        worst = (
            f"The worst plateau: {self.cost_names[0]} {verb} {number_text(plateau.cost)} "
            f"{_stretch(own)}, which takes {counted(plateau.expanded, 'expansion')} ({share:.0%})."
        )
        return [whole, worst]


@frozen
class Diagnosis:
    """A solution, the `last_line` that completes it, and a course for each list of heuristics."""

    program: Program
    last_line: int
    courses: tuple[Course, ...]

    def __str__(self) -> str:
        return "\n".join(f"{one.heuristics}: {' '.join(one.sentences())}" for one in self.courses)

    def to_json(self) -> dict[str, Any]:
        def plain(_: object, __: object, value: Any) -> Any:
            return str(value) if value in (math.inf, -math.inf) else value

        def of_course(course: Course) -> dict[str, Any]:
            data = asdict(course, value_serializer=plain, filter=lambda f, _: f.name != "program")
            for entry, detour in zip(
                data["plateau"]["detours"], course.plateau.detours, strict=True
            ):
                entry["program"] = str(detour.program)
            return data

        courses = list(map(of_course, self.courses))
        return {"program": str(self.program), "last_line": self.last_line, "courses": courses}


def number_text(number: float) -> str:
    return f"{number:,.0f}" if abs(number) < 1e9 and number % 1 == 0 else f"{number:.4g}"


def _stretch(prefixes: Sequence[Prefix]) -> str:
    lines = [str(one.line) for one in prefixes if one.line is not None]
    if not lines:
        return "at the start"
    listed = f"lines {', '.join(lines[:-1])} and {lines[-1]}" if lines[1:] else f"line {lines[0]}"
    return f"from the start along {listed}" if prefixes[0].line is None else f"along {listed}"
