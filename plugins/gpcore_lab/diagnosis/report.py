"""A diagnosis in a terminal."""

import math
from collections.abc import Sequence

from rich.columns import Columns
from rich.text import Text

from gpcore_lab.diagnosis.findings import Course, Diagnosis, Prefix, number_text
from gpcore_terminal import views
from gpcore_terminal.common import out, plain, say

_BAR = 8  # Characters for the longest wait.


def print_diagnosis(diagnosis: Diagnosis) -> None:
    courses = diagnosis.courses
    longest = max(prefix.expanded for course in courses for prefix in course.prefixes)
    side_by_side = max(1, (out.width - _width_of_lines(diagnosis)) // _width_of_a_course(courses))
    for start in range(0, len(courses), side_by_side):
        _print_table(diagnosis, courses[start : start + side_by_side], longest)
    say("Rank is among the siblings; = marks a tie. Bars are logarithmic.", "dim")
    for course in courses:
        out.print()
        say(course.heuristics, "bold")
        for sentence in course.sentences():
            say(sentence)
        if course.plateau.detours:
            say("These programs were preferred there:\n")
            out.print(Columns(_detours(course), padding=(1, 3)))


def _width_of_lines(diagnosis: Diagnosis) -> int:
    return min(24, max(len(one.instruction) for one in diagnosis.courses[0].prefixes)) + 4


def _width_of_a_course(courses: Sequence[Course]) -> int:
    prefixes = [prefix for course in courses for prefix in course.prefixes]
    return max(len(_costs(one.costs)) + len(_rank(one)) for one in prefixes) + _BAR + 4


def _print_table(diagnosis: Diagnosis, courses: Sequence[Course], longest: int) -> None:
    table = views.table("", "Instruction", numbers=[""])
    table.collapse_padding, table.padding = True, (0, 0)
    for course in courses:
        table.add_column(plain("\n".join(course.cost_names)), justify="right", overflow="fold")
        table.add_column("Rank", justify="right")
        table.add_column("Expanded", no_wrap=True)
    for place, first in enumerate(courses[0].prefixes):
        cells = [plain("" if first.line is None else f"{first.line}."), plain(first.instruction)]
        for course in courses:
            prefix, plateau = course.prefixes[place], course.plateau
            style = "red" if plateau.start <= place < plateau.start + plateau.prefixes else "green"
            cells += [
                plain(_costs(prefix.costs)),
                plain(_rank(prefix)),
                _wait(prefix, longest, style),
            ]
        table.add_row(*cells)
    last = min(diagnosis.last_line, len(diagnosis.program) - 1)
    ending = (f"{diagnosis.last_line}.", diagnosis.program.instructions[last])
    table.add_row(*map(plain, ending), *[plain("solved", "dim"), None, None] * len(courses))
    out.print(table, "")


def _costs(costs: Sequence[float]) -> str:
    return " ".join(map(number_text, costs))


def _rank(prefix: Prefix) -> str:
    return f"{prefix.rank}{'=' * bool(prefix.ties)}/{prefix.siblings}"


def _wait(prefix: Prefix, longest: int, style: str) -> Text:
    """The count stands on its bar, and a plus says that the wait had not ended."""
    if not prefix.expanded:
        return plain("-", "dim")
    length = round(_BAR * math.log(prefix.expanded) / math.log(max(longest, 2)))
    bar = ("#" if out.options.ascii_only else "▇") * length
    count = f"{prefix.expanded:,}{'+' * (not prefix.was_expanded)}"
    return Text.assemble(count, "\n" * bool(length), (bar, style))


def _detours(course: Course) -> list[Text]:
    texts = []
    for detour in course.plateau.detours:
        pairs = zip(detour.program.listing().split("\n"), detour.program.instructions, strict=True)
        lines = [text for text, item in pairs if item][:-1]
        texts.append(Text("\n").join([plain(_costs(detour.costs), "bold"), *map(plain, lines)]))
    return texts
